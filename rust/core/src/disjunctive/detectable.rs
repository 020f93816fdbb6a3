//! Detectable precedences in O(n log n) (Vilím 2004): `est_i >= ECT({k : ect_i > lst_k})`.
//!
//! The orders are set first, so the pair rule and precedence energy explain everything.

use super::{Pass, Scratch, Windows};
use crate::state::{Conflict, Reason};

pub fn filter(pass: &mut Pass, windows: &Windows, scratch: &mut Scratch) -> Result<(), Conflict> {
    let Scratch { theta, sorted: [by_ect, by_lst], .. } = scratch;
    windows.sort_ranks(by_ect, |window| window.ect());
    windows.sort_ranks(by_lst, |window| window.lst());
    let by_est = windows.by_est();
    theta.reset(by_est.len());
    let mut inserted = 0;
    for &rank in by_ect.iter() {
        let window = &by_est[rank];
        while let Some(&other) = by_lst.get(inserted).filter(|&&k| window.ect() > by_est[k].lst()) {
            theta.insert(other, &by_est[other]);
            inserted += 1;
        }
        let ect = theta.ect_without(rank);
        if ect > window.est {
            let earlier = by_lst[..inserted].iter().map(|&other| by_est[other].member as usize);
            pass.order_after(window.member as usize, earlier, Reason::Pair)?;
            pass.start_from(window.member as usize, ect)?;
        }
    }
    Ok(())
}
