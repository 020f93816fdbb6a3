//! A whole solve: workers, shared bounds, limits and statistics.

mod clause_pool;
mod driver;
mod horizon;
mod inbox;
mod infeasible_core;
mod lexicographic;
mod lower_bound_search;
mod method;
mod outcome;
mod portfolio;
mod query;
mod requirements;
mod rounds;
mod settings;
mod shared_bounds;
mod shares;
mod subproblems;

pub use driver::{Limits, Options, SolveError, SolveResult, solve};
pub use horizon::{MOST_SHIFTS, TooLong};
pub use inbox::Inbox;
pub use infeasible_core::{InfeasibleCore, infeasible_core};
pub use lexicographic::solve_in_stages;
pub use outcome::{Event, Observer, Outcome, Progress, Status, StopReason};
pub use query::Query;
pub use requirements::Requirement;
pub use settings::{Branching, FirstSchedule, RestartPolicy, Search, Settings, SymmetryCut};
pub use subproblems::{Survey, Verdict, prove, split, survey};

pub use crate::bound::Level;
pub use crate::compile::{InSteps, Owner};
pub use crate::disjunctive::{PositionShaving, Rules, Sides};
pub use crate::engine::{Halt, Snapshot};
pub use crate::search::{Choice, Cursor, Discrepancy, Heuristic, Selector, Subproblem, ValueOrder};
pub use crate::state::{Lit, SignedVar};

#[cfg(test)]
mod method_tests;
#[cfg(test)]
mod subproblem_tests;
#[cfg(test)]
mod tests;
