//! Large-neighbourhood search on the exact engine, for every feature and objective.
//!
//! A step takes a window of the schedule, frees some of its tasks, and leaves the others their
//! machines and their order (Godard, Laborie and Nuijten 2005). The engine solves only that window,
//! as a restricted model. The builder then passes the gain on to later tasks. Each kind of
//! neighbourhood grows when it is solved within the budget and shrinks when not, and those that gain
//! are drawn more often (Laborie and Godard 2007).

mod criticality;
mod objective;

use std::ops::Range;

use fastrand::Rng;
use strum::{EnumCount, IntoEnumIterator};

use super::instance::{Instance, Sequence};
use super::restriction::Restriction;
use super::serial::{Builder, Priority};
use crate::check::check;
use crate::compile::Problem;
use crate::context::{SearchContext, Ticks};
use crate::model::{Cost, MAX_TIME, Model, Schedule, TaskId};
use criticality::Criticality;
use objective::set_objective;

/// The budget of a step. It grows with each step that gains nothing, and falls with each gain.
const LEAST_BUDGET: f64 = 100_000.0;
const MOST_BUDGET: f64 = 10_000_000.0;
const BUDGET_GROWTH: f64 = 1.003;
const BUDGET_FALL: f64 = 0.9;
const FIRST_SIZE: f64 = 12.0;
const SIZE_GROWTH: f64 = 1.05;
/// A window holds at most this many tasks, and this many for each free one.
const LONGEST_WINDOW: usize = 600;
const LENGTH_PER_FREE: f64 = 5.0;
/// How much of a step's success goes into its kind's merit, and what every kind has at least.
const MERIT_RATE: f64 = 0.05;
const LEAST_MERIT: f64 = 0.02;

/// Which tasks of a window are freed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumCount, strum::EnumIter)]
enum Kind {
    Window,
    Jobs,
    Machines,
    CriticalPath,
}

/// A resumable search from the best schedule so far.
#[derive(Debug)]
pub struct Neighbourhoods<'a> {
    pub(super) builder: Builder<'a>,
    rng: Rng,
    present: Option<Criticality>,
    budget: f64,
    /// By kind: how many tasks it frees, and how often it has gained of late.
    sizes: [f64; Kind::COUNT],
    merits: [f64; Kind::COUNT],
    /// The chance that a step builds the whole schedule again. It halves when a repair is in vain.
    rebuild_chance: f64,
}

impl<'a> Neighbourhoods<'a> {
    /// The model must have tasks.
    pub fn new(model: &'a Model, problem: &'a Problem, seed: u64) -> Self {
        Self {
            builder: Builder::new(model, problem),
            rng: Rng::with_seed(seed),
            present: None,
            budget: LEAST_BUDGET,
            sizes: [FIRST_SIZE; Kind::COUNT],
            merits: [0.5; Kind::COUNT],
            rebuild_chance: 1.0,
        }
    }

