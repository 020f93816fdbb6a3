//! All that the engine knows at a fixpoint, as plain data for users.

use super::Engine;
use crate::compile::Owner;
use crate::model::{TaskId, Time, Value};
use crate::state::PairId;

/// The domains of all variables.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Snapshot {
    /// Each task's earliest start.
    pub est: Vec<Time>,
    /// Each task's latest start.
    pub lst: Vec<Time>,
    /// Each task's holes: the open intervals of its window in which it cannot start, in order.
    pub holes: Vec<(TaskId, Time, Time)>,
    /// The pairs of tasks that share a resource and have no order yet, the lower number first.
    pub open_pairs: Vec<[TaskId; 2]>,
    /// The other pairs, the earlier task first.
    pub orders: Vec<[TaskId; 2]>,
    /// The positions left to each task on each resource, if the rules keep them.
    pub positions: Vec<(TaskId, Owner, Vec<usize>)>,
    /// The values left to each integer variable.
    pub domains: Vec<Vec<Value>>,
    /// No schedule within these domains has a smaller makespan.
    pub lower_bound: Time,
}

impl Engine<'_> {
    /// Copies the domains out, at a fixpoint.
    pub fn snapshot(&self) -> Snapshot {
        let (problem, state) = (self.problem, &self.state);
        let values = self.integers.iter().map(|integer| {
            integer.domain.numbers(state).map(|number| integer.values[number]).collect()
        });
        let ends = problem.tasks().map(|task| state.est(task) + problem.durations[task]);
        let mut snapshot = Snapshot {
            est: problem.tasks().map(|task| state.est(task)).collect(),
            lst: problem.tasks().map(|task| state.lst(task)).collect(),
            domains: values.collect(),
            lower_bound: ends.fold(0, Time::max),
            ..Snapshot::default()
        };
        for lit in (0..state.orders().pair_count()).map(|p| state.orders().lit(PairId::new(p))) {
            let Snapshot { orders, open_pairs, .. } = &mut snapshot;
            let pairs = if state.is_fixed(lit.var) { orders } else { open_pairs };
            let tasks = self.ordered_tasks(if state.is_false(lit) { !lit } else { lit });
            pairs.extend(tasks.map(<[TaskId; 2]>::from));
        }
        // Two tasks of an unordered job may share a machine as well.
        for pairs in [&mut snapshot.open_pairs, &mut snapshot.orders] {
            pairs.sort_unstable();
            pairs.dedup();
        }
        let is_ordered = |pair| snapshot.orders.binary_search(&pair).is_ok();
        snapshot.open_pairs.retain(|&[a, b]| !is_ordered([a, b]) && !is_ordered([b, a]));
        for (resource, domains) in problem.resources.iter().zip(&self.positions) {
            for (&task, domain) in resource.tasks.iter().zip(domains) {
                snapshot.positions.push((task, resource.owner, domain.numbers(state).collect()));
            }
        }
        for task in problem.tasks() {
            snapshot.holes.extend(state.holes_of(task).iter().map(|&(from, to)| (task, from, to)));
        }
        self.queue.propagators.iter().for_each(|own| own.describe(state, &mut snapshot));
        snapshot.holes.retain(|&(task, from, to)| {
            from + 1 < to && state.est(task) <= from && to <= state.lst(task)
        });
        snapshot.holes.sort_unstable();
        snapshot.holes.dedup_by(|next, kept| {
            let overlaps = next.0 == kept.0 && next.1 < kept.2;
            kept.2 = if overlaps { kept.2.max(next.2) } else { kept.2 };
            overlaps
        });
        snapshot
    }
}
