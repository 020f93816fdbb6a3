//! Conflict-driven clause learning on the engine's rules (lazy clause generation; Ohrimenko,
//! Stuckey and Codish 2009).
//!
//! A better schedule tightens the limit at the root, so every clause stays true.

use super::activity::Activity;
use super::analysis::Analysis;
use super::root::Root;
use super::{ExactSearch, Exchange};
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::counters::Counters;
use crate::engine::{Engine, Halt, Leaf};
use crate::model::Cost;
use crate::state::Lit;

/// A run ends after this many failures, plus the failures so far over the divisor.
const FIRST_CUTOFF: u64 = 250;
const CUTOFF_DIVISOR: u64 = 100;
/// The store holds this many clauses, plus the growth times the root of the failures so far.
const FIRST_CAPACITY: usize = 2000;
const CAPACITY_GROWTH: usize = 20;
const LONGEST_PUBLISHED: usize = 3;

#[derive(Debug)]
pub struct Learning<'a> {
    root: Root<'a>,
    activity: Activity,
    analysis: Analysis,
    /// The count of failures at which it next restarts.
    next_restart: u64,
    learnt: u64,
}

impl<'a> Learning<'a> {
    /// A search from the root of `engine`, whose rules must include the one for pairs.
    pub fn new(engine: Engine<'a>, seed: u64) -> Self {
        debug_assert!(engine.kernel.explains());
        let activity = Activity::new(&engine, seed);
        let (root, analysis) = (Root::new(engine), Analysis::default());
        Self { root, activity, analysis, next_restart: 0, learnt: 0 }
    }

    /// Learns a clause, jumps back to where it asserts a literal, and asserts it.
    fn learn_from_conflict(&mut self) -> Result<(), Halt> {
        self.root.failures += 1;
        let (engine, analysis) = (&mut self.root.engine, &mut self.analysis);
        if engine.state.level() == 0 || !analysis.analyse(engine, &mut self.activity) {
            return Err(Halt::Conflict);
        }
        self.learnt += 1;
        self.activity.decay();
        if analysis.clause.len() <= LONGEST_PUBLISHED {
            self.root.exchange.publish(&analysis.clause);
        }
        engine.backtrack(analysis.level);
        engine.learn(&analysis.clause, analysis.glue).expect("the asserted literal is open");
        Ok(())
    }

    fn restart(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        self.root.restart(context)?;
        self.activity.follow(&self.root.engine, context.best());
        let failures = self.root.failures;
        self.next_restart = failures + FIRST_CUTOFF + failures / CUTOFF_DIVISOR;
        let capacity = FIRST_CAPACITY + CAPACITY_GROWTH * failures.isqrt() as usize;
        if self.root.engine.clause_count() > capacity {
            self.root.engine.reduce_clauses(capacity / 2);
        }
        Ok(())
    }
}

impl ExactSearch for Learning<'_> {
    fn search(&mut self, context: &mut dyn SearchContext, ticks: Ticks) -> Result<(), Halt> {
        let until = context.spent().saturating_add(ticks);
        while context.spent() < until && !context.is_over() {
            if self.root.failures >= self.next_restart || context.limit() < self.root.limit {
                self.restart(context)?;
            }
            let choice = self.activity.choose(&mut self.root.engine);
            let lit = match choice.map_or_else(|| self.root.engine.leaf(), Leaf::Open) {
                Leaf::Open(lit) => lit,
                Leaf::Schedule(schedule) => {
                    context.offer(schedule);
                    continue;
                }
            };
            self.root.decisions += 1;
            self.root.engine.decide(lit).expect("a decision is open");
            while let Err(halt) = self.root.engine.propagate(context) {
                if halt == Halt::Interrupted {
                    return Err(halt);
                }
                self.learn_from_conflict()?;
            }
        }
        Ok(())
    }

    fn limit(&self) -> Cost {
        self.root.limit
    }

    fn export_clauses(&mut self, limit: Cost, most: usize) -> Result<Vec<Vec<Lit>>, Halt> {
        self.root.restart(&mut LocalContext::new(limit, Ticks::MAX))?;
        Ok(self.root.engine.export_clauses(most))
    }

    fn exchange(&mut self) -> &mut Exchange {
        &mut self.root.exchange
    }

    fn report(&self, counters: &mut Counters) {
        counters.add("learnt_clauses", self.learnt);
        self.root.report(counters);
    }
}
