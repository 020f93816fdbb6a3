//! When and where each task runs.

use index_vec::IndexVec;

use super::{Cost, MachineId, Mode, Model, TaskId, Time, Value};

/// Where a task runs, and when it ends.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Placement {
    /// When it ends.
    pub end: Time,
    /// Its machine.
    pub machine: MachineId,
    /// Its operator, if it needs one.
    pub operator: Option<MachineId>,
}

impl Placement {
    /// Its machine and its operator.
    pub fn machines(&self) -> impl Iterator<Item = MachineId> + Clone + use<> {
        std::iter::once(self.machine).chain(self.operator)
    }
}

/// What an earlier schedule says about a task. It need not fit the model.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint {
    /// When it started.
    pub start: Time,
    /// Its machine.
    pub machine: Option<MachineId>,
    /// Its operator.
    pub operator: Option<MachineId>,
}

/// A start time and a place for each task of a model.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Schedule {
    /// When each task starts.
    pub starts: IndexVec<TaskId, Time>,
    /// May be empty in a plain shop, where it follows from the starts: see [`Self::placement`].
    pub placements: IndexVec<TaskId, Placement>,
    /// When the last task ends; 0 without tasks.
    pub makespan: Time,
    /// The value of the objective.
    pub cost: Cost,
    /// The value of each integer variable. The searches leave it empty.
    pub values: Vec<Value>,
}

impl Schedule {
    /// When each task ends.
    pub fn ends(&self, model: &Model) -> impl Iterator<Item = Time> {
        model.tasks.indices().map(|task| self.placement(model, task).end)
    }

    /// Where a task runs, and when it ends.
    pub fn placement(&self, model: &Model, task: TaskId) -> Placement {
        self.placements.get(task).copied().unwrap_or_else(|| {
            let Mode { machine, duration } = model.tasks[task].first_mode();
            Placement { end: self.starts[task] + duration as Time, machine, operator: None }
        })
    }
}
