//! Which resources of a group edge finding would prune. It infers nothing itself.

use super::ranking::Ranked;
use super::{GroupRules, run};
use crate::disjunctive::lanes::{InstructionSet, Kernel, Lanes};
use crate::model::Time;
use crate::state::{LANES, State};

impl GroupRules {
    /// The places of the resources on which edge finding would fail or move a start.
    pub fn screen(&mut self, set: InstructionSet, state: &State) -> u32 {
        let lanes = run(set, self.is_narrow, Screening(self, state));
        (0..LANES / 2).map(|place| u32::from(lanes >> (2 * place) & 3 != 0) << place).sum()
    }
}

struct Screening<'a>(&'a mut GroupRules, &'a State);

impl Kernel for Screening<'_> {
    type Output = u32;

    #[inline(always)]
    fn run<L: Lanes>(self) -> u32 {
        let used_lanes = self.0.used_lanes();
        let Self(GroupRules { index, members, network, workspace, .. }, state) = self;
        let ranked = &mut workspace.ranked;
        let (bounds, mut lanes) = (state.group_rows(*index).0, 0);
        for first in (0..used_lanes).step_by(L::WIDTH) {
            for ((members, bounds), ranked) in members.iter().zip(bounds).zip(ranked.iter_mut()) {
                let est = members.est::<L>(bounds, first);
                ranked.est.set(first, est);
                ranked.duration.set(first, L::load(&members.durations.0[first..]));
                ranked.extra.set(first, L::splat(0).minus(est.mirrored()));
            }
            network.sort::<L>(ranked, first);
            let (ranked, mut edges) = (&ranked[..members.len()], L::splat(0));
            for last in ranked {
                edges = edges.plus(count_edges(ranked, first, last.extra.get(first)));
            }
            lanes |= L::bits(edges.above(L::splat(0))) << first;
        }
        lanes
    }
}

/// The tests of [`crate::disjunctive::edge_finding`] for the members that end by `lct`.
#[inline(always)]
fn count_edges<L: Lanes>(ranked: &[Ranked], first: usize, lct: L) -> L {
    let (mut ect, mut latest) = (L::splat(Time::MIN), lct);
    for member in ranked {
        let [est, duration, own_lct] = member.get::<L>(first);
        let outside = own_lct.above(lct);
        ect = L::select(outside, ect, ect.max(est).plus(duration));
        latest = L::select(outside, latest, latest.minus(duration));
    }
    let (mut done, mut count) = (L::splat(Time::MIN), L::splat(0).count(ect.above(lct)));
    for member in ranked {
        let [est, duration, own_lct] = member.get::<L>(first);
        let (outside, with_it) = (own_lct.above(lct), done.max(est).plus(duration));
        count = count.count(L::both(L::both(outside, ect.above(est)), with_it.above(latest)));
        done = L::select(outside, done, with_it);
        latest = latest.plus_where(L::opposite(outside), duration);
    }
    count
}
