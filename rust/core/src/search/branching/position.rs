//! Branching on positions (Monette, Deville and Dupont 2007, §4).
//!
//! Machines come before jobs. The task with the fewest positions left is chosen, the shortest in a
//! tie, and takes its first position or loses it.
//!
//! Departure, as an option: the position whose branch failed last is chosen ahead of that order.
//! Without it, a conflict within one job is found again under each sequence of the short tasks on
//! the machines.

use std::cmp::Reverse;

use super::{Brancher, Node, SplitResult};
use crate::compile::Owner;
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::state::Lit;

/// The rule. The engine must keep positions.
#[derive(Clone, Debug, Default)]
pub struct Position {
    /// By variable: the number of the last failure of a branch on it. Empty in the paper's rule.
    failed_at: Vec<u64>,
    failures: u64,
}

impl Position {
    /// The rule that returns to its latest failures first. The default is the paper's.
    pub fn by_conflicts(engine: &Engine) -> Self {
        Self { failed_at: vec![0; engine.state.signed_var_count() / 2], failures: 0 }
    }
}

impl Brancher for Position {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        engine.charge(engine.state.orders().pair_count() as Ticks / 2);
        let (state, failed_at) = (&engine.state, &self.failed_at);
        let open = engine.unaries.iter().flat_map(|unary| {
            let is_job = matches!(engine.problem.resources[unary.id].owner, Owner::Job(_));
            let members = engine.positions[unary.id].iter().zip(&unary.durations);
            members.filter(|(domain, _)| !domain.is_fixed(state)).map(move |(domain, duration)| {
                let first = domain.below(domain.least(state) + 1);
                let recency = Reverse(failed_at.get(first.var.index() / 2));
                ((recency, is_job, domain.numbers(state).count(), duration), first)
            })
        });
        Ok(Node::choice_or_leaf(open.min_by_key(|&(key, _)| key).map(|(_, first)| first), engine))
    }

    fn observe(&mut self, _: &Engine, branch: &[Lit], has_failed: bool) {
        if has_failed && let Some(latest) = self.failed_at.get_mut(branch[0].var.index() / 2) {
            self.failures += 1;
            *latest = self.failures;
        }
    }
}
