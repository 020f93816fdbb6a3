//! Variables, their bounds, and the trail that records why each bound holds.

mod domain;
mod fifo;
mod groups;
mod holes;
mod literal;
mod mirror;
mod orders;
mod reason;
mod time_var;
mod trail;
mod unary;

pub use domain::{Domain, Integer};
pub(crate) use fifo::Fifo;
pub use groups::{LANES, MOST_GROUPS, MOST_MEMBERS, MOST_NARROW_MEMBERS};
pub use holes::Holes;
pub use literal::{Direction, Lit, SignedVar};
pub use mirror::ResourceGroup;
pub use orders::{Order, Orders, PairId, contains, members, pairs};
pub use reason::{ArcId, ClauseId, Reason, Slot};
pub use time_var::TimeVar;
pub use trail::{Conflict, Event, Past, State};
pub use unary::{Unaries, Unary, memberships};
