//! Pairs and precedence energy, in one quadratic sweep with a lane per member.
//!
//! *Pairs*: if `ect_j > lst_k`, then `k` precedes `j`. The two bounds explain it.
//!
//! *Precedence energy* (Laborie 2003): `est_j >= ECT(known predecessors of j)`. The fewest
//! predecessors that reach the bound explain it, with their orders and a common earliest start.
//! With the rule off, predecessors push one at a time.
//!
//! Both read every order literal of the resource, so no tree can make them cheaper.

use super::{Candidates, Pass, PastResource, Scratch, Windows};
use crate::disjunctive::lanes::{Lanes, WIDEST};
use crate::model::Time;
use crate::state::{Conflict, Direction, Lit, Past, Reason, Unary, members};

/// Member `earlier` precedes the members of these lanes.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Detected {
    earlier: u32,
    lanes: u32,
}

#[inline(always)]
pub(super) fn filter<L: Lanes>(
    pass: &mut Pass,
    windows: &Windows,
    scratch: &mut Scratch,
) -> Result<(), Conflict> {
    let (unary, direction) = (pass.unary, pass.direction);
    if scratch.detected.len() <= unary.size() {
        scratch.detected.resize(unary.size() + 1, Detected::default());
    }
    let energy = -Time::from(pass.rules.precedence_energy);
    for first in (0..unary.size()).step_by(L::WIDTH) {
        let used = windows.used_lanes::<L>(first);
        let detectable = if pass.rules.pairs { used } else { 0 };
        let (sets, stride) = pass.state.all_successors(unary, direction);
        let ect = L::load(&windows.ect[first..]);
        let mut ready = L::splat(Time::MIN);
        let mut found = 0;
        for window in windows.by_est() {
            let known = sets[window.member as usize * stride + first / 32] >> (first % 32);
            let itself = 1u32.unbounded_shl(window.member.wrapping_sub(first as u32));
            let later = L::bits(ect.above(L::splat(window.lst()))) & detectable & !itself;
            let lanes = later & !known;
            scratch.detected[found] = Detected { earlier: window.member, lanes };
            found += usize::from(lanes != 0);
            let extended = ready.plus(L::splat(window.duration & energy));
            ready = L::select(L::mask(known | later), extended.max(L::splat(window.ect())), ready);
        }
        for &Detected { earlier, lanes } in &scratch.detected[..found] {
            for lane in members(&[lanes]) {
                let lit = unary.precedes(direction, earlier as usize, first + lane);
                pass.state.set(lit, Reason::Pair)?;
            }
        }
        let pushed = L::bits(ready.above(L::load(&windows.est[first..]))) & used;
        let mut starts = [0; WIDEST];
        ready.store(&mut starts);
        for lane in members(&[pushed]) {
            pass.start_from(first + lane, starts[lane % WIDEST])?;
        }
    }
    Ok(())
}

/// Why `first` precedes `second`: the earliest two bounds that exclude the other order.
pub(super) fn explain_pair(past: Past, unary: &Unary, first: usize, second: usize) -> [Lit; 2] {
    let (state, start) = (past.state, unary.start(Direction::Forward, second));
    let end = unary.start(Direction::Backward, first);
    let mut bounds = [start, end].map(|time| state.lower_before(time.var, past.position));
    let load = unary.durations[first] + unary.durations[second];
    let mut spare = (bounds[0].0 + start.offset) + (bounds[1].0 + end.offset) + load - 1;
    debug_assert!(spare >= 0);
    let later = usize::from(bounds[1].1 > bounds[0].1);
    for side in [later, 1 - later] {
        let (value, at) = &mut bounds[side];
        while *at != 0 && *value - state.trail()[*at].old <= spare {
            let event = &state.trail()[*at];
            spare -= *value - event.old;
            (*value, *at) = (event.old, event.previous as usize);
        }
    }
    let for_start = match (bounds[0].1, bounds[1].1) {
        (0, _) => 0,
        (_, 0) => spare,
        _ => spare / 2,
    };
    let for_end = spare - for_start;
    [start.var.at_least(bounds[0].0 - for_start), end.var.at_least(bounds[1].0 - for_end)]
}

/// Why `member` satisfies `lit`, a bound on its start.
pub(super) fn explain_start(
    past: &PastResource,
    member: usize,
    lit: Lit,
    candidates: &mut Candidates,
    reasons: &mut Vec<Lit>,
) {
    let PastResource { past: Past { state, position }, unary, direction, .. } = *past;
    let start = lit.bound + unary.start(direction, member).offset;
    let precedes = |other: usize| unary.precedes(direction, other, member);
    let mut known = members(state.successors(unary, !direction, member));
    let predecessors = std::iter::from_fn(
        #[inline(always)]
        || loop {
            let other = known.next()?;
            if state.latest(precedes(other).var) < position {
                break Some(other);
            }
        },
    );
    let block = past.block(predecessors, start, candidates);
    for other in block.members() {
        reasons.extend([precedes(other), past.starts_from(other, start - block.load)]);
    }
}
