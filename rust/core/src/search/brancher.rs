//! What a branching rule tells a depth-first search.

use crate::context::SearchContext;
use crate::engine::{Engine, Halt};
use crate::state::Lit;

/// What to do at a fixpoint.
#[derive(Clone, Debug)]
pub enum Node {
    /// Try the first literals together, and then the second, which must follow from the failure of
    /// the first.
    Split(Vec<Lit>, Vec<Lit>),
    /// There is no choice but these literals.
    Forced(Vec<Lit>),
    /// No pair is open.
    Solved,
    /// Nothing that the search needs lies below.
    DeadEnd,
}

impl Node {
    /// A literal, and then its negation.
    pub fn either(lit: Lit) -> Self {
        Self::Split(vec![lit], vec![!lit])
    }
}

/// A branching rule in general. What it must restore on backtracking, it keeps in variables of the
/// engine's state.
pub trait Splitter {
    /// Splits the current node. [`Halt::Interrupted`] ends the search without a proof.
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext)
    -> Result<Node, Halt>;

    /// Sees the result of propagating a branch, which is the engine's current level.
    fn observe(&mut self, _engine: &Engine, _branch: &[Lit], _has_failed: bool) {}

    /// Whether the search should start again, and not take the second branch at this depth (from
    /// 1).
    fn would_restart(&self, _depth: usize) -> bool {
        false
    }

    /// A bound on the number of splits from the last one down to a leaf, that one included.
    fn most_splits_left(&self) -> usize {
        usize::MAX
    }
}

/// A branching rule that only ever tries a literal and then its negation.
pub trait Brancher {
    /// An open literal to try before its negation, or `None` if no pair is open.
    fn choose(&mut self, engine: &mut Engine) -> Option<Lit>;

    /// Sees the result of propagating either branch, which is the engine's current level.
    fn observe(&mut self, _engine: &Engine, _branch: Lit, _has_failed: bool) {}

    /// See [`Splitter::would_restart`].
    fn would_restart(&self, _depth: usize) -> bool {
        false
    }
}

impl<B: Brancher> Splitter for B {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> Result<Node, Halt> {
        Ok(self.choose(engine).map_or(Node::Solved, Node::either))
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], has_failed: bool) {
        Brancher::observe(self, engine, branch[0], has_failed);
    }

    fn would_restart(&self, depth: usize) -> bool {
        Brancher::would_restart(self, depth)
    }
}

impl Splitter for Box<dyn Splitter + '_> {
    fn split(
        &mut self,
        engine: &mut Engine,
        context: &mut dyn SearchContext,
    ) -> Result<Node, Halt> {
        self.as_mut().split(engine, context)
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], has_failed: bool) {
        self.as_mut().observe(engine, branch, has_failed);
    }

    fn would_restart(&self, depth: usize) -> bool {
        self.as_ref().would_restart(depth)
    }

    fn most_splits_left(&self) -> usize {
        self.as_ref().most_splits_left()
    }
}
