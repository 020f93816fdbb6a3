//! How tasks fit the shifts between two changes of the clocks.

use std::collections::{BTreeMap, BTreeSet};

use index_vec::{IndexVec, index_vec};

use crate::model::{MachineId, Mode, Model, Task, Wide, WorkingHours};

/// When a machine and an operator both work.
#[derive(Clone, Copy, Debug)]
pub(super) struct Overlap {
    /// How long they do in a period.
    total: Wide,
    /// How long they do without a stop. `Wide::MAX` if they never stop.
    pub longest: Wide,
}

impl Overlap {
    /// Of working hours that all repeat after `period`, while the clocks do not change.
    pub fn of<'a>(all: impl Iterator<Item = &'a WorkingHours>, period: Wide) -> Self {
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
        let mut all_shifts = model.working_hours().flat_map(|hours| &hours.shifts);
        let offsets: BTreeSet<_> = match &model.zone {
            Some(zone) if all_shifts.any(|shifts| !shifts.is_local) => {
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
        ways(task).map(|(machines, duration)| (duration, self.overlap(machines)))
    }

    fn overlap(&mut self, machines: [MachineId; 2]) -> Overlap {
        let key = machines.map(|machine| self.hours_of[machine]);
        let hours = key.into_iter().flatten().map(|place| &self.working_hours[place]);
        *self.overlaps.entry(key).or_insert_with(|| Overlap::of(hours, self.period))
    }
}

/// Each machine of a task with each of its operators, or else twice, and its duration there.
pub(super) fn ways(task: &Task) -> impl Iterator<Item = ([MachineId; 2], Wide)> {
    task.allowed_modes().flat_map(|Mode { machine, duration }| {
        let alone = task.operators.is_empty().then_some(machine);
        let operators = task.allowed_operators().iter().copied().chain(alone);
        operators.map(move |operator| ([machine, operator], duration))
    })
}
