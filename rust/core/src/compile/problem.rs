//! A shop as the algorithms see it: windows, arcs between starts, and unary resources.

use std::sync::OnceLock;

use index_vec::IndexVec;

use super::{Interval, Network, Workshop};
use crate::model::{
    Cost, JobId, MachineId, Model, Objective, Placement, Schedule, TaskId, Time, index_type,
};

index_type! {
    /// Something that runs one task at a time: a machine or an unordered job.
    ResourceId
}

/// Validated data in which every time lies within `-horizon..=horizon`.
#[derive(Clone, Debug, Default)]
pub struct Problem {
    /// Each task's least duration. Together they do not exceed the horizon.
    pub durations: IndexVec<TaskId, Time>,
    pub releases: IndexVec<TaskId, Time>,
    /// Each task's latest end; the horizon where there is none.
    pub deadlines: IndexVec<TaskId, Time>,
    /// Job orders, minimum lags and, running backwards, maximum lags.
    pub arcs: Vec<Arc>,
    /// The machines, then the unordered jobs, that have setups or two tasks of some length.
    pub resources: IndexVec<ResourceId, Resource>,
    /// If there is a schedule, there is one that ends by this time.
    pub horizon: Time,
    /// `None` if the fields above say it all.
    pub workshop: Option<Box<Workshop>>,
    /// A plain problem with a workshop, once that has been asked for.
    pub(crate) general: OnceLock<Box<Problem>>,
}

/// A time that lies `offset` after the start of a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TimePoint {
    pub task: TaskId,
    pub offset: Time,
}

/// `start(to) >= start(from) + lag`. The lag may be negative.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub from: TaskId,
    pub to: TaskId,
    pub lag: Time,
}

impl Arc {
    /// Whether it makes `to` start after `from` has both started and ended.
    pub fn separates(&self, problem: &Problem) -> bool {
        self.lag >= problem.durations[self.from].max(1)
    }
}

/// Tasks of positive duration, of which no two overlap.
#[derive(Clone, Debug)]
pub struct Resource {
    pub owner: Owner,
    /// Its tasks, in increasing order.
    pub tasks: Vec<TaskId>,
    /// In a workshop, each task's terms there. Otherwise empty.
    pub intervals: Vec<Interval>,
}

impl Resource {
    /// One without tasks for each machine, and then for each job.
    pub fn all_of(model: &Model) -> Vec<Self> {
        let machines = (0..model.machines).map(|machine| Owner::Machine(MachineId::new(machine)));
        let owners = machines.chain(model.jobs.indices().map(Owner::Job));
        owners.map(|owner| Self { owner, tasks: Vec::new(), intervals: Vec::new() }).collect()
    }
}

/// What a resource stands for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Owner {
    /// A machine.
    Machine(MachineId),
    /// An unordered job.
    Job(JobId),
}

impl Problem {
    /// This problem of `model` with its workshop. A plain one is compiled again at the first call.
    pub fn with_workshop(&self, model: &Model) -> (&Self, &Workshop) {
        let compile = || Self::general(model, self.horizon).expect("it has compiled before").into();
        match &self.workshop {
            Some(workshop) => (self, workshop),
            None => self.general.get_or_init(compile).with_workshop(model),
        }
    }

    /// Whether this is a plain shop in which some job's tasks may run in any order.
    pub fn is_open_shop(&self) -> bool {
        self.workshop.is_none() && self.resources.iter().any(|r| matches!(r.owner, Owner::Job(_)))
    }

    pub fn minimises_makespan(&self) -> bool {
        self.workshop.as_ref().is_none_or(|workshop| workshop.objective == Objective::MAKESPAN)
    }

    /// No schedule within the horizon costs more, so a bound above it proves that there is none.
    pub fn ceiling(&self) -> Cost {
        self.workshop.as_ref().map_or(self.horizon.into(), |workshop| {
            workshop.cost(&workshop.objective, std::iter::repeat(self.horizon))
        })
    }

    /// How many choices of machines and operators are open.
    pub fn presence_count(&self) -> usize {
        self.workshop.as_ref().map_or(0, |workshop| workshop.presences.len())
    }

    pub fn task_count(&self) -> usize {
        self.durations.len()
    }

    pub fn tasks(&self) -> impl DoubleEndedIterator<Item = TaskId> + Clone + use<> {
        (0..self.task_count()).map(TaskId::new)
    }

    /// How many pairs of tasks share a resource.
    pub fn pair_count(&self) -> usize {
        self.resources.iter().map(|r| r.tasks.len() * (r.tasks.len() - 1) / 2).sum()
    }

    /// How many orders an engine keeps: those pairs, and the pairs of jobs of a permutation shop.
    pub fn order_count(&self) -> usize {
        let ranked = self.workshop.as_ref().filter(|workshop| workshop.is_permutation);
        self.pair_count() + ranked.map_or(0, |workshop| workshop.jobs.len().pow(2) / 2)
    }

    /// The total duration of a resource's tasks.
    pub fn load(&self, resource: &Resource) -> Time {
        resource.tasks.iter().map(|&task| self.durations[task]).sum()
    }

    /// Whether no arc has a negative lag, and none lies on a cycle.
    pub fn has_only_forward_arcs(&self) -> bool {
        self.arcs.iter().all(|arc| arc.lag >= 0)
            && Network::new(self).is_some_and(|network| network.left_out.is_empty())
    }

    /// Whether every schedule, read backwards in time, is a schedule too.
    pub fn is_reversible(&self) -> bool {
        self.workshop.is_none()
            && self.arcs.is_empty()
            && self.releases.iter().all(|&release| release == 0)
            && self.deadlines.windows(2).all(|pair| pair.first() == pair.last())
    }
}

impl Schedule {
    /// The schedule of a plain problem with these starts.
    pub fn new(problem: &Problem, starts: IndexVec<TaskId, Time>) -> Self {
        let ends = starts.iter().zip(&problem.durations).map(|(start, duration)| start + duration);
        let makespan = ends.max().unwrap_or(0);
        let (placements, values) = Default::default();
        Self { starts, placements, makespan, cost: makespan.into(), values }
    }

    /// The schedule of a workshop with these starts and placements.
    pub fn placed(
        workshop: &Workshop,
        starts: IndexVec<TaskId, Time>,
        placements: IndexVec<TaskId, Placement>,
    ) -> Self {
        let ends = placements.iter().map(|placement| placement.end);
        let makespan = ends.clone().max().unwrap_or(0);
        let cost = workshop.cost(&workshop.objective, ends);
        Self { starts, placements, makespan, cost, values: Vec::new() }
    }
}
