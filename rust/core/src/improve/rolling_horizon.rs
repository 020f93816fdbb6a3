//! Makes a schedule of the builder feasible, where the model has constraints that it does not know.
//!
//! The engine times the schedule again, one window of tasks after another. It first keeps their
//! machines and their order, then frees them, and then frees earlier windows with them.

use index_vec::index_vec;

use super::instance::{Instance, Sequence};
use super::restriction::Restriction;
use crate::check::check;
use crate::context::{SearchContext, Ticks};
use crate::model::Schedule;

/// A window has about this many tasks, and at most this many windows are solved together.
const WINDOW_LENGTH: usize = 40;
const MOST_WINDOWS: usize = 3;
const BUDGET: Ticks = 20_000_000;

impl Instance<'_> {
    /// A feasible schedule from one that keeps all known constraints: itself, or one like it.
    pub fn repair(&self, schedule: Schedule, context: &mut dyn SearchContext) -> Option<Schedule> {
        let is_feasible = |schedule: &Schedule| check(self.model, schedule).is_ok();
        // Pins, ties and precedences between jobs can undo the one order of a permutation shop.
        if self.unknown.is_empty() {
            return (!self.workshop.is_permutation || is_feasible(&schedule)).then_some(schedule);
        }
        context.spend(20 * schedule.starts.len() as Ticks);
        if is_feasible(&schedule) {
            return Some(schedule);
        }
        self.retime(Sequence::new(self, schedule), context).filter(is_feasible)
    }

    fn retime(&self, mut sequence: Sequence, context: &mut dyn SearchContext) -> Option<Schedule> {
        let (borders, horizon) = (cut_into_windows(self, &mut sequence), self.problem.horizon);
        for last in 1..borders.len() {
            let freed = (0..last).rev().take(MOST_WINDOWS).map(|first| (first, true));
            sequence =
                [(last - 1, false)].into_iter().chain(freed).find_map(|(first, is_free)| {
                    (!context.is_over()).then_some(())?;
                    let window = borders[first]..borders[last];
                    let restriction =
                        Restriction::new(self, &sequence, window, |_| is_free, horizon);
                    restriction.solve(BUDGET, 0, context).0
                })?;
        }
        let Schedule { starts, placements, .. } = sequence.schedule;
        Some(Schedule::placed(self.workshop, starts, placements))
    }
}

/// The borders of the windows. Tasks move up into the first window that holds one of their
/// successors, so those that maximum lags tie together share a window.
fn cut_into_windows(instance: &Instance, sequence: &mut Sequence) -> Vec<usize> {
    let Sequence { order, positions, .. } = sequence;
    let mut is_taken = index_vec![false; order.len()];
    let (mut borders, mut first, mut pending) = (vec![0], 0, Vec::new());
    for task in std::mem::take(order) {
        pending.push(task);
        while let Some(task) = pending.pop() {
            if !std::mem::replace::<bool>(&mut is_taken[task], true) {
                order.push(task);
                pending.extend(instance.predecessors(task));
            }
        }
        if order.len() >= (first + WINDOW_LENGTH).min(positions.len()).max(first + 1) {
            order[first..].sort_unstable_by_key(|&task| positions[task]);
            first = order.len();
            borders.push(first);
        }
    }
    sequence.renumber(0..first);
    borders
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::compile::Problem;
    use crate::context::LocalContext;
    use crate::improve::instance::with_tasks;
    use crate::improve::neighbourhoods::Neighbourhoods;
    use crate::improve::serial::PrioritySearch;
    use crate::model::{Constraint, Cost, Downtime, Model, Objective, Precedence};
    use crate::testing::{random_plain_shop, random_workshop};

    /// The costs of the first schedule and of the best after large neighbourhoods. The heuristics
    /// get a problem without the constraints from `first_hidden` on, which stand for unknown ones.
    fn costs_with_hidden(model: &Model, first_hidden: usize, ticks: Ticks) -> Option<[Cost; 2]> {
        let (known, hidden) = model.constraints.split_at(first_hidden);
        let whole = Problem::new(model).unwrap();
        let known = Model { constraints: known.to_vec(), ..model.clone() };
        let problem = Problem::general(&known, whole.horizon).unwrap();
        let mut context = LocalContext::new(whole.ceiling(), Ticks::MAX);

        let mut priorities = PrioritySearch::new(model, &problem, 0)?;
        priorities.builder.instance.unknown = hidden.iter().map(with_tasks).collect();
        priorities.advance(&mut context, 1);
        let first = context.best()?;
        let mut neighbourhoods = Neighbourhoods::new(model, &problem, 0);
        neighbourhoods.builder.instance.unknown = hidden.iter().map(with_tasks).collect();
        neighbourhoods.advance(&mut context, ticks);
        Some([first, context.best()?].map(|schedule| {
            assert_eq!(check(model, &schedule), Ok(()));
            schedule.cost
        }))
    }

    #[test]
    fn no_offer_breaks_an_unknown_constraint() {
        let mut scheduled = 0;
        for seed in 0..400 {
            let mut model = random_workshop(&mut Rng::with_seed(seed), 60);
            let is_hidden = |it: &Constraint| matches!(it, Constraint::Precedence(_));
            model.constraints.sort_by_key(is_hidden);
            let first_hidden = model.constraints.partition_point(|it| !is_hidden(it));
            let has_hidden = first_hidden < model.constraints.len();
            scheduled +=
                u32::from(has_hidden && costs_with_hidden(&model, first_hidden, 100_000).is_some());
        }
        assert!(scheduled > 30, "{scheduled}");
    }

    #[test]
    fn thousands_of_tasks_with_unknown_constraints_get_a_schedule_that_improves() {
        for objective in [Objective::MAKESPAN, Objective { total_completion: 1, ..Objective::NONE }]
        {
            let mut model = random_plain_shop(&mut Rng::with_seed(0), (100, 20), 99, true);
            model.objective = objective;
            for (task, next) in Vec::from_iter(model.consecutive_tasks()) {
                model.add(Precedence::new(task, next, 1 + i128::from(task.raw() % 40), None));
            }
            model.add(Downtime { machines: vec![0.into(), 1.into()], stops: vec![(900, 1100)] });
            let [first, best] = costs_with_hidden(&model, 0, 60_000_000).unwrap();
            assert!(best < first, "{objective:?}");
        }
    }
}
