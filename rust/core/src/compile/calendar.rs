//! When a machine stands still, and where a task fits around that.

use std::collections::BTreeMap;
use std::sync::Arc;

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use crate::model::{MachineId, Model, Time, Wide};

/// Stops in order of time, none touching another. Copies share them.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Calendar(Option<Arc<[(Time, Time)]>>);

impl Calendar {
    /// No stop.
    pub const OPEN: &'static Self = &Self(None);

    /// The union of some stops, up to the horizon.
    pub(super) fn new(stops: impl Iterator<Item = (Wide, Wide)>, horizon: Time) -> Self {
        let cut = |time: Wide| time.clamp(0, horizon.into()) as Time;
        let stops = stops.map(|(start, end)| (cut(start), cut(end))).filter(|it| it.0 < it.1);
        let join = |a: (Time, Time), b: (Time, Time)| (b.0 <= a.1).then_some((a.0, a.1.max(b.1)));
        let stops = stops.sorted().coalesce(|a, b| join(a, b).ok_or((a, b))).collect_vec();
        Self((!stops.is_empty()).then(|| stops.into()))
    }

    /// The same stops in time mirrored at 0.
    pub(super) fn mirrored(&self) -> Self {
        Self(self.0.as_ref().map(|stops| stops.iter().rev().map(|&(a, b)| (-b, -a)).collect()))
    }

    /// Whether there is no stop.
    pub fn is_open(&self) -> bool {
        self.0.is_none()
    }

    /// The stops that end after `time`.
    pub fn stops_after(&self, time: Time) -> &[(Time, Time)] {
        let stops = self.0.as_deref().unwrap_or_default();
        &stops[stops.partition_point(|&(_, end)| end <= time)..]
    }
}

/// Each machine's downtime up to the horizon, and its mirror image.
pub fn calendars(model: &Model, horizon: Time) -> IndexVec<MachineId, [Calendar; 2]> {
    let mut downtimes: IndexVec<MachineId, _> = index_vec![Vec::new(); model.machines];
    let all: Vec<_> = model.downtimes().collect();
    for (index, downtime) in all.iter().enumerate() {
        downtime.machines.iter().for_each(|&machine| downtimes[machine].push(index));
    }
    let build = |indices: &Vec<usize>| {
        let stops = indices.iter().flat_map(|&index| &all[index].stops);
        let forward = Calendar::new(stops.copied(), horizon);
        let backward = forward.mirrored();
        [forward, backward]
    };
    let mut built = BTreeMap::new();
    downtimes.into_iter().map(|key| built.entry(key).or_insert_with_key(build).clone()).collect()
}

/// Work that needs two machines at once, either of which may be [`Calendar::OPEN`].
#[derive(Clone, Copy, Debug)]
pub struct Work<'a> {
    pub calendars: [&'a Calendar; 2],
    /// The time at work.
    pub duration: Time,
    /// Whether it pauses across a stop, or must fit between two.
    pub is_resumable: bool,
}

impl Work<'_> {
    /// Whether its end is always its duration after its start, wherever that is.
    pub fn meets_no_stop(&self) -> bool {
        self.duration == 0 || self.calendars.iter().all(|calendar| calendar.is_open())
    }

    /// The earliest start from `from` on, and its end. Neither falls as `from` rises.
    #[inline]
    pub fn place(&self, from: Time) -> (Time, Time) {
        if self.meets_no_stop() {
            return (from, from + self.duration);
        }
        let mut ahead = self.calendars.map(|calendar| calendar.stops_after(from));
        let (mut start, mut now, mut left) = (from, from, self.duration);
        loop {
            let begins = ahead.map(|stops| stops.first().map_or(Time::MAX, |stop| stop.0));
            let side = usize::from(begins[1] < begins[0]);
            if begins[side] >= now + left {
                return (start, now + left);
            }
            if self.is_resumable {
                left -= begins[side].max(now) - now;
            }
            now = now.max(ahead[side][0].1);
            ahead[side] = &ahead[side][1..];
            if left == self.duration {
                start = now;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn placing_agrees_with_stepping_through_time_and_with_its_mirror_image() {
        for seed in 0..5000 {
            let mut rng = fastrand::Rng::with_seed(seed);
            let mut stop = |_| (rng.i128(0..30), rng.i128(0..5));
            let stops: Vec<_> = (0..6).map(&mut stop).map(|(at, long)| (at, at + long)).collect();
            let calendars =
                [&stops[..3], &stops[3..]].map(|s| Calendar::new(s.iter().copied(), 99));
            let (from, duration, is_resumable) = (rng.i32(0..30), rng.i32(1..8), rng.bool());
            let work = Work { calendars: calendars.each_ref(), duration, is_resumable };

            let is_free = |&t: &Time| stops.iter().all(|&(a, b)| !(a..b).contains(&t.into()));
            let free: Vec<Time> = (from..99).filter(is_free).collect();
            let mut spans = free.windows(duration as usize).map(|w| (w[0], w[w.len() - 1] + 1));
            let (start, end) = spans.find(|(a, b)| is_resumable || b - a == duration).unwrap();
            assert_eq!(work.place(from), (start, end), "seed {seed}");

            let mirrored = calendars.each_ref().map(Calendar::mirrored);
            let backward = Work { calendars: mirrored.each_ref(), ..work };
            assert_eq!(backward.place(-end), (-end, -start), "seed {seed}");
        }
    }
}
