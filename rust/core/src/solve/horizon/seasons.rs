//! How tasks fit the shifts between two changes of the clocks.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::MOST_SHIFTS;
use crate::model::{MachineId, Mode, Model, Shifts, Task, TaskId, Wide, WorkingHours};

/// When a machine and an operator both work.
#[derive(Clone, Copy, Debug)]
struct Overlap {
    /// How long they do in a period.
    total: Wide,
    /// How long they do without a stop. `Wide::MAX` if they never stop.
    longest: Wide,
}

impl Overlap {
    /// Of working hours that all repeat after `period`, while the clocks do not change.
    fn of<'a>(all: impl Iterator<Item = &'a WorkingHours>, period: Wide) -> Self {
        // Two periods hold each stretch of work whole.
        let mut stops: Vec<_> = all.flat_map(|hours| hours.stops(None, 2 * period)).collect();
        if stops.is_empty() {
            return Self { total: period, longest: Wide::MAX };
        }
        stops.sort();
        let (mut total, mut longest, mut reached) = (0, 0, 0);
        for (start, end) in stops.into_iter().chain([(2 * period, 2 * period)]) {
            total += (start - reached).max(0);
            (longest, reached) = (longest.max(start - reached), reached.max(end));
        }
        Self { total: total / 2, longest }
    }
}

/// A shop's shifts under one offset of its clocks.
pub(super) struct Season {
    pub working_hours: Vec<WorkingHours>,
    period: Wide,
    /// Each machine's place among the working hours.
    hours_of: IndexVec<MachineId, Option<usize>>,
    overlaps: BTreeMap<[Option<usize>; 2], Overlap>,
}

impl Season {
    /// One for each way in which the local shifts lie beside the others. All repeat after `period`.
    pub fn all_of(model: &Model, period: Wide) -> Vec<Self> {
        let offsets: BTreeSet<_> = match &model.zone {
            Some(zone) if model.shifts().any(|shifts| !shifts.is_local) => {
                zone.offsets.iter().map(|&(_, offset)| offset).collect()
            }
            _ => [0].into(),
        };
        offsets.into_iter().map(|offset| Self::new(model, period, offset)).collect()
    }

    fn new(model: &Model, period: Wide, offset: Wide) -> Self {
        let mut working_hours: Vec<_> = model.working_hours().cloned().collect();
        let mut hours_of = index_vec![None; model.machines];
        for (place, hours) in working_hours.iter_mut().enumerate() {
            hours.machines.iter().for_each(|&machine| hours_of[machine] = Some(place));
            for shifts in hours.shifts.iter_mut().filter(|shifts| shifts.is_local) {
                for (start, end) in &mut shifts.hours {
                    let moved = (*start + offset).rem_euclid(shifts.period);
                    (*start, *end) = (moved, moved + *end - *start);
                }
                shifts.hours.sort_unstable();
            }
        }
        Self { working_hours, period, hours_of, overlaps: BTreeMap::new() }
    }

    /// Whether the task can run at some time.
    pub fn fits(&mut self, task: &Task) -> bool {
        self.ways(task).any(|(duration, overlap)| {
            duration <= overlap.longest || task.is_resumable && overlap.total > 0
        })
    }

    /// Whether each machine of the task and each of its operators are ever at work together.
    pub fn possible_ways(&mut self, task: &Task) -> Vec<bool> {
        self.ways(task).map(|(_, overlap)| overlap.total > 0).collect()
    }

    /// The most that pauses between shifts add to a task.
    pub fn longest_pauses(&mut self, task: &Task) -> Wide {
        let period = self.period;
        let ways = self.ways(task).take_while(|_| task.is_resumable);
        let pauses = ways.filter(|(_, overlap)| overlap.total > 0).map(|(duration, overlap)| {
            (duration / overlap.total + 2).saturating_mul(period - overlap.total)
        });
        pauses.max().unwrap_or(0)
    }

    /// The task's duration and its working time, on each machine and with each operator.
    fn ways(&mut self, task: &Task) -> impl Iterator<Item = (Wide, Overlap)> {
        ways(task).map(|(machines, duration)| {
            let key = machines.map(|machine| self.hours_of[machine]);
            let hours = key.into_iter().flatten().map(|place| &self.working_hours[place]);
            (duration, *self.overlaps.entry(key).or_insert_with(|| Overlap::of(hours, self.period)))
        })
    }
}

/// Each machine of a task with each of its operators, or else twice, and its duration there.
fn ways(task: &Task) -> impl Iterator<Item = ([MachineId; 2], Wide)> {
    task.allowed_modes().flat_map(|Mode { machine, duration }| {
        let alone = task.operators.is_empty().then_some(machine);
        let operators = task.allowed_operators().iter().copied().chain(alone);
        operators.map(move |operator| ([machine, operator], duration))
    })
}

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

/// The ways of the tasks that may not pause and are longer than all shifts. No two of them have the
/// same first machine.
pub fn too_long_for_shifts(model: &Model) -> Vec<TooLong> {
    let (all, mut known) = (model.working_hours().collect_vec(), BTreeMap::new());
    let places =
        all.iter().enumerate().flat_map(|(place, it)| it.machines.iter().map(move |&m| (m, place)));
    let places = BTreeMap::from_iter(places);
    let (has_shifts, mut found) = (|machine: &_| places.contains_key(machine), Vec::new());
    for (id, task) in model.tasks.iter_enumerated().filter(|(_, task)| !task.is_resumable) {
        let misses = ways(task).map(|(held, duration)| {
            let machines = held.into_iter().dedup().filter(has_shifts).collect_vec();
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
    let period = common_period(all.iter().flat_map(|hours| &hours.shifts));
    let count = 2.0 * period as f64 * all.iter().map(|hours| hours.frequency()).sum::<f64>();
    let is_cheap = count < MOST_SHIFTS as f64;
    if is_cheap { Overlap::of(all.iter().copied(), period).longest } else { Wide::MAX }
}

/// The time after which all of them repeat. It saturates.
pub(super) fn common_period<'a>(all: impl Iterator<Item = &'a Shifts>) -> Wide {
    all.map(|shifts| shifts.period).fold(1, lcm)
}

pub(super) fn lcm(first: Wide, second: Wide) -> Wide {
    (first / num_integer::gcd(first, second)).saturating_mul(second)
}
