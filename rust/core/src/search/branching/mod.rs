//! What a branching rule tells a depth-first search, and the rules of the papers and of users.

mod block;
mod heuristic;
mod position;
mod profile;
mod rank;
mod set_times;
mod slack;

use crate::context::SearchContext;
use crate::engine::{Engine, Halt, Leaf};
use crate::model::Schedule;
use crate::state::{Direction, Lit, State, Unary, members};
pub use block::Block;
pub use heuristic::{Choice, Heuristic, Selector, UserBranching, ValueOrder};
pub use position::Position;
pub use profile::Profile;
pub use rank::Rank;
pub use set_times::SetTimes;
pub use slack::{Slack, SlackMeasure};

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

/// The members above `member` that have no order with it yet.
fn open_partners(state: &State, unary: &Unary, member: usize) -> impl Iterator<Item = usize> {
    let [after, before] = Direction::BOTH.map(|d| state.successors(unary, d, member));
    let size = unary.size();
    (member / 32..unary.words()).flat_map(move |word| {
        let above = u32::MAX.unbounded_shl((member + 1).saturating_sub(32 * word) as u32);
        let beyond = u32::MAX.unbounded_shl((size - 32 * word) as u32);
        let mut open = above & !(beyond | after[word] | before[word]);
        std::iter::from_fn(move || {
            let bit = members(&[open]).next()?;
            open &= open - 1;
            Some(32 * word + bit)
        })
    })
}

/// The pairs of members that have no order yet, each once, the lower first.
fn open_pairs(state: &State, unary: &Unary) -> impl Iterator<Item = (usize, usize)> {
    (0..unary.size())
        .flat_map(move |low| open_partners(state, unary, low).map(move |high| (low, high)))
}
