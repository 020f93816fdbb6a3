//! The rules of [`crate::disjunctive::precedences`] on a group. A pass infers what one
//! sweep of each resource would.

use super::ranking::Ranked;
use super::{MOST_ROWS, Members, Row};
use crate::disjunctive::lanes::Lanes;
use crate::model::Time;
use crate::state::LANES;

/// Takes what a pass infers about a row, in the vector that begins at lane `first`.
pub(crate) trait Sink {
    fn new_successors<L: Lanes>(&mut self, row: usize, first: usize, successors: L);
    fn new_est<L: Lanes>(&mut self, row: usize, first: usize, est: L, has_moved: L::Mask);
}

/// The lanes in which a pass has moved a start, and those in which one has left its window.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Effect {
    pub moved: u32,
    pub failing: u32,
}

/// The members of a group, by row and by rank.
#[derive(Clone, Debug, Default)]
pub(crate) struct Workspace {
    est: [Row; MOST_ROWS],
    ect: [Row; MOST_ROWS],
    /// The set of this row alone.
    singletons: [Row; MOST_ROWS],
    pub ranked: [Ranked; MOST_ROWS],
}

impl Workspace {
    #[inline(always)]
    pub fn enter<L: Lanes>(&mut self, row: usize, first: usize, members: &Members, est: L) {
        let (row, duration) = (row % MOST_ROWS, L::load(&members.durations.0[first..]));
        self.est[row].set(first, est);
        self.ect[row].set(first, est.plus(duration));
        self.singletons[row].set(first, L::splat(1 << row));
        self.ranked[row].est.set(first, est);
        self.ranked[row].duration.set(first, duration);
    }

    /// A latest start is minus the earliest completion in the other direction.
    #[inline(always)]
    fn lst<L: Lanes>(&self, row: usize, first: usize) -> L {
        L::splat(0).minus(self.ect[row % MOST_ROWS].get::<L>(first).mirrored())
    }

    /// The rule for pairs. It leaves all successors beside the members that are yet to be ranked.
    /// Like [`Self::push`], it works on `TILE` rows at a time, which stay in registers.
    #[inline(always)]
    pub fn detect<L: Lanes, const TILE: usize>(
        &mut self,
        known: &[[u32; LANES]],
        first: usize,
        sink: &mut impl Sink,
    ) {
        let (size, zero) = (known.len().min(MOST_ROWS), L::splat(0));
        for top in (0..size).step_by(TILE) {
            let (mut lst, mut later) = ([zero; TILE], [zero; TILE]);
            for (k, lst) in lst.iter_mut().enumerate() {
                *lst = self.lst(top + k, first);
            }
            for (ect, singleton) in self.ect[..size].iter().zip(&self.singletons) {
                let (ect, singleton) = (ect.get::<L>(first), singleton.get(first));
                for k in 0..TILE {
                    later[k] = later[k].plus_where(ect.above(lst[k]), singleton);
                }
            }
            for (k, later) in later.into_iter().enumerate() {
                let row = top + k;
                if row >= size {
                    break;
                }
                let known = L::load_bits(&known[row][first..]);
                let new = later.without(self.singletons[row].get(first)).without(known);
                self.ranked[row].extra.set(first, known.plus(new));
                sink.new_successors(row, first, new);
            }
        }
    }

    /// Precedence energy, once the members are ranked.
    #[inline(always)]
    pub fn push<L: Lanes, const TILE: usize>(
        &self,
        size: usize,
        first: usize,
        sink: &mut impl Sink,
        effect: &mut Effect,
    ) {
        let (size, zero) = (size.min(MOST_ROWS), L::splat(0));
        let (mut moves, mut failures) = (zero, zero);
        for top in (0..size).step_by(TILE) {
            let (mut singletons, mut ready) = ([zero; TILE], [L::splat(Time::MIN); TILE]);
            for (k, singleton) in singletons.iter_mut().enumerate() {
                *singleton = self.singletons[(top + k) % MOST_ROWS].get(first);
            }
            for other in &self.ranked[..size] {
                let [est, duration, successors] = other.get::<L>(first);
                for k in 0..TILE {
                    let extended = ready[k].max(est).plus(duration);
                    ready[k] = L::select(successors.meets(singletons[k]), extended, ready[k]);
                }
            }
            for (k, ready) in ready.into_iter().enumerate() {
                let row = top + k;
                if row >= size {
                    break;
                }
                let old = self.est[row].get(first);
                let (est, has_moved) = (ready.max(old), ready.above(old));
                sink.new_est(row, first, est, has_moved);
                moves = moves.count(has_moved);
                failures = failures.count(est.above(self.lst(row, first)));
            }
        }
        effect.moved |= L::bits(moves.above(zero)) << first;
        effect.failing |= L::bits(failures.above(zero)) << first;
    }
}
