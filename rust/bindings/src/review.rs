//! Checking and analysing a schedule, and explaining why there is none.

use std::collections::HashMap;

use osched_core::check::{self, Entry, Rule};
use osched_core::critical_path::Analysis;
use osched_core::model::{Constraint, Model, Time, Wide};
use osched_core::solve::{self, Observer, Requirement};
use pyo3::prelude::*;

use crate::input::{Seconds, span};
use crate::listener::{Callbacks, Raised, run_detached};
use crate::model::PyModel;
use crate::output::{PlainSchedule, schedule_of};
use crate::refusal;

/// The kind of a rule or a requirement, and its item or else its number among those of its kind.
type Key = (&'static str, usize);

/// The key of each constraint. A downtime has that of its first stop.
fn keys(model: &Model) -> Vec<Key> {
    let mut counts = HashMap::new();
    let key = |constraint: &Constraint| {
        let count = counts.entry(<&str>::from(constraint)).or_default();
        let (place, parts) = match constraint {
            Constraint::NoWait(job) => (job.index(), 1),
            Constraint::Downtime(downtime) => (*count, downtime.stops.len()),
            _ => (*count, 1),
        };
        *count += parts;
        (constraint.into(), place)
    };
    model.constraints.iter().map(key).collect()
}

fn indices<T: Into<usize>>(items: Vec<T>) -> Vec<usize> {
    items.into_iter().map(Into::into).collect()
}

type PlainEntry = (Wide, Option<Wide>, Option<usize>, Option<usize>);
type PlainViolation = (Key, Vec<usize>, Vec<usize>, Vec<Wide>);

#[pyfunction]
pub fn violations(
    model: &PyModel,
    entries: Vec<Option<PlainEntry>>,
) -> PyResult<Vec<PlainViolation>> {
    let entry = |(start, end, machine, operator): PlainEntry| Entry {
        start,
        end,
        machine: machine.map(Into::into),
        operator: operator.map(Into::into),
    };
    let entries = Vec::from_iter(entries.into_iter().map(|plain| plain.map(entry)));
    let found = check::violations(&model.model, &entries).map_err(refusal)?;
    let keys = keys(&model.model);
    let plain = |check::Violation { rule, tasks, machines, times }| {
        let key = if let Rule::Constraint(index) = rule { keys[index] } else { (rule.into(), 0) };
        (key, indices(tasks), indices(machines), times)
    };
    Ok(found.into_iter().map(plain).collect())
}

#[derive(IntoPyObject)]
pub struct PlainAnalysis {
    critical_path: Vec<usize>,
    slacks: Vec<Time>,
    utilisations: Vec<f64>,
    calendars: Vec<Vec<(Time, Time)>>,
    calendar_of: Vec<usize>,
}

#[pyfunction]
pub fn analyse(py: Python<'_>, model: &PyModel, schedule: PlainSchedule) -> PlainAnalysis {
    let (model, mut schedule) = (&model.model, schedule_of(schedule, 0));
    schedule.makespan = schedule.ends(model).max().unwrap_or(0);
    let analysis = py.detach(|| Analysis::new(model, &schedule));
    // Machines share their stops, which may be many.
    let (mut calendars, mut places) = (vec![Vec::new()], HashMap::from([(None, 0)]));
    let calendar_of = analysis.calendars.iter().map(|calendar| {
        let stops = calendar.stops_after(0);
        *places.entry(stops.first().map(std::ptr::from_ref)).or_insert_with(|| {
            calendars.push(stops.to_vec());
            calendars.len() - 1
        })
    });
    PlainAnalysis {
        calendar_of: calendar_of.collect(),
        calendars,
        critical_path: indices(analysis.critical_path),
        slacks: analysis.slacks.raw,
        utilisations: analysis.utilisations.raw,
    }
}

fn keys_of(model: &Model, requirements: Vec<Requirement>) -> Vec<Key> {
    let keys = keys(model);
    let key = |requirement| match requirement {
        Requirement::Freeze => ("freeze", 0),
        Requirement::JobRelease(job) => ("job_release", job.index()),
        Requirement::TaskRelease(task) => ("task_release", task.index()),
        Requirement::Pin(task) => ("pin", task.index()),
        Requirement::Stop(index, stop) => (keys[index].0, keys[index].1 + stop),
        Requirement::Shifts(index, machine) => (keys[index].0, machine.index()),
        Requirement::Constraint(index) => keys[index],
        Requirement::TaskDeadline(task) => ("task_deadline", task.index()),
        Requirement::JobDeadline(job) => ("job_deadline", job.index()),
        Requirement::Relation(index) => ("relation", index),
        Requirement::AllDifferent(index) => ("all_different", index),
    };
    requirements.into_iter().map(key).collect()
}

#[pyfunction]
pub fn requirements(model: &PyModel) -> Vec<Key> {
    keys_of(&model.model, model.model.requirements())
}

type PlainTooLong = (usize, Wide, Vec<usize>, Wide);

#[pyfunction]
pub fn infeasible_core(
    py: Python<'_>,
    model: &PyModel,
    order: Vec<usize>,
    seconds: Seconds,
) -> PyResult<(Vec<Key>, bool, bool, Vec<PlainTooLong>)> {
    let (model, all) = (&model.model, model.model.requirements());
    let ordered = order.into_iter().map(|place| all[place]).collect();
    let time = span(seconds);
    let work = |observer: &mut Observer| Ok(solve::infeasible_core(model, ordered, time, observer));
    let (core, interrupted) = run_detached(py, Callbacks::default(), &Raised::default(), work)?;
    let plain =
        |it: solve::TooLong| (it.task.index(), it.duration, indices(it.machines), it.longest);
    let too_long = core.too_long.into_iter().map(plain).collect();
    Ok((keys_of(model, core.requirements), core.is_minimal && !interrupted, interrupted, too_long))
}
