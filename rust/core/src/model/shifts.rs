//! Working hours that repeat for ever, and the stops between them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use serde::Deserialize;

use super::{Constraint, Downtime, MachineId, Model, Wide};

/// The longest period, so that no time of a shift overflows.
pub const MAX_PERIOD: Wide = 1 << 60;

/// Shifts that repeat in both directions of time.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shifts {
    /// Each shift's start and end, in increasing order. It starts within the period that begins at
    /// time 0, and lasts for a period at most.
    pub hours: Vec<(Wide, Wide)>,
    /// The time after which they repeat.
    #[serde(rename = "every")]
    pub period: Wide,
    /// Whether these are readings of the clocks of the model's [`Zone`].
    #[serde(default, rename = "local")]
    pub is_local: bool,
}

/// The hours that some machines share.
#[derive(Clone, Debug)]
pub struct WorkingHours {
    /// The machines. None of them has other working hours.
    pub machines: Vec<MachineId>,
    /// They work during any of these, of which there is at least one.
    pub shifts: Vec<Shifts>,
}

/// A time zone whose clocks change.
#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Zone {
    /// From each reading of the clocks on, what to add to a reading to get the time. They are in
    /// increasing order, and the first also holds before its reading.
    pub offsets: Vec<(Wide, Wide)>,
    /// The time up to which the offsets are complete.
    pub known_until: Wide,
    /// The length of a week, rounded up.
    pub week: Wide,
}

impl Zone {
    pub(super) fn is_well_formed(&self) -> bool {
        self.week > 0
            && self.known_until >= 0
            && !self.offsets.is_empty()
            && self.offsets.is_sorted()
            && self.offsets.iter().all(|&(_, offset)| (-self.week..=self.week).contains(&offset))
    }

    fn time_of(&self, reading: Wide) -> Wide {
        let later = self.offsets.partition_point(|&(from, _)| from <= reading);
        reading + self.offsets[later.saturating_sub(1)].1
    }
}

impl Shifts {
    /// A shift by its number. The first ones lie before time 0.
    fn shift(&self, number: usize, zone: Option<&Zone>) -> [Wide; 2] {
        let base = ((number / self.hours.len()) as Wide - 2) * self.period;
        let (start, end) = self.hours[number % self.hours.len()];
        let zone = zone.filter(|_| self.is_local);
        [base + start, base + end].map(|time| zone.map_or(time, |zone| zone.time_of(time)))
    }

    fn is_well_formed(&self) -> bool {
        let fits = |&(start, end): &(Wide, Wide)| {
            (0..self.period).contains(&start) && start < end && end - start <= self.period
        };
        !self.hours.is_empty() && self.hours.is_sorted() && self.hours.iter().all(fits)
    }
}

impl WorkingHours {
    pub(super) fn is_well_formed(&self) -> bool {
        !self.shifts.is_empty() && self.shifts.iter().all(Shifts::is_well_formed)
    }

    /// The stops between the shifts, from time 0 up to `end`.
    pub fn stops(&self, zone: Option<&Zone>, end: Wide) -> impl Iterator<Item = (Wide, Wide)> {
        let entry = move |source: usize, number: usize| {
            Reverse((self.shifts[source].shift(number, zone), source, number))
        };
        let mut ahead: BinaryHeap<_> = (0..self.shifts.len()).map(|s| entry(s, 0)).collect();
        let mut reached = 0;
        std::iter::from_fn(move || {
            while reached < end {
                let Reverse(([from, to], source, number)) = ahead.pop()?;
                ahead.push(entry(source, number + 1));
                let stop = (reached, from.min(end));
                if to > reached {
                    reached = to;
                    if stop.0 < stop.1 {
                        return Some(stop);
                    }
                }
            }
            None
        })
    }

    /// How many shifts start in a step, on average.
    pub fn frequency(&self) -> f64 {
        self.shifts.iter().map(|shifts| shifts.hours.len() as f64 / shifts.period as f64).sum()
    }
}

impl Model {
    /// The same model with downtimes in place of its shifts, which stop no machine after `end`.
    pub fn unrolled(&self, end: Wide) -> Self {
        let mut model = self.clone();
        let zone = model.zone.take();
        for constraint in &mut model.constraints {
            if let Constraint::Shifts(hours) = constraint {
                let stops = hours.stops(zone.as_ref(), end).collect();
                *constraint = Downtime { machines: hours.machines.clone(), stops }.into();
            }
        }
        model
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::testing::random_shifts;

    #[test]
    fn the_stops_are_the_steps_that_lie_in_no_shift() {
        for seed in 0..2000 {
            let rng = &mut fastrand::Rng::with_seed(seed);
            let shifts: Vec<_> = (0..rng.usize(1..4)).map(|_| random_shifts(rng, 4)).collect();
            let is_in = |shifts: &Shifts, time: Wide| {
                let holds = |&(a, b): &(Wide, Wide)| (time - a).rem_euclid(shifts.period) < b - a;
                shifts.hours.iter().any(holds)
            };
            let end = rng.i128(0..60);
            let stopped: Vec<_> =
                (0..end).filter(|&time| !shifts.iter().any(|each| is_in(each, time))).collect();
            let hours = WorkingHours { machines: Vec::new(), shifts };
            let listed: Vec<_> = hours.stops(None, end).flat_map(|(from, to)| from..to).collect();
            assert_eq!(listed, stopped, "seed {seed}");
        }
    }

    #[test]
    fn only_local_shifts_follow_a_change_of_the_clocks() {
        let zone = Zone { offsets: vec![(0, 0), (26, 1)], known_until: 99, week: 168 };
        for (is_local, stops) in [(true, [(6, 22), (31, 47)]), (false, [(6, 22), (30, 46)])] {
            let nights = Shifts { hours: vec![(22, 30)], period: 24, is_local };
            let hours = WorkingHours { machines: Vec::new(), shifts: vec![nights] };
            assert_eq!(Vec::from_iter(hours.stops(Some(&zone), 50)), stops);
        }
    }
}
