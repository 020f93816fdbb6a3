//! Holes in a start variable.
//!
//! They lie on a stack whose height is a variable, so that the one trail restores them.

use crate::model::{MAX_TIME, TaskId, Time};
use crate::state::{Conflict, Reason, SignedVar, State};

/// Open intervals in which a task cannot start. They may overlap.
#[derive(Clone, Debug)]
pub(super) struct Holes {
    height: SignedVar,
    stack: Vec<(Time, Time)>,
}

impl Holes {
    pub fn new(state: &mut State) -> Self {
        Self { height: state.add_var(0, MAX_TIME), stack: Vec::new() }
    }

    pub fn all(&self, state: &State) -> &[(Time, Time)] {
        &self.stack[..state.lower(self.height) as usize]
    }

    /// The first time from `time` on that is in no hole.
    pub fn first_from(&self, state: &State, mut time: Time) -> Time {
        while let Some((_, to)) = self.around(state, time) {
            time = to;
        }
        time
    }

    fn around(&self, state: &State, time: Time) -> Option<(Time, Time)> {
        self.all(state).iter().rfind(|&&(from, to)| from < time && time < to).copied()
    }

    /// Forbids the starts strictly between `from` and `to`.
    pub fn add(&mut self, state: &mut State, from: Time, to: Time) -> Result<(), Conflict> {
        if self.first_from(state, from + 1) >= to {
            return Ok(());
        }
        self.stack.truncate(state.lower(self.height) as usize);
        self.stack.push((from, to));
        state.set(self.height.at_least(self.stack.len() as Time), Reason::Unexplained)
    }

    /// Moves both bounds of the task out of the holes.
    pub fn tighten(&self, state: &mut State, task: TaskId) -> Result<(), Conflict> {
        let (est, mut lst) = (self.first_from(state, state.est(task)), state.lst(task));
        while let Some((from, _)) = self.around(state, lst) {
            lst = from;
        }
        state.set(SignedVar::start(task).at_least(est), Reason::Unexplained)?;
        state.set(SignedVar::start(task).at_most(lst), Reason::Unexplained)
    }

    /// How many starts the task has left.
    pub fn count_starts(&self, state: &State, task: TaskId) -> u64 {
        let (mut time, end, mut count) = (state.est(task), state.lst(task) + 1, 0);
        while time < end {
            let later = self.all(state).iter().map(|hole| hole.0 + 1).filter(|&gone| gone > time);
            let gone = later.fold(end, Time::min);
            count += u64::from(gone.abs_diff(time));
            time = self.first_from(state, gone);
        }
        count
    }
}
