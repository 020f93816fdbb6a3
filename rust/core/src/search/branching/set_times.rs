//! setTimes (Le Pape et al., as Malapert et al. 2009 describe it in §3.4), in O(n).
//!
//! The task of earliest start either starts then, or is postponed until propagation moves that
//! start. It skips schedules, but never all those of least total start time: the first unfixed task
//! of such a schedule could move left if it were postponed. That move needs the rule for pairs and
//! [`Problem::has_only_forward_arcs`](crate::compile::Problem::has_only_forward_arcs). A side
//! constraint may forbid it, so there the second branch is just a later start.

use index_vec::IndexVec;

use super::{Brancher, Node, SplitResult};
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::model::{TaskId, Time};
use crate::state::SignedVar;

#[derive(Clone, Debug)]
pub struct SetTimes {
    /// By task: its lower bound is the earliest start at which the task was last postponed.
    postponed_at: IndexVec<TaskId, SignedVar>,
}

impl SetTimes {
    /// Adds the rule's variables to the engine.
    pub fn new(engine: &mut Engine) -> Self {
        let problem = engine.problem;
        let vars = problem.tasks().map(|_| engine.state.add_var(-1, problem.horizon));
        Self { postponed_at: vars.collect() }
    }
}

impl Brancher for SetTimes {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        engine.charge(engine.problem.task_count() as Ticks);
        let state = &engine.state;
        let (mut best, mut postponed_until) = (None, Time::MAX);
        for task in engine.problem.tasks().filter(|&task| !state.is_fixed(SignedVar::start(task))) {
            let key = (state.est(task), state.lst(task), task);
            if state.lower(self.postponed_at[task]) == state.est(task) {
                postponed_until = postponed_until.min(state.lst(task));
            } else if best.is_none_or(|best| key < best) {
                best = Some(key);
            }
        }
        Ok(match best {
            Some((est, _, task)) if est <= postponed_until => {
                let now = SignedVar::start(task).at_most(est);
                let later = if engine.has_side_constraints() {
                    !now
                } else {
                    self.postponed_at[task].at_least(est)
                };
                Node::Split(vec![now], vec![later])
            }
            None if postponed_until == Time::MAX => Node::choice_or_leaf(None, engine),
            _ => Node::DeadEnd,
        })
    }
}
