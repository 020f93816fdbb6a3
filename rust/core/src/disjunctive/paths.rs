//! Longest paths and positive cycles, by Bellman and Ford's method.
//!
//! Arcs are relaxed in depth-first topological order, forwards and backwards in turn (Yen), so a
//! graph without cycles takes one round. A cycle among the arcs that last raised each task has
//! positive length, and is found however long the horizon is.

use index_vec::{IndexVec, index_vec};

use crate::compile::{Adjacency, Arc, Problem};
use crate::model::{MAX_TIME, TaskId, Time};

/// For each task, lower bounds on the time before its start and after its end.
#[derive(Clone, Debug)]
pub struct Distances {
    /// No task starts before its head.
    pub heads: IndexVec<TaskId, Time>,
    /// No schedule ends less than its tail after a task ends.
    pub tails: IndexVec<TaskId, Time>,
}

impl Distances {
    /// Follows the arcs. `None` means that they and the windows alone admit no schedule.
    pub fn new(problem: &Problem) -> Option<Self> {
        // Enough for any graph of a few thousand arcs, and under a tenth of a second.
        const RELAXATIONS: usize = 10_000_000;
        let duration = |task: TaskId| problem.durations[task];
        let reverse = |&Arc { from, to, lag }: &Arc| {
            let lag = (lag - duration(from) + duration(to)).max(-MAX_TIME);
            Arc { from: to, to: from, lag }
        };
        let backward: Vec<Arc> = problem.arcs.iter().map(reverse).collect();
        let heads = longest_paths(&problem.releases, &problem.arcs, RELAXATIONS).ok()?;
        let zeros = index_vec![0; problem.task_count()];
        let tails = longest_paths(&zeros, &backward, RELAXATIONS).ok()?;
        let fits = |task: TaskId| {
            let end = heads[task] + i64::from(duration(task));
            end <= problem.deadlines[task].into()
                && tails[task] + i64::from(duration(task)) <= problem.horizon.into()
        };
        let narrow = |times: &IndexVec<TaskId, i64>| times.iter().map(|&t| t as Time).collect();
        problem.tasks().all(fits).then(|| Self { heads: narrow(&heads), tails: narrow(&tails) })
    }
}

/// Raises `initial` along the arcs, or gives the indices of the arcs of a positive cycle.
///
/// After about `relaxations` steps it returns the bounds that it has, which are valid.
pub(crate) fn longest_paths(
    initial: &IndexVec<TaskId, Time>,
    arcs: &[Arc],
    relaxations: usize,
) -> Result<IndexVec<TaskId, i64>, Vec<usize>> {
    let mut times: IndexVec<TaskId, i64> = initial.iter().map(|&time| time.into()).collect();
    let mut raised_by: IndexVec<TaskId, Option<usize>> = index_vec![None; times.len()];
    let mut order = topological_arc_order(times.len(), arcs);
    for _ in 0..=relaxations / (arcs.len() + times.len() + 1) + 1 {
        let mut changed = false;
        for &index in &order {
            let Arc { from, to, lag } = arcs[index];
            if times[from] + i64::from(lag) > times[to] {
                times[to] = times[from] + i64::from(lag);
                raised_by[to] = Some(index);
                changed = true;
            }
        }
        if !changed {
            break;
        }
        if let Some(cycle) = find_cycle(&raised_by, arcs) {
            return Err(cycle);
        }
        order.reverse();
    }
    Ok(times)
}

/// The arcs by their origin, with origins in reverse postorder along the arcs of no negative lag.
fn topological_arc_order(tasks: usize, arcs: &[Arc]) -> Vec<usize> {
    let leaving = Adjacency::new(tasks, arcs.iter().map(|arc| arc.from).zip(0..arcs.len()));
    let mut seen: IndexVec<TaskId, bool> = index_vec![false; tasks];
    let (mut order, mut stack) = (Vec::with_capacity(arcs.len()), Vec::new());
    for root in seen.indices() {
        if !std::mem::replace(&mut seen[root], true) {
            stack.push((root, leaving.of(root).iter()));
        }
        while let Some((task, rest)) = stack.last_mut() {
            let mut onward = rest.map(|&index| arcs[index]);
            if let Some(Arc { to, .. }) = onward.find(|arc| arc.lag >= 0 && !seen[arc.to]) {
                seen[to] = true;
                stack.push((to, leaving.of(to).iter()));
            } else {
                order.extend(leaving.of(*task));
                stack.pop();
            }
        }
    }
    order.reverse();
    order
}

fn find_cycle(raised_by: &IndexVec<TaskId, Option<usize>>, arcs: &[Arc]) -> Option<Vec<usize>> {
    let mut walk_of: IndexVec<TaskId, Option<TaskId>> = index_vec![None; raised_by.len()];
    for walk in raised_by.indices() {
        let mut task = walk;
        while let (None, Some(index)) = (walk_of[task], raised_by[task]) {
            walk_of[task] = Some(walk);
            task = arcs[index].from;
        }
        if walk_of[task] == Some(walk) {
            let next =
                |&index: &usize| raised_by[arcs[index].from].filter(|_| arcs[index].from != task);
            return Some(std::iter::successors(raised_by[task], next).collect());
        }
    }
    None
}
