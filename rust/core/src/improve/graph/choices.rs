//! Moving a task to another of its machines (Mastrolilli and Gambardella 2000).
//!
//! Against the general searches, the makespans of mk10 and dpp13a are 6% to 7% lower.

use index_vec::IndexVec;

use super::{AFTER, BEFORE, Graph, Step};
use crate::compile::ResourceId;
use crate::model::{TaskId, Time};

/// For each task, the machines that it may run on, with its positive duration on each.
pub(in crate::improve) type Choices = IndexVec<TaskId, Vec<(ResourceId, Time)>>;

/// Puts `task` on its choice number `mode`, directly after `previous` or else first.
#[derive(Clone, Copy, Debug)]
pub(in crate::improve) struct Reassignment {
    pub task: TaskId,
    pub mode: u32,
    pub previous: Option<TaskId>,
}

impl Graph {
    /// A task's choices; none where machines are fixed.
    pub fn choices(&self, task: TaskId) -> &[(ResourceId, Time)] {
        self.choices.get(task).map_or(&[], Vec::as_slice)
    }

    /// Changes a task's machine and duration, but no link.
    pub(super) fn set_mode(&mut self, task: TaskId, mode: u32) {
        let Some(&(machine, duration)) = self.choices(task).get(mode as usize) else { return };
        (self.modes[task], self.resources[task][0]) = (mode, Some(machine));
        self.sides.iter_mut().for_each(|side| side.nodes[task].duration = duration);
    }

    /// The place on a choice with the shortest path through the task, and that path's length, with
    /// all other heads and tails unchanged. `steps` counts the places tried.
    pub fn best_place(&self, task: TaskId, mode: u32, steps: &mut usize) -> Option<(i64, Step)> {
        let (machine, duration) = self.choices(task)[mode as usize];
        let [head, tail] = [BEFORE, AFTER].map(|side| self.distance_without(side, task, 0));
        let [leader, follower] = [BEFORE, AFTER].map(|side| self.link(side, task, 1));
        // Whether heads and tails allow a path from `first` to `second`.
        let may_lead = |first: TaskId, second: TaskId| {
            first == second
                || self.reach(BEFORE, first) <= self.distance(BEFORE, second)
                    && self.reach(AFTER, second) <= self.distance(AFTER, first)
        };
        let mut previous = Some(self.last_tasks[machine.index()]).filter(|&last| last != self.none);
        let (mut after, mut best) = (0, None::<(i64, Step)>);
        loop {
            *steps += 1;
            let before = previous.map_or(0, |previous| self.reach(BEFORE, previous));
            let length =
                i64::from(head.max(before)) + i64::from(duration) + i64::from(tail.max(after));
            if best.is_none_or(|best| length < best.0)
                && !follower.zip(previous).is_some_and(|(a, b)| may_lead(a, b))
            {
                best = Some((length, Step::Reassignment(Reassignment { task, mode, previous })));
            }
            let Some(next) = previous.filter(|_| before > head || best.is_none()) else {
                return best;
            };
            if leader.is_some_and(|leader| may_lead(next, leader)) {
                return best;
            }
            (after, previous) = (self.reach(AFTER, next), self.link(BEFORE, next, 0));
        }
    }

    /// Moves a task to another machine, unless it would close a cycle.
    pub fn reassign(&mut self, Reassignment { task, mode, previous }: Reassignment) -> bool {
        let [old, new] = [self.modes[task], mode].map(|it| self.choices[task][it as usize].0);
        let first = || {
            let last = Some(self.last_tasks[new.index()]).filter(|&last| last != self.none);
            std::iter::successors(last, |&other| self.link(BEFORE, other, 0)).last()
        };
        let next = previous.map_or_else(first, |previous| self.link(AFTER, previous, 0));
        let [behind, ahead] = [BEFORE, AFTER].map(|side| self.sides[side].nodes[task].links[0]);
        let place = |task: TaskId| self.places[task] as usize;
        let from = place(task);
        let later = previous.map(place).filter(|&to| to > from);
        let earlier = next.map(place).filter(|&to| to < from);
        self.join::<AFTER>(behind, ahead, 0);
        if later.is_some_and(|to| !self.reorder::<AFTER>(from, to))
            || earlier.is_some_and(|to| !self.reorder::<BEFORE>(from, to))
        {
            self.join::<AFTER>(behind, task, 0);
            self.join::<AFTER>(task, ahead, 0);
            return false;
        }
        self.join::<AFTER>(previous.unwrap_or(self.none), task, 0);
        self.join::<AFTER>(task, next.unwrap_or(self.none), 0);
        if ahead == self.none {
            self.last_tasks[old.index()] = behind;
        }
        if next.is_none() {
            self.last_tasks[new.index()] = task;
        }
        self.set_mode(task, mode);
        self.recompute(earlier.unwrap_or(from), later.unwrap_or(from) + 1);
        true
    }
}
