//! Edge finding, with overload checking (Carlier and Pinson 1994; Vilím 2004).
//!
//! Let Θ be the tasks that end by some `lct_j`. If `ECT(Θ ∪ {i}) > lct_j`, task `i` follows all of
//! Θ and starts no earlier than ECT(Θ). The orders are set first, so precedence energy explains the
//! bound. An order is explained by a set that, with `i`, overfills a span.
//!
//! The Θ-Λ tree takes O(n log n). The quadratic form gives each `j` a lane and is faster on small
//! resources. Both reach the same fixpoint.

use super::{Candidates, Pass, PastResource, Scratch, Windows};
use crate::disjunctive::lanes::{Lanes, WIDEST};
use crate::model::Time;
use crate::state::{Conflict, Lit, Reason, members};

/// On a resource of this size, the two forms measure alike.
pub(super) const MOST_FOR_LANES: usize = 256;

pub(super) fn filter_with_tree(
    pass: &mut Pass,
    windows: &Windows,
    Scratch { theta_lambda: tree, sorted: [by_lct, _], .. }: &mut Scratch,
) -> Result<(), Conflict> {
    windows.sort_ranks(by_lct, |window| window.lct);
    let by_est = windows.by_est();
    tree.fill(by_est);
    for &rank in by_lct.iter().rev() {
        let (last, lct) = (by_est[rank].member as usize, by_est[rank].lct);
        if tree.ect() > lct {
            return pass.state.fail(Reason::Overload(pass.slot(last)));
        }
        while let Some(grey) = tree.grey_past(lct) {
            if tree.ect() > by_est[grey].est {
                place_last(pass, windows, by_est[grey].member as usize, last, tree.ect())?;
            }
            tree.remove(grey);
        }
        tree.make_grey(rank);
    }
    Ok(())
}

#[inline(always)]
pub fn filter_with_lanes<L: Lanes>(pass: &mut Pass, windows: &Windows) -> Result<(), Conflict> {
    for first in (0..pass.unary.size()).step_by(L::WIDTH) {
        let used = windows.used_lanes::<L>(first);
        let lct = L::load(&windows.lct[first..]);
        let (mut ect, mut load) = (L::splat(Time::MIN), L::splat(0));
        for window in windows.by_est() {
            let (outside, duration) = (L::splat(window.lct).above(lct), L::splat(window.duration));
            ect = L::select(outside, ect, ect.plus(duration).max(L::splat(window.ect())));
            load = L::select(outside, load, load.plus(duration));
        }
        if let Some(lane) = members(&[L::bits(ect.above(lct)) & used]).next() {
            return pass.state.fail(Reason::Overload(pass.slot(first + lane)));
        }

        // `done` is ECT of the tasks of Θ passed so far; the rest of Θ must start by `latest`.
        let (mut done, mut latest) = (L::splat(Time::MIN), lct.minus(load));
        for window in windows.by_est() {
            let (outside, duration) = (L::splat(window.lct).above(lct), L::splat(window.duration));
            let with_it = done.plus(duration).max(L::splat(window.ect()));
            let would_move = L::both(outside, ect.above(L::splat(window.est)));
            let lanes = L::bits(L::both(would_move, with_it.above(latest))) & used;
            if lanes != 0 {
                let mut ects = [0; WIDEST];
                ect.store(&mut ects);
                place_after_largest(pass, windows, window.member as usize, first, lanes, &ects)?;
            }
            done = L::select(outside, done, with_it);
            latest = L::select(outside, latest, latest.plus(duration));
        }
    }
    Ok(())
}

#[cold]
fn place_after_largest(
    pass: &mut Pass,
    windows: &Windows,
    member: usize,
    first: usize,
    lanes: u32,
    ects: &[Time],
) -> Result<(), Conflict> {
    let lane = members(&[lanes]).max_by_key(|&lane| windows.lct[first + lane]).unwrap_or(0);
    place_last(pass, windows, member, first + lane, ects[lane])
}

/// Puts `member` after the tasks that end by the latest end of `last`, which complete at `ect`.
fn place_last(
    pass: &mut Pass,
    windows: &Windows,
    member: usize,
    last: usize,
    ect: Time,
) -> Result<(), Conflict> {
    let theta = (0..pass.unary.size()).filter(|&other| windows.lct[other] <= windows.lct[last]);
    pass.order_after(member, theta, Reason::EdgeFinding(pass.slot(last)))?;
    pass.start_from(member, ect)
}

/// Why `earlier` precedes `later`, given the member `last` that bounded Θ.
pub(super) fn explain(
    past: &PastResource,
    (earlier, later): (usize, usize),
    last: usize,
    candidates: &mut Candidates,
    reasons: &mut Vec<Lit>,
) {
    let lct = past.lct(last);
    let inside =
        (0..past.unary.size()).filter(|&member| member == later || past.lct(member) <= lct);
    let block = past.block(inside, lct + 1, candidates);
    let (from, by) = block.widest_span(lct);
    for member in block.members() {
        reasons.push(past.starts_from(member, from));
        reasons.extend((member != later).then(|| past.ends_by(member, by)));
    }
    // `later` ends after `by`, so it is enough that `earlier` starts by then.
    if block.members().all(|member| member != earlier) {
        reasons.push(past.ends_by(earlier, by.saturating_add(past.unary.durations[earlier])));
    }
}
