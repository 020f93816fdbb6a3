//! The exact searches, and their branching rules.

mod activity;
mod analysis;
mod branching;
mod depth_first;
mod discrepancy;
mod enumeration;
mod failure_directed;
mod learning;
mod nogoods;
mod open_pairs;
mod probe;
mod restarts;
mod root;
mod shared_prefix;
mod subproblem;

pub use branching::{
    Block, Brancher, Choice, Heuristic, Node, Position, Profile, Rank, Selector, SetTimes, Slack,
    SlackMeasure, SplitResult, UserBranching, ValueOrder,
};
pub use depth_first::DepthFirst;
pub use discrepancy::{Discrepancy, search_by_discrepancies};
pub use enumeration::Cursor;
pub use failure_directed::FailureDirected;
pub use learning::Learning;
pub use probe::{Probe, bisect};
pub use restarts::Restarts;
pub use root::{ExactSearch, Exchange};
pub use shared_prefix::{SharedPrefix, WithPrefix};
pub use subproblem::Subproblem;

#[cfg(test)]
mod leaf_tests;
