//! The rules of [`crate::propagate::resource::precedences`] on a batch. A pass infers what one
//! sweep of each resource would, for the same reasons.

use super::{BatchRules, MOST_ROWS, Members, Row, ranking, run};
use crate::model::Time;
use crate::propagate::lanes::{InstructionSet, Kernel, Lanes};
use crate::state::{Conflict, Direction, LANES, Reason, Slot, State};

const FORWARD_LANES: u32 = 0x5555;

/// The lanes with something to do in each row, and the set of the rows that have any.
#[derive(Clone, Copy, Debug, Default)]
struct Todo {
    lanes: [u32; MOST_ROWS],
    rows: u32,
}

impl Todo {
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

/// By row, what a pass finds and infers.
#[derive(Clone, Debug, Default)]
pub(super) struct Findings {
    est: [Row; MOST_ROWS],
    ect: [Row; MOST_ROWS],
    /// The set of this row alone.
    singletons: [Row; MOST_ROWS],
    new_successors: [Row; MOST_ROWS],
    /// The earliest completion of the predecessors.
    ready: [Row; MOST_ROWS],
    ordered: Todo,
    pushed: Todo,
}

impl Findings {
    /// A latest start is minus the earliest completion in the other direction.
    #[inline(always)]
    fn lst<L: Lanes>(&self, row: usize, first: usize) -> L {
        L::splat(0).minus(self.ect[row % MOST_ROWS].get::<L>(first).mirrored())
    }
}

impl BatchRules {
    /// Finds new orders and bounds, for [`Self::set_orders`] and [`Self::set_starts`]. Where a
    /// resource is about to fail, it keeps only that one's, and returns `false`.
    pub fn sweep(&mut self, set: InstructionSet, state: &State) -> bool {
        (self.findings.ordered.rows, self.findings.pushed.rows) = (0, 0);
        let size = self.size();
        let failing = if size.next_multiple_of(4) < size.next_multiple_of(5) {
            run(set, self.is_narrow, Sweep::<4>(self, state))
        } else {
            run(set, self.is_narrow, Sweep::<5>(self, state))
        };
        if failing != 0 {
            let kept = 3 << (failing.trailing_zeros() & !1);
            self.findings.ordered.keep(kept, size);
            self.findings.pushed.keep(kept, size);
        }
        failing == 0
    }

    /// Sets the orders that the last sweep found.
    #[inline(always)]
    pub fn set_orders(&mut self, state: &mut State) -> Result<(), Conflict> {
        let (count, Findings { ordered, new_successors, .. }) = (self.size(), &mut *self.findings);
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
            state.set(var.at_least(Time::from(row < later)), Reason::Pair)?;
        }
        Ok(())
    }

    /// Sets the bounds that the last sweep found, once its orders are set.
    #[inline(always)]
    pub fn set_starts(&mut self, state: &mut State) -> Result<(), Conflict> {
        let Findings { pushed, ready, .. } = &mut *self.findings;
        let mut rows = pushed.rows;
        while rows != 0 {
            let row = rows.trailing_zeros() as usize;
            let lanes = &mut pushed.lanes[row];
            let lane = lanes.trailing_zeros() as usize % LANES;
            *lanes &= *lanes - 1;
            rows ^= u32::from(*lanes == 0) << row;
            let Members { vars, offsets, .. } = &self.members[row];
            let lit = vars[lane].at_least(ready[row].0[lane] - offsets.0[lane]);
            let (resource, direction) = (self.resources[lane / 2], Direction::of_parity(lane));
            let slot = Slot { resource, member: row as u16, direction };
            state.set(lit, Reason::Predecessors(slot))?;
        }
        Ok(())
    }
}

/// Gives the lanes in which a member is pushed out of its window. It works on `GROUP` rows at a
/// time, which stay in registers.
struct Sweep<'a, const GROUP: usize>(&'a mut BatchRules, &'a State);

