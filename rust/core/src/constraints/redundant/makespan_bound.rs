//! The makespan is at least ECT of each resource's tasks (Malapert et al. 2009, §3.1), in
//! O(n log n).

use super::load_by_est;
use crate::context::Ticks;
use crate::disjunctive::Window;
use crate::engine::{Context, Propagator, Snapshot, Watches};
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, SignedVar, State};

/// With the variable whose lower bound it raises.
#[derive(Clone, Debug)]
pub(crate) struct MakespanBound(pub SignedVar, pub Vec<Window>);

impl Propagator for MakespanBound {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        super::watch_windows(state, watches);
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary) = (&mut *context.state, &context.unaries[resource]);
        state.ticks += 2 * unary.size() as Ticks;
        load_by_est(state, unary, Direction::Forward, &mut self.1);
        let ect = self.1.iter().fold(0, |ect: Time, task| ect.max(task.est) + task.duration);
        state.set(self.0.at_most(state.limit.max(-1) as Time), Reason::Unexplained)?;
        state.set(self.0.at_least(ect), Reason::Unexplained)
    }

    fn describe(&self, state: &State, snapshot: &mut Snapshot) {
        snapshot.lower_bound = snapshot.lower_bound.max(state.lower(self.0));
    }
}
