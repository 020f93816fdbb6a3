//! A task does not take a machine that has no room for it (Vilím, Barták and Čepek 2005).
//!
//! It is absent if it fits neither before nor after some present task, or if it would overload the
//! present tasks that end by some time. Both tests are quadratic, with a lane per member, and are
//! explained like the rules for pairs and for overload.

use super::Parts;
use crate::context::Ticks;
use crate::disjunctive::Pass;
use crate::disjunctive::lanes::{Kernel, Lanes};
use crate::disjunctive::past::Past;
use crate::model::Time;
use crate::state::{Conflict, Direction, Lit, Unary, members};

const FORWARD: Direction = Direction::Forward;

pub(super) struct Absence<'a, 'e> {
    pub parts: &'a mut Parts<'e>,
    pub unary: &'a Unary,
    pub reasons: &'a mut Vec<Lit>,
}

impl Absence<'_, '_> {
    /// The literal that keeps a member off the resource, unless that is settled.
    fn open_absence(&self, member: usize) -> Option<Lit> {
        self.unary
            .presence(member)
            .filter(|lit| !self.parts.state.is_fixed(lit.var))
            .map(|lit| !lit)
    }

    fn exclude_for_clash(&mut self, member: usize, other: usize) -> Result<(), Conflict> {
        let (Some(absent), unary) = (self.open_absence(member), self.unary) else { return Ok(()) };
        let load = unary.durations[member] + unary.durations[other];
        self.reasons.clear();
        self.reasons.extend(unary.presence(other));
        for (first, second) in [(member, other), (other, member)] {
            let lct = unary.lct(self.parts.state, FORWARD, second);
            let from = unary.est(self.parts.state, FORWARD, first).midpoint(lct + 1 - load);
            self.reasons.push(unary.starts_from(FORWARD, first, from));
            self.reasons.push(unary.ends_by(FORWARD, second, from + load - 1));
        }
        self.parts.state.imply(absent, self.reasons)
    }

    fn exclude_for_overload(&mut self, member: usize, lct: Time) -> Result<(), Conflict> {
        let (Some(absent), unary) = (self.open_absence(member), self.unary) else { return Ok(()) };
        let (state, position) = (&*self.parts.state, self.parts.state.trail().len());
        let past = Past { state, unary, direction: FORWARD, position, assumed: Some(member) };
        let inside = (0..unary.size()).filter(|&other| unary.lct(state, FORWARD, other) <= lct);
        let block = past.block(inside, lct + 1, self.parts.candidates);
        let (from, by) = block.widest_span(lct);
        self.reasons.clear();
        for other in block.members() {
            self.reasons.push(unary.starts_from(FORWARD, other, from));
            self.reasons.push(unary.ends_by(FORWARD, other, by));
            self.reasons.extend(unary.presence(other).filter(|_| other != member));
        }
        self.parts.state.imply(absent, self.reasons)
    }
}

impl Kernel for Absence<'_, '_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Self::Output {
        let unary = self.unary;
        *self.parts.ticks += 2 + unary.size() as Ticks / 4;
        if unary.optional.iter().all(|&member| self.open_absence(member).is_none()) {
            return Ok(());
        }
        *self.parts.ticks +=
            (8 + 3 * unary.size() + unary.size() * unary.size().div_ceil(8)) as Ticks;
        let pass =
            Pass { state: self.parts.state, unary, direction: FORWARD, rules: self.parts.rules };
        let mut windows = std::mem::take(self.parts.windows);
        windows.load_if::<L>(&pass, |lit| !pass.state.is_false(lit));
        let mut result = Ok(());
        for first in (0..unary.size()).step_by(L::WIDTH) {
            let used = windows.used_lanes::<L>(first);
            let in_lanes = (first..unary.size()).take(L::WIDTH).enumerate();
            let open = in_lanes.fold(0, |open, (lane, member)| {
                open | u32::from(self.open_absence(member).is_some()) << lane
            });
            let (ect, lct) = (L::load(&windows.ect[first..]), L::load(&windows.lct[first..]));
            let lst = lct.minus(ect.minus(L::load(&windows.est[first..])));
            let mut latest = lct;
            for window in windows.by_est() {
                if !unary.is_present(self.parts.state, window.member as usize) {
                    continue;
                }
                let outside = L::splat(window.lct).above(lct);
                latest = L::select(outside, latest, latest.minus(L::splat(window.duration)));
                let (too_long, too_late) =
                    (ect.above(L::splat(window.lst())), L::splat(window.ect()).above(lst));
                for lane in members(&[L::bits(L::both(too_long, too_late)) & open]) {
                    result =
                        result.and(self.exclude_for_clash(first + lane, window.member as usize));
                }
            }
            // `done` is ECT of the present tasks passed so far; the rest must start by `latest`.
            let mut done = L::splat(Time::MIN);
            for window in windows.by_est() {
                let (outside, duration) =
                    (L::splat(window.lct).above(lct), L::splat(window.duration));
                let with_it = done.plus(duration).max(L::splat(window.ect()));
                let overloaded = L::bits(with_it.above(latest)) & !L::bits(outside) & used;
                if unary.is_present(self.parts.state, window.member as usize) {
                    done = L::select(outside, done, with_it);
                    latest = L::select(outside, latest, latest.plus(duration));
                } else if let Some(by) =
                    members(&[overloaded]).map(|k| windows.lct[first + k]).min()
                {
                    result = result.and(self.exclude_for_overload(window.member as usize, by));
                }
            }
        }
        *self.parts.windows = windows;
        result
    }
}
