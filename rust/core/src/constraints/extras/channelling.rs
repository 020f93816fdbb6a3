//! The links between positions and orders (Monette, Deville and Dupont 2007, §2.2), in O(n²) words.
//!
//! The paper's set B(t) of the tasks before `t` is the order literals: its lower bound is the known
//! predecessors, and its upper bound all but the known successors. Then `|B(t)| = P(t)`, and
//! `a ∈ B(b)`, `P(a) < P(b)` and `B(a) ⊂ B(b)` are equivalent. The rule for pairs links the starts.

use crate::constraints::Domain;
use crate::state::{Conflict, Direction, Reason, State, Unary, members};

pub(super) fn filter(
    state: &mut State,
    unary: &Unary,
    positions: &[Domain],
) -> Result<(), Conflict> {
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
