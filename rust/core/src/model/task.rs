//! Jobs, their tasks, and the modes in which a task can run.

use serde::Deserialize;

use super::{Cost, Family, JobId, MachineId, Wide};

/// A set of tasks that run one at a time. Without tasks, it ends at 0.
#[derive(Clone, Copy, Debug)]
pub struct Job {
    /// Whether the tasks run in the order given, or in any order.
    pub ordered: bool,
    /// Its earliest start.
    pub release: Wide,
    /// Its latest end.
    pub deadline: Option<Wide>,
    /// It is late if it ends after this.
    pub due: Option<Wide>,
    /// What its terms of the objective are multiplied by.
    pub weight: Cost,
}

impl Job {
    /// A job of weight 1 that may run at any time and is never late.
    pub fn new(ordered: bool) -> Self {
        Self { ordered, release: 0, deadline: None, due: None, weight: 1 }
    }
}

/// One way to run a task.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
pub struct Mode {
    /// The machine.
    pub machine: MachineId,
    /// How long the task works there.
    pub duration: Wide,
}

/// What is fixed of a task's place in the schedule.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pin {
    /// Its start.
    pub start: Option<Wide>,
    /// The machine of one of its modes.
    pub machine: Option<MachineId>,
    /// One of its operators.
    pub operator: Option<MachineId>,
}

/// An operation of a job. From its start to its end it occupies its job, one machine and perhaps
/// one operator. One of no length occupies nothing and meets no stop or setup.
#[derive(Clone, Debug)]
pub struct Task {
    /// The job that it belongs to.
    pub job: JobId,
    /// It runs in exactly one of these. No two have the same machine.
    pub modes: Vec<Mode>,
    /// If there are any, it needs one of these too. None is among its machines.
    pub operators: Vec<MachineId>,
    /// What setups go by.
    pub family: Option<Family>,
    /// Whether it pauses while its machine or operator is stopped. It neither starts nor ends
    /// paused.
    pub is_resumable: bool,
    /// Its own earliest start. [`super::Model::window`] has all that limits it.
    pub release: Wide,
    /// Its own latest end.
    pub deadline: Option<Wide>,
    /// What is fixed.
    pub pin: Pin,
}

/// The times between which a task runs.
#[derive(Clone, Copy, Debug)]
pub struct Window<T = Wide> {
    /// Its earliest start.
    pub release: T,
    /// Its latest start.
    pub latest_start: Option<T>,
    /// Its latest end.
    pub deadline: Option<T>,
}

impl Task {
    /// A task with one mode and nothing else.
    pub fn new(job: JobId, machine: MachineId, duration: Wide) -> Self {
        Self {
            job,
            modes: vec![Mode { machine, duration }],
            operators: Vec::new(),
            family: None,
            is_resumable: false,
            release: 0,
            deadline: None,
            pin: Pin::default(),
        }
    }

    /// The modes that its pin leaves it.
    pub fn allowed_modes(&self) -> impl Iterator<Item = Mode> + Clone {
        self.modes.iter().copied().filter(|mode| self.pin.machine.is_none_or(|m| m == mode.machine))
    }

    /// The first of those, and in a plain model the only one.
    pub fn first_mode(&self) -> Mode {
        self.allowed_modes().next().expect("a valid task has a mode")
    }

    /// The operators that its pin leaves it.
    pub fn allowed_operators(&self) -> &[MachineId] {
        if self.pin.operator.is_some() { self.pin.operator.as_slice() } else { &self.operators }
    }

    /// Every machine and operator that it may occupy.
    pub fn all_machines(&self) -> impl Iterator<Item = MachineId> + Clone {
        let machines = self.allowed_modes().map(|mode| mode.machine);
        machines.chain(self.allowed_operators().iter().copied())
    }

    /// Its duration in its fastest allowed mode.
    pub fn least_duration(&self) -> Wide {
        self.allowed_modes().map(|mode| mode.duration).min().unwrap_or(0)
    }

    /// Its duration in its slowest allowed mode.
    pub fn greatest_duration(&self) -> Wide {
        self.allowed_modes().map(|mode| mode.duration).max().unwrap_or(0)
    }
}