impl<const GROUP: usize> Kernel for Sweep<'_, GROUP> {
    type Output = u32;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u32 {
        let Self(BatchRules { index, used_lanes, members, network, ranked, findings, .. }, state) =
            self;
        let (bounds, sets) = state.batch_rows(*index);
        let (size, mut failing) = (members.len().min(MOST_ROWS), 0);
        for first in (0..*used_lanes).step_by(L::WIDTH) {
            let mut singleton = L::splat(1);
            for (row, (members, bounds)) in members[..size].iter().zip(bounds).enumerate() {
                let est = L::load_bits(&bounds[first..]).plus(L::load(&members.offsets.0[first..]));
                let duration = L::load(&members.durations.0[first..]);
                findings.est[row].set(first, est);
                findings.ect[row].set(first, est.plus(duration));
                findings.singletons[row].set(first, singleton);
                ranked[row].est.set(first, est);
                ranked[row].duration.set(first, duration);
                singleton = singleton.plus(singleton);
            }
            detect::<L, GROUP>(findings, ranked, &sets[..size], first);
            ranking::sort::<L>(ranked, network, first);
            failing |= push::<L, GROUP>(findings, &ranked[..size], first) << first;
        }
        failing
    }
}

/// The rule for pairs. It leaves all successors beside the members that are yet to be ranked.
#[inline(always)]
fn detect<L: Lanes, const GROUP: usize>(
    findings: &mut Findings,
    unranked: &mut [ranking::Ranked; MOST_ROWS],
    known: &[[u32; LANES]],
    first: usize,
) {
    let (size, zero) = (known.len(), L::splat(0));
    for top in (0..size).step_by(GROUP) {
        let (mut lst, mut later) = ([zero; GROUP], [zero; GROUP]);
        for (k, lst) in lst.iter_mut().enumerate() {
            *lst = findings.lst(top + k, first);
        }
        for (ect, singleton) in findings.ect[..size].iter().zip(&findings.singletons) {
            let (ect, singleton) = (ect.get::<L>(first), singleton.get(first));
            for k in 0..GROUP {
                later[k] = later[k].plus_where(ect.above(lst[k]), singleton);
            }
        }
        for (k, later) in later.into_iter().enumerate() {
            let (row, Some(known)) = (top + k, known.get(top + k)) else { break };
            let known = L::load_bits(&known[first..]);
            let new = later.without(findings.singletons[row].get(first)).without(known);
            new.store(&mut findings.new_successors[row].0[first..]);
            unranked[row].extra.set(first, known.plus(new));
            findings.ordered.note(row, first, L::bits(new.above(zero)) & FORWARD_LANES);
        }
    }
}

/// Precedence energy. Gives the lanes in which a member is pushed out of its window.
#[inline(always)]
fn push<L: Lanes, const GROUP: usize>(
    findings: &mut Findings,
    ranked: &[ranking::Ranked],
    first: usize,
) -> u32 {
    let mut failures = L::splat(0);
    for top in (0..ranked.len()).step_by(GROUP) {
        let (mut singletons, mut ready) = ([L::splat(0); GROUP], [L::splat(Time::MIN); GROUP]);
        for (k, singleton) in singletons.iter_mut().enumerate() {
            *singleton = findings.singletons[(top + k) % MOST_ROWS].get(first);
        }
        for other in ranked {
            let [est, duration, successors] = other.get::<L>(first);
            for k in 0..GROUP {
                let extended = ready[k].max(est).plus(duration);
                ready[k] = L::select(successors.meets(singletons[k]), extended, ready[k]);
            }
        }
        for (k, ready) in ready.into_iter().enumerate() {
            let row = top + k;
            if row >= ranked.len() {
                break;
            }
            ready.store(&mut findings.ready[row].0[first..]);
            findings.pushed.note(row, first, L::bits(ready.above(findings.est[row].get(first))));
            failures = failures.count(ready.above(findings.lst(row, first)));
        }
    }
    L::bits(failures.above(L::splat(0)))
}
