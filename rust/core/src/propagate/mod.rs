//! The filtering rules, and the engine that runs them to a fixpoint and explains them.

mod agenda;
mod arcs;
mod clauses;
mod counters;
mod cycles;
#[cfg(test)]
mod draft_tests;
mod engine;
mod explain;
mod extras;
mod features;
mod fixpoint;
mod graph;
mod lanes;
mod learnt;
mod paths;
mod resource;
mod rules;
mod symmetry;
mod wakeups;

pub use counters::Counters;
pub use engine::{Engine, Halt};
pub(crate) use extras::Components;
pub use extras::{Domain, Integer, Snapshot};
pub use features::Workload;
pub use paths::Distances;
pub use rules::{PositionShaving, Rules, Sides};
pub use symmetry::SymmetryCut;

#[cfg(test)]
mod audit;
#[cfg(test)]
mod tests;
#[cfg(test)]
mod twin_tests;
#[cfg(test)]
pub(crate) use extras::tests::{all_assignments, any_rules, plain_schedules, random_variables};
