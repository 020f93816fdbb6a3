//! Exclusion on task intervals, in O(n³): the first of the two rules that Torres and Lopez (2000)
//! add in R3. They cite it from Caseau and Laburthe as the case "is-after" and do not state it.
//!
//! A task interval S holds the tasks between some earliest start and some latest end. If task `t`
//! cannot end in time for any task of S to follow it, `ect_t > max lst_s`, then `t` is after S and
//! `est_t >= est(S) + p(S)`.

use super::{cubic_ticks, load_by_est};
use crate::disjunctive::Window;
use crate::engine::{Context, Propagator, Watches};
use crate::model::Time;
use crate::state::{Conflict, Direction, Reason, State};

#[derive(Clone, Debug, Default)]
pub(crate) struct Exclusion(Vec<Window>);

impl Propagator for Exclusion {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        super::watch_windows(state, watches);
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let (state, unary) = (&mut *context.state, &context.unaries[resource]);
        state.ticks += cubic_ticks(unary.size());
        for direction in Direction::BOTH {
            load_by_est(state, unary, direction, &mut self.0);
            for task in &self.0 {
                let lit =
                    unary.starts_from(direction, task.member as usize, start_of(task, &self.0));
                state.set(lit, Reason::Unexplained)?;
            }
        }
        Ok(())
    }
}

/// A task's earliest start after every task interval that has no place for it.
fn start_of(task: &Window, by_est: &[Window]) -> Time {
    let others = || by_est.iter().filter(|other| other.member != task.member);
    let (ahead, mut start) = (|other: &&Window| other.lst() < task.ect(), task.est);
    // Every such S lies among the tasks that cannot follow, so their ECT is the most to gain.
    if others().filter(ahead).fold(Time::MIN, |end, k| end.max(k.est) + k.duration) <= start {
        return start;
    }
    for last in others().filter(ahead).filter(|last| last.lct > task.est) {
        let mut load = 0;
        for inside in others().rev().filter(|inside| inside.lct <= last.lct).take_while(ahead) {
            load += inside.duration;
            start = start.max(inside.est + load);
        }
    }
    start
}
