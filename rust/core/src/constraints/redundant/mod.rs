//! The papers' rules that read only a resource's windows and the limit. Each resource is a
//! constraint.

mod energetic;
mod exclusion;
mod forbidden;
mod makespan_bound;

use crate::context::Ticks;
use crate::disjunctive::Window;
use crate::engine::Watches;
use crate::state::{Direction, State, Unary};
pub(super) use energetic::Energetic;
pub(super) use exclusion::Exclusion;
pub(super) use forbidden::ForbiddenIntervals;
pub(super) use makespan_bound::MakespanBound;

/// Fills `windows` with those of the members, by earliest start.
pub fn load_by_est(state: &State, unary: &Unary, direction: Direction, windows: &mut Vec<Window>) {
    windows.clear();
    windows.extend(unary.durations.iter().enumerate().map(|(member, &duration)| {
        let (est, lct) = (unary.est(state, direction, member), unary.lct(state, direction, member));
        Window { est, lct, duration, member: member as u32 }
    }));
    windows.sort_unstable_by_key(|window| window.est);
}

fn watch_windows(state: &State, watches: &mut Watches) {
    for unary in state.unaries.iter() {
        watches.intervals(unary);
        watches.limit(unary.id.index());
    }
}

fn cubic_ticks(size: usize) -> Ticks {
    (size * size * size.div_ceil(16)) as Ticks
}
