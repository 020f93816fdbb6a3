//! The note kept with each inference, from which its explanation is built on demand.

use super::Direction;
use crate::compile::ResourceId;
use crate::model::index_type;

index_type! {
    /// An arc of the problem.
    ArcId
}
index_type! {
    /// A place in the clause store, valid until the store is next reduced.
    ClauseId
}

/// A member of a resource, seen in one direction of time.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    pub resource: ResourceId,
    pub member: u16,
    pub direction: Direction,
}

/// Why a literal became true.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// A search assumed it.
    Decision,
    /// The problem states it.
    Model,
    /// The limit on the cost asks for it.
    Limit,
    /// A symmetry cut asks for it.
    Symmetry,
    /// A search proved it, and posted it at the root as a unit clause.
    Learnt,
    /// A rule that builds no explanations inferred it, so clause learning must not meet it.
    Unexplained,
    /// All other literals of a clause are false.
    Clause(ClauseId),
    /// An arc pushed one of its two tasks.
    Arc(ArcId),
    /// The opposite order does not fit the two windows.
    Pair,
    /// The slot starts after its known predecessors.
    Predecessors(Slot),
    /// The tasks that end by the slot's latest end do not fit.
    Overload(Slot),
    /// The later task does not fit among those that end by the slot's latest end.
    EdgeFinding(Slot),
    /// The slot cannot be the last of some set.
    NotLast(Slot),
    /// A path of orders and arcs leads from the earlier task to the later one.
    Path,
    /// Orders and arcs form a cycle of positive length.
    Cycle,
    /// The literals that the state keeps at this place.
    Stored(u32),
    /// The same, where the first is a bound that may fall by as much as the inferred one.
    Shifted(u32),
    /// The propagator of this number explains it on demand, from this note.
    Propagator(u8, u32),
}

impl Reason {
    /// Whether the literal was posted from outside propagation, and so has no explanation.
    #[inline(always)]
    pub fn is_posted(self) -> bool {
        matches!(self, Self::Decision | Self::Model | Self::Limit | Self::Symmetry | Self::Learnt)
    }
}
