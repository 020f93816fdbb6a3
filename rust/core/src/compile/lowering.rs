//! From a model to a problem, in linear time.

use index_vec::{IndexVec, index_vec};

use super::{Arc, Problem, Resource, ResourceId, TimePoint, Workshop};
use crate::model::{
    Anchor, JobId, MAX_TIME, MachineId, Model, ModelError, Objective, Task, TaskId, Time, Wide,
    Window,
};

type WideArc = (TaskId, TaskId, Wide);

impl Problem {
    /// Validates a shop that has no working hours and compiles it, in linear time.
    pub fn new(model: &Model) -> Result<Self, ModelError> {
        Self::reaching(model, 0)
    }

    /// Like [`Self::new`], with a horizon of at least `time`, which is at most [`MAX_TIME`].
    pub fn reaching(model: &Model, time: Time) -> Result<Self, ModelError> {
        compile(model, time, !model.is_plain())
    }

    /// Like [`Self::reaching`], with a [`Workshop`] even if the shop is plain.
    pub fn general(model: &Model, time: Time) -> Result<Self, ModelError> {
        compile(model, time, true)
    }
}

fn compile(model: &Model, least_horizon: Time, is_general: bool) -> Result<Problem, ModelError> {
    assert!(model.working_hours().next().is_none(), "the shifts must have been unrolled");
    model.validate()?;
    let (ends, varying) = ends(model);
    let arcs = arcs(model, &ends);
    let horizon = horizon(model, &ends, &varying, &arcs)?.max(least_horizon);
    let clamp = |time: Wide| time.clamp(-Wide::from(horizon), horizon.into()) as Time;
    let deadline = |window: Window| window.deadline.map_or(horizon, clamp);
    let arcs = arcs.iter().map(|&(from, to, lag)| Arc { from, to, lag: clamp(lag) }).collect();
    let mut problem = Problem { arcs, horizon, ..Problem::default() };
    for (task, window) in model.tasks.iter().zip(model.windows()) {
        let duration = task.least_duration();
        let by_start = window.latest_start.map_or(horizon, |start| clamp(start + duration));
        problem.durations.push(clamp(duration));
        problem.releases.push(clamp(window.release));
        problem.deadlines.push(deadline(window).min(by_start));
    }
    if !is_general {
        problem.resources = plain_resources(model);
        return Ok(problem);
    }
    for &task in &varying {
        let earliest = TimePoint { task, offset: problem.durations[task] };
        let end = add_time_variable(&mut problem, &[earliest]);
        problem.deadlines[end.task] = deadline(model.window(task));
    }
    let (mut workshop, resources) = Workshop::new(model, &ends, horizon);
    add_cost_variables(&mut problem, &mut workshop)?;
    problem.resources = resources.into();
    problem.workshop = Some(Box::new(workshop));
    Ok(problem)
}

/// Each task's end, and the tasks whose ends are time variables. Those are numbered after all tasks.
fn ends(model: &Model) -> (IndexVec<TaskId, TimePoint>, Vec<TaskId>) {
    let mut has_stops: IndexVec<MachineId, bool> = index_vec![false; model.machines];
    let downtimes = model.downtimes().filter(|downtime| !downtime.stops.is_empty());
    downtimes.flat_map(|it| &it.machines).for_each(|&machine| has_stops[machine] = true);
    let mut varying = Vec::new();
    let end = |(id, task): (TaskId, &Task)| {
        let may_pause = task.is_resumable && task.all_machines().any(|machine| has_stops[machine]);
        if !may_pause && task.least_duration() == task.greatest_duration() {
            return TimePoint { task: id, offset: task.least_duration() as Time };
        }
        varying.push(id);
        TimePoint { task: (model.tasks.len() + varying.len() - 1).into(), offset: 0 }
    };
    (model.tasks.iter_enumerated().map(end).collect(), varying)
}

fn arcs(model: &Model, ends: &IndexVec<TaskId, TimePoint>) -> Vec<WideArc> {
    let point = |task, anchor| {
        if anchor == Anchor::End { ends[task] } else { TimePoint { task, offset: 0 } }
    };
    let arc = |from: TimePoint, to: TimePoint, lag| {
        (from.task, to.task, Wide::from(from.offset - to.offset) + lag)
    };
    let routes =
        model.consecutive_tasks().filter(|&(task, _)| model.jobs[model.tasks[task].job].ordered);
    let mut arcs: Vec<_> =
        routes.map(|(task, next)| arc(ends[task], point(next, Anchor::Start), 0)).collect();
    for precedence in model.precedences() {
        let before = point(precedence.before, precedence.anchors[0]);
        let after = point(precedence.after, precedence.anchors[1]);
        arcs.push(arc(before, after, precedence.min_lag));
        arcs.extend(precedence.max_lag.map(|max_lag| arc(after, before, -max_lag)));
    }
    arcs
}

