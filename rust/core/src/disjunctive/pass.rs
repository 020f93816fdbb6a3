//! What a rule on one resource works with.

use super::Rules;
use super::precedences::Detected;
use super::theta_lambda_tree::ThetaLambdaTree;
use super::theta_tree::ThetaTree;
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, Slot, State, Unary};

/// One call of a rule: a resource in one direction of time.
pub(crate) struct Pass<'a> {
    pub state: &'a mut State,
    pub unary: &'a Unary,
    pub direction: Direction,
    pub rules: &'a Rules,
}

impl Pass<'_> {
    #[inline(always)]
    pub fn slot(&self, member: usize) -> Slot {
        Slot { resource: self.unary.id, member: member as u16, direction: self.direction }
    }

    /// Starts `member` no earlier than `ect`, the earliest completion of its known predecessors.
    #[inline(always)]
    pub fn start_from(&mut self, member: usize, ect: Time) -> Result<(), Conflict> {
        let lit = self.unary.starts_from(self.direction, member, ect);
        self.state.set(lit, Reason::Predecessors(self.slot(member)))
    }

    /// Puts `member` after the `others`. Without the rule for pairs, orders are left to the search.
    pub fn order_after(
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
    pub theta: ThetaTree,
    pub theta_lambda: ThetaLambdaTree,
    /// Ranks by earliest start, sorted by another key.
    pub sorted: [Vec<usize>; 2],
    /// Pairs that a pass has found to be ordered.
    pub detected: Vec<Detected>,
}
