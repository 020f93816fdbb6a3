//! Counts of what each rule and search did, so that its worth can be measured.

use std::collections::BTreeMap;

use crate::state::{Conflict, State};

/// Named totals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters(BTreeMap<String, u64>);

impl Counters {
    pub fn add(&mut self, name: impl Into<String>, count: u64) {
        *self.0.entry(name.into()).or_default() += count;
    }

    /// Lists the counters of a rule, at zero if it has not run.
    pub(crate) fn declare(&mut self, rule: &str) {
        for kind in ["calls", "prunings", "failures"] {
            self.add(format!("{rule}.{kind}"), 0);
        }
    }

    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(name, count)| self.add(name, count));
    }

    /// The totals, by name.
    pub fn into_vec(self) -> Vec<(String, u64)> {
        self.0.into_iter().collect()
    }
}

/// The calls of one rule, the bounds that they moved, and their failures.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Tally {
    calls: u64,
    prunings: u64,
    failures: u64,
}

impl Tally {
    /// Counts a call that began when the trail had `events_before` events, and gives its result.
    #[inline(always)]
    pub fn count<T>(
        &mut self,
        events_before: usize,
        state: &State,
        result: Result<T, Conflict>,
    ) -> Result<T, Conflict> {
        self.calls += 1;
        self.prunings += (state.trail().len() - events_before) as u64;
        self.failures += u64::from(result.is_err());
        result
    }

    pub fn report(&self, rule: &str, counters: &mut Counters) {
        if self.calls > 0 {
            counters.add(format!("{rule}.calls"), self.calls);
            counters.add(format!("{rule}.prunings"), self.prunings);
            counters.add(format!("{rule}.failures"), self.failures);
        }
    }
}
