//! Lowers a model to what the algorithms work on: windows, arcs and unary resources.

mod calendar;
mod lowering;
mod machine_symmetry;
mod network;
mod problem;
mod setups;
mod step;
mod workshop;

pub use calendar::{Calendar, Work, calendars};
pub use network::{Adjacency, Network};
pub use problem::{Arc, Owner, Problem, Resource, ResourceId, TimePoint};
pub use setups::{Previous, Setups};
pub use step::InSteps;
pub use workshop::{Choice, Interval, Operation, PresenceId, Workshop};
