//! Ordering by energy, in O(n³): the second of the two rules that Torres and Lopez (2000) add in
//! R3. They cite it from Lopez's thesis and do not state it.
//!
//! If `i` precedes `j`, both lie in `[est_i, lct_j]`. Any other task `k` spends at least
//! `min(p_k, ect_k - est_i, lct_j - lst_k)` there, wherever it starts. If all this work does not
//! fit, `j` precedes `i`. The rule reads the same backwards in time.

use super::{cubic_ticks, load_by_est};
use crate::disjunctive::Window;
use crate::engine::{Context, Propagator, Watches};
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, State};

#[derive(Clone, Debug, Default)]
pub(crate) struct Energetic(Vec<Window>);

impl Propagator for Energetic {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        super::watch_windows(state, watches);
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary) = (&mut *context.state, &context.unaries[resource]);
        state.ticks += cubic_ticks(unary.size());
        load_by_est(state, unary, Direction::Forward, &mut self.0);
        for first in &self.0 {
            let from_left = |task: &Window| task.duration.min(task.ect() - first.est).max(0);
            let most_work: Time = self.0.iter().map(from_left).sum();
            for second in self.0.iter().filter(|second| second.member != first.member) {
                let room = second.lst() - first.est;
                if room >= most_work - from_left(second) {
                    continue;
                }
                let lit = unary.precedes(Direction::Forward, first.member as _, second.member as _);
                let inside = |task: &Window| from_left(task).min(second.lct - task.lst()).max(0);
                let others =
                    || self.0.iter().map(inside).sum::<Time>() - inside(first) - inside(second);
                if !state.is_false(lit) && first.duration + others() > room {
                    state.set(!lit, Reason::Unexplained)?;
                }
            }
        }
        Ok(())
    }
}
