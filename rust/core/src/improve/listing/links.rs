//! The precedences between the moments of tasks, and the groups that maximum lags tie together.

use index_vec::{IndexVec, index_vec};

use crate::constraints::Components;
use crate::model::{Anchor, JobId, Model, TaskId};

/// `time of to >= time of from + lag`.
#[derive(Clone, Copy, Debug)]
pub(in crate::improve) struct Link {
    pub from: TaskId,
    pub to: TaskId,
    /// For each of the two: 0 for its start, 1 for its end.
    pub moments: [usize; 2],
    pub lag: i64,
}

/// All links of a shop, by the task that they push.
#[derive(Debug)]
pub(in crate::improve) struct Links {
    pub incoming: IndexVec<TaskId, Vec<Link>>,
}

impl Links {
    pub fn new(model: &Model) -> Self {
        let mut incoming = index_vec![Vec::new(); model.tasks.len()];
        let mut last_of_job: IndexVec<JobId, Option<TaskId>> = index_vec![None; model.jobs.len()];
        for (to, task) in
            model.tasks.iter_enumerated().filter(|(_, task)| model.jobs[task.job].ordered)
        {
            let previous = last_of_job[task.job].replace(to);
            incoming[to].extend(previous.map(|from| Link { from, to, moments: [1, 0], lag: 0 }));
        }
        for precedence in model.precedences() {
            let (from, to) = (precedence.before, precedence.after);
            let [first, second] =
                precedence.anchors.map(|anchor| usize::from(anchor == Anchor::End));
            incoming[to].push(Link {
                from,
                to,
                moments: [first, second],
                lag: precedence.min_lag as i64,
            });
            if let Some(max_lag) = precedence.max_lag {
                incoming[from].push(Link {
                    from: to,
                    to: from,
                    moments: [second, first],
                    lag: -max_lag as i64,
                });
            }
        }
        Self { incoming }
    }
}

/// The tasks of each strongly connected component of a shop's precedences, in increasing order.
pub fn tied_groups(model: &Model) -> Vec<Vec<TaskId>> {
    Groups::new(&Links::new(model)).tasks
}

/// The strongly connected components of the links.
#[derive(Debug)]
pub(super) struct Groups {
    /// The tasks of each, in increasing order.
    pub tasks: Vec<Vec<TaskId>>,
    /// For each, the groups that its links lead to, once per link.
    pub followers: Vec<Vec<usize>>,
    /// For each, how many links come from other groups.
    pub leader_counts: Vec<u32>,
}

impl Groups {
    pub fn new(links: &Links) -> Self {
        let count = links.incoming.len();
        let mut components = Components::default();
        for incoming in &links.incoming {
            components.add_node(incoming.iter().map(|link| link.from.index()));
        }
        components.add_node(0..count);
        let (mut of_label, mut tasks) = (vec![None; 2 * count + 3], Vec::new());
        let mut of_task = IndexVec::<TaskId, usize>::new();
        for &label in &components.label()[..count] {
            let group = *of_label[label].get_or_insert(tasks.len());
            tasks.resize(tasks.len().max(group + 1), Vec::new());
            tasks[group].push(of_task.push(group));
        }
        let (mut followers, mut leader_counts) =
            (vec![Vec::new(); tasks.len()], vec![0; tasks.len()]);
        for link in links.incoming.iter().flatten().filter(|l| of_task[l.from] != of_task[l.to]) {
            followers[of_task[link.from]].push(of_task[link.to]);
            leader_counts[of_task[link.to]] += 1;
        }
        Self { tasks, followers, leader_counts }
    }
}
