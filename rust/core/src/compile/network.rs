//! A problem's arcs and resources, indexed by task.
//!
//! Built in linear time with Kahn's topological sort. Where the arcs have cycles, those of negative
//! lag are left out, then those of no lag too, and whoever builds a schedule must check them.

use index_vec::{IndexVec, index_vec};

use super::{Arc, Problem, ResourceId};
use crate::model::{TaskId, Time};

/// A list for each task, all in one array. By default it holds neighbours with their lags.
#[derive(Debug)]
pub struct Adjacency<T = (TaskId, Time)> {
    bounds: Vec<u32>,
    items: Vec<T>,
}

impl<T: Copy> Adjacency<T> {
    /// Groups items by their tasks. Each list is in reverse order.
    pub fn new(tasks: usize, items: impl Iterator<Item = (TaskId, T)> + Clone) -> Self {
        let mut bounds = vec![0; tasks + 1];
        items.clone().for_each(|(task, _)| bounds[task.index()] += 1);
        for task in 0..tasks {
            bounds[task + 1] += bounds[task];
        }
        let filler = items.clone().next();
        let mut grouped = filler.map_or(Vec::new(), |(_, item)| vec![item; bounds[tasks] as usize]);
        for (task, item) in items {
            bounds[task.index()] -= 1;
            grouped[bounds[task.index()] as usize] = item;
        }
        Self { bounds, items: grouped }
    }

    pub fn of(&self, task: TaskId) -> &[T] {
        &self.items[self.bounds[task.index()] as usize..self.bounds[task.index() + 1] as usize]
    }
}

/// An acyclic set of a problem's arcs, and the resources of each task.
#[derive(Debug)]
pub struct Network {
    /// The acyclic arcs.
    pub successors: Adjacency,
    /// How many of those lead to each task.
    pub predecessor_counts: IndexVec<TaskId, u32>,
    /// All tasks, each after its predecessors.
    pub order: Vec<TaskId>,
    /// The arcs that are not in `successors`.
    pub left_out: Vec<Arc>,
    /// Each task's resources in a plain problem, padded with `no_resource`.
    pub resources: IndexVec<TaskId, [ResourceId; 2]>,
    /// One past the last resource.
    pub no_resource: ResourceId,
}

impl Network {
    /// `None` if arcs of positive lag form a cycle, so that there is no schedule.
    pub fn new(problem: &Problem) -> Option<Self> {
        [Time::MIN, 0, 1].into_iter().find_map(|least_lag| Self::with_lags_from(problem, least_lag))
    }

    fn with_lags_from(problem: &Problem, least_lag: Time) -> Option<Self> {
        let count = problem.task_count();
        let kept = problem.arcs.iter().filter(|arc| arc.lag >= least_lag);
        let successors =
            Adjacency::new(count, kept.clone().map(|arc| (arc.from, (arc.to, arc.lag))));
        let mut predecessor_counts = index_vec![0; count];
        kept.for_each(|arc| predecessor_counts[arc.to] += 1);

        let mut missing = predecessor_counts.clone();
        let mut order: Vec<_> = problem.tasks().filter(|&task| missing[task] == 0).collect();
        for place in 0..count {
            for &(next, _) in successors.of(*order.get(place)?) {
                missing[next] -= 1;
                if missing[next] == 0 {
                    order.push(next);
                }
            }
        }

        let no_resource = problem.resources.next_idx();
        let mut resources = index_vec![[no_resource; 2]; count];
        for (id, resource) in problem.resources.iter_enumerated() {
            for &task in &resource.tasks {
                let slot = usize::from(resources[task][0] != no_resource);
                resources[task][slot] = id;
            }
        }
        let left_out = problem.arcs.iter().filter(|arc| arc.lag < least_lag).copied().collect();
        Some(Self { successors, predecessor_counts, order, left_out, resources, no_resource })
    }

    /// Whether some task needs two resources.
    pub fn has_open_jobs(&self) -> bool {
        self.resources.iter().any(|resources| resources[1] != self.no_resource)
    }

    /// Each task's earliest start, given its release and its predecessors.
    pub fn heads(&self, problem: &Problem) -> IndexVec<TaskId, Time> {
        let mut heads = problem.releases.clone();
        for &task in &self.order {
            for &(next, lag) in self.successors.of(task) {
                heads[next] = heads[next].max(heads[task] + lag);
            }
        }
        heads
    }

    /// The tasks by increasing key, except that each is put off until after its predecessors.
    pub fn order_by(&self, mut keys: IndexVec<TaskId, Time>) -> Vec<TaskId> {
        for &task in &self.order {
            for &(next, _) in self.successors.of(task) {
                keys[next] = keys[next].max(keys[task]);
            }
        }
        let ranks = self.order.iter().zip(0..);
        let mut sorted: Vec<_> = ranks.map(|(&t, rank)| i64::from(keys[t]) << 32 | rank).collect();
        sorted.sort_unstable();
        sorted.into_iter().map(|key| self.order[key as u32 as usize]).collect()
    }

    /// How long before the horizon each task must end, for its deadline and its successors.
    pub fn tails(&self, problem: &Problem) -> IndexVec<TaskId, Time> {
        let durations = &problem.durations;
        let mut tails: IndexVec<TaskId, Time> =
            problem.deadlines.iter().map(|deadline| problem.horizon - deadline).collect();
        for &task in self.order.iter().rev() {
            for &(next, lag) in self.successors.of(task) {
                let from_start = (tails[next] + durations[next]).saturating_add(lag);
                tails[task] = tails[task].max(from_start.max(0) - durations[task]);
            }
        }
        tails
    }
}
