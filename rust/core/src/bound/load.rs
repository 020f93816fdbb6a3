//! A bound on the makespan from the work that a group of machines must do.

use std::collections::{BTreeMap, BTreeSet};
use std::iter::zip;

use crate::compile::{Calendar, Problem, Workshop};
use crate::disjunctive::Distances;
use crate::model::{MachineId, Time};

/// How many pairs of groups are compared.
const MOST_COMPARISONS: usize = 1_000_000;

/// A task's least duration, head and tail.
type Load = [i64; 3];

/// The best bound from any set of choices, or all together, and the tasks confined to it.
pub(super) fn group_bound(problem: &Problem, workshop: &Workshop, distances: &Distances) -> i64 {
    let mut confined: BTreeMap<Vec<MachineId>, Vec<Load>> = BTreeMap::new();
    let mut unions = [BTreeSet::new(), BTreeSet::new()];
    for (task, operation) in workshop.operations.iter_enumerated() {
        let load =
            [problem.durations[task], distances.heads[task], distances.tails[operation.end.task]];
        for (choices, union) in zip([&operation.machines, &operation.operators], &mut unions) {
            if load[0] > 0 && !choices.is_empty() {
                let mut machines: Vec<_> = choices.iter().map(|choice| choice.machine).collect();
                machines.sort_unstable();
                union.extend(machines.iter().copied());
                confined.entry(machines).or_default().push(load.map(i64::from));
            }
        }
    }
    let mut groups: Vec<Vec<MachineId>> = unions.into_iter().map(Vec::from_iter).collect();
    let mut sets: Vec<_> = confined.keys().collect();
    sets.sort_by_key(|set| set.len());
    let most = MOST_COMPARISONS / (confined.len() + workshop.operations.len() / 20).max(1);
    groups.extend(sets.into_iter().take(most).cloned());
    let bound = |group: &Vec<MachineId>| {
        let is_inside = |set: &Vec<MachineId>| set.iter().all(|m| group.binary_search(m).is_ok());
        let loads = confined.iter().filter(|(set, _)| is_inside(set)).flat_map(|(_, loads)| loads);
        let calendars: Vec<_> =
            group.iter().map(|&machine| &workshop.calendars[machine][0]).collect();
        parallel_bound(&loads.copied().collect::<Vec<_>>(), &calendars)
    };
    groups.iter().map(bound).max().unwrap_or(0)
}

/// Each machine waits for some head and leaves some tail (Carlier 1987), and works between its
/// stops.
fn parallel_bound(loads: &[Load], calendars: &[&Calendar]) -> i64 {
    if loads.is_empty() {
        return 0;
    }
    let machines = calendars.len().min(loads.len());
    let [heads, tails] = [1, 2].map(|field| {
        let mut times: Vec<i64> = loads.iter().map(|load| load[field]).collect();
        times.select_nth_unstable(machines - 1);
        times.truncate(machines);
        times.sort_unstable();
        times
    });
    let work: i64 = loads.iter().map(|load| load[0]).sum();
    let spread = (work + heads.iter().chain(&tails).sum::<i64>() - 1) / machines as i64 + 1;

    // Each round adds the least time in which the missing work could be done.
    let mut end = heads[0];
    let mut ahead: Vec<_> = calendars.iter().map(|c| c.stops_after(heads[0] as Time)).collect();
    let mut missing = work;
    while missing > 0 {
        let (mut working, mut next_change) = (0, i64::MAX);
        for stops in &mut ahead {
            *stops = &stops[usize::from(stops.first().is_some_and(|stop| end >= stop.1.into()))..];
            let (from, to) = stops.first().map_or((i64::MAX, 0), |&(a, b)| (a.into(), b.into()));
            working += i64::from(end < from);
            next_change = next_change.min(if end < from { from } else { to });
        }
        let needed = (missing - 1).checked_div(working).map_or(i64::MAX, |steps| steps + 1);
        let steps = needed.min(next_change - end);
        (end, missing) = (end + steps, missing - steps * working);
    }
    spread.max(end + tails[0])
}
