//! The bookings of one machine or unordered job.

use crate::compile::{Previous, Setups};
use crate::model::{Family, Time};

/// A search for a gap passes this many bookings, and then only looks among as many of the last.
const MOST_PASSED: usize = 128;

#[derive(Clone, Copy, Debug)]
pub(super) struct Booking {
    pub start: Time,
    pub end: Time,
    pub family: Option<Family>,
}

/// Bookings in order of time, with room for the setups between them.
#[derive(Clone, Debug, Default)]
pub(super) struct Timeline(Vec<Booking>);

impl Timeline {
    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn end(&self) -> Time {
        self.0.last().map_or(0, |last| last.end)
    }

    fn place_of(&self, start: Time) -> usize {
        if start >= self.end() { self.0.len() } else { self.0.partition_point(|b| b.end <= start) }
    }

    /// The first start, from the wanted one on, of a gap that is long enough, and the setup there.
    pub fn gap_for(&self, wanted: Booking, setups: &Setups, effort: &mut u64) -> (Time, Time) {
        let (length, first) = (wanted.end - wanted.start, self.place_of(wanted.start));
        let mut place = first;
        loop {
            let before = place.checked_sub(1).map(|place| self.0[place]);
            let (free, next) = (before.map_or(0, |booking| booking.end), self.0.get(place));
            if next.is_none_or(|next| next.start - free >= length) {
                let previous = before.map_or(Previous::Nothing, |b| Previous::Task(b.family));
                let setup = setups.time(previous, wanted.family);
                let start = wanted.start.max(free + setup);
                let room = |next: &Booking| {
                    next.start - setups.time(Previous::Task(wanted.family), next.family)
                };
                if next.is_none_or(|next| start.saturating_add(length) <= room(next)) {
                    *effort += if setups.is_empty() { 2 } else { 5 }
                        + (place - first).min(2 * MOST_PASSED) as u64 / 4;
                    return (start, setup);
                }
            }
            place += 1;
            if place == first + MOST_PASSED {
                place = place.max(self.0.len().saturating_sub(MOST_PASSED));
            }
        }
    }

    pub fn book(&mut self, booking: Booking) {
        self.0.insert(self.place_of(booking.start), booking);
    }

    pub fn cancel(&mut self, start: Time) {
        self.0.remove(self.place_of(start));
    }
}
