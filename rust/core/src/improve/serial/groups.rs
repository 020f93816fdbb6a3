//! The groups of tasks that maximum lags tie together.

use index_vec::IndexVec;

use crate::compile::Adjacency;
use crate::constraints::Components;
use crate::model::{Model, TaskId};

/// The tasks of each strongly connected component of a model's precedences, in increasing order.
pub fn tied_groups(model: &Model) -> Vec<Vec<TaskId>> {
    let is_ordered = |&(task, _): &(TaskId, _)| model.jobs[model.tasks[task].job].ordered;
    let mut arcs: Vec<_> = model.consecutive_tasks().filter(is_ordered).collect();
    for link in model.precedences() {
        arcs.push((link.before, link.after));
        arcs.extend(link.max_lag.map(|_| (link.after, link.before)));
    }
    Groups::new(model.tasks.len(), arcs.into_iter()).tasks
}

/// The strongly connected components of a graph on the tasks.
#[derive(Debug)]
pub(super) struct Groups {
    /// The tasks of each, in increasing order.
    pub tasks: Vec<Vec<TaskId>>,
    /// For each, the groups that its arcs lead to, once per arc.
    pub successors: Vec<Vec<usize>>,
    /// For each, how many arcs come from other groups.
    pub predecessor_counts: Vec<u32>,
}

impl Groups {
    pub fn new(count: usize, arcs: impl Iterator<Item = (TaskId, TaskId)> + Clone) -> Self {
        let (graph, mut components) = (Adjacency::new(count, arcs.clone()), Components::default());
        for task in 0..count {
            components.add_node(graph.of(task.into()).iter().map(|next| next.index()));
        }
        components.add_node(0..count);
        let (mut of_label, mut tasks) = (vec![None; 2 * count + 3], Vec::new());
        let mut of_task = IndexVec::<TaskId, usize>::new();
        for &label in &components.label()[..count] {
            let group = *of_label[label].get_or_insert(tasks.len());
            tasks.resize(tasks.len().max(group + 1), Vec::new());
            tasks[group].push(of_task.push(group));
        }
        let mut successors = vec![Vec::new(); tasks.len()];
        let mut predecessor_counts = vec![0; tasks.len()];
        for (from, to) in arcs.filter(|&(from, to)| of_task[from] != of_task[to]) {
            successors[of_task[from]].push(of_task[to]);
            predecessor_counts[of_task[to]] += 1;
        }
        Self { tasks, successors, predecessor_counts }
    }
}
