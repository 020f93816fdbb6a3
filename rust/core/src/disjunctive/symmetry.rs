//! Cuts that keep one of each schedule and its mirror image in time (Malapert et al. 2009, §3.3).
//!
//! They are sound only where [`Problem::is_reversible`] holds, and never together.

use std::cmp::Reverse;

use crate::compile::Problem;
use crate::model::{TaskId, Time};
use crate::state::{Direction, Lit, SignedVar, Unaries, Unary};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ReversalCut {
    /// The longest task lies in the first half. The paper rounds up; rounding down is sound too.
    Start,
    /// Of the heaviest pair of tasks on a resource, the longer goes first.
    Prec,
}

/// A [`ReversalCut`] with its task or its pair.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Cut {
    Start(TaskId),
    Prec(Lit),
}

impl ReversalCut {
    /// `None` if the problem is not reversible, or has no such task or pair.
    pub(crate) fn choose(self, problem: &Problem, unaries: &Unaries) -> Option<Cut> {
        if !problem.is_reversible() {
            return None;
        }
        let longest = || problem.tasks().rev().max_by_key(|&task| problem.durations[task]);
        let heaviest = || unaries.iter().rev().map(heaviest_pair).max_by_key(|pair| pair.0);
        match self {
            Self::Start => longest().map(Cut::Start),
            Self::Prec => heaviest().map(|(_, lit)| Cut::Prec(lit)),
        }
    }
}

impl Cut {
    /// What it asks of schedules that end by `limit`. It only tightens as the limit falls.
    pub fn lit(self, problem: &Problem, limit: Time) -> Lit {
        match self {
            Self::Start(task) => {
                let room = limit.min(problem.deadlines[task]) - problem.durations[task];
                SignedVar::start(task).at_most(room.div_euclid(2))
            }
            Self::Prec(lit) => lit,
        }
    }
}

/// The load of a resource's two longest tasks, and the literal that puts the longer first.
fn heaviest_pair(unary: &Unary) -> (Time, Lit) {
    let mut members: Vec<usize> = (0..unary.size()).collect();
    members.select_nth_unstable_by_key(1, |&member| (Reverse(unary.durations[member]), member));
    let load = unary.durations[members[0]] + unary.durations[members[1]];
    (load, unary.precedes(Direction::Forward, members[0], members[1]))
}
