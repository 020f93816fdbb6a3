//! Tasks that may not pause and are longer than all shifts.

use std::collections::{BTreeMap, BTreeSet};

use itertools::Itertools;

use super::MOST_SHIFTS;
use super::seasons::{Overlap, ways};
use super::sufficient::lcm;
use crate::model::{MachineId, Model, TaskId, Wide, WorkingHours};

/// One way to run a task that fits the shifts in no way.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct TooLong {
    /// The task.
    pub task: TaskId,
    /// Its duration.
    pub duration: Wide,
    /// Those of its machine and its operator that have shifts.
    pub machines: Vec<MachineId>,
    /// The longest time for which they work together, while the clocks do not change.
    pub longest: Wide,
}

/// The ways of such tasks, of which no two have the same first machine.
pub fn too_long_for_shifts(model: &Model) -> Vec<TooLong> {
    let (all, mut known) = (model.working_hours().collect_vec(), BTreeMap::new());
    let places =
        all.iter().enumerate().flat_map(|(place, it)| it.machines.iter().map(move |&m| (m, place)));
    let places = BTreeMap::from_iter(places);
    let mut found = Vec::new();
    for (id, task) in model.tasks.iter_enumerated().filter(|(_, task)| !task.is_resumable) {
        let misses = ways(task).map(|(held, duration)| {
            let machines =
                held.into_iter().dedup().filter(|it| places.contains_key(it)).collect_vec();
            let key = machines.iter().map(|machine| places[machine]).collect_vec();
            let longest = *known.entry(key).or_insert_with_key(|key| {
                longest_together(&key.iter().map(|&place| all[place]).collect_vec())
            });
            (duration > longest).then_some(TooLong { task: id, duration, machines, longest })
        });
        found.extend(misses.collect::<Option<Vec<_>>>().unwrap_or_default());
    }
    let mut named = BTreeSet::new();
    found.retain(|each| named.insert(each.machines[0]));
    found
}

/// `Wide::MAX` if they never stop, or if it would take too many shifts to tell.
fn longest_together(all: &[&WorkingHours]) -> Wide {
    let period =
        all.iter().flat_map(|hours| &hours.shifts).fold(1, |period, it| lcm(period, it.period));
    let count = 2.0 * period as f64 * all.iter().map(|hours| hours.frequency()).sum::<f64>();
    if count < MOST_SHIFTS as f64 {
        Overlap::of(all.iter().copied(), period).longest
    } else {
        Wide::MAX
    }
}
