//! Variables, their bounds, and the trail that records why each bound holds.

mod batching;
mod literal;
mod moment;
mod orders;
mod reason;
mod shadow;
mod trail;
mod unary;

pub use batching::{LANES, MOST_BATCHES, MOST_MEMBERS, MOST_NARROW_MEMBERS};
pub use literal::{Direction, Lit, SignedVar};
pub use moment::Moment;
pub use orders::{Order, Orders, PairId, members};
pub use reason::{ArcId, ClauseId, Reason, Slot};
pub use shadow::Batch;
pub use trail::{Conflict, Event, State};
pub use unary::Unary;
