//! What a problem has beyond a plain shop: choices, calendars, setups and other objectives.
//!
//! The problem's durations, arcs and resources remain true of every schedule. A task whose length
//! can vary has its least duration there, and its end is a time variable, which the problem holds as
//! a further task, of no length.

use index_vec::{IndexVec, index_vec};

use super::calendar::{Calendar, Work, calendars};
use super::machine_symmetry::MachineSymmetry;
use super::setups::Setups;
use super::{Owner, Resource, TimePoint};
use crate::model::{
    Constraint, Cost, Family, Job, JobId, MachineId, Model, Objective, Schedule, TaskId, Time,
    Wide, Window, index_type,
};

index_type! {
    /// A presence literal: it says whether a task uses some machine.
    PresenceId
}

/// A machine that a task may run on, or an operator that it may take.
#[derive(Clone, Copy, Debug)]
pub struct Choice {
    pub machine: MachineId,
    /// The task's duration there. With an operator, its least.
    pub duration: Time,
    /// `None` if it is the only choice.
    pub presence: Option<PresenceId>,
}

/// A task of the model.
#[derive(Clone, Debug)]
pub struct Operation {
    pub job: JobId,
    pub window: Window<Time>,
    pub end: TimePoint,
    /// It takes exactly one of these.
    pub machines: Vec<Choice>,
    /// It takes exactly one of these, if there are any.
    pub operators: Vec<Choice>,
    pub family: Option<Family>,
    /// Whether it may meet a stop and then pauses.
    pub is_resumable: bool,
}

/// A task on a resource: an interval, which may be optional.
#[derive(Clone, Copy, Debug)]
pub struct Interval {
    /// The least time for which it holds the resource, which is positive.
    pub duration: Time,
    /// Whether it may hold it for longer.
    pub is_elastic: bool,
    /// It holds the resource only if this is true.
    pub presence: Option<PresenceId>,
}

/// The features of a shop, compiled.
#[derive(Clone, Debug, Default)]
pub struct Workshop {
    pub jobs: IndexVec<JobId, Job>,
    /// The model's tasks. The problem's further tasks are time variables.
    pub operations: IndexVec<TaskId, Operation>,
    /// Each machine's stops, and their mirror image.
    pub calendars: IndexVec<MachineId, [Calendar; 2]>,
    pub setups: IndexVec<MachineId, Setups>,
    /// The task that each presence literal belongs to.
    pub presences: IndexVec<PresenceId, TaskId>,
    /// In each, some presence literal has the value beside it.
    pub clauses: Vec<Vec<(PresenceId, bool)>>,
    /// A time at or after the end of each job that has tasks and that some objective counts.
    pub job_ends: Vec<(JobId, TimePoint)>,
    /// A time at or after the end of every task, if some sum counts the makespan.
    pub makespan: Option<TimePoint>,
    pub objective: Objective,
    /// Objectives with their greatest allowed values.
    pub caps: Vec<(Objective, Cost)>,
    /// Whether all machines take the jobs in one order.
    pub is_permutation: bool,
    /// The model's constraints, but for its precedences, setups and downtime.
    pub constraints: Vec<Constraint>,
    symmetry: MachineSymmetry,
}

impl Workshop {
    /// Compiles all but the time variables of the objectives, and returns the resources too.
    pub(super) fn new(
        model: &Model,
        ends: &IndexVec<TaskId, TimePoint>,
        horizon: Time,
    ) -> (Self, Vec<Resource>) {
        use Constraint::{Downtime, Precedence, Setups as Setup};
        let is_kept = |each: &&_| !matches!(each, Precedence(_) | Setup(_) | Downtime(_));
        let mut workshop = Self {
            jobs: model.jobs.clone(),
            operations: IndexVec::with_capacity(model.tasks.len()),
            calendars: calendars(model, horizon),
            setups: Setups::of_machines(model, horizon),
            objective: model.objective,
            caps: model.cost_limits().collect(),
            is_permutation: model.is_permutation(),
            constraints: model.constraints.iter().filter(is_kept).cloned().collect(),
            ..Self::default()
        };
        let mut resources = Resource::all_of(model);
        for task in model.tasks.indices() {
            workshop.add_operation(model, task, ends[task]);
            workshop.add_intervals(task, &mut resources);
        }
        workshop.symmetry = MachineSymmetry::new(&workshop);
        workshop.clauses.extend(workshop.symmetry.clauses());
        resources.retain(|resource| match resource.owner {
            Owner::Machine(it) if !workshop.setups[it].is_empty() => !resource.tasks.is_empty(),
            _ => resource.tasks.len() > 1,
        });
        (workshop, resources)
    }

