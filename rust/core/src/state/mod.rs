//! Variables, their bounds, and the trail that records why each bound holds.

mod literal;
mod mirror;
mod moment;
mod orders;
mod reason;
mod trail;
mod unary;

pub use literal::{Direction, Lit, SignedVar};
pub use mirror::{Batch, LANES, MOST_BATCHES};
pub use moment::Moment;
pub use orders::{Order, Orders, PairId, members};
pub use reason::{ArcId, ClauseId, Reason, Slot};
pub use trail::{Conflict, Event, State};
pub use unary::Unary;
