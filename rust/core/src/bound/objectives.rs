//! A bound on any objective: each job alone, plus what jobs must lose by sharing machines.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use super::one_machine::{mandatory_tasks, one_machine_bound};
use crate::compile::{Problem, Workshop};
use crate::disjunctive::Distances;
use crate::model::{Cost, JobId, MAX_TIME, Objective, TaskId, Time};

/// No makespan may be below `makespan`.
pub(super) fn objective_bound(
    problem: &Problem,
    workshop: &Workshop,
    distances: &Distances,
    makespan: Cost,
) -> Cost {
    let mut job_ends = index_vec![0; workshop.jobs.len()];
    for operation in &workshop.operations {
        let end = distances.heads[operation.end.task] + operation.end.offset;
        job_ends[operation.job] = end.max(job_ends[operation.job]);
    }
    let cost =
        |objective: Objective| objective.cost(workshop.jobs.iter().zip(job_ends.iter().copied()));
    let Objective { makespan: weight, total_completion, .. } = workshop.objective;
    let lateness = Objective { makespan: 0, total_completion: 0, ..workshop.objective };

    let machines: BTreeSet<_> =
        workshop.operations.iter().flat_map(|o| &o.machines).map(|c| c.machine).collect();
    let all = workshop.operations.indices().collect();
    let queues = problem.resources.iter().map(|resource| (mandatory_tasks(resource), 1));
    let queueing = queues
        .chain([(all, machines.len())])
        .filter(|_| total_completion > 0)
        .map(|queue| queueing(problem, workshop, distances, &job_ends, queue));
    weight as Cost * makespan
        + cost(Objective { total_completion, ..Objective::NONE })
        + queueing.max().unwrap_or(0)
        + cost(lateness).max(one_late_job(problem, workshop, distances))
}

/// What it costs at least that some job is as late as Jackson's schedule of one resource makes it.
fn one_late_job(problem: &Problem, workshop: &Workshop, distances: &Distances) -> Cost {
    let lateness = Objective { makespan: 0, total_completion: 0, ..workshop.objective };
    let terms: IndexVec<JobId, _> = workshop.jobs.iter().map(|job| lateness.term(job)).collect();
    let priced = terms.iter().filter(|term| !term.is_free());
    if priced.clone().next().is_none() {
        return 0;
    }
    let tail = |task: TaskId| {
        let term = workshop.operations.get(task).map(|operation| terms[operation.job]);
        term.filter(|term| !term.is_free()).map_or(-2 * MAX_TIME, |term| -term.due)
    };
    let dues =
        Distances { heads: distances.heads.clone(), tails: problem.tasks().map(tail).collect() };
    let late = Cost::from(one_machine_bound(problem, &dues).max(0));
    let costs =
        priced.map(|term| (term.late_rate + term.peak_rate) * late + term.penalty * late.min(1));
    costs.min().unwrap_or(0)
}

/// What the total completion gains over the jobs' earliest ends when one task of each job queues
/// for some machines from the first head on: Smith's rule, with the bound of Eastman, Even and
/// Isaacs.
fn queueing(
    problem: &Problem,
    workshop: &Workshop,
    distances: &Distances,
    job_ends: &IndexVec<JobId, Time>,
    (mut tasks, machines): (Vec<TaskId>, usize),
) -> Cost {
    let job = |task: TaskId| workshop.operations[task].job;
    let rate = |task: TaskId| {
        workshop.objective.total_completion * i128::from(workshop.jobs[job(task)].weight)
    };
    let length = |task: TaskId| i128::from(problem.durations[task]);
    tasks.retain(|&task| rate(task) > 0);
    tasks.sort_by_key(|&task| (job(task), -problem.durations[task]));
    tasks.dedup_by_key(|task| job(*task));
    tasks.sort_by(|&a, &b| (length(a) * rate(b)).cmp(&(length(b) * rate(a))));
    let head = tasks.iter().map(|&task| distances.heads[task]).min().unwrap_or(0);
    let (machines, mut load) = (machines.max(1) as i128, 0);
    let gains = tasks.iter().map(|&task| {
        load += length(task);
        let alone = i128::from(job_ends[job(task)] - head);
        rate(task) * (2 * load + (machines - 1) * length(task) - 2 * machines * alone)
    });
    (gains.sum::<i128>() / (2 * machines)).max(0) as Cost
}
