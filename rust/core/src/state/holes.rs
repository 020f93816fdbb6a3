//! Holes in the windows of starts: open intervals in which a task cannot start. They may overlap.

use super::{Conflict, Direction, Reason, SignedVar, State};
use crate::model::{MAX_TIME, TaskId, Time};

/// A task's holes lie on a stack whose height is a variable, so that the trail restores them.
#[derive(Clone, Debug)]
pub struct Holes {
    /// It rises with each new hole.
    pub height: SignedVar,
    stack: Vec<(Time, Time)>,
}

impl State {
    /// Lets the starts of this many tasks have holes.
    pub fn allow_holes(&mut self, tasks: usize) {
        self.holes = (0..tasks)
            .map(|_| Holes { height: self.add_var(0, MAX_TIME), stack: Vec::new() })
            .collect();
    }

    pub fn holes_of(&self, task: TaskId) -> &[(Time, Time)] {
        self.holes.get(task).map_or(&[], |holes| &holes.stack[..self.lower(holes.height) as usize])
    }

    /// The time nearest to `time`, in one direction, that is in no hole of the task.
    pub fn past_holes(&self, task: TaskId, mut time: Time, direction: Direction) -> Time {
        while let Some(hole) = self.holes_of(task).iter().rfind(|h| h.0 < time && time < h.1) {
            time = [hole.1, hole.0][direction as usize];
        }
        time
    }

    /// Forbids the starts strictly between `from` and `to`, if holes are allowed.
    pub fn add_hole(&mut self, task: TaskId, from: Time, to: Time) -> Result<(), Conflict> {
        if self.holes.is_empty() || self.past_holes(task, from + 1, Direction::Forward) >= to {
            return Ok(());
        }
        let (count, holes) = (self.holes_of(task).len(), &mut self.holes[task]);
        holes.stack.truncate(count);
        holes.stack.push((from, to));
        self.set(self.holes[task].height.at_least(count as Time + 1), Reason::Unexplained)
    }

    /// How many starts a task has left, when its earliest is in no hole.
    pub fn count_starts(&self, task: TaskId) -> u64 {
        let (mut time, end, mut count) = (self.est(task), self.lst(task) + 1, 0);
        while time < end {
            let later =
                self.holes_of(task).iter().map(|hole| hole.0 + 1).filter(|&gone| gone > time);
            let gone = later.fold(end, Time::min);
            count += u64::from(gone.abs_diff(time));
            time = self.past_holes(task, gone, Direction::Forward);
        }
        count
    }
}
