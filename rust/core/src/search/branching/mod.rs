//! The branching rules of the papers, and users' own.

mod block;
mod heuristic;
mod position;
mod profile;
mod rank;
mod set_times;
mod slack;

use crate::state::{Direction, State, Unary, members};
pub use block::Block;
pub use heuristic::{Choice, Heuristic, Selector, UserBranching, ValueOrder};
pub use position::Position;
pub use profile::Profile;
pub use rank::Rank;
pub use set_times::SetTimes;
pub use slack::{Slack, SlackMeasure};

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
