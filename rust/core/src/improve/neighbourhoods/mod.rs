//! Large-neighbourhood search on the exact engine, for every feature and objective.
//!
//! A step takes a stretch of the schedule, frees some of its tasks, and leaves the others their
//! machines and their order (Godard, Laborie and Nuijten 2005). Only that stretch is built as a
//! problem; fitting its solution back in takes linear time. Each kind of neighbourhood grows when
//! it is solved within the budget and shrinks when not, and those that gain are drawn more often
//! (Laborie and Godard 2007).

mod part;
mod sequence;

use fastrand::Rng;
use strum::{EnumCount, IntoEnumIterator};

use crate::check::check;
use crate::compile::Problem;
use crate::context::{SearchContext, Ticks};
use crate::model::{Cost, Model, Schedule, TaskId};
use part::Part;
use sequence::{Sequence, Timer};

/// The budget of a step. It grows with each step that gains nothing, and falls with each gain.
const LEAST_BUDGET: f64 = 100_000.0;
const MOST_BUDGET: f64 = 10_000_000.0;
const BUDGET_GROWTH: f64 = 1.003;
const BUDGET_FALL: f64 = 0.9;
const FIRST_SIZE: f64 = 12.0;
const SIZE_GROWTH: f64 = 1.05;
/// A stretch holds at most this many tasks, and this many for each free one.
const LONGEST_STRETCH: usize = 600;
const STRETCH_PER_FREE: f64 = 5.0;
/// How much of a step's success goes into its kind's merit, and what every kind has at least.
const MERIT_RATE: f64 = 0.05;
const LEAST_MERIT: f64 = 0.02;

/// Which tasks of a stretch are freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount, strum::EnumIter)]
enum Kind {
    Window,
    Jobs,
    Machines,
    CriticalPath,
}

/// A resumable search from the run's best schedule.
#[derive(Debug)]
pub struct Neighbourhoods<'a> {
    timer: Timer<'a>,
    rng: Rng,
    present: Option<Sequence>,
    budget: f64,
    /// By kind: how many tasks it frees, and how often it has gained of late.
    sizes: [f64; Kind::COUNT],
    merits: [f64; Kind::COUNT],
}

impl<'a> Neighbourhoods<'a> {
    /// `None` unless the problem has a workshop and tasks.
    pub fn new(model: &'a Model, problem: &'a Problem, seed: u64) -> Option<Self> {
        Some(Self {
            timer: Timer::new(model, problem).filter(|_| !model.tasks.is_empty())?,
            rng: Rng::with_seed(seed),
            present: None,
            budget: LEAST_BUDGET,
            sizes: [FIRST_SIZE; Kind::COUNT],
            merits: [0.5; Kind::COUNT],
        })
    }

    /// Works for about `ticks`, if the run has a schedule.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let end = context.spent().saturating_add(ticks);
        while context.spent() < end
            && !context.is_over()
            && let Some(best) = context.best()
        {
            let own = self.present.take().filter(|present| present.schedule.cost <= best.cost);
            let mut present = own.unwrap_or_else(|| self.timer.adopt(&best, context));
            if let Some(schedule) = self.step(&present, context) {
                present = self.timer.adopt(&schedule, context);
                context.offer(schedule);
            }
            self.present = Some(present);
        }
    }

    /// Another schedule that is no worse, if the step finds one.
    fn step(&mut self, present: &Sequence, context: &mut dyn SearchContext) -> Option<Schedule> {
        let merits = self.merits.map(|merit| merit + LEAST_MERIT);
        let mut lot = self.rng.f64() * merits.iter().sum::<f64>();
        let kind = Kind::iter().find(|&kind| {
            lot -= merits[kind as usize];
            lot <= 0.0
        });
        let kind = kind.unwrap_or(Kind::Window);
        let size = &mut self.sizes[kind as usize];
        let length = if kind == Kind::Window { *size } else { *size * STRETCH_PER_FREE };
        let stretch = present.stretch(
            self.timer.model,
            (length as usize).min(LONGEST_STRETCH),
            &mut self.rng,
        );
        let free = free_tasks(
            self.timer.model,
            present,
            &present.order[stretch.clone()],
            (kind, *size as usize),
            &mut self.rng,
        );

        let part = Part::new(&self.timer, present, stretch, &free, self.rng.bool());
        let (solution, is_closed) = part.solve(self.budget as Ticks, self.rng.u64(..), context);
        let most = present.order.len().min(LONGEST_STRETCH) as f64;
        *size =
            (if is_closed { *size * SIZE_GROWTH } else { *size / SIZE_GROWTH }).min(most).max(2.0);

        let schedule =
            solution.and_then(|(order, placed)| self.timer.earliest(&order, &placed, context));
        let schedule = schedule.filter(|found| {
            found.cost <= present.schedule.cost && check(self.timer.model, found).is_ok()
        });
        let has_gained =
            schedule.as_ref().map_or(Cost::MAX, |found| found.cost) < present.schedule.cost;
        self.merits[kind as usize] +=
            MERIT_RATE * (f64::from(has_gained) - self.merits[kind as usize]);
        self.budget *= if has_gained { BUDGET_FALL } else { BUDGET_GROWTH };
        self.budget = self.budget.clamp(LEAST_BUDGET, MOST_BUDGET);
        schedule
    }
}

/// About `size` tasks of a stretch, in increasing order.
fn free_tasks(
    model: &Model,
    present: &Sequence,
    tasks: &[TaskId],
    (kind, size): (Kind, usize),
    rng: &mut Rng,
) -> Vec<TaskId> {
    let salt = rng.u64(..);
    let lot = |number: usize| Rng::with_seed(salt ^ number as u64).u64(..);
    let mut free = tasks.to_vec();
    free.sort_by_cached_key(|&task| match kind {
        Kind::Window => 0,
        Kind::Jobs => lot(model.tasks[task].job.index()),
        Kind::Machines => lot(present.schedule.placements[task].machine.index()),
        Kind::CriticalPath => lot(task.index()) >> if present.has_slack(task) { 0 } else { 3 },
    });
    free.truncate(if kind == Kind::Window { tasks.len() } else { size });
    free.sort_unstable();
    free
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::LocalContext;
    use crate::improve::take_up;
    use crate::testing::random_workshop;

    #[test]
    fn it_improves_first_schedules_of_all_kinds_of_workshops() {
        let (mut tried, mut improved) = (0, 0);
        for seed in 0..300 {
            let model = random_workshop(&mut Rng::with_seed(seed), 30);
            let problem = Problem::general(&model, 0).unwrap();
            let mut context = LocalContext::new(problem.ceiling(), 300_000);
            // Without hints, the tasks are booked in the order of their numbers.
            let listed = take_up(&model, &problem, &Default::default(), &mut context);
            let Some((first, _)) = listed.filter(|(first, _)| first.cost > 0) else { continue };
            context.offer(first.clone());
            Neighbourhoods::new(&model, &problem, seed).unwrap().advance(&mut context, Ticks::MAX);
            let best = context.best().unwrap();
            assert_eq!(check(&model, &best), Ok(()), "seed {seed}");
            (tried, improved) = (tried + 1, improved + u32::from(best.cost < first.cost));
        }
        assert!(tried > 100 && 2 * improved > tried, "{improved} of {tried}");
    }
}
