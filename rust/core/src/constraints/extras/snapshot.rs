//! All that the engine knows at a fixpoint, as plain data for users.

use crate::compile::Owner;
use crate::engine::Engine;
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
        let values = self.integers().iter().map(|integer| {
            integer.domain.numbers(state).map(|number| integer.values[number]).collect()
        });
        let from_resources = self.extras.as_ref().map_or(0, |extras| state.lower(extras.makespan));
        let ends = problem.tasks().map(|task| state.est(task) + problem.durations[task]);
        let mut snapshot = Snapshot {
            est: problem.tasks().map(|task| state.est(task)).collect(),
            lst: problem.tasks().map(|task| state.lst(task)).collect(),
            holes: self.holes(),
            domains: values.collect(),
            lower_bound: ends.fold(from_resources, Time::max),
            ..Snapshot::default()
        };
        for lit in (0..state.orders().pair_count()).map(|p| state.orders().lit(PairId::new(p))) {
            let pairs = if state.is_fixed(lit.var) {
                &mut snapshot.orders
            } else {
                &mut snapshot.open_pairs
            };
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
        for unary in &self.unaries {
            let owner = problem.resources[unary.id].owner;
            for (&task, domain) in unary.tasks.iter().zip(self.positions(unary.id)) {
                snapshot.positions.push((task, owner, domain.numbers(state).collect()));
            }
        }
        snapshot
    }

    fn holes(&self) -> Vec<(TaskId, Time, Time)> {
        let (Some(extras), state) = (&self.extras, &self.state) else { return Vec::new() };
        let mut all = Vec::new();
        for (task, holes) in extras.holes.iter_enumerated() {
            all.extend(holes.all(state).iter().map(|&(from, to)| (task, from, to)));
        }
        for (unary, forbidden) in self.unaries.iter().zip(&extras.forbidden) {
            for (member, &task) in unary.tasks.iter().enumerate() {
                let gaps = forbidden.gaps(member, state.upper(extras.makespan));
                all.extend(gaps.map(|(from, to)| (task, from, to)));
            }
        }
        all.retain(|&(task, from, to)| {
            from + 1 < to && state.est(task) <= from && to <= state.lst(task)
        });
        all.sort_unstable();
        all.dedup_by(|next, kept| {
            let overlaps = next.0 == kept.0 && next.1 < kept.2;
            kept.2 = if overlaps { kept.2.max(next.2) } else { kept.2 };
            overlaps
        });
        all
    }
}
