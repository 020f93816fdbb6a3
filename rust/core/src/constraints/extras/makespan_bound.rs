//! The makespan is at least ECT of each resource's tasks (Malapert et al. 2009, §3.1), in
//! O(n log n).

use super::Span;
use crate::model::Time;
use crate::state::{Conflict, Reason, SignedVar, State};

pub(super) fn filter(
    state: &mut State,
    by_est: &[Span],
    makespan: SignedVar,
) -> Result<(), Conflict> {
    let ect = by_est.iter().fold(0, |ect: Time, span| ect.max(span.est) + span.duration);
    state.set(makespan.at_least(ect), Reason::Unexplained)
}
