//! The links between positions and orders (Monette, Deville and Dupont 2007, §2.2), in O(n²) words.
//!
//! The paper's set B(t) of the tasks before `t` is the order literals: its lower bound is the known
//! predecessors, and its upper bound all but the known successors. Then `|B(t)| = P(t)`, and
//! `a ∈ B(b)`, `P(a) < P(b)` and `B(a) ⊂ B(b)` are equivalent. The rule for pairs links the starts.

pub(super) mod shaving;
mod statistics;

use index_vec::IndexVec;

use super::integers::AllDifferent;
use crate::compile::ResourceId;
use crate::context::Ticks;
use crate::engine::{Context, Propagator, Watches};
use crate::model::Value;
use crate::state::{Conflict, Direction, Domain, Reason, State, Unary, members};
pub(super) use shaving::{Shaving, StartHoles};

/// By resource and member.
type Positions = IndexVec<ResourceId, Vec<Domain>>;

pub(super) fn add_domains(state: &mut State) -> Positions {
    let sizes = Vec::from_iter(state.unaries.iter().map(Unary::size));
    sizes.iter().map(|&size| (0..size).map(|_| Domain::new(state, size)).collect()).collect()
}

/// No two members of a resource have the same position.
pub(super) fn all_different(positions: &Positions) -> AllDifferent {
    let places = Vec::from_iter(0..positions.iter().map(Vec::len).max().unwrap_or(0) as Value);
    let group =
        |own: &Vec<Domain>| own.iter().map(|&domain| (domain, &places[..own.len()])).collect();
    AllDifferent::new(positions.iter().map(group))
}

/// Wakes each resource when its orders or its positions change.
fn watch_sequences(positions: &Positions, state: &State, watches: &mut Watches) {
    for (unary, positions) in state.unaries.iter().zip(positions) {
        watches.orders(unary);
        let vars = positions.iter().flat_map(|domain| domain.vars(state));
        vars.for_each(|var| watches.lower_bound(var, unary.id.index()));
    }
}

/// Each resource is a constraint.
#[derive(Clone, Debug)]
pub(super) struct Channelling(pub Positions);

impl Propagator for Channelling {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        watch_sequences(&self.0, state, watches);
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary, positions) =
            (&mut *context.state, &context.unaries[resource], &self.0[resource]);
        positions.iter().try_for_each(|domain| domain.tighten(state))?;
        state.ticks += unary.size().pow(2) as Ticks / 2;
        let size = unary.size();
        let precedes = |first, second| unary.precedes(Direction::Forward, first, second);
        for (member, &own) in positions.iter().enumerate() {
            let [after, before] = Direction::BOTH.map(|direction| {
                let set = state.successors(unary, direction, member);
                set.iter().map(|word| word.count_ones() as usize).sum::<usize>()
            });
            own.narrow(state, own.at_least(before))?;
            own.narrow(state, own.below(size - after))?;
            let rest_follows = own.greatest(state) == before;
            let rest_precedes = own.least(state) == size - 1 - after;

            for (other, &theirs) in positions.iter().enumerate().filter(|other| other.0 != member) {
                let lit = precedes(member, other);
                if !state.is_fixed(lit.var) && (rest_follows || rest_precedes) {
                    state.set(if rest_follows { lit } else { !lit }, Reason::Unexplained)?;
                }
                if own.greatest(state) <= theirs.least(state) {
                    state.set(lit, Reason::Unexplained)?;
                }
                if !state.is_true(lit) {
                    continue;
                }
                theirs.narrow(state, theirs.at_least(own.least(state) + 1))?;
                own.narrow(state, own.below(theirs.greatest(state)))?;
                for word in 0..unary.words() {
                    let row = |task| state.successors(unary, Direction::Forward, task)[word];
                    for bit in members(&[row(other) & !row(member)]) {
                        state.set(precedes(member, 32 * word + bit), Reason::Unexplained)?;
                    }
                }
            }
        }
        Ok(())
    }
}
