//! Overload checking in O(n log n) (Vilím 2004): fail if `ECT(Ω) > lct(Ω)` for some set Ω.
//!
//! It is explained by a set of tasks that all lie in a span one step shorter than their load.

use super::{Candidates, Pass, PastResource, Scratch, Windows};
use crate::state::{Conflict, Lit, Reason};

pub fn filter(pass: &mut Pass, windows: &Windows, scratch: &mut Scratch) -> Result<(), Conflict> {
    let Scratch { theta, sorted: [by_lct, _], .. } = scratch;
    windows.sort_ranks(by_lct, |window| window.lct);
    theta.reset(by_lct.len());
    for &rank in by_lct.iter() {
        let window = &windows.by_est()[rank];
        theta.insert(rank, window);
        if theta.ect() > window.lct {
            return pass.state.fail(Reason::Overload(pass.slot(window.member as usize)));
        }
    }
    Ok(())
}

/// Why the tasks that end by the latest end of `last` do not fit.
pub fn explain(past: &PastResource, last: usize, buffer: &mut Candidates, reasons: &mut Vec<Lit>) {
    let lct = past.lct(last);
    let inside = (0..past.unary.size()).filter(|&member| past.lct(member) <= lct);
    let block = past.block(inside, lct + 1, buffer);
    let (from, by) = block.widest_span(lct);
    for member in block.members() {
        reasons.extend([past.starts_from(member, from), past.ends_by(member, by)]);
    }
}
