//! The problem as plain data, its schedules, and the checker that every schedule passes.

mod items;
mod objective;
mod schedule;
mod shifts;
mod validate;
mod variables;

pub use items::{Anchor, Downtime, Job, Model, Precedence, Setup, Task};
pub use objective::{Cost, MAX_COST, Objective, Term};
pub use schedule::{Hint, Placement, Schedule};
pub use shifts::{MAX_PERIOD, Shifts, WorkingHours, Zone};
pub use validate::ModelError;
pub use variables::{Comparison, Relation, Value, Variables};

/// A point or a span of time, in steps.
pub type Time = i32;

/// The longest horizon. The sum of any two times still fits a [`Time`].
pub const MAX_TIME: Time = (1 << 30) - 1;

/// The most tasks, and the most choices of machines and operators over all tasks.
pub const MAX_TASKS: usize = 2_000_000;
const MAX_CHOICES: usize = 10 * MAX_TASKS;

/// Declares a 32-bit index that only its own vectors accept.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        index_vec::define_index_type! {
            $(#[$doc])*
            pub struct $name = u32;
            DISPLAY_FORMAT = "{}";
            DISABLE_MAX_INDEX_CHECK = cfg!(not(debug_assertions));
        }
    };
}
pub(crate) use index_type;

index_type! {
    /// A task, numbered across the whole shop.
    TaskId
}
index_type! {
    /// A job.
    JobId
}
index_type! {
    /// A machine.
    MachineId
}
index_type! {
    /// A family of tasks, for setups.
    Family
}
