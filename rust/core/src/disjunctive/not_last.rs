//! Not-last in O(n log n) (Vilím 2004); run backward, it is not-first.
//!
//! If `ECT(Ω) > lst_i`, task `i` precedes some task of Ω, so it ends by the greatest `lst` in Ω.
//! One pass may fall short of that bound; repeated passes reach it. The explanation is a common
//! earliest and latest start for Ω, and the latest start of `i`.

use super::{Candidates, Pass, PastResource, Scratch, Windows};
use crate::model::Time;
use crate::state::{Conflict, Lit, Reason};

pub fn filter(pass: &mut Pass, windows: &Windows, scratch: &mut Scratch) -> Result<(), Conflict> {
    let Scratch { theta, sorted: [by_lct, by_lst], .. } = scratch;
    if pass.rules.quadratic_not_first {
        return filter_quadratic(pass, windows);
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

/// Not-last in O(n²): the mirror image of Torres and Lopez's not-first pass (2000, §3.2).
///
/// For each task `i` it gathers, by earliest start, the tasks whose latest start could lower the
/// end of `i`. As soon as they cannot all end by `lst_i`, `i` ends by their greatest latest start.
/// Repeated passes reach the same fixpoint as the tree, and are explained in the same way.
///
/// Departures: an empty window fails, which the paper's loop never notices, and a pass reads the
/// windows as they were when it began.
fn filter_quadratic(pass: &mut Pass, windows: &Windows) -> Result<(), Conflict> {
    let ect_of_all = windows.by_est().iter().fold(Time::MIN, |ect, w| ect.max(w.est) + w.duration);
    // The paper's condition 6: a task that can follow all others is last of any set.
    for window in windows.by_est().iter().filter(|window| window.lst() < ect_of_all) {
        let (mut ect, mut greatest_lst) = (Time::MIN, Time::MIN);
        for other in windows.by_est() {
            if other.lst() >= window.lct || other.member == window.member {
                continue;
            }
            ect = ect.max(other.est) + other.duration;
            greatest_lst = greatest_lst.max(other.lst());
            if ect > window.lst() {
                let member = window.member as usize;
                let lit = pass.unary.ends_by(pass.direction, member, greatest_lst);
                pass.state.set(lit, Reason::NotLast(pass.slot(member)))?;
                break;
            }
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
        reasons.push(past.starts_from(other, from));
        reasons.push(past.ends_by(other, end + durations[other]));
    }
}
