//! Ordering by energy, in O(n³): the second of the two rules that Torres and Lopez (2000) add in
//! R3. They cite it from Lopez's thesis and do not state it.
//!
//! If `i` precedes `j`, both lie in `[est_i, lct_j]`. Any other task `k` spends at least
//! `min(p_k, ect_k - est_i, lct_j - lst_k)` there, wherever it starts. If all this work does not
//! fit, `j` precedes `i`. The rule reads the same backwards in time.

use super::Span;
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, State, Unary};

pub(super) fn filter(state: &mut State, unary: &Unary, spans: &[Span]) -> Result<(), Conflict> {
    for first in spans {
        let from_left =
            |span: &Span| span.duration.min(span.est + span.duration - first.est).max(0);
        let most_work: Time = spans.iter().map(from_left).sum();
        for second in spans.iter().filter(|second| second.member != first.member) {
            let room = second.lct - first.est - second.duration;
            if room >= most_work - from_left(second) {
                continue;
            }
            let lit = unary.precedes(Direction::Forward, first.member, second.member);
            if state.is_false(lit) {
                continue;
            }
            let inside =
                |span: &Span| from_left(span).min(second.lct - (span.lct - span.duration)).max(0);
            let others = spans.iter().map(inside).sum::<Time>() - inside(first) - inside(second);
            if first.duration + others > room {
                state.set(!lit, Reason::Unexplained)?;
            }
        }
    }
    Ok(())
}
