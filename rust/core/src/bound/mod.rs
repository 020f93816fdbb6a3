//! Lower bounds on the cost.

mod destructive;
mod first;
mod infeasibility;
mod load;
mod objectives;
mod one_machine;
mod setups;
mod shaving;

pub use destructive::{Level, destructive_bound};
pub use first::first_bound;
use one_machine::one_machine_bound;
pub use shaving::Shaver;
