//! What the exact searches have in common: the root, the limit, and the clauses that they trade.

use crate::context::{SearchContext, Ticks};
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Cost;
use crate::state::Lit;

/// A complete search that can be paused.
pub trait ExactSearch {
    /// Searches for about `ticks`. A conflict means that no schedule is left within the limit.
    fn search(&mut self, context: &mut dyn SearchContext, ticks: Ticks) -> Result<(), Halt>;

    /// Like [`Self::search`], where a finished proof is reported as a bound above the limit.
    fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        if self.search(context, ticks) == Err(Halt::Conflict) {
            context.raise_bound(self.limit() + 1);
        }
    }

    /// The least limit that any inference has assumed, so the one that a finished search refutes.
    fn limit(&self) -> Cost;

    /// Restarts under a limit, and gives the root's facts and up to `most` clauses.
    fn export_clauses(&mut self, limit: Cost, most: usize) -> Result<Vec<Vec<Lit>>, Halt>;

    /// The clauses that it takes from and gives to other searches of the same problem and cut.
    fn exchange(&mut self) -> &mut Exchange;

    fn report(&self, counters: &mut Counters);
}

/// Clauses in transit. Each holds under the limit at the time it was posted, and any lower one.
#[derive(Clone, Debug, Default)]
pub struct Exchange {
    /// Clauses to add at the next restart.
    pub inbox: Vec<Vec<Lit>>,
    /// Clauses worth passing on, if anyone listens.
    pub outbox: Option<Vec<Vec<Lit>>>,
}

impl Exchange {
    pub(super) fn publish(&mut self, clause: &[Lit]) {
        if let Some(outbox) = &mut self.outbox {
            outbox.push(clause.to_vec());
        }
    }
}

/// An engine under a falling limit on the cost.
#[derive(Debug)]
pub(super) struct Root<'a> {
    pub engine: Engine<'a>,
    /// See [`ExactSearch::limit`].
    pub limit: Cost,
    pub exchange: Exchange,
    pub decisions: u64,
    pub failures: u64,
    pub restarts: u64,
}

impl<'a> Root<'a> {
    pub fn new(engine: Engine<'a>) -> Self {
        let exchange = Exchange::default();
        Self { engine, limit: Cost::MAX, exchange, decisions: 0, failures: 0, restarts: 0 }
    }

    /// Returns to the root, takes in the context's limit and the waiting clauses, and propagates.
    pub fn restart(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        self.restarts += u64::from(self.engine.state.level() > 0);
        self.engine.backtrack(0);
        self.limit = context.limit();
        self.engine.restrict(self.limit)?;
        for clause in self.exchange.inbox.drain(..) {
            let glue = clause.len() as u32;
            self.engine.add_clause(clause, glue)?;
        }
        self.engine.propagate(context)
    }

    pub fn report(&self, counters: &mut Counters) {
        counters.add("decisions", self.decisions);
        counters.add("failures", self.failures);
        counters.add("restarts", self.restarts);
        self.engine.report(counters);
    }
}