/// A longest path starts at a release, a first setup or the end of the last stop, and leaves each
/// task and time variable at most once: by its end, a setup and a delay, or by an arc.
fn horizon(
    model: &Model,
    ends: &IndexVec<TaskId, TimePoint>,
    varying: &[TaskId],
    arcs: &[WideArc],
) -> Result<Time, ModelError> {
    let mut setups: IndexVec<MachineId, Wide> = index_vec![0; model.machines];
    model.setups().for_each(|s| setups[s.machine] = setups[s.machine].max(s.time));
    let durations = model.tasks.iter().map(Task::greatest_duration);
    let mut reach: IndexVec<TaskId, Wide> = durations.chain(varying.iter().map(|_| 0)).collect();
    let delay = model.longest_delay();
    for (task, end) in model.tasks.iter().zip(ends) {
        reach[end.task] +=
            delay + task.all_machines().fold(0, |most, machine| setups[machine].max(most));
    }
    for &(from, _, lag) in arcs {
        reach[from] = reach[from].max(lag);
    }
    let first_setups = model.setups().filter(|setup| setup.from.is_none()).map(|setup| setup.time);
    let origin = model.windows().map(|it| it.release).chain(first_setups).max().unwrap_or(0);
    let length: Wide = reach.iter().sum();

    let stops = model.downtimes().flat_map(|downtime| &downtime.stops);
    let past_stops = stops.fold(0, |last, stop| stop.1.max(last)) + length;
    let last_deadline = model.windows().map(|window| window.deadline.unwrap_or(Wide::MAX)).max();
    let total = (origin + length).max(past_stops.min(last_deadline.unwrap_or(0)));
    if total <= MAX_TIME.into() {
        return Ok(total as Time);
    }
    let mut sum = total - length;
    let past = reach.iter().position(|reach| {
        sum += reach;
        sum > MAX_TIME.into()
    });
    let past = past.unwrap_or(0);
    let task = past.checked_sub(model.tasks.len()).map_or(past.into(), |point| varying[point]);
    Err(ModelError::Horizon { task, total })
}

/// Adds a time variable that lies at or after all of `earlier`.
fn add_time_variable(problem: &mut Problem, earlier: &[TimePoint]) -> TimePoint {
    let to = problem.durations.push(0);
    problem.releases.push(0);
    problem.deadlines.push(problem.horizon);
    problem.arcs.extend(earlier.iter().map(|end| Arc { from: end.task, to, lag: end.offset }));
    TimePoint { task: to, offset: 0 }
}

fn add_cost_variables(problem: &mut Problem, workshop: &mut Workshop) -> Result<(), ModelError> {
    let own = Some(workshop.objective).filter(|&objective| objective != Objective::MAKESPAN);
    let goals: Vec<_> = workshop.caps.iter().map(|cap| cap.0).chain(own).collect();
    if !goals.iter().all(|goal| goal.fits(workshop.jobs.iter(), problem.horizon)) {
        return Err(ModelError::Cost);
    }
    let mut last_ends: IndexVec<JobId, Vec<_>> = index_vec![Vec::new(); workshop.jobs.len()];
    for operation in workshop.operations.iter().filter(|_| !goals.is_empty()) {
        if workshop.jobs[operation.job].ordered {
            last_ends[operation.job].clear();
        }
        last_ends[operation.job].push(operation.end);
    }
    if goals.iter().any(|goal| goal.makespan > 0) {
        workshop.makespan = Some(add_time_variable(problem, &last_ends.raw.concat()));
    }
    for (job, ends) in last_ends.into_iter_enumerated() {
        if !ends.is_empty() && goals.iter().any(|goal| !goal.term(&workshop.jobs[job]).is_free()) {
            let end = if let [end] = ends[..] { end } else { add_time_variable(problem, &ends) };
            workshop.job_ends.push((job, end));
        }
    }
    Ok(())
}

fn plain_resources(model: &Model) -> IndexVec<ResourceId, Resource> {
    let mut all = Resource::all_of(model);
    for (id, task) in model.tasks.iter_enumerated().filter(|(_, task)| task.least_duration() > 0) {
        all[task.first_mode().machine.index()].tasks.push(id);
        if !model.jobs[task.job].ordered {
            all[model.machines + task.job.index()].tasks.push(id);
        }
    }
    all.into_iter().filter(|resource| resource.tasks.len() > 1).collect()
}
