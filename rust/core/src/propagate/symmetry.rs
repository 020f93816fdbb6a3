//! Cuts that keep one of each schedule and its mirror image in time (Malapert et al. 2009, §3.3).
//!
//! They are sound only where [`Problem::is_reversible`] holds, and never together.

use std::cmp::Reverse;

use index_vec::IndexVec;

use crate::compile::{Problem, ResourceId};
use crate::model::Time;
use crate::state::{Direction, Lit, SignedVar, Unary};

/// How the symmetry of time reversal is broken.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum SymmetryCut {
    /// It is not.
    None,
    /// The longest task lies in the first half. The paper rounds up; rounding down is sound too.
    Start,
    /// Of the heaviest pair of tasks on a resource, the longer goes first.
    Prec,
    /// `Prec`, which suits branching on orders, on a reversible problem, and otherwise `None`.
    /// The settings put `Start` in its place for the papers' branchings.
    #[default]
    Auto,
}

impl SymmetryCut {
    /// Whether the cut keeps an optimal schedule of this problem.
    pub fn is_sound_for(self, problem: &Problem) -> bool {
        matches!(self, Self::None | Self::Auto) || problem.is_reversible()
    }

    /// What the cut asks of schedules that end by `limit`. It only tightens as the limit falls.
    pub(super) fn lit(
        self,
        problem: &Problem,
        unaries: &IndexVec<ResourceId, Unary>,
        limit: Time,
    ) -> Option<Lit> {
        if self == Self::None || !problem.is_reversible() {
            return None;
        }
        if self != Self::Start {
            return unaries
                .iter()
                .rev()
                .map(heaviest_pair)
                .max_by_key(|pair| pair.0)
                .map(|pair| pair.1);
        }
        let longest = problem.tasks().rev().max_by_key(|&task| problem.durations[task])?;
        let room = limit.min(problem.deadlines[longest]) - problem.durations[longest];
        Some(SignedVar::start(longest).at_most(room.div_euclid(2)))
    }
}

/// The load of a resource's two longest tasks, and the literal that puts the longer first.
fn heaviest_pair(unary: &Unary) -> (Time, Lit) {
    let mut members: Vec<usize> = (0..unary.size()).collect();
    members.select_nth_unstable_by_key(1, |&member| (Reverse(unary.durations[member]), member));
    let load = unary.durations[members[0]] + unary.durations[members[1]];
    (load, unary.precedes(Direction::Forward, members[0], members[1]))
}
