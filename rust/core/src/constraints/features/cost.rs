//! An objective under a limit.
//!
//! The earliest ends cost at least so much, and what is left of the limit says how late each job
//! may end. The explanation is the other jobs' earliest ends, weakened for as long as the limit is
//! still passed. Both take linear time.

use crate::compile::Workshop;
use crate::model::{Cost, Objective, Term, Time};
use crate::state::{Conflict, Lit, Reason, State, TimeVar};

#[derive(Clone, Debug)]
pub(super) struct Goal {
    terms: Vec<(TimeVar, Term)>,
    pub limit: Cost,
}

impl Goal {
    pub fn new(workshop: &Workshop, objective: &Objective, limit: Cost) -> Self {
        let jobs =
            workshop.job_ends.iter().map(|&(job, end)| (end, objective.term(&workshop.jobs[job])));
        let terms = jobs.chain(workshop.makespan.map(|end| (end, objective.makespan_term())));
        let terms = terms.filter(|(_, term)| !term.is_free());
        Self { terms: terms.map(|(end, term)| (TimeVar::of(end), term)).collect(), limit }
    }

    /// The sum and the highest peak.
    fn costs(&self, end_of: impl Fn(TimeVar) -> Time) -> (Cost, Cost) {
        self.terms.iter().fold((0, 0), |(sum, peak), &(end, term)| {
            (sum + term.summand(end_of(end)), term.peak(end_of(end)).max(peak))
        })
    }

    pub fn filter(&self, index: u32, state: &mut State) -> Result<(), Conflict> {
        let (sum, peak) = self.costs(|end| end.lower(state));
        let slack = self.limit - sum - peak;
        if slack < 0 {
            return state.fail(Reason::Cost(index));
        }
        for &(end, term) in &self.terms {
            let (budget, mut latest) = (term.summand(end.lower(state)) + slack, end.upper(state));
            if term.summand(latest) > budget {
                latest = term.latest_within(budget);
            }
            if term.peak(latest) > peak + slack {
                latest = term.due + ((peak + slack) / term.peak_rate) as Time;
            }
            state.set(end.at_most(latest), Reason::Cost(index))?;
        }
        Ok(())
    }

    /// Why an end is no later than `lit` says or, without one, why the limit is passed.
    pub fn explain(
        &self,
        state: &State,
        lit: Option<Lit>,
        position: usize,
        reasons: &mut Vec<Lit>,
    ) {
        let assumed = |end: TimeVar| lit.and_then(|lit| end.time_in(!lit));
        let end_of =
            |end: TimeVar| assumed(end).unwrap_or_else(|| end.lower_before(state, position));
        let (sum, peak) = self.costs(end_of);
        let mut spare = sum + peak - self.limit - 1;
        debug_assert!(spare >= 0);
        let highest =
            self.terms.iter().find(|(end, term)| peak > 0 && term.peak(end_of(*end)) == peak);
        if let Some(&(end, term)) = highest.filter(|(end, _)| assumed(*end).is_none()) {
            let steps = (spare / term.peak_rate).min((end_of(end) - term.due).into());
            spare -= steps * term.peak_rate;
            if peak > steps * term.peak_rate {
                reasons.push(end.at_least(end_of(end) - steps as Time));
            }
        }
        for &(end, term) in self.terms.iter().filter(|(end, _)| assumed(*end).is_none()) {
            let (cost, at_root) = (term.summand(end_of(end)), end.lower_before(state, 1));
            let weakest = term.latest_within(cost - spare - 1).saturating_add(1).max(at_root);
            spare -= cost - term.summand(weakest);
            reasons.extend((weakest > at_root).then(|| end.at_least(weakest)));
        }
    }
}
