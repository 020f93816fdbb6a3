//! The objective under the limit, and other objectives under their caps.
//!
//! The earliest ends cost at least so much, and what is left of the limit says how late each job
//! may end. The explanation is the other jobs' earliest ends, weakened for as long as the limit is
//! still passed. Both take linear time.

use crate::compile::Workshop;
use crate::context::Ticks;
use crate::engine::{Context, Propagator, Watches};
use crate::model::{Cost, Objective, Term, Time};
use crate::state::{Conflict, Lit, Past, State, TimeVar};

/// Each objective is a constraint, and its number is the note of its inferences.
#[derive(Clone, Debug)]
pub(super) struct CostLimits(Vec<CostLimit>);

impl CostLimits {
    /// The engine itself holds the windows to a limit on the makespan.
    pub fn new(workshop: &Workshop) -> Self {
        let objective =
            (workshop.objective != Objective::MAKESPAN).then_some((&workshop.objective, None));
        let caps = workshop.caps.iter().map(|(objective, cap)| (objective, Some(*cap)));
        let all = objective.into_iter().chain(caps);
        Self(all.map(|(objective, cap)| CostLimit::new(workshop, objective, cap)).collect())
    }
}

#[derive(Clone, Debug)]
struct CostLimit {
    terms: Vec<(TimeVar, Term)>,
    /// `None` stands for the state's limit.
    cap: Option<Cost>,
}

impl CostLimit {
    fn new(workshop: &Workshop, objective: &Objective, cap: Option<Cost>) -> Self {
        let jobs =
            workshop.job_ends.iter().map(|&(job, end)| (end, objective.term(&workshop.jobs[job])));
        let terms = jobs.chain(workshop.makespan.map(|end| (end, objective.makespan_term())));
        let terms = terms.filter(|(_, term)| !term.is_free());
        Self { terms: terms.map(|(end, term)| (TimeVar::of(end), term)).collect(), cap }
    }

    /// The sum and the highest peak.
    fn costs(&self, end_of: impl Fn(TimeVar) -> Time) -> (Cost, Cost) {
        self.terms.iter().fold((0, 0), |(sum, peak), &(end, term)| {
            (sum + term.summand(end_of(end)), term.peak(end_of(end)).max(peak))
        })
    }
}

impl Propagator for CostLimits {
    fn subscribe(&self, _: &State, watches: &mut Watches) {
        for (index, cost) in self.0.iter().enumerate() {
            watches.limit(index);
            cost.terms.iter().for_each(|(end, _)| watches.lower_bound(end.var, index));
        }
    }

    fn propagate(&mut self, index: usize, context: &mut Context) -> Result<(), Conflict> {
        let cost = &self.0[index];
        context.state.ticks += 3 + cost.terms.len() as Ticks;
        let (sum, peak) = cost.costs(|end| end.lower(context.state));
        let slack = cost.cap.unwrap_or(context.state.limit) - sum - peak;
        if slack < 0 {
            return context.fail(index as u32);
        }
        for &(end, term) in &cost.terms {
            let state = &*context.state;
            let (budget, mut latest) = (term.summand(end.lower(state)) + slack, end.upper(state));
            if term.summand(latest) > budget {
                latest = term.latest_within(budget);
            }
            if term.peak(latest) > peak + slack {
                latest = term.due + ((peak + slack) / term.peak_rate) as Time;
            }
            context.infer(end.at_most(latest), index as u32)?;
        }
        Ok(())
    }

    /// Why an end is no later than `lit` says or, without one, why the limit is passed.
    fn explain(&self, index: u32, lit: Option<Lit>, past: Past, reasons: &mut Vec<Lit>) {
        let (cost, root) = (&self.0[index as usize], Past { position: 1, ..past });
        let assumed = |end: TimeVar| lit.and_then(|lit| end.time_in(!lit));
        let end_of = |end: TimeVar| assumed(end).unwrap_or_else(|| past.lower(end));
        let (sum, peak) = cost.costs(end_of);
        let mut spare = sum + peak - cost.cap.unwrap_or(past.state.limit) - 1;
        debug_assert!(spare >= 0);
        let highest =
            cost.terms.iter().find(|(end, term)| peak > 0 && term.peak(end_of(*end)) == peak);
        if let Some(&(end, term)) = highest.filter(|(end, _)| assumed(*end).is_none()) {
            let steps = (spare / term.peak_rate).min((end_of(end) - term.due).into());
            spare -= steps * term.peak_rate;
            if peak > steps * term.peak_rate {
                reasons.push(end.at_least(end_of(end) - steps as Time));
            }
        }
        for &(end, term) in cost.terms.iter().filter(|(end, _)| assumed(*end).is_none()) {
            let (own, at_root) = (term.summand(end_of(end)), root.lower(end));
            let weakest = term.latest_within(own - spare - 1).saturating_add(1).max(at_root);
            spare -= own - term.summand(weakest);
            reasons.extend((weakest > at_root).then(|| end.at_least(weakest)));
        }
    }
}