    fn add_operation(&mut self, model: &Model, id: TaskId, end: TimePoint) {
        let task = &model.tasks[id];
        let mut choice = |(machine, duration): (MachineId, Wide), is_open: bool| Choice {
            machine,
            duration: duration as Time,
            presence: is_open.then(|| self.presences.push(id)),
        };
        let (modes, operators) = (task.allowed_modes(), task.allowed_operators());
        let has_modes = modes.clone().count() > 1;
        let machines = modes.map(|mode| choice((mode.machine, mode.duration), has_modes)).collect();
        let with = |&operator| choice((operator, task.least_duration()), operators.len() > 1);
        let operators = operators.iter().map(with).collect();
        let is_resumable = task.is_resumable && end.task != id;
        let (job, family) = (task.job, task.family);
        let Window { release, latest_start, deadline } = model.window(id);
        let [latest_start, deadline] = [latest_start, deadline].map(|it| it.map(|at| at as Time));
        let window = Window { release: release as Time, latest_start, deadline };
        let operation = Operation { job, window, end, machines, operators, family, is_resumable };
        self.operations.push(operation);
    }

    fn add_intervals(&mut self, task: TaskId, resources: &mut [Resource]) {
        let Operation { job, machines, operators, is_resumable, .. } = &self.operations[task];
        let mut interval = |resource: usize, interval: Interval| {
            resources[resource].tasks.push(task);
            resources[resource].intervals.push(interval);
        };
        let lasting = machines.iter().filter(|choice| choice.duration > 0);
        for &Choice { machine, duration, presence } in lasting.clone() {
            interval(machine.index(), Interval { duration, is_elastic: *is_resumable, presence });
        }
        let Some(duration) = lasting.clone().map(|choice| choice.duration).min() else { return };
        let is_elastic = *is_resumable || lasting.clone().any(|other| other.duration > duration);
        let instant = machines.iter().filter(|c| c.duration == 0).filter_map(|c| c.presence);
        let own_job = (!self.jobs[*job].ordered).then(|| (self.setups.len() + job.index(), None));
        let operators = operators.iter().map(|choice| (choice.machine.index(), choice.presence));
        for (resource, chosen) in operators.chain(own_job) {
            // On a machine where it takes no time, the task occupies nothing.
            let mut presence = chosen;
            if instant.clone().next().is_some() {
                let held = *presence.insert(self.presences.push(task));
                let needs = instant.clone().map(|s| (s, false)).chain(chosen.map(|s| (s, true)));
                self.clauses.extend(needs.clone().map(|need| vec![(held, false), need]));
                self.clauses
                    .push(needs.map(|(s, value)| (s, !value)).chain([(held, true)]).collect());
            }
            interval(resource, Interval { duration, is_elastic, presence });
        }
    }

    /// A task on a machine and perhaps with an operator: forward in time, or mirrored.
    #[inline]
    pub fn work(
        &self,
        task: TaskId,
        choice: &Choice,
        operator: Option<MachineId>,
        is_mirrored: bool,
    ) -> Work<'_> {
        let calendar = |machine: MachineId| &self.calendars[machine][usize::from(is_mirrored)];
        Work {
            calendars: [calendar(choice.machine), operator.map_or(Calendar::OPEN, calendar)],
            duration: choice.duration,
            is_resumable: self.operations[task].is_resumable,
        }
    }

    /// The value of each presence literal in a schedule, or in its image that the clauses allow.
    pub fn presences_in(&self, schedule: &Schedule) -> IndexVec<PresenceId, bool> {
        let images = self.symmetry.images(schedule, self.setups.len());
        let mut values = index_vec![false; self.presences.len()];
        for (operation, placement) in self.operations.iter().zip(&schedule.placements) {
            for choice in operation.machines.iter().chain(&operation.operators) {
                let is_used = placement.machines().any(|used| images[used] == choice.machine);
                choice.presence.into_iter().for_each(|presence| values[presence] = is_used);
            }
        }
        values
    }

    /// When each job ends, if the tasks end at these times.
    pub fn ends_of_jobs(&self, ends: impl Iterator<Item = Time>) -> IndexVec<JobId, Time> {
        let mut job_ends = index_vec![0; self.jobs.len()];
        for (operation, end) in self.operations.iter().zip(ends) {
            job_ends[operation.job] = end.max(job_ends[operation.job]);
        }
        job_ends
    }

    /// An objective's value when the tasks end at these times.
    pub fn cost(&self, objective: &Objective, ends: impl Iterator<Item = Time>) -> Cost {
        objective.cost(self.jobs.iter().zip(self.ends_of_jobs(ends)))
    }
}
