//! A task does not take a machine that has no room for it (Vilím, Barták and Čepek 2005).
//!
//! It is absent if it fits neither before nor after some present task, or if it would overload the
//! present tasks that end by some time. Both tests are quadratic, with a lane per member, and are
//! explained like the rules for pairs and for overload.

use crate::context::Ticks;
use crate::disjunctive::lanes::{Kernel, Lanes};
use crate::disjunctive::{Candidates, PastResource, Windows};
use crate::engine::{Context, Propagator, Watches};
use crate::model::Time;
use crate::state::Direction::Forward;
use crate::state::{Conflict, Lit, Past, State, Unaries, Unary, members};

/// Each resource with an optional interval is a constraint.
#[derive(Clone, Debug)]
pub(super) struct OptionalIntervals(Windows, Candidates);

impl OptionalIntervals {
    pub fn new(unaries: &Unaries) -> Self {
        Self(Windows::new(unaries), Candidates::new())
    }
}

impl Propagator for OptionalIntervals {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for unary in state.unaries.iter().filter(|unary| !unary.optional.is_empty()) {
            watches.intervals(unary);
        }
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let Context { state, unaries, reasons, instruction_set, .. } = context;
        let (Self(windows, candidates), unary) = (self, &unaries[resource]);
        instruction_set.run((Pass { state, unary, candidates, reasons }, windows))
    }
}

struct Pass<'a> {
    state: &'a mut State,
    unary: &'a Unary,
    candidates: &'a mut Candidates,
    reasons: &'a mut Vec<Lit>,
}

impl Pass<'_> {
    /// The literal that keeps a member off the resource, unless that is settled.
    fn open_absence(&self, member: usize) -> Option<Lit> {
        self.unary.presence(member).filter(|lit| !self.state.is_fixed(lit.var)).map(|lit| !lit)
    }

    fn exclude_for_clash(&mut self, member: usize, other: usize) -> Result<(), Conflict> {
        let (Some(absent), unary) = (self.open_absence(member), self.unary) else { return Ok(()) };
        let load = unary.durations[member] + unary.durations[other];
        self.reasons.clear();
        self.reasons.extend(unary.presence(other));
        for (first, second) in [(member, other), (other, member)] {
            let lct = unary.lct(self.state, Forward, second);
            let from = unary.est(self.state, Forward, first).midpoint(lct + 1 - load);
            self.reasons.push(unary.starts_from(Forward, first, from));
            self.reasons.push(unary.ends_by(Forward, second, from + load - 1));
        }
        self.state.imply(absent, self.reasons)
    }

    fn exclude_for_overload(&mut self, member: usize, lct: Time) -> Result<(), Conflict> {
        let (Some(absent), unary) = (self.open_absence(member), self.unary) else { return Ok(()) };
        let state = &*self.state;
        let past = Past { state, position: state.trail().len() };
        let past = PastResource { past, unary, direction: Forward, assumed: Some(member) };
        let inside = (0..unary.size()).filter(|&other| unary.lct(state, Forward, other) <= lct);
        let block = past.block(inside, lct + 1, self.candidates);
        let (from, by) = block.widest_span(lct);
        self.reasons.clear();
        for other in block.members() {
            self.reasons.push(unary.starts_from(Forward, other, from));
            self.reasons.push(unary.ends_by(Forward, other, by));
            self.reasons.extend(unary.presence(other).filter(|_| other != member));
        }
        self.state.imply(absent, self.reasons)
    }
}

impl Kernel for (Pass<'_>, &mut Windows) {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let (unary, (mut pass, windows)) = (self.0.unary, self);
        let size = unary.size();
        pass.state.ticks += 2 + size as Ticks / 4;
        if unary.optional.iter().all(|&member| pass.open_absence(member).is_none()) {
            return Ok(());
        }
        pass.state.ticks += (8 + 3 * size + size * size.div_ceil(8)) as Ticks;
        windows.load_if::<L>(pass.state, unary, Forward, |state, lit| !state.is_false(lit));
        let mut result = Ok(());
        for first in (0..size).step_by(L::WIDTH) {
            let used = windows.used_lanes::<L>(first);
            let in_lanes = (first..size).take(L::WIDTH).enumerate();
            let open = in_lanes.fold(0, |open, (lane, member)| {
                open | u32::from(pass.open_absence(member).is_some()) << lane
            });
            let (ect, lct) = (L::load(&windows.ect[first..]), L::load(&windows.lct[first..]));
            let lst = lct.minus(ect.minus(L::load(&windows.est[first..])));
            let mut latest = lct;
            for window in windows.by_est() {
                let member = window.member as usize;
                if !unary.is_present(pass.state, member) {
                    continue;
                }
                let outside = L::splat(window.lct).above(lct);
                latest = L::select(outside, latest, latest.minus(L::splat(window.duration)));
                let (too_long, too_late) =
                    (ect.above(L::splat(window.lst())), L::splat(window.ect()).above(lst));
                for lane in members(&[L::bits(L::both(too_long, too_late)) & open]) {
                    result = result.and(pass.exclude_for_clash(first + lane, member));
                }
            }
            // `done` is ECT of the present tasks passed so far; the rest must start by `latest`.
            let mut done = L::splat(Time::MIN);
            for window in windows.by_est() {
                let (outside, duration) =
                    (L::splat(window.lct).above(lct), L::splat(window.duration));
                let with_it = done.plus(duration).max(L::splat(window.ect()));
                let overloaded = L::bits(with_it.above(latest)) & !L::bits(outside) & used;
                if unary.is_present(pass.state, window.member as usize) {
                    done = L::select(outside, done, with_it);
                    latest = L::select(outside, latest, latest.plus(duration));
                } else if let Some(by) =
                    members(&[overloaded]).map(|k| windows.lct[first + k]).min()
                {
                    result = result.and(pass.exclude_for_overload(window.member as usize, by));
                }
            }
        }
        result
    }
}
