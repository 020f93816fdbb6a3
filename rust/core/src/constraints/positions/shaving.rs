//! Position shaving (Monette, Deville and Dupont 2007, §3), in O(n² log n).
//!
//! In position `k`, a task starts after `k` of its possible predecessors, the known ones among
//! them. One preemptive schedule bounds that time for every `k`, and its mirror image bounds the
//! latest start. A position whose window holds no start goes (rule 2). The start shrinks to the
//! union of the other windows (rule 3, PS) or to their hull (rule 4, PSB).
//!
//! Departure: the paper's three scheduling rules let a short optional task interrupt a mandatory
//! one, which overshoots its equation 5. Here mandatory tasks always go first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::statistics::{Statistics, count_left};
use super::{Positions, watch_sequences};
use crate::constraints::redundant::load_by_est;
use crate::context::Ticks;
use crate::counters::Counters;
use crate::disjunctive::Window;
use crate::engine::{Context, Halt, Propagator, Watches};
use crate::model::{TaskId, Time};
use crate::state::{Conflict, Direction, Reason, SignedVar, State, Unary, contains};

/// The bit that puts a task behind all mandatory ones.
const OPTIONAL: u32 = 1 << 31;

/// Moves the bounds of each start out of its holes. Each task is a constraint.
#[derive(Clone, Debug)]
pub(crate) struct StartHoles;

impl Propagator for StartHoles {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        state.holes.indices().for_each(|task| watches.bounds(SignedVar::start(task), task.index()));
    }

    fn propagate(&mut self, task: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, task) = (&mut *context.state, TaskId::new(task));
        narrow(state, task, (state.est(task), state.lst(task)))
    }
}

/// Narrows a start to the times in a window that are in no hole.
fn narrow(state: &mut State, task: TaskId, (est, lst): (Time, Time)) -> Result<(), Conflict> {
    let est = state.past_holes(task, est, Direction::Forward);
    let lst = state.past_holes(task, lst, Direction::Backward);
    state.set(SignedVar::start(task).at_least(est), Reason::Unexplained)?;
    state.set(SignedVar::start(task).at_most(lst), Reason::Unexplained)
}

/// Each resource is a constraint.
#[derive(Clone, Debug, Default)]
pub(crate) struct Shaving {
    positions: Positions,
    task_count: usize,
    statistics: Statistics,
    windows: [Vec<Window>; 2],
    /// The remaining time of each released task, marked if it is optional.
    released: BinaryHeap<Reverse<u32>>,
    ects: [Vec<Time>; 2],
}

impl Propagator for Shaving {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        watch_sequences(&self.positions, state, watches);
        for unary in state.unaries.iter() {
            watches.intervals(unary);
            let holes = unary.tasks.iter().filter_map(|&task| state.holes.get(task));
            holes.for_each(|holes| watches.lower_bound(holes.height, unary.id.index()));
        }
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary) = (&mut *context.state, &context.unaries[resource]);
        state.ticks += 3 * unary.size().pow(2) as Ticks;
        self.statistics
            .unshaved
            .get_or_insert_with(|| count_left(state, self.task_count, &self.positions));
        // Along a full sequence, each task already starts after the one before it.
        if self.positions[resource].iter().all(|position| position.is_fixed(state)) {
            return Ok(());
        }
        self.load(state, unary);
        for (member, &task) in unary.tasks.iter().enumerate() {
            let position = self.positions[resource][member];
            self.schedule_others(state, unary, member);
            let mut hull: Option<(Time, Time)> = None;
            for place in position.least(state)..=position.greatest(state) {
                if !position.contains(state, place) {
                    continue;
                }
                let (est, lst) = self.window(state, unary, member, place);
                if state.past_holes(task, est, Direction::Forward) > lst {
                    position.remove(state, place)?;
                    continue;
                }
                // Both ends of the windows rise with the position.
                if let Some((_, previous)) = hull {
                    state.add_hole(task, previous, est)?;
                }
                hull = Some((hull.map_or(est, |hull| hull.0), lst));
            }
            let Some(hull) = hull else { return state.fail(Reason::Unexplained) };
            narrow(state, task, hull)?;
        }
        Ok(())
    }

    fn observe(&mut self, state: &State, result: Result<(), Halt>) {
        let left = result.map(|()| count_left(state, self.task_count, &self.positions));
        self.statistics.count(state.level(), left);
    }

    fn report(&self, counters: &mut Counters) {
        self.statistics.report(counters);
    }
}

impl Shaving {
    pub fn new(positions: Positions, task_count: usize) -> Self {
        Self { positions, task_count, ..Self::default() }
    }

    pub fn load(&mut self, state: &State, unary: &Unary) {
        for direction in Direction::BOTH {
            load_by_est(state, unary, direction, &mut self.windows[direction as usize]);
        }
    }

    /// In both directions, finds when each number of tasks can be complete ahead of `member`.
    pub fn schedule_others(&mut self, state: &State, unary: &Unary, member: usize) {
        for direction in Direction::BOTH {
            let after = state.successors(unary, direction, member);
            let before = state.successors(unary, !direction, member);
            let candidates = self.windows[direction as usize].iter().filter_map(|window| {
                let other = window.member as usize;
                (other != member && !contains(after, other))
                    .then(|| (window.est, window.duration, contains(before, other)))
            });
            completions(candidates, &mut self.released, &mut self.ects[direction as usize]);
        }
    }

    /// The earliest and latest start of the member last scheduled around, at one position.
    pub fn window(&self, state: &State, unary: &Unary, member: usize, at: usize) -> (Time, Time) {
        let task = unary.tasks[member];
        match (self.ects[0].get(at), self.ects[1].get(unary.size() - 1 - at)) {
            (Some(&before), Some(&after)) => {
                let lct = unary.lct(state, Direction::Forward, member).min(after.saturating_neg());
                (state.est(task).max(before), lct - unary.durations[member])
            }
            _ => (1, 0),
        }
    }
}

/// Sets `ects[k]` to the least ECT of a set of `k` or more tasks that holds the mandatory ones.
///
/// Each task is its earliest start, its duration and whether it is mandatory, by earliest start.
pub(crate) fn completions(
    tasks: impl Iterator<Item = (Time, Time, bool)>,
    released: &mut BinaryHeap<Reverse<u32>>,
    ects: &mut Vec<Time>,
) {
    ects.clear();
    ects.push(Time::MIN);
    let (mut now, mut mandatory_end) = (Time::MIN, Time::MIN);
    let mut tasks = tasks.peekable();
    while let Some((est, duration, is_mandatory)) = tasks.next() {
        now = now.max(est);
        let next_release = tasks.peek().map_or(Time::MAX, |task| task.0);
        // A task that runs alone and to its end needs no heap.
        if released.is_empty() && now + duration <= next_release {
            now += duration;
            ects.push(now);
            mandatory_end = if is_mandatory { now } else { mandatory_end };
            continue;
        }
        released.push(Reverse(duration.cast_unsigned() | if is_mandatory { 0 } else { OPTIONAL }));
        while now < next_release
            && let Some(mut running) = released.peek_mut()
        {
            let end = now + (running.0 & !OPTIONAL).cast_signed();
            if end > next_release {
                running.0 -= next_release.abs_diff(now);
            } else {
                ects.push(end);
                if PeekMut::pop(running).0 < OPTIONAL {
                    mandatory_end = end;
                }
            }
            now = end.min(next_release);
        }
    }
    ects.iter_mut().for_each(|ect| *ect = mandatory_end.max(*ect));
}
