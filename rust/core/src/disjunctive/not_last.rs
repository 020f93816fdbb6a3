//! Not-last in O(n log n) (Vilím 2004); run backward, it is not-first.
//!
//! If `ECT(Ω) > lst_i`, task `i` precedes some task of Ω, so it ends by the greatest `lst` in Ω.
//! One pass may fall short of that bound; repeated passes reach it. The explanation is a common
//! earliest and latest start for Ω, and the latest start of `i`.

use super::{Candidates, Pass, PastResource, Scratch, Windows, quadratic_not_last};
use crate::state::{Conflict, Lit, Reason};

pub(super) fn filter(
    pass: &mut Pass,
    windows: &Windows,
    Scratch { theta, sorted: [by_lct, by_lst], .. }: &mut Scratch,
) -> Result<(), Conflict> {
    if pass.rules.quadratic_not_first {
        return quadratic_not_last::filter(pass, windows);
    }
    windows.sort_ranks(by_lct, |window| window.lct);
    windows.sort_ranks(by_lst, |window| window.lst());
    let by_est = windows.by_est();
    theta.reset(by_est.len());
    let mut inserted = 0;
    for &rank in by_lct.iter() {
        let window = &by_est[rank];
        while let Some(&other) = by_lst.get(inserted).filter(|&&k| window.lct > by_est[k].lst()) {
            theta.insert(other, &by_est[other]);
            inserted += 1;
        }
        if theta.ect_without(rank) > window.lst()
            && let Some(&latest) = by_lst[..inserted].iter().rfind(|&&other| other != rank)
        {
            let member = window.member as usize;
            let lit = pass.unary.ends_by(pass.direction, member, by_est[latest].lst());
            pass.state.set(lit, Reason::NotLast(pass.slot(member)))?;
        }
    }
    Ok(())
}

/// Why `member` satisfies `lit`, a bound on its end.
pub(super) fn explain(
    past: &PastResource,
    member: usize,
    lit: Lit,
    candidates: &mut Candidates,
    reasons: &mut Vec<Lit>,
) {
    let durations = &past.unary.durations;
    let end = -(lit.bound + past.unary.start(!past.direction, member).offset);
    let lst = |member: usize| past.lct(member) - durations[member];
    let others = (0..past.unary.size()).filter(|&other| other != member && lst(other) <= end);
    let block = past.block(others, lst(member) + 1, candidates);
    let (from, by) = block.widest_span(lst(member));
    reasons.push(past.ends_by(member, by + durations[member]));
    for other in block.members() {
        reasons
            .extend([past.starts_from(other, from), past.ends_by(other, end + durations[other])]);
    }
}
