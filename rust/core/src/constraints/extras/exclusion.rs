//! Exclusion on task intervals, in O(n³): the first of the two rules that Torres and Lopez (2000)
//! add in R3. They cite it from Caseau and Laburthe as the case "is-after" and do not state it.
//!
//! A task interval S holds the tasks between some earliest start and some latest end. If task `t`
//! cannot end in time for any task of S to follow it, `ect_t > max lst_s`, then `t` is after S and
//! `est_t >= est(S) + p(S)`.

use super::Span;
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, State, Unary};

pub(super) fn filter(
    state: &mut State,
    unary: &Unary,
    direction: Direction,
    by_est: &[Span],
) -> Result<(), Conflict> {
    for task in by_est {
        let (ect, mut start) = (task.est + task.duration, task.est);
        let others = || by_est.iter().filter(|other| other.member != task.member);
        // Every such S lies among the tasks that cannot follow, so their ECT is the most to gain.
        let ahead = others().filter(|other| other.lct - other.duration < ect);
        if ahead.fold(Time::MIN, |end, other| end.max(other.est) + other.duration) <= task.est {
            continue;
        }
        for last in others().filter(|last| last.lct > task.est && last.lct - last.duration < ect) {
            let mut load: Time = 0;
            for inside in others().rev().filter(|inside| inside.lct <= last.lct) {
                if inside.lct - inside.duration >= ect {
                    break;
                }
                load += inside.duration;
                start = start.max(inside.est + load);
            }
        }
        state.set(unary.starts_from(direction, task.member, start), Reason::Unexplained)?;
    }
    Ok(())
}
