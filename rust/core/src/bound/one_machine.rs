//! The one-machine bound: Jackson's preemptive schedule of each resource, with heads and tails
//! (Carlier 1982), in O(n log n).

use std::collections::BinaryHeap;

use crate::compile::{Problem, Resource};
use crate::disjunctive::Distances;
use crate::model::{TaskId, Time};

/// The longest path, or the best bound from one resource if that is greater. It is at most one
/// step past the horizon.
pub fn one_machine_bound(problem: &Problem, distances: &Distances) -> Time {
    let Distances { heads, tails } = distances;
    let paths = problem.tasks().map(|task| {
        i64::from(heads[task]) + i64::from(problem.durations[task]) + i64::from(tails[task])
    });
    let resources = problem.resources.iter().map(|r| preemptive_makespan(problem, r, distances));
    paths.chain(resources).max().unwrap_or(0).min(i64::from(problem.horizon) + 1) as Time
}

/// A resource's tasks, less those that may run elsewhere.
pub(super) fn mandatory_tasks(resource: &Resource) -> Vec<TaskId> {
    let is_mandatory =
        |k: &usize| resource.intervals.get(*k).is_none_or(|own| own.presence.is_none());
    (0..resource.tasks.len()).filter(is_mandatory).map(|k| resource.tasks[k]).collect()
}

/// Always runs the released task with the longest tail.
fn preemptive_makespan(problem: &Problem, resource: &Resource, distances: &Distances) -> i64 {
    let mut waiting = mandatory_tasks(resource);
    waiting.sort_unstable_by_key(|&task| -distances.heads[task]);
    let mut released = BinaryHeap::with_capacity(waiting.len());
    let (mut now, mut makespan) = (0, 0);
    while let Some(task) = waiting.pop() {
        now = now.max(distances.heads[task]);
        released.push((distances.tails[task], problem.durations[task]));
        let next_release = waiting.last().map_or(Time::MAX, |&task| distances.heads[task]);
        while now < next_release
            && let Some((tail, remaining)) = released.pop()
        {
            let step = remaining.min(next_release - now);
            now += step;
            if step < remaining {
                released.push((tail, remaining - step));
            } else {
                makespan = makespan.max(i64::from(now) + i64::from(tail));
            }
        }
    }
    makespan
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::{brute_force, random_shop};

    #[test]
    fn is_the_best_bound_over_all_subsets_and_never_passes_the_optimum() {
        for seed in 0..3000 {
            let problem =
                Problem::new(&random_shop(&mut fastrand::Rng::with_seed(seed), 8)).unwrap();
            let optimum = brute_force(&problem);
            let Some(distances) = Distances::new(&problem) else {
                assert_eq!(optimum, None, "seed {seed}");
                continue;
            };
            for resource in &problem.resources {
                let subset_bound = |subset: usize| {
                    let tasks =
                        resource.tasks.iter().enumerate().filter(|(i, _)| subset >> i & 1 == 1);
                    let (head, load, tail) =
                        tasks.fold((Time::MAX, 0, Time::MAX), |(h, p, q), (_, &t)| {
                            (
                                h.min(distances.heads[t]),
                                p + problem.durations[t],
                                q.min(distances.tails[t]),
                            )
                        });
                    i64::from(head + load + tail)
                };
                let best = (1..1 << resource.tasks.len()).map(subset_bound).max();
                assert_eq!(
                    Some(preemptive_makespan(&problem, resource, &distances)),
                    best,
                    "seed {seed}"
                );
            }
            let bound = one_machine_bound(&problem, &distances);
            assert!(optimum.is_none_or(|optimum| bound <= optimum), "seed {seed}");
        }
    }
}
