//! Lower bounds on the cost.

mod destructive;
mod first;
mod infeasibility;
mod load;
mod objectives;
mod one_machine;
mod root_shaving;
mod setups;
mod window_shaving;

pub use destructive::{Level, destructive_bound};
pub use first::first_bound;
use one_machine::one_machine_bound;
pub use window_shaving::Shaver;
