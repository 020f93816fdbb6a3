//! The relations =, ≠ and ≤ between two integer variables and an offset, to domain consistency.
//!
//! For d values, = takes O(d log d) and the other two O(log d).

mod all_different;
mod components;

use std::rc::Rc;

use crate::context::Ticks;
use crate::engine::{Context, Propagator, Watches};
use crate::model::{Comparison, Relation};
use crate::state::{Conflict, Integer, Reason, State};
pub(super) use all_different::AllDifferent;
pub(crate) use components::Components;

/// Each variable is a constraint: when its domain shrinks, its relations are revised (AC-3).
#[derive(Clone, Debug)]
pub(super) struct Relations {
    integers: Rc<[Integer]>,
    /// By variable: the relations to revise at any change, and those to revise once it is fixed.
    relations: Vec<[Vec<Relation>; 2]>,
}

impl Relations {
    pub fn new(integers: Rc<[Integer]>, all: &[Relation]) -> Self {
        let mut relations = vec![[Vec::new(), Vec::new()]; integers.len()];
        for &relation @ Relation { left, comparison, right, .. } in all {
            let when = usize::from(comparison == Comparison::Different && left != right);
            [left, right].into_iter().for_each(|own| relations[own][when].push(relation));
        }
        Self { integers, relations }
    }
}

impl Propagator for Relations {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for (variable, integer) in self.integers.iter().enumerate() {
            integer.domain.vars(state).for_each(|var| watches.lower_bound(var, variable));
        }
    }

    fn propagate(&mut self, variable: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, domain) = (&mut *context.state, self.integers[variable].domain);
        domain.tighten(state)?;
        let due = &self.relations[variable][..1 + usize::from(domain.is_fixed(state))];
        due.iter().flatten().try_for_each(|&relation| revise(state, &self.integers, relation))
    }
}

fn revise(state: &mut State, integers: &[Integer], relation: Relation) -> Result<(), Conflict> {
    let Relation { left, comparison, right, offset } = relation;
    state.ticks += 4;
    if left == right {
        let holds = match comparison {
            Comparison::Equal => offset == 0,
            Comparison::Different => offset != 0,
            Comparison::AtMost => offset >= 0,
        };
        return if holds { Ok(()) } else { state.fail(Reason::Unexplained) };
    }
    let (left, right) = (&integers[left], &integers[right]);
    let sides = [(left, right, offset), (right, left, -offset)];
    match comparison {
        Comparison::Equal => {
            state.ticks += (left.values.len() + right.values.len()) as Ticks;
            for (own, other, offset) in sides {
                for number in own.domain.least(state)..=own.domain.greatest(state) {
                    if other.number_of(state, own.values[number] - offset).is_none() {
                        own.domain.remove(state, number)?;
                    }
                }
            }
        }
        Comparison::Different => {
            for (own, other, offset) in sides {
                let equal = other.value(state).and_then(|v| own.number_of(state, v + offset));
                equal.map_or(Ok(()), |number| own.domain.remove(state, number))?;
            }
        }
        Comparison::AtMost => {
            let most = right.values[right.domain.greatest(state)] + offset;
            let beyond = left.values.partition_point(|&value| value <= most);
            left.domain.narrow(state, left.domain.below(beyond))?;
            let least = left.values[left.domain.least(state)] - offset;
            let first = right.values.partition_point(|&value| value < least);
            right.domain.narrow(state, right.domain.at_least(first))?;
        }
    }
    Ok(())
}
