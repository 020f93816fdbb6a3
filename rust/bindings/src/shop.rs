//! The shop that Python hands over, as `_core.pyi` describes it.

use osched_core::model::{
    Anchor, Cost, Downtime, Job, Model, Objective, Precedence, Setup, Task, Variables,
};
use pyo3::prelude::*;

use crate::shifts::PlainWorkingHours;
use crate::variables::extract_variables;
use osched_core::model::Constraint;

/// Two tasks, the least and the greatest lag, and the moments between which those count.
type PlainPrecedence = (usize, usize, i128, Option<i128>, [PlainAnchor; 2]);
/// Machines, and the stops that they share.
type PlainDowntime = (Vec<usize>, Vec<(i128, i128)>);

/// A shop in columns. What few tasks or jobs have is sparse, with the item's index first. Of
/// several windows of one task, the tightest holds.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainShop {
    machine_count: usize,
    job_is_ordered: Vec<bool>,
    job_weights: Vec<Cost>,
    dues: Vec<(usize, i128)>,
    task_jobs: Vec<usize>,
    task_machines: Vec<usize>,
    durations: Vec<i128>,
    alternatives: Vec<(usize, usize, i128)>,
    operators: Vec<(usize, Vec<usize>)>,
    families: Vec<(usize, usize)>,
    resumable: Vec<usize>,
    releases: Vec<(usize, i128)>,
    latest_starts: Vec<(usize, i128)>,
    deadlines: Vec<(usize, i128)>,
    precedences: Vec<PlainPrecedence>,
    downtimes: Vec<PlainDowntime>,
    #[pyo3(default)]
    working_hours: PlainWorkingHours,
    setups: Vec<(usize, Option<usize>, usize, i128)>,
    is_permutation: bool,
    objective: [i128; 5],
    caps: Vec<([i128; 5], Cost)>,
    #[pyo3(from_py_with = extract_variables)]
    variables: Variables,
}

#[derive(FromPyObject)]
struct PlainAnchor(#[pyo3(from_py_with = extract_anchor)] Anchor);

fn extract_anchor(name: &Bound<'_, PyAny>) -> PyResult<Anchor> {
    Ok(if name.extract::<&str>()? == "end" { Anchor::End } else { Anchor::Start })
}

impl PlainShop {
    fn jobs(&self) -> Vec<Job> {
        let mut jobs: Vec<_> = self.job_is_ordered.iter().copied().map(Job::new).collect();
        for (job, &weight) in jobs.iter_mut().zip(&self.job_weights) {
            job.weight = weight;
        }
        for &(job, due) in &self.dues {
            jobs[job].due = Some(due);
        }
        jobs
    }

    fn tasks(&self) -> Vec<Task> {
        let task = |(task, &duration): (usize, &i128)| {
            Task::new(self.task_jobs[task].into(), self.task_machines[task].into(), duration)
        };
        let mut tasks: Vec<_> = self.durations.iter().enumerate().map(task).collect();
        for &(task, machine, duration) in &self.alternatives {
            tasks[task].modes.push(osched_core::model::Mode { machine: machine.into(), duration });
        }
        for (task, operators) in &self.operators {
            tasks[*task].operators = indices(operators);
        }
        for &(task, family) in &self.families {
            tasks[task].family = Some(family.into());
        }
        for &task in &self.resumable {
            tasks[task].is_resumable = true;
        }
        for &(task, time) in &self.releases {
            tasks[task].release = time.max(tasks[task].release);
        }
        for &(task, time) in &self.latest_starts {
            tighten(&mut tasks[task].pin.start, time);
        }
        for &(task, time) in &self.deadlines {
            tighten(&mut tasks[task].deadline, time);
        }
        tasks
    }
}

impl From<PlainShop> for Model {
    fn from(plain: PlainShop) -> Self {
        let (jobs, tasks) = (plain.jobs().into(), plain.tasks().into());
        let precedence = |(before, after, min_lag, max_lag, anchors): PlainPrecedence| Precedence {
            anchors: anchors.map(|anchor| anchor.0),
            ..Precedence::new(before.into(), after.into(), min_lag, max_lag)
        };
        let downtime =
            |(machines, stops): PlainDowntime| Downtime { machines: indices(&machines), stops };
        let setups = plain.setups.into_iter().map(|(machine, from, to, time)| Setup {
            machine: machine.into(),
            from: from.map(Into::into),
            to: to.into(),
            time,
        });
        let (working_hours, zone) = plain.working_hours.convert();
        let mut constraints: Vec<Constraint> =
            plain.precedences.into_iter().map(precedence).map(Into::into).collect();
        constraints.push(Vec::from_iter(setups).into());
        constraints.extend(plain.downtimes.into_iter().map(downtime).map(Into::into));
        constraints.extend(working_hours.into_iter().map(Into::into));
        constraints.extend(plain.is_permutation.then_some(Constraint::Permutation));
        constraints.extend(
            plain
                .caps
                .into_iter()
                .map(|(weights, cap)| Constraint::CostLimit(objective(weights), cap)),
        );
        Self {
            machines: plain.machine_count,
            jobs,
            tasks,
            constraints,
            zone,
            frozen_until: 0,
            secondary_objectives: Vec::new(),
            objective: objective(plain.objective),
            variables: plain.variables,
        }
    }
}

fn objective(weights: [i128; 5]) -> Objective {
    let [makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs] = weights;
    Objective { makespan, total_completion, total_tardiness, max_tardiness, tardy_jobs }
}

pub fn indices<Id: From<usize>>(numbers: &[usize]) -> Vec<Id> {
    numbers.iter().copied().map(Id::from).collect()
}

fn tighten(latest: &mut Option<i128>, time: i128) {
    *latest = Some(latest.map_or(time, |other| other.min(time)));
}
