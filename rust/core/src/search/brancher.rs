//! What a branching rule tells a depth-first search.

use crate::context::SearchContext;
use crate::engine::{Engine, Halt, Leaf};
use crate::model::Schedule;
use crate::state::Lit;

/// What to do at a fixpoint.
#[derive(Clone, Debug)]
pub enum Node {
    /// Try the first literals together, and then the second, which must follow from the failure of
    /// the first.
    Split(Vec<Lit>, Vec<Lit>),
    /// There is no choice but these literals.
    Forced(Vec<Lit>),
    /// Nothing is left to decide, and this is the best schedule below.
    Solved(Schedule),
    /// Nothing that the search needs lies below.
    DeadEnd,
}

impl Node {
    pub fn either(lit: Lit) -> Self {
        Self::Split(vec![lit], vec![!lit])
    }

    /// A branching rule's choice or, once it has none, what the propagators make of the node.
    pub fn choice_or_leaf(choice: Option<Lit>, engine: &Engine) -> Self {
        match choice.map_or_else(|| engine.leaf(), Leaf::Open) {
            Leaf::Open(lit) => Self::either(lit),
            Leaf::Schedule(schedule) => Self::Solved(schedule),
        }
    }
}

/// [`Halt::Interrupted`] ends the search without a proof.
pub type SplitResult = Result<Node, Halt>;

/// A branching rule. It keeps what backtracking must restore in variables of the engine's state.
pub trait Brancher {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult;

    /// Sees the result of propagating a branch, which is the engine's current level.
    fn observe(&mut self, _engine: &Engine, _branch: &[Lit], _has_failed: bool) {}

    /// Whether to restart, and not take the second branch at this depth, which counts from 1.
    fn would_restart(&self, _depth: usize) -> bool {
        false
    }

    /// A bound on the number of splits from the last one down to a leaf, that one included.
    fn most_splits_left(&self) -> usize {
        usize::MAX
    }
}
