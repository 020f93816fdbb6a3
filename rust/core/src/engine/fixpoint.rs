//! The loop that runs the kernel, the clauses and the propagators until none has anything to add.

use super::{Engine, Halt, Priority};
use crate::compile::Arc;
use crate::context::{SearchContext, Ticks};
use crate::disjunctive::{Progress, Rules, longest_paths};
use crate::state::{Conflict, Direction, Reason};

/// The engine reports its effort, and looks at the limits, in lots of this size.
const TICKS_PER_REPORT: Ticks = 5_000;

impl Engine<'_> {
    /// Runs the rules to their fixpoint. After a conflict, backtrack before calling it again.
    pub fn propagate(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        let result = self.reach_fixpoint(context);
        self.queue.propagators.iter_mut().for_each(|own| own.observe(&self.state, result));
        #[cfg(test)]
        super::audit::propagation(self, result);
        result?;
        if self.state.level() == 0 {
            self.state.forget_root_events();
            self.rewind();
        }
        Ok(())
    }

    /// Each turn runs the cheapest stage that has work.
    fn reach_fixpoint(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        let began = self.state.trail().len();
        // More events than this are a sign of slow convergence.
        let mut most_events = 15 * self.problem.task_count() + self.state.signed_var_count() / 2;
        (self.kernel.rules, self.runs_redundant) = (self.rules, true);
        loop {
            if self.state.ticks >= TICKS_PER_REPORT {
                context.spend(std::mem::take(&mut self.state.ticks));
                if context.is_over() {
                    return Err(Halt::Interrupted);
                }
            }
            if self.state.trail().len() - began > most_events {
                self.check_cycles(most_events)?;
                most_events *= 2;
            }
            if self.kernel.has_events(&self.state) {
                self.kernel.follow_events(&mut self.state)?;
                continue;
            }
            if self.run(Priority::BeforePairs)? {
                continue;
            }
            let progress = self.kernel.sweep(&mut self.state)?;
            let has_run = progress != Progress::Idle
                || self.run(Priority::BeforeClauses)?
                || self.clauses.propagate(&mut self.state)?
                || self.kernel.check_sets(&mut self.state)?
                || self.run(Priority::AfterSets)?
                || self.run(Priority::Auxiliary)?
                || (self.runs_redundant && self.run(Priority::Redundant)?);
            if progress == Progress::Slow {
                self.check_cycles(most_events)?;
            } else if !has_run {
                return Ok(());
            }
        }
    }

    /// Bounds that keep moving may be going round a cycle, a few steps a turn up to the horizon.
    /// This fails if the arcs and the known orders have a cycle of positive length.
    ///
    /// With negative lags, the redundant rules can converge slowly without such a cycle, so they
    /// rest until the next propagation.
    #[cold]
    pub(crate) fn check_cycles(&mut self, events: usize) -> Result<(), Conflict> {
        let (state, mut implied) = (&mut self.state, Vec::new());
        for unary in self.unaries.iter() {
            for (first, second) in unary.known_orders(state) {
                let (from, to) = (unary.tasks[first], unary.tasks[second]);
                let conditions = unary.order_conditions(Direction::Forward, first, second);
                implied.push((Arc { from, to, lag: unary.durations[first] }, conditions.collect()));
            }
        }
        self.queue.propagators.iter().for_each(|own| own.implied_arcs(state, &mut implied));
        let arcs: Vec<Arc> =
            implied.iter().map(|(arc, _)| arc).chain(&self.problem.arcs).copied().collect();
        let starts = self.problem.tasks().map(|task| state.est(task)).collect();
        state.ticks += (events + 5 * arcs.len()) as Ticks;
        let mut result = Ok(());
        if let Err(cycle) = longest_paths(&starts, &arcs, 4 * events) {
            let conditions = cycle.iter().filter_map(|&index| implied.get(index));
            self.cycle = conditions.flat_map(|(_, lits)| lits).copied().collect();
            result = state.fail(Reason::Cycle);
        } else if arcs.iter().any(|arc| arc.lag < 0) {
            self.kernel.rules = Rules { pairs: self.rules.pairs, ..Rules::NONE };
            self.runs_redundant = false;
        }
        self.cycle_tally.count(state.trail().len(), state, result)
    }
}
