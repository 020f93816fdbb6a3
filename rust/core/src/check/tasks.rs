//! The rules that concern one task: its choices, its length, the stops and its window.

use itertools::{Itertools, chain};

use super::stops::Stops;
use super::{Entry, Rule, Violation};
use crate::model::{MachineId, Model, TaskId, Wide};

/// When and where a task runs. Runs are ordered by time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Run {
    pub start: Wide,
    pub end: Wide,
    pub task: TaskId,
    /// Its machine and its operator, where those exist.
    pub held: [Option<MachineId>; 2],
}

impl Run {
    /// The machine and the operator that it occupies. One of no length occupies nothing.
    pub fn machines(&self) -> impl Iterator<Item = MachineId> {
        chain(self.held[0], self.held[1]).filter(|_| self.start < self.end)
    }
}

/// Adds the task's violations to `found`, and completes its entry.
pub(super) fn check_task(
    model: &Model,
    stops: &Stops,
    id: TaskId,
    entry: Option<Entry>,
    found: &mut Vec<Violation>,
) -> Option<Run> {
    let (task, fault) = (&model.tasks[id], |rule| Violation::of(rule, [id]));
    let Some(Entry { start, end, machine, operator }) = entry else {
        found.push(fault(Rule::Missing));
        return None;
    };

    let machine = machine.or(task.modes.iter().exactly_one().ok().map(|mode| mode.machine));
    let operator = operator.or(task.operators.iter().exactly_one().ok().copied());
    let mode = task.modes.iter().find(|mode| Some(mode.machine) == machine);
    let has_operator = operator.map_or(task.operators.is_empty(), |o| task.operators.contains(&o));
    for (used, is_a_choice, pinned, [choice, pin]) in [
        (machine, mode.is_some(), task.pin.machine, [Rule::Machine, Rule::PinnedMachine]),
        (operator, has_operator, task.pin.operator, [Rule::Operator, Rule::PinnedOperator]),
    ] {
        if !is_a_choice || pinned.is_some() && pinned != used {
            found.push(fault(if is_a_choice { pin } else { choice }).on(used));
        }
    }

    let held = [machine, operator].map(|used| used.filter(|&used| used < model.machines));
    let mut run = Run { start, end: end.unwrap_or(start), task: id, held };
    if let Some(duration) = mode.map(|mode| mode.duration) {
        let pausing = if task.is_resumable { held } else { [None; 2] };
        let done = stops.end_of_work(pausing, start, duration);
        run.end = end.unwrap_or(done);
        if run.end != done {
            found.push(fault(Rule::Duration).at([start, run.end, done, duration]));
        }
    }
    // A resumable task may meet a stop, but not start in one.
    let must_work_until = if task.is_resumable { start + 1 } else { run.end };
    for machine in run.machines() {
        if let Some(stop) = stops.first(machine, start, must_work_until) {
            let times = [start, run.end, stop.start, stop.end];
            found.push(fault(Rule::Constraint(stop.constraint)).on([machine]).at(times));
        }
    }

    let job = &model.jobs[task.job];
    let release = task.release.max(job.release);
    let deadline = chain(task.deadline, job.deadline).min().unwrap_or(run.end);
    let (pinned, frozen) = (task.pin.start.unwrap_or(start), model.frozen_until);
    for (rule, is_broken, times) in [
        (Rule::Release, start < release, [start, release]),
        (Rule::Deadline, run.end > deadline, [run.end, deadline]),
        (Rule::PinnedStart, start != pinned, [start, pinned]),
        (Rule::Freeze, task.pin.start.is_none() && frozen > 0 && start < frozen, [start, frozen]),
    ] {
        if is_broken {
            found.push(fault(rule).at(times));
        }
    }
    Some(run)
}
