//! A shop as its user states it.

use index_vec::IndexVec;

use super::{Cost, Family, JobId, MachineId, Objective, TaskId, Variables, WorkingHours, Zone};

/// Machines, jobs, tasks and what binds them. Times are 64 bits wide until they are validated.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// How many machines there are. Operators and tools are machines too.
    pub machines: usize,
    /// The jobs.
    pub jobs: IndexVec<JobId, Job>,
    /// The tasks of all jobs. An ordered job runs its tasks in the order of this list.
    pub tasks: IndexVec<TaskId, Task>,
    /// Precedences besides those within ordered jobs.
    pub precedences: Vec<Precedence>,
    /// When machines stand still. A machine may be in several.
    pub downtimes: Vec<Downtime>,
    /// The shifts of the machines that have any. A solve unrolls them into downtimes.
    pub working_hours: Vec<WorkingHours>,
    /// The clocks that local shifts follow, if those ever change.
    pub zone: Option<Zone>,
    /// The setups that take time.
    pub setups: Vec<Setup>,
    /// Whether one order of the jobs holds on all machines, among the tasks of some length. No task
    /// then has a choice or an operator, and no job visits a machine twice.
    pub is_permutation: bool,
    /// What is minimised.
    pub objective: Objective,
    /// Objectives with their greatest allowed values.
    pub caps: Vec<(Objective, Cost)>,
    /// Integer variables beside the tasks.
    pub variables: Variables,
}

/// A set of tasks that run one at a time. Without tasks, it ends at 0.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// Whether the tasks run in the order given, or in any order.
    pub ordered: bool,
    /// It is late if it ends after this.
    pub due: Option<i64>,
    /// What its terms of the objective are multiplied by.
    pub weight: Cost,
}

impl Job {
    /// A job of weight 1 that is never late.
    pub fn new(ordered: bool) -> Self {
        Self { ordered, due: None, weight: 1 }
    }
}

/// An operation of a job. From its start to its end it occupies its job, one machine and perhaps
/// one operator. One of no length occupies nothing and meets no stop or setup.
#[derive(Clone, Debug)]
pub struct Task {
    /// The job that it belongs to.
    pub job: JobId,
    /// A machine that can run it.
    pub machine: MachineId,
    /// How long it takes there.
    pub duration: i64,
    /// Other machines that can run it, each with its duration.
    pub alternatives: Vec<(MachineId, i64)>,
    /// If there are any, it needs one of these too. None is among its machines.
    pub operators: Vec<MachineId>,
    /// What setups go by.
    pub family: Option<Family>,
    /// Whether it pauses while its machine or operator is stopped. It neither starts nor ends
    /// paused.
    pub is_resumable: bool,
    /// Its earliest start.
    pub release: i64,
    /// Its latest start.
    pub latest_start: Option<i64>,
    /// Its latest end.
    pub deadline: Option<i64>,
}

impl Task {
    /// A task with one machine and no other constraint.
    pub fn new(job: JobId, machine: MachineId, duration: i64) -> Self {
        Self {
            job,
            machine,
            duration,
            alternatives: Vec::new(),
            operators: Vec::new(),
            family: None,
            is_resumable: false,
            release: 0,
            latest_start: None,
            deadline: None,
        }
    }

    /// All machines that can run it, each with its duration.
    pub fn choices(&self) -> impl Iterator<Item = (MachineId, i64)> + Clone {
        std::iter::once((self.machine, self.duration)).chain(self.alternatives.iter().copied())
    }

    /// Every machine and operator that it may occupy.
    pub fn all_machines(&self) -> impl Iterator<Item = MachineId> + Clone {
        self.choices().map(|(machine, _)| machine).chain(self.operators.iter().copied())
    }

    /// Its duration on its fastest machine.
    pub fn least_duration(&self) -> i64 {
        self.alternatives.iter().fold(self.duration, |least, other| least.min(other.1))
    }

    /// Its duration on its slowest machine.
    pub fn greatest_duration(&self) -> i64 {
        self.alternatives.iter().fold(self.duration, |most, other| most.max(other.1))
    }
}

/// One of a task's two moments.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Anchor {
    /// Its start.
    Start,
    /// Its end.
    End,
}

/// `min_lag <= time of after - time of before <= max_lag`. Either lag may be negative.
#[derive(Clone, Copy, Debug)]
pub struct Precedence {
    /// The task from which the lags count.
    pub before: TaskId,
    /// The task to which they count.
    pub after: TaskId,
    /// The moments of the two between which they count.
    pub anchors: [Anchor; 2],
    /// The least gap.
    pub min_lag: i64,
    /// The greatest gap.
    pub max_lag: Option<i64>,
}

impl Precedence {
    /// With lags from the end of `before` to the start of `after`.
    pub fn new(before: TaskId, after: TaskId, min_lag: i64, max_lag: Option<i64>) -> Self {
        Self { before, after, anchors: [Anchor::End, Anchor::Start], min_lag, max_lag }
    }
}

/// Stops that some machines share.
#[derive(Clone, Debug, Default)]
pub struct Downtime {
    /// The machines.
    pub machines: Vec<MachineId>,
    /// Each stop's start and end, in any order. They may overlap.
    pub stops: Vec<(i64, i64)>,
}

/// Idle time between two tasks that directly follow each other on a machine or an operator. It may
/// overlap a stop. If a pair of families is listed twice, the longer time holds.
#[derive(Clone, Copy, Debug)]
pub struct Setup {
    /// The machine.
    pub machine: MachineId,
    /// The family of the earlier task, or `None` for the time from 0 to the machine's first task.
    pub from: Option<Family>,
    /// The family of the later task.
    pub to: Family,
    /// The least idle time.
    pub time: i64,
}

impl Model {
    /// Whether it is a makespan problem with fixed machines that never stop and need no setup.
    pub fn is_plain(&self) -> bool {
        self.first_feature().is_none()
    }

    /// In words, something that keeps it from being plain.
    pub fn first_feature(&self) -> Option<&'static str> {
        let features = [
            ("a choice of machines", self.tasks.iter().any(|task| !task.alternatives.is_empty())),
            ("operators", self.tasks.iter().any(|task| !task.operators.is_empty())),
            ("setups", self.setups.iter().any(|setup| setup.time > 0)),
            (
                "downtime or shifts",
                self.downtimes.iter().any(|downtime| !downtime.stops.is_empty())
                    || !self.working_hours.is_empty(),
            ),
            ("one order of jobs on all machines", self.is_permutation),
            ("an objective other than the makespan", self.objective != Objective::MAKESPAN),
            ("several objectives", !self.caps.is_empty()),
        ];
        features.into_iter().find_map(|(name, is_there)| is_there.then_some(name))
    }
}
