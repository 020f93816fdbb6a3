//! A sweep whose every inference goes to the trail, with its reason.

use super::sweep::{Effect, Sink};
use super::{GroupRules, MOST_ROWS, Members, Row, run};
use crate::disjunctive::lanes::{InstructionSet, Kernel, Lanes};
use crate::model::Time;
use crate::state::{Conflict, Direction, LANES, Reason, Slot, State};

const FORWARD_LANES: u32 = 0x5555;

/// The lanes with something to do in each row, and the set of the rows that have any.
#[derive(Clone, Copy, Debug, Default)]
struct Pending {
    lanes: [u32; MOST_ROWS],
    rows: u32,
}

impl Pending {
    /// Notes the lanes of the vector that begins at lane `first`.
    #[inline(always)]
    fn note(&mut self, row: usize, first: usize, lanes: u32) {
        self.lanes[row] = lanes << first | if first == 0 { 0 } else { self.lanes[row] };
        self.rows |= u32::from(lanes != 0) << row;
    }

    fn keep(&mut self, kept: u32, rows: usize) {
        self.rows = 0;
        for (row, lanes) in self.lanes[..rows].iter_mut().enumerate() {
            *lanes &= kept;
            self.rows |= u32::from(*lanes != 0) << row;
        }
    }
}

/// By row, what is to be set.
#[derive(Clone, Debug, Default)]
pub(crate) struct Inferences {
    new_successors: [Row; MOST_ROWS],
    est: [Row; MOST_ROWS],
    ordered: Pending,
    pushed: Pending,
}

impl Inferences {
    #[inline(always)]
    pub fn clear(&mut self) {
        (self.ordered.rows, self.pushed.rows) = (0, 0);
    }
}

impl Sink for Inferences {
    #[inline(always)]
    fn new_successors<L: Lanes>(&mut self, row: usize, first: usize, successors: L) {
        successors.store(&mut self.new_successors[row].0[first..]);
        self.ordered.note(row, first, L::bits(successors.above(L::splat(0))) & FORWARD_LANES);
    }

    #[inline(always)]
    fn new_est<L: Lanes>(&mut self, row: usize, first: usize, est: L, has_moved: L::Mask) {
        est.store(&mut self.est[row].0[first..]);
        self.pushed.note(row, first, L::bits(has_moved));
    }
}

impl GroupRules {
    /// Finds new orders and bounds, for [`Self::set_orders`] and [`Self::set_starts`]. Where a
    /// resource is about to fail, it keeps only that one's, and returns `false`.
    pub fn sweep(&mut self, set: InstructionSet, state: &State) -> bool {
        self.inferences.clear();
        let size = self.size();
        // Tiles of four rows or of five, whichever cover the group with less to spare.
        let failing = if size.next_multiple_of(4) < size.next_multiple_of(5) {
            run(set, self.is_narrow, Sweep::<4>(self, state))
        } else {
            run(set, self.is_narrow, Sweep::<5>(self, state))
        };
        if failing != 0 {
            let kept = 3 << (failing.trailing_zeros() & !1);
            self.inferences.ordered.keep(kept, size);
            self.inferences.pushed.keep(kept, size);
        }
        failing == 0
    }

    /// Sets the orders that were found last.
    #[inline(always)]
    pub fn set_orders(&mut self, state: &mut State, reason: Reason) -> Result<(), Conflict> {
        let (count, Inferences { ordered, new_successors, .. }) =
            (self.size(), &mut *self.inferences);
        let mut rows = ordered.rows;
        // One loop over rows, lanes and sets, since the end of a loop cannot be predicted.
        while rows != 0 {
            let row = rows.trailing_zeros() as usize;
            let lanes = &mut ordered.lanes[row];
            let lane = lanes.trailing_zeros() as usize % LANES;
            let set = &mut new_successors[row].0[lane];
            let later = set.trailing_zeros() as usize;
            *set &= *set - 1;
            *lanes ^= u32::from(*set == 0) << lane;
            rows ^= u32::from(*lanes == 0) << row;
            let var = self.orders[(lane / 2 * count + row) * count + later];
            state.set(var.at_least(Time::from(row < later)), reason)?;
        }
        Ok(())
    }

    /// Sets the bounds that were found last, once the orders are set.
    #[inline(always)]
    pub fn set_starts(
        &mut self,
        state: &mut State,
        reason: impl Fn(Slot) -> Reason,
    ) -> Result<(), Conflict> {
        let Inferences { pushed, est, .. } = &mut *self.inferences;
        let mut rows = pushed.rows;
        while rows != 0 {
            let row = rows.trailing_zeros() as usize;
            let lanes = &mut pushed.lanes[row];
            let lane = lanes.trailing_zeros() as usize % LANES;
            *lanes &= *lanes - 1;
            rows ^= u32::from(*lanes == 0) << row;
            let Members { vars, offsets, .. } = &self.members[row];
            let lit = vars[lane].at_least(est[row].0[lane] - offsets.0[lane]);
            let (resource, direction) = (self.resources[lane / 2], Direction::of_parity(lane));
            state.set(lit, reason(Slot { resource, member: row as u16, direction }))?;
        }
        Ok(())
    }
}

/// Gives the lanes in which a member is pushed out of its window.
struct Sweep<'a, const TILE: usize>(&'a mut GroupRules, &'a State);

impl<const TILE: usize> Kernel for Sweep<'_, TILE> {
    type Output = u32;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u32 {
        let used_lanes = self.0.used_lanes();
        let Self(GroupRules { index, members, network, workspace, inferences, .. }, state) = self;
        let ((bounds, known), mut effect) = (state.group_rows(*index), Effect::default());
        for first in (0..used_lanes).step_by(L::WIDTH) {
            for (row, (members, bounds)) in members.iter().zip(bounds).enumerate() {
                workspace.enter(row, first, members, members.est::<L>(bounds, first));
            }
            workspace.detect::<L, TILE>(known, first, &mut **inferences);
            network.sort::<L>(&mut workspace.ranked, first);
            workspace.push::<L, TILE>(known.len(), first, &mut **inferences, &mut effect);
        }
        effect.failing
    }
}
