//! When machines stand still. Shifts are followed from the time in question, however late that is.

use index_vec::{IndexVec, index_vec};
use itertools::{Either, Itertools, chain};

use super::MAX_CHECKED_TIME;
use crate::model::{Constraint, MachineId, Model, Shifts, Wide};

/// How many shifts and breaks of a machine are followed within one task. That is more than a solve
/// unrolls, and it ends the wait for a machine and an operator that never work together.
const MOST_SHIFTS_IN_A_TASK: usize = 800_000;

/// A time at which a machine stands still. One of no length marks the end of a shift.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Stop {
    pub start: Wide,
    pub end: Wide,
    is_listed: bool,
    pub constraint: usize,
}

enum Source<'a> {
    /// Both their starts and their ends are in increasing order.
    Listed(Vec<(Wide, Wide)>),
    /// Each with a time within which any of its shifts has ended.
    Shifts(Vec<(&'a Shifts, Wide)>),
}

pub(super) struct Stops<'a> {
    /// The offsets of the local clocks, as [`crate::model::Zone`] has them.
    offsets: &'a [(Wide, Wide)],
    /// Each with the index of its constraint.
    sources: Vec<(usize, Source<'a>)>,
    /// Each machine's places among the sources.
    sources_of: IndexVec<MachineId, Vec<usize>>,
}

impl<'a> Stops<'a> {
    /// Leaves out the downtime that begins at `until` or later.
    pub fn new(model: &'a Model, until: Wide) -> Self {
        let offsets = model.zone.as_ref().map_or(&[(0, 0)][..], |zone| &zone.offsets);
        let (mut sources, mut sources_of) = (Vec::new(), index_vec![Vec::new(); model.machines]);
        for (index, constraint) in model.constraints.iter().enumerate() {
            let (machines, source) = match constraint {
                Constraint::Downtime(downtime) => {
                    let stops = downtime.stops.iter().filter(|stop| stop.0 < stop.1.min(until));
                    let mut stops = stops.copied().sorted().collect_vec();
                    stops.dedup_by(|later, earlier| later.1 <= earlier.1);
                    (&downtime.machines, Source::Listed(stops))
                }
                Constraint::Shifts(hours) => {
                    let delay = offsets.iter().fold(0, |most, &(_, offset)| offset.max(most));
                    let longest = |it: &Shifts| it.hours.iter().fold(0, |n, (a, b)| n.max(b - a));
                    let spans = hours.shifts.iter().map(|it| (it, longest(it) + delay));
                    (&hours.machines, Source::Shifts(spans.collect()))
                }
                _ => continue,
            };
            machines.iter().for_each(|&machine| sources_of[machine].push(sources.len()));
            sources.push((index, source));
        }
        Self { offsets, sources, sources_of }
    }

    /// The first stop of a machine that overlaps `start..end`.
    pub fn first(&self, machine: MachineId, start: Wide, end: Wide) -> Option<Stop> {
        let first_of = |&source: &usize| {
            let mut sooner = self.after(source, start).take_while(|stop| stop.start < end);
            sooner.find(|stop| stop.start < stop.end)
        };
        self.sources_of[machine].iter().filter_map(first_of).min()
    }

    /// When some work ends that pauses while any of these machines is stopped.
    pub fn end_of_work(&self, held: [Option<MachineId>; 2], start: Wide, duration: Wide) -> Wide {
        let machines = chain(held[0], held[1]);
        let (mut now, mut left) = (start, duration);
        let meets_a_stop = |machine| self.first(machine, start, start + duration).is_some();
        if duration > 0 && machines.clone().any(meets_a_stop) {
            let sources = machines.flat_map(|machine| &self.sources_of[machine]);
            for stop in sources.map(|&source| self.after(source, start)).kmerge() {
                if stop.start >= now + left {
                    break;
                }
                left -= (stop.start - now).max(0);
                now = now.max(stop.end);
            }
        }
        now + left
    }

    /// A source's stops from `time` on, in order.
    fn after(&self, source: usize, time: Wide) -> impl Iterator<Item = Stop> {
        let (constraint, ref source) = self.sources[source];
        let stops = match source {
            Source::Listed(stops) => {
                Either::Left(stops[stops.partition_point(|stop| stop.1 <= time)..].iter().copied())
            }
            Source::Shifts(all) => {
                let breaks = (0..MOST_SHIFTS_IN_A_TASK).scan(time, |time, _| {
                    let stop = (*time <= MAX_CHECKED_TIME).then(|| self.break_from(all, *time))?;
                    *time = stop.1;
                    Some(stop)
                });
                Either::Right(breaks)
            }
        };
        let is_listed = stops.is_left();
        stops.map(move |(start, end)| Stop { start, end, is_listed, constraint })
    }

    /// From `time` to the next shift or, if shifts are under way, an empty stop at their last end.
    fn break_from(&self, all: &[(&Shifts, Wide)], time: Wide) -> (Wide, Wide) {
        let (mut worked_until, mut next_start) = (time, Wide::MAX);
        for &(Shifts { hours, period, is_local }, span) in all {
            let offsets = if *is_local { self.offsets } else { &[(0, 0)] };
            let time_of = |at: Wide| at + offsets[offsets[1..].partition_point(|it| it.0 <= at)].1;
            // A shift that starts before this reading of its clock has ended.
            let reading = time - span;
            let mut base = reading - reading.rem_euclid(*period);
            let mut next = hours.partition_point(|&(start, _)| base + start < reading);
            loop {
                if next == hours.len() {
                    (base, next) = (base + period, 0);
                }
                let (start, end) = (time_of(base + hours[next].0), time_of(base + hours[next].1));
                if start.min(end) > time {
                    next_start = next_start.min(start);
                    break;
                }
                (worked_until, next) = (worked_until.max(end), next + 1);
            }
        }
        (worked_until, if worked_until > time { worked_until } else { next_start })
    }
}
