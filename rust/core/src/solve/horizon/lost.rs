//! What the schedules cost that a round loses. Its bounds count only up to that.
//!
//! A round whose deadline is the limit on size loses the schedules that end later. A round without
//! a deadline loses those in which a lag forces a task to pause after the last stop that it knows.

use crate::bound::first_bound;
use crate::compile::Problem;
use crate::model::{Anchor, Cost, MAX_TIME, Model, Objective, Precedence, TaskId};

/// No schedule with a task that ends after `end` costs less.
pub(super) fn least_cost_past(model: &Model, end: i64) -> Cost {
    model.tasks.indices().map(|task| cost_past(model, task, end)).min().unwrap_or(Cost::MAX)
}

/// No schedule in which a forced pause ends after `end` costs less.
pub(super) fn least_cost_of_late_pause(model: &Model, end: i64) -> Cost {
    let forced = model.precedences.iter().flat_map(|link| forced_to_pause(model, link)).flatten();
    forced.map(|task| cost_past(model, task, end)).min().unwrap_or(Cost::MAX)
}

/// The same, or the first bound without forced pauses if that is greater. The shop has its stops up
/// to `end`.
pub(super) fn least_cost_without_deadline(model: &Model, end: i64) -> Cost {
    let least = least_cost_of_late_pause(model, end);
    if least == Cost::MAX {
        return least;
    }
    let mut relaxed = model.clone();
    drop_forced_pauses(&mut relaxed, end, Cost::MAX);
    Problem::new(&relaxed).map_or(least, |problem| {
        let bound = first_bound(&problem);
        if bound > problem.ceiling() { Cost::MAX } else { bound.max(least) }
    })
}

/// Drops the lags that can force a pause after `end` in a schedule that costs less than `cost`.
pub(super) fn drop_forced_pauses(model: &mut Model, end: i64, cost: Cost) {
    for index in 0..model.precedences.len() {
        let [drops_min, drops_max] = forced_to_pause(model, &model.precedences[index])
            .map(|task| task.is_some_and(|task| cost_past(model, task, end) < cost));
        let link = &mut model.precedences[index];
        link.min_lag = if drops_min { -i64::from(MAX_TIME) } else { link.min_lag };
        link.max_lag = link.max_lag.filter(|_| !drops_max);
    }
}

/// The resumable tasks that the least and the greatest lag can force to end later. They may need a
/// stop for that.
fn forced_to_pause(model: &Model, link: &Precedence) -> [Option<TaskId>; 2] {
    let paused = |task: TaskId, anchor| {
        (anchor == Anchor::End && model.tasks[task].is_resumable).then_some(task)
    };
    let by_min_lag =
        paused(link.after, link.anchors[1]).filter(|_| link.min_lag > -i64::from(MAX_TIME));
    [by_min_lag, link.max_lag.and(paused(link.before, link.anchors[0]))]
}

/// No schedule in which a task ends after `end` costs less. `Cost::MAX` if there is none.
fn cost_past(model: &Model, task: TaskId, end: i64) -> Cost {
    let (task, job) = (&model.tasks[task], model.jobs[model.tasks[task].job]);
    // A due date at the limit on times stands for any later one.
    let due = job.due.filter(|&due| due < MAX_TIME.into());
    let late = due.map_or(0, |due| (end + 1 - due).max(0));
    let cost = |objective: &Objective| {
        let [makespan, of_jobs @ ..] = objective.weights();
        let terms = of_jobs.into_iter().zip([end + 1, late, late, late.min(1)]);
        let terms = terms.map(|(weight, value)| weight.saturating_mul(value));
        let own = terms.fold(0, Cost::saturating_add).saturating_mul(job.weight);
        own.saturating_add(makespan.saturating_mul(end + 1)).min(Cost::MAX - 1)
    };
    let is_allowed = task.deadline.is_none_or(|deadline| deadline > end)
        && model.caps.iter().all(|(objective, cap)| cost(objective) <= *cap);
    if is_allowed { cost(&model.objective) } else { Cost::MAX }
}
