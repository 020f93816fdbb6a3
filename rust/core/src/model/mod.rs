//! The problem as its user states it, and its schedules.

mod constraint;
mod objective;
mod schedule;
mod schema;
mod shifts;
mod task;
mod validate;
mod variables;

use index_vec::IndexVec;

pub use constraint::*;
pub(crate) use objective::Term;
pub use objective::{Cost, MAX_COST, Objective};
pub use schedule::{Hint, Placement, Schedule};
pub use shifts::{MAX_PERIOD, Shifts, WorkingHours, Zone};
pub use task::{Job, Mode, Pin, Task, Window};
pub use validate::{MAX_TASKS, ModelError};
pub use variables::{Comparison, Relation, Value, Variables};

/// A time or a weight as it is stated. It is wide so that any float is a whole number of some unit.
pub type Wide = i128;

/// A point or a span of time in the solver.
pub type Time = i32;

/// The longest horizon. The sum of any two times still fits a [`Time`].
pub const MAX_TIME: Time = (1 << 30) - 1;

/// Declares a 32-bit index that only its own vectors accept.
macro_rules! index_type {
    ($(#[$doc:meta])* $name:ident) => {
        index_vec::define_index_type! {
            $(#[$doc])*
            pub struct $name = u32;
            DISPLAY_FORMAT = "{}";
            DISABLE_MAX_INDEX_CHECK = cfg!(not(debug_assertions));
        }
    };
}
pub(crate) use index_type;

index_type! {
    /// A task, numbered across the whole model.
    TaskId
}
index_type! {
    /// A job.
    JobId
}
index_type! {
    /// A machine.
    MachineId
}
index_type! {
    /// A family of tasks, for setups.
    Family
}

/// Resources, jobs of tasks, constraints and objectives.
#[derive(Clone, Debug, Default)]
pub struct Model {
    /// How many resources there are that run one task at a time: machines, operators and tools.
    pub machines: usize,
    /// The jobs.
    pub jobs: IndexVec<JobId, Job>,
    /// The tasks of all jobs. An ordered job runs its tasks in the order of this list.
    pub tasks: IndexVec<TaskId, Task>,
    /// All that binds tasks, jobs and machines to each other.
    pub constraints: Vec<Constraint>,
    /// No task starts earlier unless its start is pinned.
    pub frozen_until: Wide,
    /// The clocks that local shifts follow, if those ever change.
    pub zone: Option<Zone>,
    /// What is minimised.
    pub objective: Objective,
    /// What is minimised next, in order of priority, without making an earlier objective worse.
    pub secondary_objectives: Vec<Objective>,
    /// Integer variables beside the tasks.
    pub variables: Variables,
}

impl Model {
    /// Adds a constraint.
    pub fn add(&mut self, constraint: impl Into<Constraint>) {
        self.constraints.push(constraint.into());
    }

    /// When a task may run, by its own limits, its job's, its pin and the freeze.
    pub fn window(&self, task: TaskId) -> Window {
        let (task, job) = (&self.tasks[task], &self.jobs[self.tasks[task].job]);
        Window {
            release: task.release.max(job.release).max(task.pin.start.unwrap_or(self.frozen_until)),
            latest_start: task.pin.start,
            deadline: task.deadline.into_iter().chain(job.deadline).min(),
        }
    }

    /// The window of each task.
    pub fn windows(&self) -> impl Iterator<Item = Window> + Clone {
        self.tasks.indices().map(|task| self.window(task))
    }

    /// Each task of a job but the last, with the next one, in the order of those.
    pub fn consecutive_tasks(&self) -> impl Iterator<Item = (TaskId, TaskId)> {
        let mut last_of_job = vec![None; self.jobs.len()];
        let tasks = self.tasks.iter_enumerated();
        tasks.filter_map(move |(id, task)| Some((last_of_job[task.job.index()].replace(id)?, id)))
    }

    /// All objectives: the first, the secondary ones, and those of the limits on costs.
    pub fn objectives(&self) -> impl Iterator<Item = Objective> + Clone {
        let limited = self.cost_limits().map(|(objective, _)| objective);
        [self.objective].into_iter().chain(self.secondary_objectives.iter().copied()).chain(limited)
    }

    /// Whether it is a makespan problem with only windows, precedences and fixed machines.
    pub fn is_plain(&self) -> bool {
        self.first_feature().is_none()
    }

    /// In words, something that keeps it from being plain.
    pub fn first_feature(&self) -> Option<&'static str> {
        if self.tasks.iter().any(|task| task.allowed_modes().nth(1).is_some()) {
            Some("a choice of machines")
        } else if self.tasks.iter().any(|task| !task.operators.is_empty()) {
            Some("operators")
        } else {
            let is_other = self.objective != Objective::MAKESPAN;
            let feature = self.constraints.iter().find_map(|each| each.properties().feature);
            feature.or(is_other.then_some("an objective other than the makespan"))
        }
    }
}
