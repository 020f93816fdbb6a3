//! The objective of a restricted model, which estimates that of the whole.
//!
//! A job that ends in the window has its own weight. A task outside that the window can delay is
//! seen through a dummy task of no length, which has its latest start, its tail and its delay cost.

use super::criticality::{Criticality, DelayCost, latest_free_end};
use crate::compile::Arc;
use crate::improve::restriction::Restriction;
use crate::model::{Anchor, Job, Time, Wide};

/// Gives a restricted model its objective. Tasks outside stay within their slack, except that those
/// with a delay cost may be pushed from as late as `priced_until`.
pub(super) fn set_objective(
    restriction: &mut Restriction,
    Criticality { slacks, causes, delay_costs, last_tasks, .. }: &Criticality,
    priced_until: Option<Time>,
) {
    let Restriction { instance, sequence, .. } = *restriction;
    let (workshop, schedule, after) =
        (instance.workshop, &sequence.schedule, restriction.window.end);
    restriction.model.objective = workshop.objective;
    // The arcs that leave the window, each with whether it is critical. A later task that is in the
    // restricted model has an arc to itself.
    let mut exits = Vec::new();
    for own in restriction.tasks.indices() {
        let task = restriction.tasks[own];
        let whole = workshop.operations[task].job;
        if sequence.positions[task] >= after {
            let is_critical = causes[task].is_some_and(|cause| restriction.is_inside(cause));
            exits.push((Arc { from: task, to: task, lag: 0 }, is_critical));
        } else if let Some((end, last)) = last_tasks[whole].filter(|_| restriction.is_inside(task))
        {
            for &arc in instance.outgoing.of(task) {
                let next = instance.task_of(arc.to);
                let is_critical = causes[next] == Some(task);
                exits.extend(restriction.own(next).is_none().then_some((arc, is_critical)));
            }
            let (job, limited) = (&workshop.jobs[whole], workshop.caps.iter().map(|cap| &cap.0));
            restriction.limit_end(own, latest_free_end(limited, job, end, schedule.makespan));
            if last == task {
                restriction.model.jobs[restriction.model.tasks[own].job].weight = job.weight;
            }
        }
    }
    // Tails count up to here and not to the makespan, so that the horizon stays short.
    let latest_ends = restriction.tasks.iter().map(|&task| sequence.times(task)[1] + slacks[task]);
    let finish = latest_ends.max().unwrap_or(0).min(schedule.makespan);
    for (Arc { from, to, lag }, is_critical) in exits {
        let (own, next) =
            (restriction.moment(from).expect("an exit starts inside"), instance.task_of(to));
        let (now, is_after) = (instance.time(schedule, from), sequence.positions[next] >= after);
        let latest = instance.time(schedule, to) + if is_after { slacks[next] } else { 0 };
        let has_tail = is_after && workshop.objective.makespan > 0;
        let cost = if is_critical { delay_costs[next] } else { DelayCost::default() };
        if !has_tail && cost.weight == 0 {
            let end = sequence.times(instance.task_of(from))[1];
            restriction.limit_end(own.0, end.saturating_add(latest - lag - now));
            continue;
        }
        let tail = if has_tail { (finish - latest).max(0) } else { 0 };
        let delay = priced_until.filter(|_| cost.weight > 0).map_or(0, |until| until - now).max(0);
        let time = (now + tail).saturating_add(lag).max(0);
        let due = cost.lateness.map(|lateness| (time - lateness).max(0).into());
        let dummy = restriction.add_dummy(Job { due, weight: cost.weight, ..Job::new(true) }, time);
        restriction.limit_end(dummy, (latest + tail).saturating_add(delay));
        restriction.add_lag(own, (dummy, Anchor::Start), Wide::from(lag) + Wide::from(tail));
    }
}
