//! Bounds that keep moving may be going round a cycle, a few steps a turn up to the horizon.

use super::Engine;
use crate::compile::Arc;
use crate::context::Ticks;
use crate::counters::Rule;
use crate::disjunctive::Rules;
use crate::disjunctive::paths::longest_paths;
use crate::state::{Conflict, Direction, Reason};

impl Engine<'_> {
    /// Fails if the arcs and the known orders have a cycle of positive length.
    ///
    /// With negative lags, the rules on sets can creep without one; they are redundant, so they
    /// rest until the next fixpoint.
    #[cold]
    pub(crate) fn check_cycles(
        &mut self,
        events: usize,
        rules: &mut Rules,
    ) -> Result<(), Conflict> {
        let (state, mut implied) = (&self.state, Vec::new());
        for unary in &self.unaries {
            for (first, second) in unary.known_orders(state) {
                let (from, to, lag) =
                    (unary.tasks[first], unary.tasks[second], unary.durations[first]);
                let conditions = unary.order_conditions(Direction::Forward, first, second);
                implied.push((Arc { from, to, lag }, conditions.collect()));
            }
        }
        if let Some(features) = &self.features {
            features.arcs(state, &self.unaries, &mut implied);
        }
        let arcs: Vec<Arc> =
            implied.iter().map(|(arc, _)| arc).chain(&self.problem.arcs).copied().collect();
        let starts = self.problem.tasks().map(|task| state.est(task)).collect();
        self.charge((events + 5 * arcs.len()) as Ticks);
        let mut result = Ok(());
        if let Err(cycle) = longest_paths(&starts, &arcs, 4 * events) {
            let conditions = cycle.iter().filter_map(|&index| implied.get(index));
            self.cycle = conditions.flat_map(|(_, lits)| lits).copied().collect();
            result = self.state.fail(Reason::Cycle);
        } else if arcs.iter().any(|arc| arc.lag < 0) {
            *rules = Rules { pairs: rules.pairs, ..Rules::NONE };
        }
        self.tallies.count(Rule::Cycles, self.state.trail().len(), &self.state, result)
    }
}
