//! The rules of a unary resource, each written going forward and run in both directions.
//!
//! Names follow the literature: est, ect, lst and lct are the earliest and latest start and
//! completion, and ECT(Ω) is the greatest `est(Ω') + p(Ω')` over the subsets Ω' of Ω.

pub(crate) mod arcs;
pub(crate) mod detectable;
pub(crate) mod edge_finding;
pub(crate) mod graph;
pub(crate) mod group;
pub(crate) mod lanes;
pub(crate) mod not_last;
pub(crate) mod overload;
pub(crate) mod past;
pub(crate) mod paths;
pub(crate) mod precedences;
mod quadratic_not_last;
mod rules;
mod symmetry;
mod theta_lambda_tree;
mod theta_tree;
pub(crate) mod wakeups;
mod windows;

pub use paths::Distances;
pub use rules::{PositionShaving, Rules, Sides};
pub(crate) use symmetry::Cut;
pub use symmetry::ReversalCut;

use crate::state::{Conflict, Direction, Reason, Slot, State, Unary};
use theta_lambda_tree::ThetaLambdaTree;
use theta_tree::ThetaTree;
pub(crate) use windows::Windows;

/// One call of a rule: a resource in one direction of time.
pub(crate) struct Pass<'a> {
    pub state: &'a mut State,
    pub unary: &'a Unary,
    pub direction: Direction,
    pub rules: &'a Rules,
}

impl Pass<'_> {
    #[inline(always)]
    fn slot(&self, member: usize) -> Slot {
        Slot { resource: self.unary.id, member: member as u16, direction: self.direction }
    }

    /// Starts `member` no earlier than `ect`, the earliest completion of its known predecessors.
    #[inline(always)]
    fn start_from(&mut self, member: usize, ect: crate::model::Time) -> Result<(), Conflict> {
        let lit = self.unary.starts_from(self.direction, member, ect);
        self.state.set(lit, Reason::Predecessors(self.slot(member)))
    }

    /// Puts `member` after the `others`. Without the rule for pairs, orders are left to the search.
    fn order_after(
        &mut self,
        member: usize,
        others: impl Iterator<Item = usize>,
        reason: Reason,
    ) -> Result<(), Conflict> {
        for other in others.filter(|&other| self.rules.pairs && other != member) {
            self.state.set(self.unary.precedes(self.direction, other, member), reason)?;
        }
        Ok(())
    }
}

/// Buffers that the rules reuse.
#[derive(Clone, Debug, Default)]
pub(crate) struct Scratch {
    theta: ThetaTree,
    theta_lambda: ThetaLambdaTree,
    /// Ranks by earliest start, sorted by another key.
    sorted: [Vec<usize>; 2],
    /// Pairs that a pass has found to be ordered.
    detected: Vec<precedences::Detected>,
}
