//! The constraints beyond the disjunctive kernel.

pub(crate) mod extras;
pub(crate) mod features;

pub(crate) use extras::Components;
#[cfg(test)]
pub(crate) use extras::tests::{all_assignments, any_rules, plain_schedules, random_variables};
pub use extras::{Domain, Integer, Snapshot};
pub use features::Workload;
