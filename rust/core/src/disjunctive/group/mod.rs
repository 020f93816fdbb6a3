//! The default rules on a whole group of small resources at once.
//!
//! Each resource has a lane for each direction, and each member a row, so a pass has no branch that
//! depends on the data: even the sort is a fixed network. Code that works on vectors must be
//! inlined into its kernel, so it uses no closure.
//!
//! A pass runs pairs and precedence energy. For edge finding it only screens: the rule itself then
//! runs on the resources that need it.

mod ranking;
mod screening;
mod sweep;
mod trailed;
mod untrailed;

use ranking::Network;
pub(crate) use untrailed::UntrailedFixpoint;

use crate::compile::ResourceId;
use crate::context::Ticks;
use crate::disjunctive::lanes::{InstructionSet, Kernel, LATEST_NARROW, Lanes};
use crate::model::Time;
use crate::state::{
    Direction, LANES, MOST_MEMBERS, MOST_NARROW_MEMBERS, ResourceGroup, SignedVar, TimeVar, Unaries,
};

/// Covers the rows of any group. An index modulo this needs no check.
const MOST_ROWS: usize = 32;
// A set of members leaves the sign bit of its lane clear.
const _: () = assert!(MOST_MEMBERS < MOST_ROWS && MOST_NARROW_MEMBERS < i16::BITS as usize);
/// The earliest start, in both directions, of a member that is not there. No rule draws on it.
const NOWHERE: Time = -1 - crate::model::MAX_TIME;

/// A time or a bit set for each lane.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(64))]
struct Row([Time; LANES]);

impl Row {
    #[inline(always)]
    fn get<L: Lanes>(&self, first: usize) -> L {
        L::restore(&self.0[first..])
    }

    #[inline(always)]
    fn set<L: Lanes>(&mut self, first: usize, vector: L) {
        vector.save(&mut self.0[first..]);
    }
}

/// What does not change about the members of one row.
#[derive(Clone, Copy, Debug)]
struct Members {
    vars: [SignedVar; LANES],
    offsets: Row,
    durations: Row,
}

impl Members {
    /// The earliest starts, from the bounds of the variables.
    #[inline(always)]
    fn est<L: Lanes>(&self, bounds: &[u32; LANES], first: usize) -> L {
        L::load_bits(&bounds[first..]).plus(L::load(&self.offsets.0[first..]))
    }
}

#[derive(Clone, Debug)]
pub(crate) struct GroupRules {
    index: usize,
    pub resources: Vec<ResourceId>,
    members: Vec<Members>,
    /// By resource, earlier and later member: the variable that orders them so.
    orders: Vec<SignedVar>,
    /// Whether its sets and the horizon fit 16-bit lanes, so that one AVX2 vector holds a row.
    is_narrow: bool,
    network: Network,
    workspace: Box<sweep::Workspace>,
    inferences: Box<trailed::Inferences>,
}

impl GroupRules {
    pub fn new(index: usize, group: &ResourceGroup, unaries: &Unaries, horizon: Time) -> Self {
        let (rows, none) = (group.rows, SignedVar::new(0));
        let (offsets, durations) = (Row([NOWHERE; LANES]), Row::default());
        let mut members = vec![Members { vars: [none; LANES], offsets, durations }; rows];
        let mut orders = vec![none; group.resources.len() * rows * rows];
        for (place, unary) in group.resources.iter().map(|&id| &unaries[id]).enumerate() {
            for (member, row) in members.iter_mut().enumerate().take(unary.size()) {
                for direction in Direction::BOTH {
                    let lane = 2 * place + direction as usize;
                    let TimeVar { var, offset } = unary.start(direction, member);
                    (row.vars[lane], row.offsets.0[lane]) = (var, offset);
                    row.durations.0[lane] = unary.durations[member];
                }
                for later in (0..unary.size()).filter(|&later| later != member) {
                    orders[(place * rows + member) * rows + later] =
                        unary.precedes(Direction::Forward, member, later).var;
                }
            }
        }
        Self {
            index,
            resources: group.resources.clone(),
            members,
            orders,
            is_narrow: horizon <= LATEST_NARROW && rows <= MOST_NARROW_MEMBERS,
            network: Network::new(rows),
            workspace: Box::default(),
            inferences: Box::default(),
        }
    }

    /// The size of its largest resource.
    fn size(&self) -> usize {
        self.members.len()
    }

    #[inline(always)]
    fn used_lanes(&self) -> usize {
        2 * self.resources.len()
    }

    /// The effort of a sweep. A screening takes twice as much.
    pub fn ticks(&self) -> Ticks {
        let vectors = if self.is_narrow { 1 } else { self.used_lanes().div_ceil(LANES / 2) };
        (10 + vectors * self.size().pow(2) / 4) as Ticks
    }
}

#[inline(always)]
fn run<K: Kernel>(set: InstructionSet, is_narrow: bool, kernel: K) -> K::Output {
    if is_narrow { set.run_narrow(kernel) } else { set.run(kernel) }
}
