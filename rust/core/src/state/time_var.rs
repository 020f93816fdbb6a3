//! An offset view of a signed variable: a start or an end, in either direction.

use std::ops::Neg;

use super::{Lit, SignedVar, State};
use crate::compile::TimePoint;
use crate::model::{TaskId, Time};

/// The time `var + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimeVar {
    pub var: SignedVar,
    pub offset: Time,
}

impl TimeVar {
    /// A time point of the problem, going forward.
    pub fn of(TimePoint { task, offset }: TimePoint) -> Self {
        Self { var: SignedVar::start(task), offset }
    }

    pub fn start(task: TaskId) -> Self {
        Self::of(TimePoint { task, offset: 0 })
    }

    /// The time point that it stands for, if it goes forward.
    pub fn point(self) -> TimePoint {
        TimePoint { task: (self.var.index() / 2).into(), offset: self.offset }
    }

    #[inline(always)]
    pub fn lower(self, state: &State) -> Time {
        state.lower(self.var) + self.offset
    }

    #[inline(always)]
    pub fn upper(self, state: &State) -> Time {
        state.upper(self.var) + self.offset
    }

    #[inline(always)]
    pub fn at_least(self, time: Time) -> Lit {
        self.var.at_least(time.saturating_sub(self.offset))
    }

    #[inline(always)]
    pub fn at_most(self, time: Time) -> Lit {
        (-self).at_least(-time)
    }

    /// The least value that a literal gives it, if the literal is about it.
    pub fn time_in(self, lit: Lit) -> Option<Time> {
        (lit.var == self.var).then(|| lit.bound + self.offset)
    }
}

impl Neg for TimeVar {
    type Output = Self;

    #[inline(always)]
    fn neg(self) -> Self {
        Self { var: -self.var, offset: -self.offset }
    }
}
