//! A set of small numbers on the trail: one variable for its bounds, and a flag per removed number.

use super::{Conflict, Lit, Reason, SignedVar, State};
use crate::model::{Time, Value};

/// A subset of `0..size`. At a fixpoint, both bounds belong to it.
#[derive(Clone, Copy, Debug)]
pub struct Domain {
    /// The flags follow this variable.
    bounds: SignedVar,
}

impl Domain {
    /// Adds the variables of the whole of `0..size`.
    pub fn new(state: &mut State, size: usize) -> Self {
        let bounds = state.add_var(0, size as Time - 1);
        for _ in 0..size {
            state.add_var(0, 1);
        }
        Self { bounds }
    }

    /// The variables that rise when it shrinks.
    pub fn vars(self, state: &State) -> impl Iterator<Item = SignedVar> {
        self.numbers(state).map(move |n| self.lacks(n).var).chain([self.bounds, -self.bounds])
    }

    pub fn least(self, state: &State) -> usize {
        state.lower(self.bounds) as usize
    }

    pub fn greatest(self, state: &State) -> usize {
        state.upper(self.bounds) as usize
    }

    pub fn is_fixed(self, state: &State) -> bool {
        state.is_fixed(self.bounds)
    }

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

    pub fn remove(self, state: &mut State, number: usize) -> Result<(), Conflict> {
        if !self.contains(state, number) {
            return Ok(());
        }
        state.set(self.lacks(number), Reason::Unexplained)?;
        self.tighten(state)
    }

    /// Makes a literal on the bounds true.
    pub fn narrow(self, state: &mut State, lit: Lit) -> Result<(), Conflict> {
        if state.is_true(lit) {
            return Ok(());
        }
        state.set(lit, Reason::Unexplained)?;
        self.tighten(state)
    }

    /// Moves the bounds past removed numbers.
    pub fn tighten(self, state: &mut State) -> Result<(), Conflict> {
        let is_left = |&number: &usize| !state.is_true(self.lacks(number));
        let mut left = (self.least(state)..=self.greatest(state)).filter(is_left);
        let Some(least) = left.next() else { return state.fail(Reason::Unexplained) };
        let greatest = left.next_back().unwrap_or(least);
        state.set(self.at_least(least), Reason::Unexplained)?;
        state.set(self.below(greatest + 1), Reason::Unexplained)
    }
}

/// An integer variable of the model.
#[derive(Clone, Debug)]
pub struct Integer {
    /// The places in `values` of those that are left.
    pub domain: Domain,
    /// The values that it began with, in increasing order.
    pub values: Vec<Value>,
}

impl Integer {
    pub fn value(&self, state: &State) -> Option<Value> {
        self.domain.is_fixed(state).then(|| self.values[self.domain.least(state)])
    }

    /// The place of a value, if the value is left.
    pub fn number_of(&self, state: &State, value: Value) -> Option<usize> {
        self.values.binary_search(&value).ok().filter(|&n| self.domain.contains(state, n))
    }
}
