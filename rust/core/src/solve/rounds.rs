//! Compiles a shop and has it searched, in as many rounds as its horizon needs.

use std::time::Instant;

use super::horizon::{Horizon, Round};
use super::shared_bounds::{Handle, SharedBounds};
use super::{Inbox, Observer, Options, SolveError, SolveResult, method};
use crate::compile::Problem;
use crate::counters::Counters;
use crate::model::{MAX_COST, MAX_TIME, Model, Time, Wide};

/// Whether the horizon may grow. A shop without shifts always has one round.
#[derive(Clone, Copy)]
pub(super) enum Rounds {
    Growing,
    /// For subproblems, which would not carry over.
    Single,
    /// Growing, from a first round that ends at this time.
    #[cfg(test)]
    From(Wide),
}

pub(super) fn too_large_to_share() -> SolveError {
    SolveError::Refused("the model is too large for a proof in parts".into())
}

/// Lets `work` search each round, once the integer variables have their values.
pub(super) fn in_rounds(
    model: &Model,
    options: &Options,
    rounds: Rounds,
    observer: &mut Observer,
    mut work: impl FnMut(&Round, &Problem, &mut Handle) -> SolveResult<Counters>,
) -> SolveResult {
    let mut shared = SharedBounds::new(model, MAX_COST, options.limits, Instant::now());
    shared.inbox = options.inbox.as_deref();
    let mut horizon = Horizon::new(model)?;
    let mut news = shared.inbox.and_then(Inbox::take).unwrap_or_default();
    let given_end = news.review(model).map_err(|violation| {
        SolveError::Refused(format!("the schedule is not one of this model: {violation}"))
    })?;
    // The horizon keeps some optimal schedule. It must keep those to start from too.
    let mut reach = hinted_end(model, options).max(given_end);
    horizon.keep_starts_by(reach);
    let mut round = match rounds {
        Rounds::Single => horizon.single_round().ok_or_else(too_large_to_share)?,
        #[cfg(test)]
        Rounds::From(end) => horizon.round(end, &mut shared.handle(None)),
        Rounds::Growing => {
            let end = horizon.first_end().max(given_end.into());
            horizon.round(end, &mut shared.handle(Some(observer)))
        }
    };
    let mut counters = Counters::default();
    for name in ["decisions", "failures", "restarts", "learnt_clauses", "nogoods"] {
        counters.add(name, 0);
    }
    loop {
        let problem = match Problem::reaching(&round.model, reach) {
            // Only a later round can pass the limit on costs, and it must not lose the schedule.
            Err(_) if shared.best().is_some() => break,
            problem => problem?,
        };
        if let Some(objection) = options.settings.objection(&round.model, &problem) {
            return Err(SolveError::Refused(objection));
        }
        shared.enter(&round, &problem);
        let context = &mut shared.handle(Some(observer));
        let values = shared.values.get().cloned();
        let assign = || method::assign_variables(model, &problem, options, context, &mut counters);
        if let Some(values) = values.or_else(assign) {
            shared.values.get_or_init(|| values);
            context.take_in(std::mem::take(&mut news));
            counters.merge(work(&round, &problem, context)?);
        }
        context.notify();
        if !shared.needs_another_round() {
            break;
        }
        let (too_late, best) = (shared.leave_round(), shared.best());
        if round.is_last {
            best.ok_or(SolveError::Unrolling(round.end))?;
            counters.add("horizon.limit_met", 1);
            break;
        }
        if best.is_none() && too_late.as_ref().is_some_and(|late| horizon.is_refuted_by(late)) {
            shared.refute();
            break;
        }
        reach = best.as_ref().map_or(reach, |best| best.makespan.max(reach));
        horizon.keep_starts_by(reach);
        let (too_late, best) = (too_late.as_deref(), best.map(|best| best.cost));
        round = horizon.next_round(too_late, best, &mut shared.handle(Some(observer)));
        counters.add("horizon.extensions", 1);
    }
    Ok(shared.outcome(counters))
}

/// When the schedule to start from ends, but for its pauses.
fn hinted_end(model: &Model, options: &Options) -> Time {
    let ends = options.start.iter().zip(&model.tasks).filter_map(|(hint, task)| {
        Some(task.greatest_duration().saturating_add(hint.as_ref()?.start.into()))
    });
    ends.fold(0, Wide::max).min(MAX_TIME.into()) as Time
}
