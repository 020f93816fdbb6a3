//! Heuristics that find good schedules and prove nothing.

mod dispatch;
mod elite;
mod first_schedule;
mod flexible;
mod graph;
mod listing;
mod moves;
mod neighbourhoods;
mod network;
mod packing;
mod portfolio;
mod relaxed;
mod relinking;
mod sequencer;
mod tabu;
mod waiting;

pub use first_schedule::{crosh, crosh_iterations, first_schedule, lpt};
pub use listing::{list_schedules, take_up, tied_groups};
pub use portfolio::{Forms, LocalSearchPortfolio};
