//! Heuristics that find good schedules and prove nothing.
//!
//! Every model is served by one schedule builder, in [`serial`], and by large [`neighbourhoods`].
//! Neither needs code for a new constraint: where the builder does not know one, the engine repairs
//! its schedules over a [`rolling_horizon`].
//!
//! The specialists for classic shops build their own schedules, and each states what that is worth:
//! [`dispatch`], [`tabu`] and [`packing`].

mod dispatch;
mod graph;
mod instance;
mod neighbourhoods;
mod packing;
mod portfolio;
mod restriction;
mod rolling_horizon;
mod serial;
mod tabu;

pub use dispatch::{crosh, crosh_iterations, first_schedule, lpt};
pub use portfolio::LocalSearchPortfolio;
pub use serial::{Builder, list_schedules, tied_groups};
