//! The relations =, ≠ and ≤ between two integer variables and an offset, to domain consistency.
//!
//! For d values, = takes O(d log d) and the other two O(log d).

use crate::constraints::Integer;
use crate::model::{Comparison, Relation, Value};
use crate::state::{Conflict, Reason, State};

pub(super) fn filter(
    state: &mut State,
    integers: &[Integer],
    relation: Relation,
) -> Result<(), Conflict> {
    let Relation { left, comparison, right, offset } = relation;
    if left == right {
        let holds = match comparison {
            Comparison::Equal => offset == 0,
            Comparison::Different => offset != 0,
            Comparison::AtMost => offset >= 0,
        };
        return if holds { Ok(()) } else { state.fail(Reason::Unexplained) };
    }
    let (left, right) = (&integers[left], &integers[right]);
    match comparison {
        Comparison::Equal => {
            keep_matched(state, left, right, offset)?;
            keep_matched(state, right, left, -offset)
        }
        Comparison::Different => {
            avoid_fixed(state, left, right, offset)?;
            avoid_fixed(state, right, left, -offset)
        }
        Comparison::AtMost => {
            let most = right.values[right.domain.greatest(state)] + offset;
            let beyond = left.values.partition_point(|&value| value <= most);
            left.domain.narrow(state, left.domain.below(beyond))?;
            let least = left.values[left.domain.least(state)] - offset;
            let first = right.values.partition_point(|&value| value < least);
            right.domain.narrow(state, right.domain.at_least(first))
        }
    }
}

/// Removes the values of `own` that are no value of `other + offset`.
fn keep_matched(
    state: &mut State,
    own: &Integer,
    other: &Integer,
    offset: Value,
) -> Result<(), Conflict> {
    for number in own.domain.least(state)..=own.domain.greatest(state) {
        if other.number_of(state, own.values[number] - offset).is_none() {
            own.domain.remove(state, number)?;
        }
    }
    Ok(())
}

/// Removes `other + offset` from `own`, once `other` is fixed.
fn avoid_fixed(
    state: &mut State,
    own: &Integer,
    other: &Integer,
    offset: Value,
) -> Result<(), Conflict> {
    match other.value(state).and_then(|value| own.number_of(state, value + offset)) {
        Some(number) => own.domain.remove(state, number),
        None => Ok(()),
    }
}
