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

use index_vec::IndexVec;

use super::holes::Holes;
use super::{Span, sorted_spans};
use crate::constraints::Domain;
use crate::model::{TaskId, Time};
use crate::state::{Conflict, Direction, Reason, SignedVar, State, Unary};

/// The bit that puts a task behind all mandatory ones.
const OPTIONAL: u32 = 1 << 31;

/// The buffers of the rule.
#[derive(Clone, Debug, Default)]
pub(super) struct Shaver {
    spans: [Vec<Span>; 2],
    /// The remaining time of each released task, marked if it is optional.
    released: BinaryHeap<Reverse<u32>>,
    ects: [Vec<Time>; 2],
}

impl Shaver {
    /// `holes` is empty for PSB.
    pub fn filter(
        &mut self,
        state: &mut State,
        unary: &Unary,
        positions: &[Domain],
        holes: &mut IndexVec<TaskId, Holes>,
    ) -> Result<(), Conflict> {
        // Along a full sequence, each task already starts after the one before it.
        if positions.iter().all(|position| position.is_fixed(state)) {
            return Ok(());
        }
        self.load(state, unary);
        for (member, &position) in positions.iter().enumerate() {
            let task = unary.tasks[member];
            self.schedule_others(state, unary, member);
            let mut hull: Option<(Time, Time)> = None;
            for place in position.least(state)..=position.greatest(state) {
                if !position.contains(state, place) {
                    continue;
                }
                let (est, lst) = self.window(state, unary, member, place);
                if holes.get(task).map_or(est, |holes| holes.first_from(state, est)) > lst {
                    position.remove(state, place)?;
                    continue;
                }
                // Both ends of the windows rise with the position.
                if let (Some((_, previous)), Some(holes)) = (hull, holes.get_mut(task)) {
                    holes.add(state, previous, est)?;
                }
                hull = Some((hull.map_or(est, |hull| hull.0), lst));
            }
            let Some((est, lst)) = hull else { return state.fail(Reason::Unexplained) };
            state.set(SignedVar::start(task).at_least(est), Reason::Unexplained)?;
            state.set(SignedVar::start(task).at_most(lst), Reason::Unexplained)?;
        }
        Ok(())
    }

    pub(super) fn load(&mut self, state: &State, unary: &Unary) {
        for direction in Direction::BOTH {
            sorted_spans(state, unary, direction, &mut self.spans[direction as usize]);
        }
    }

    /// In both directions, finds when each number of tasks can be complete ahead of `member`.
    pub(super) fn schedule_others(&mut self, state: &State, unary: &Unary, member: usize) {
        for direction in Direction::BOTH {
            let others = self.spans[direction as usize].iter().filter(|s| s.member != member);
            let candidates = others.filter_map(|span| {
                let before = unary.precedes(direction, span.member, member);
                (!state.is_false(before)).then(|| (span.est, span.duration, state.is_true(before)))
            });
            completions(candidates, &mut self.released, &mut self.ects[direction as usize]);
        }
    }

    /// The earliest and latest start of the member last scheduled around, in one position.
    pub(super) fn window(
        &self,
        state: &State,
        unary: &Unary,
        member: usize,
        place: usize,
    ) -> (Time, Time) {
        let task = unary.tasks[member];
        match (self.ects[0].get(place), self.ects[1].get(unary.size() - 1 - place)) {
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
pub(super) fn completions(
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
        let key = duration.cast_unsigned() | if is_mandatory { 0 } else { OPTIONAL };
        released.push(Reverse(key));
        let next_release = tasks.peek().map_or(Time::MAX, |task| task.0);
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
