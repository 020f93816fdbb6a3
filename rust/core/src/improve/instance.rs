//! A model and its problem, indexed by task, and a schedule of it as an order of the tasks.

use std::collections::BTreeSet;

use index_vec::{IndexVec, index_vec};

use crate::compile::{Adjacency, Arc, Problem, Workshop};
use crate::model::{
    Constraint, Field, JobId, MachineId, Model, Placement, Schedule, TaskId, Time, TransportTimes,
    no_wait_jobs,
};

/// What the general heuristics look up about a model.
///
/// An arc joins two *time variables*: the starts of tasks, and the ends of those whose length varies.
#[derive(Debug)]
pub(super) struct Instance<'a> {
    pub model: &'a Model,
    pub problem: &'a Problem,
    pub workshop: &'a Workshop,
    /// The arcs into and out of each task's variables, less those that its duration implies.
    pub incoming: Adjacency<Arc>,
    pub outgoing: Adjacency<Arc>,
    /// Each task's predecessor in the list of its job.
    pub previous: IndexVec<TaskId, Option<TaskId>>,
    /// The constraints that only the engine enforces, each with the tasks that it names.
    pub unknown: Vec<(&'a Constraint, Vec<TaskId>)>,
    pub no_wait_jobs: BTreeSet<JobId>,
    transports: Option<TransportTimes>,
    owners: IndexVec<TaskId, Option<TaskId>>,
}

/// A constraint with the tasks that it names.
pub(super) fn with_tasks(constraint: &Constraint) -> (&Constraint, Vec<TaskId>) {
    let mut tasks = Vec::new();
    constraint.clone().visit(|field| {
        if let Field::Task(task) = field {
            tasks.push(*task);
        }
    });
    (constraint, tasks)
}

impl<'a> Instance<'a> {
    pub fn new(model: &'a Model, problem: &'a Problem) -> Self {
        let (problem, workshop) = problem.with_workshop(model);
        let mut owners = index_vec![None; problem.task_count()];
        for (task, operation) in workshop.operations.iter_enumerated() {
            (owners[task], owners[operation.end.task]) = (Some(task), Some(task));
        }
        let arcs = problem.arcs.iter().filter_map(|&arc| {
            let (from, to) = (owners[arc.from]?, owners[arc.to]?);
            let is_implied = arc.from == to && arc.to != to && arc.lag <= problem.durations[to];
            (!is_implied).then_some((from, to, arc))
        });
        let mut previous = index_vec![None; model.tasks.len()];
        model.consecutive_tasks().for_each(|(task, next)| previous[next] = Some(task));
        Self {
            model,
            problem,
            workshop,
            incoming: Adjacency::new(previous.len(), arcs.clone().map(|(_, to, arc)| (to, arc))),
            outgoing: Adjacency::new(previous.len(), arcs.map(|(from, _, arc)| (from, arc))),
            previous,
            unknown: model.uncompiled().map(with_tasks).collect(),
            no_wait_jobs: no_wait_jobs(&model.constraints),
            transports: TransportTimes::of(&model.constraints),
            owners,
        }
    }

    /// In a model with transports, the arc to a task on some machine from the one before it in its
    /// ordered job, if that is placed.
    pub fn transport(
        &self,
        to: TaskId,
        machine: MachineId,
        placements: &IndexVec<TaskId, Option<Placement>>,
    ) -> Option<Arc> {
        let (times, before) = (self.transports.as_ref()?, self.previous[to]?);
        let (operation, source) = (&self.workshop.operations[before], placements[before]?.machine);
        let lag = operation.end.offset + times.between(source, machine) as Time;
        self.workshop.jobs[operation.job].ordered.then_some(Arc {
            from: operation.end.task,
            to,
            lag,
        })
    }

    /// The task whose start or end a time variable is.
    pub fn task_of(&self, variable: TaskId) -> TaskId {
        self.owners[variable].expect("only the arcs between tasks are indexed")
    }

    /// The tasks from which arcs lead to a task.
    pub fn predecessors(&self, task: TaskId) -> impl Iterator<Item = TaskId> + Clone {
        self.incoming.of(task).iter().map(|arc| self.task_of(arc.from))
    }

    /// The value of a time variable in a schedule with placements.
    pub fn time(&self, schedule: &Schedule, variable: TaskId) -> Time {
        let end = || schedule.placements[self.task_of(variable)].end;
        schedule.starts.get(variable).copied().unwrap_or_else(end)
    }

    /// How many resources there are: the machines, and then the jobs.
    pub fn resource_count(&self) -> usize {
        self.model.machines + self.model.jobs.len()
    }

    /// The task's job as a resource, if its tasks may run in any order.
    pub fn job_resource(&self, task: TaskId) -> Option<usize> {
        let job = self.workshop.operations[task].job;
        (!self.model.jobs[job].ordered).then(|| self.model.machines + job.index())
    }

    /// The resources that a task holds with this start and placement.
    #[inline]
    pub fn resources(
        &self,
        task: TaskId,
        start: Time,
        placement: Placement,
    ) -> impl Iterator<Item = usize> + use<> {
        let machines = placement.machines().map(|machine| machine.index());
        machines.chain(self.job_resource(task)).filter(move |_| placement.end > start)
    }
}

/// A schedule with placements, and an order in which every resource takes its tasks.
#[derive(Clone, Debug)]
pub(super) struct Sequence {
    pub schedule: Schedule,
    pub order: Vec<TaskId>,
    pub positions: IndexVec<TaskId, usize>,
}

impl Sequence {
    /// Orders the tasks by their starts, and in a permutation shop first by their jobs.
    pub fn new(instance: &Instance, mut schedule: Schedule) -> Self {
        let (model, operations) = (instance.model, &instance.workshop.operations);
        schedule.placements =
            model.tasks.indices().map(|task| schedule.placement(model, task)).collect();
        let job_ends = instance.workshop.ends_of_jobs(schedule.placements.iter().map(|it| it.end));
        let mut order: Vec<_> = model.tasks.indices().collect();
        order.sort_by_cached_key(|&task| {
            let job = instance.workshop.is_permutation.then(|| operations[task].job);
            let times = [schedule.starts[task], schedule.placements[task].end];
            (job.map(|job| (job_ends[job], job)), times)
        });
        let mut sequence = Self { positions: index_vec![0; order.len()], schedule, order };
        sequence.renumber(0..model.tasks.len());
        sequence
    }

    /// Restores the positions after a change of the order within `range`.
    pub fn renumber(&mut self, range: std::ops::Range<usize>) {
        range.for_each(|position| self.positions[self.order[position]] = position);
    }

    /// A task's start and end.
    pub fn times(&self, task: TaskId) -> [Time; 2] {
        [self.schedule.starts[task], self.schedule.placements[task].end]
    }
}
