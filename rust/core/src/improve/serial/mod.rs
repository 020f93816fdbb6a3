//! The one general schedule builder, the priority rules for it, and the search over its priorities.

mod builder;
mod groups;
mod rules;
mod search;
mod timeline;
mod warm_start;

pub use builder::{Builder, Priority};
pub use groups::tied_groups;
pub(super) use search::PrioritySearch;
pub use search::list_schedules;
