//! Signed variables and literals: one form for both bounds of a variable and for Booleans.

use std::ops::{Neg, Not};

use crate::model::{TaskId, Time, index_type};

index_type! {
    /// Variable `v` at index `2v`, and its negation at `2v + 1`. Variable `t` is task `t`'s start.
    SignedVar
}

impl SignedVar {
    /// A task's start.
    pub fn start(task: TaskId) -> Self {
        Self::new(2 * task.index())
    }

    /// The variable itself going forward, its negation going backward.
    pub fn facing(self, direction: Direction) -> Self {
        Self::from_raw_unchecked(self.raw() ^ direction as u32)
    }

    /// The literal `self >= bound`.
    pub fn at_least(self, bound: Time) -> Lit {
        Lit { var: self, bound }
    }

    /// The literal `self <= bound`.
    pub fn at_most(self, bound: Time) -> Lit {
        (-self).at_least(-bound)
    }
}

impl Neg for SignedVar {
    type Output = Self;

    fn neg(self) -> Self {
        self.facing(Direction::Backward)
    }
}

/// The statement `var >= bound`.
///
/// ```
/// use osched_core::solve::SignedVar;
///
/// let start = SignedVar::start(0.into());
/// assert_eq!(!start.at_least(5), start.at_most(4));
/// ```
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Lit {
    /// What is bounded.
    pub var: SignedVar,
    /// Its least value.
    pub bound: Time,
}

impl Not for Lit {
    type Output = Self;

    fn not(self) -> Self {
        (-self.var).at_least(1 - self.bound)
    }
}

/// A direction of time. Rules are written going forward; backward, an end `e` is a start at `-e`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    Forward,
    Backward,
}

impl Direction {
    pub const BOTH: [Self; 2] = [Self::Forward, Self::Backward];

    /// Forward for even numbers and backward for odd ones.
    pub fn of_parity(number: usize) -> Self {
        Self::BOTH[number % 2]
    }
}

impl Not for Direction {
    type Output = Self;

    fn not(self) -> Self {
        Self::of_parity(self as usize + 1)
    }
}
