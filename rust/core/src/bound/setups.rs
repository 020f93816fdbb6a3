//! A bound on the makespan from one machine's own tasks and the least setups between them.

use std::collections::BTreeMap;

use crate::compile::{Owner, Previous, Resource, Setups, Workshop};
use crate::disjunctive::Distances;
use crate::model::{Family, Time};

/// The most steps of the exact recursion, and of the simple sum.
const MOST_STEPS: usize = 300_000;

/// A family's tasks on the machine.
#[derive(Clone, Copy)]
struct Class {
    family: Option<Family>,
    /// How many must run there, and how many can.
    least: usize,
    most: usize,
    /// The earliest that one of them can start, as the machine's first task.
    opening: i64,
}

pub(super) fn setup_bound(workshop: &Workshop, resource: &Resource, distances: &Distances) -> i64 {
    let Owner::Machine(machine) = resource.owner else { return 0 };
    let setups = &workshop.setups[machine];
    let (mut classes, mut load, mut tail) = (BTreeMap::new(), 0, Time::MAX);
    let members = resource.tasks.iter().zip(&resource.intervals);
    for (&task, interval) in members.filter(|_| !setups.is_empty()) {
        let (family, end) = (workshop.operations[task].family, workshop.operations[task].end);
        let opening = distances.heads[task].max(setups.time(Previous::Nothing, family)).into();
        let class = classes.entry(family).or_insert(Class { family, least: 0, most: 0, opening });
        (class.most, class.opening) = (class.most + 1, class.opening.min(opening));
        if interval.presence.is_none() {
            class.least += 1;
            load += i64::from(interval.duration);
            tail = tail.min(distances.tails[end.task]);
        }
    }
    let classes: Vec<Class> = classes.into_values().collect();
    if load == 0 || classes.len().pow(2) > MOST_STEPS {
        return 0;
    }
    let idle =
        least_idle_time(setups, &classes).unwrap_or_else(|| sum_of_entries(setups, &classes));
    load + idle + i64::from(tail)
}

/// The least idle time up to the last task that must run, by recursion over how many tasks of each
/// class are done. `None` if that takes too long.
fn least_idle_time(setups: &Setups, classes: &[Class]) -> Option<i64> {
    let count = classes.len();
    let mut strides = vec![1_usize];
    for class in classes {
        let states = strides[strides.len() - 1].checked_mul(class.most + 1);
        strides.push(states.filter(|states| states.saturating_mul(count * count) <= MOST_STEPS)?);
    }
    let setup =
        |from: &Class, to: &Class| setups.time(Previous::Task(from.family), to.family).into();
    let times: Vec<i64> =
        classes.iter().flat_map(|to| classes.iter().map(move |from| setup(from, to))).collect();
    let (mut idle, mut best) = (vec![i64::MAX / 2; strides[count] * count], i64::MAX);
    for state in 1..strides[count] {
        let done = |class: usize| state % strides[class + 1] / strides[class];
        for last in (0..count).filter(|&last| done(last) > 0) {
            let before = state - strides[last];
            let ways = idle[before * count..][..count].iter().zip(&times[last * count..]);
            let least = ways.map(|(idle, setup)| idle + setup).min().filter(|_| before > 0);
            idle[state * count + last] = least.unwrap_or(classes[last].opening);
        }
        if (0..count).all(|class| done(class) >= classes[class].least) {
            best = idle[state * count..][..count].iter().fold(best, |best, &idle| best.min(idle));
        }
    }
    Some(best)
}

/// Each class that must run is entered once at least: from another, or as the first.
fn sum_of_entries(setups: &Setups, classes: &[Class]) -> i64 {
    let entry = |to: &Class| {
        let others = classes.iter().filter(|from| from.family != to.family);
        let times = others.map(|from| setups.time(Previous::Task(from.family), to.family));
        times.min().unwrap_or(0).into()
    };
    let owed = |class: &Class| -> i64 { if class.least > 0 { entry(class) } else { 0 } };
    let as_first = classes.iter().map(|class| class.opening - owed(class)).min().unwrap_or(0);
    classes.iter().map(owed).sum::<i64>() + as_first
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::testing::random_workshop;

    #[test]
    fn the_simple_sum_never_passes_the_exact_recursion() {
        let mut rng = fastrand::Rng::with_seed(0);
        for _ in 0..500 {
            let problem = Problem::general(&random_workshop(&mut rng, 4), 0).unwrap();
            let mut class = |family: usize| {
                let least = rng.usize(usize::from(family == 0)..3);
                Class {
                    family: Some(family.into()),
                    least,
                    most: least + 1,
                    opening: rng.i64(0..9),
                }
            };
            let (classes, setups) =
                ([0, 1, 2].map(&mut class), &problem.workshop.unwrap().setups[0]);
            assert!(Some(sum_of_entries(setups, &classes)) <= least_idle_time(setups, &classes));
        }
    }
}
