//! Not-last in O(n²): the mirror image of Torres and Lopez's not-first pass (2000, §3.2).
//!
//! For each task `i` it gathers, by earliest start, the tasks whose latest start could lower the
//! end of `i`. As soon as they cannot all end by `lst_i`, `i` ends by their greatest latest start.
//! Repeated passes reach the same fixpoint as the tree, and are explained in the same way.
//!
//! Departures: an empty window fails, which the paper's loop never notices, and a pass reads the
//! windows as they were when it began.

use super::{Pass, Windows};
use crate::model::Time;
use crate::state::{Conflict, Reason};

pub(super) fn filter(pass: &mut Pass, windows: &Windows) -> Result<(), Conflict> {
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
