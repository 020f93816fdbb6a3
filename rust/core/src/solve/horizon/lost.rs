//! What the schedules cost that a round loses. Its bounds count only up to that.
//!
//! A round whose deadline is the limit on size loses the schedules that end later. A round without
//! a deadline loses those in which a lag forces a task to pause after the last stop that it knows.

use crate::bound::first_bound;
use crate::compile::Problem;
use crate::model::{Constraint, Cost, Job, MAX_TIME, Model, Objective, Precedence, TaskId, Wide};

/// No schedule with a task that ends after `end` costs less.
pub(super) fn least_cost_past(model: &Model, end: Wide) -> Cost {
    model.tasks.indices().map(cost_past(model, end)).min().unwrap_or(Cost::MAX)
}

/// No schedule in which a forced pause ends after `end` costs less.
pub(super) fn least_cost_of_late_pause(model: &Model, end: Wide) -> Cost {
    let forced = model.precedences().into_iter().flat_map(|link| forced_to_pause(model, &link));
    forced.flatten().map(cost_past(model, end)).min().unwrap_or(Cost::MAX)
}

/// The same, or the first bound without forced pauses if that is greater. The shop has its stops up
/// to `end`.
pub(super) fn least_cost_without_deadline(model: &Model, end: Wide) -> Cost {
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
pub(super) fn drop_forced_pauses(model: &mut Model, end: Wide, cost: Cost) {
    let (mut links, cost_past) = (model.precedences(), cost_past(model, end));
    for link in &mut links {
        let [drops_min, drops_max] = forced_to_pause(model, link)
            .map(|task| task.is_some_and(|task| cost_past(task) < cost));
        link.min_lag = if drops_min { -Wide::from(MAX_TIME) } else { link.min_lag };
        link.max_lag = link.max_lag.filter(|_| !drops_max);
    }
    drop(cost_past);
    model.constraints.retain(|it| !matches!(it, Constraint::Precedence(_) | Constraint::NoWait(_)));
    links.into_iter().for_each(|link| model.add(link));
}

/// Like [`Model::forced_to_pause`], but for a least lag that has been dropped.
fn forced_to_pause(model: &Model, link: &Precedence) -> [Option<TaskId>; 2] {
    let [by_min_lag, by_max_lag] = model.forced_to_pause(link);
    [by_min_lag.filter(|_| link.min_lag > -Wide::from(MAX_TIME)), by_max_lag]
}

/// By task: no schedule in which it ends after `end` costs less. `Cost::MAX` if there is none.
fn cost_past(model: &Model, end: Wide) -> impl Fn(TaskId) -> Cost {
    let limits: Vec<_> = model.cost_limits().collect();
    move |task| {
        let job = model.jobs[model.tasks[task].job];
        // A due date at the limit on times stands for any later one.
        let job = Job { due: job.due.filter(|&due| due < MAX_TIME.into()), ..job };
        let cost = |it: &Objective| it.cost([(&job, end + 1)]).min(Cost::MAX - 1);
        let is_allowed = model.window(task).deadline.is_none_or(|deadline| deadline > end)
            && limits.iter().all(|(objective, limit)| cost(objective) <= *limit);
        if is_allowed { cost(&model.objective) } else { Cost::MAX }
    }
}
