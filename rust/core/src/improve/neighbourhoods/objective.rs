//! The objective of a restricted model, which estimates that of the whole.
//!
//! A job that ends in the window has its own weight. What comes after is seen through dummy tasks
//! of no length. Each stands for a later task, and has its latest start, its tail and its delay cost.

use super::criticality::{Criticality, DelayCost, latest_free_end};
use crate::improve::restriction::{Restriction, Role, limit_end};
use crate::model::{Anchor, Job, MAX_TIME, Placement, Task, Time, Wide};

/// Gives a restricted model its objective. Where delays are priced, a later task that has a delay
/// cost may start as late as `priced_until`; otherwise each stays within its slack.
pub(super) fn set_objective(
    restriction: &mut Restriction,
    criticality: &Criticality,
    priced_until: Option<Time>,
) {
    let (instance, schedule) = (restriction.instance, &restriction.sequence.schedule);
    let (workshop, Criticality { slacks, causes, .. }) = (instance.workshop, criticality);
    restriction.model.objective = workshop.objective;
    // Each exit is a moment of the restricted model, a lag, and the variable that it pushes.
    let mut exits = Vec::new();
    for (own, &task) in restriction.tasks.iter_enumerated() {
        let id = workshop.operations[task].job;
        if restriction.roles[own] == Role::After {
            let is_cause = causes[task].is_some_and(|cause| restriction.is_inside(cause));
            exits.push(((own, Anchor::Start), 0, task, is_cause));
        } else if restriction.is_inside(task)
            && let Some((end, last)) = criticality.last_tasks[id]
        {
            for arc in
                instance.outgoing.of(task).iter().filter(|it| restriction.moment(it.to).is_none())
            {
                let is_cause = causes[instance.task_of(arc.to)] == Some(task);
                exits.extend(
                    restriction.moment(arc.from).map(|from| (from, arc.lag, arc.to, is_cause)),
                );
            }
            let (job, limited) = (&workshop.jobs[id], workshop.caps.iter().map(|cap| &cap.0));
            let own = &mut restriction.model.tasks[own];
            limit_end(own, latest_free_end(limited, job, end, schedule.makespan));
            if last == task {
                restriction.model.jobs[own.job].weight = job.weight;
            }
        }
    }
    // Tails count up to here and not to the makespan, so that the horizon stays short.
    let latest_ends =
        restriction.tasks.iter().map(|&task| schedule.placements[task].end + slacks[task]);
    let finish = latest_ends.max().unwrap_or(0).min(schedule.makespan);
    for ((own, anchor), lag, variable, is_cause) in exits {
        let task = instance.task_of(variable);
        let is_after = restriction.sequence.positions[task] >= restriction.window.end;
        let latest = instance.time(schedule, variable) + if is_after { slacks[task] } else { 0 };
        let has_tail = is_after && workshop.objective.makespan > 0;
        let tail = if has_tail { (finish - latest).max(0) } else { 0 };
        let cost = if is_cause { criticality.delay_costs[task] } else { DelayCost::default() };
        let now = if anchor == Anchor::Start {
            restriction.starts[own]
        } else {
            restriction.placements[own].end
        };
        if !has_tail && cost.weight == 0 {
            let end = restriction.placements[own].end + (latest - lag - now);
            limit_end(&mut restriction.model.tasks[own], end.min(MAX_TIME));
            continue;
        }
        let delay =
            priced_until.filter(|_| cost.weight > 0).map_or(0, |until| (until - now).max(0));
        let (time, deadline) =
            ((now + tail).saturating_add(lag).max(0), (latest + tail).saturating_add(delay));
        let due = cost.lateness.map(|lateness| (time - lateness).max(0).into());
        let job = restriction.model.jobs.push(Job { due, weight: cost.weight, ..Job::new(true) });
        let machine = restriction.placements[own].machine;
        let dummy =
            Task { deadline: Some(deadline.min(MAX_TIME).into()), ..Task::new(job, machine, 0) };
        let dummy = restriction.push(
            dummy,
            Role::After,
            time,
            Placement { end: time, machine, operator: None },
        );
        restriction.add_lag(
            (own, anchor),
            (dummy, Anchor::Start),
            Wide::from(lag) + Wide::from(tail),
        );
    }
}