    /// Works for about `ticks`, if there is a schedule.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let end = context.spent().saturating_add(ticks);
        while context.spent() < end
            && !context.is_over()
            && let Some(best) = context.best()
        {
            let own = self.present.take().filter(|own| own.sequence.schedule.cost <= best.cost);
            let mut present = own.unwrap_or_else(|| self.analyse(&best, context));
            if let Some(schedule) = self.step(&present, context) {
                present = self.analyse(&schedule, context);
                context.offer(schedule);
            }
            self.present = Some(present);
        }
    }

    fn analyse(&self, schedule: &Schedule, context: &mut dyn SearchContext) -> Criticality {
        context.spend(100 + 20 * schedule.starts.len() as Ticks);
        Criticality::new(&self.builder.instance, schedule.clone())
    }

    /// Another schedule that is no worse, if the step finds one.
    fn step(&mut self, from: &Criticality, context: &mut dyn SearchContext) -> Option<Schedule> {
        let present = &from.sequence;
        let (kind, instance, rng) = (self.draw_kind(), &self.builder.instance, &mut self.rng);
        let size = &mut self.sizes[kind as usize];
        let length = if kind == Kind::Window { *size } else { *size * LENGTH_PER_FREE };
        let window = draw_window(instance, &present.order, length as usize, rng);
        let mut free = present.order[window.clone()].to_vec();
        let times = free.iter().flat_map(|&task| present.times(task));
        let end = (2 * times.clone().max()? - times.min()?).min(MAX_TIME);

        let salt = rng.u64(..);
        let lot = |number: usize| Rng::with_seed(salt ^ number as u64).u64(..);
        free.sort_by_cached_key(|&task| match kind {
            Kind::Window => 0,
            Kind::Jobs => lot(instance.model.tasks[task].job.index()),
            Kind::Machines => lot(present.schedule.placements[task].machine.index()),
            Kind::CriticalPath => lot(task.index()) >> if from.slacks[task] > 0 { 0 } else { 3 },
        });
        free.truncate(if kind == Kind::Window { window.len() } else { *size as usize });
        free.sort_unstable();

        let is_free = |task| free.binary_search(&task).is_ok();
        let mut restriction = Restriction::new(instance, present, window, is_free, end);
        set_objective(&mut restriction, from, rng.bool().then_some(end));
        let (solution, is_closed) = restriction.solve(self.budget as Ticks, rng.u64(..), context);
        let most = present.order.len().min(LONGEST_WINDOW) as f64;
        *size =
            (if is_closed { *size * SIZE_GROWTH } else { *size / SIZE_GROWTH }).min(most).max(2.0);

        let cost = present.schedule.cost;
        let schedule = solution.and_then(|solution| self.complete(solution, cost, context));
        let has_gained = schedule.as_ref().is_some_and(|found| found.cost < cost);
        self.merits[kind as usize] +=
            MERIT_RATE * (f64::from(has_gained) - self.merits[kind as usize]);
        self.budget *= if has_gained { BUDGET_FALL } else { BUDGET_GROWTH };
        self.budget = self.budget.clamp(LEAST_BUDGET, MOST_BUDGET);
        schedule
    }

    fn draw_kind(&mut self) -> Kind {
        let merits = self.merits.map(|merit| merit + LEAST_MERIT);
        let mut lot = self.rng.f64() * merits.iter().sum::<f64>();
        let kind = Kind::iter().find(|&kind| {
            lot -= merits[kind as usize];
            lot <= 0.0
        });
        kind.unwrap_or(Kind::Window)
    }

    /// A feasible schedule of at most this cost from a sequence with a new window: built again in
    /// its order, or else with the times that it has.
    fn complete(
        &mut self,
        Sequence { schedule, positions, .. }: Sequence,
        most: Cost,
        context: &mut dyn SearchContext,
    ) -> Option<Schedule> {
        let priority =
            |task: TaskId| Priority::at(positions[task] as i64, schedule.placements[task]);
        let is_no_worse = |schedule: &Schedule| schedule.cost <= most;
        if (self.rebuild_chance == 1.0 || self.rng.f64() < self.rebuild_chance)
            && let Some(built) = self.builder.build_in_order(priority, context).filter(is_no_worse)
        {
            let feasible = self.builder.instance.repair(built, context).filter(is_no_worse);
            if feasible.is_some() {
                self.rebuild_chance = 1.0;
                return feasible;
            }
            self.rebuild_chance /= 2.0;
        }
        let Instance { model, workshop, .. } = self.builder.instance;
        context.spend(15 * positions.len() as Ticks);
        let spliced = Schedule::placed(workshop, schedule.starts, schedule.placements);
        (is_no_worse(&spliced) && check(model, &spliced).is_ok()).then_some(spliced)
    }
}

/// About `size` consecutive positions. In a permutation shop they hold whole jobs.
fn draw_window(instance: &Instance, order: &[TaskId], size: usize, rng: &mut Rng) -> Range<usize> {
    let (count, length) = (order.len(), size.min(order.len()).min(LONGEST_WINDOW));
    let first = rng.usize(..count).saturating_sub(length / 2).min(count - length);
    let job = |position: usize| instance.model.tasks[order[position]].job;
    let is_border = |&at: &usize| !instance.workshop.is_permutation || job(at - 1) != job(at);
    (1..=first).rev().find(is_border).unwrap_or(0)
        ..(first + length..count).find(is_border).unwrap_or(count)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::context::LocalContext;
    use crate::testing::random_workshop;

    #[test]
    fn it_improves_first_schedules_of_all_kinds_of_workshops() {
        let (mut tried, mut improved) = (0, 0);
        for seed in 0..300 {
            let model = random_workshop(&mut Rng::with_seed(seed), 30);
            let problem = Problem::general(&model, 0).unwrap();
            let mut context = LocalContext::new(problem.ceiling(), 300_000);
            // Without hints, the tasks are booked in the order of their numbers.
            let listed =
                Builder::new(&model, &problem).warm_start(&Default::default(), &mut context);
            let Some((first, _)) = listed.filter(|(first, _)| first.cost > 0) else { continue };
            context.offer(first.clone());
            Neighbourhoods::new(&model, &problem, seed).advance(&mut context, Ticks::MAX);
            let best = context.best().unwrap();
            assert_eq!(check(&model, &best), Ok(()), "seed {seed}");
            (tried, improved) = (tried + 1, improved + u32::from(best.cost < first.cost));
        }
        assert!(tried > 100 && 2 * improved > tried, "{improved} of {tried}");
    }
}
