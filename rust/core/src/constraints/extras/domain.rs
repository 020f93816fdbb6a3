//! A set of small numbers on the trail: one variable for its bounds, and a flag per removed number.

use crate::model::Time;
use crate::state::{Conflict, Lit, Reason, SignedVar, State};

/// A subset of `0..size`. At a fixpoint, both bounds belong to it.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// The flags follow this variable.
    bounds: SignedVar,
}

impl Domain {
    pub(super) fn new(state: &mut State, size: usize) -> Self {
        let bounds = state.add_var(0, size as Time - 1);
        for _ in 0..size {
            state.add_var(0, 1);
        }
        Self { bounds }
    }

    /// Its least number.
    pub fn least(self, state: &State) -> usize {
        state.lower(self.bounds) as usize
    }

    /// Its greatest number.
    pub fn greatest(self, state: &State) -> usize {
        state.upper(self.bounds) as usize
    }

    /// Whether one number is left.
    pub fn is_fixed(self, state: &State) -> bool {
        state.is_fixed(self.bounds)
    }

    /// Whether a number is left.
    pub fn contains(self, state: &State, number: usize) -> bool {
        (self.least(state)..=self.greatest(state)).contains(&number)
            && !state.is_true(self.lacks(number))
    }

    /// Its numbers, in increasing order.
    pub fn numbers(self, state: &State) -> impl Iterator<Item = usize> {
        (self.least(state)..=self.greatest(state)).filter(move |&n| !state.is_true(self.lacks(n)))
    }

    /// The literal "no number is below `number`".
    pub fn at_least(self, number: usize) -> Lit {
        self.bounds.at_least(number as Time)
    }

    /// The literal "every number is below `number`".
    pub fn below(self, number: usize) -> Lit {
        !self.at_least(number)
    }

    /// The literal that removes a number. Its negation says nothing.
    pub fn lacks(self, number: usize) -> Lit {
        (self.bounds + 2 * (1 + number)).at_least(1)
    }

    pub(super) fn remove(self, state: &mut State, number: usize) -> Result<(), Conflict> {
        if !self.contains(state, number) {
            return Ok(());
        }
        state.set(self.lacks(number), Reason::Unexplained)?;
        self.tighten(state)
    }

    /// Makes a literal on the bounds true.
    pub(super) fn narrow(self, state: &mut State, lit: Lit) -> Result<(), Conflict> {
        if state.is_true(lit) {
            return Ok(());
        }
        state.set(lit, Reason::Unexplained)?;
        self.tighten(state)
    }

    /// Moves the bounds past removed numbers.
    pub(super) fn tighten(self, state: &mut State) -> Result<(), Conflict> {
        let is_left = |&number: &usize| !state.is_true(self.lacks(number));
        let mut left = (self.least(state)..=self.greatest(state)).filter(is_left);
        let Some(least) = left.next() else { return state.fail(Reason::Unexplained) };
        let greatest = left.next_back().unwrap_or(least);
        state.set(self.at_least(least), Reason::Unexplained)?;
        state.set(self.below(greatest + 1), Reason::Unexplained)
    }
}
