//! Counts of what each rule and search did, so that its worth can be measured.

use std::collections::BTreeMap;

use strum::{EnumCount, IntoEnumIterator};

use crate::state::{Conflict, State};

/// Named totals.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Counters(BTreeMap<String, u64>);

impl Counters {
    /// Adds to a total.
    pub fn add(&mut self, name: impl Into<String>, count: u64) {
        *self.0.entry(name.into()).or_default() += count;
    }

    /// Adds all of another's totals.
    pub fn merge(&mut self, other: Self) {
        other.0.into_iter().for_each(|(name, count)| self.add(name, count));
    }

    /// The totals, by name.
    pub fn into_vec(self) -> Vec<(String, u64)> {
        self.0.into_iter().collect()
    }
}

#[derive(Clone, Copy, Debug, strum::EnumCount, strum::EnumIter, strum::Display)]
#[strum(serialize_all = "snake_case")]
pub(crate) enum Rule {
    Clauses,
    Precedences,
    Overload,
    DetectablePrecedences,
    EdgeFinding,
    NotFirstNotLast,
    PrecedenceGraph,
    Cycles,
    MakespanBound,
    ForbiddenIntervals,
    Exclusion,
    Energetic,
    Positions,
    PositionShaving,
    Relations,
    AllDifferent,
    Timing,
    Gaps,
    Absence,
    Workload,
    Costs,
}

#[derive(Clone, Copy, Debug, Default)]
struct Tally {
    calls: u64,
    prunings: u64,
    failures: u64,
}

/// Calls, prunings and failures by rule.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tallies([Tally; Rule::COUNT]);

impl Tallies {
    /// Counts a call that began when the trail had `events_before` events.
    #[inline(always)]
    pub fn count(
        &mut self,
        rule: Rule,
        events_before: usize,
        state: &State,
        result: Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        let tally = &mut self.0[rule as usize];
        tally.calls += 1;
        tally.prunings += (state.trail().len() - events_before) as u64;
        tally.failures += u64::from(result.is_err());
        result
    }

    pub fn report(&self, counters: &mut Counters) {
        for (rule, tally) in Rule::iter().zip(&self.0).filter(|(_, tally)| tally.calls > 0) {
            counters.add(format!("{rule}.calls"), tally.calls);
            counters.add(format!("{rule}.prunings"), tally.prunings);
            counters.add(format!("{rule}.failures"), tally.failures);
        }
    }
}
