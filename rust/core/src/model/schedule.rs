//! When and where each task runs.

use index_vec::IndexVec;

use super::{Cost, MachineId, Model, TaskId, Time, Value};
use crate::compile::{Problem, Workshop};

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

/// What an earlier schedule says about a task. It need not fit the shop.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hint {
    /// When it started.
    pub start: Time,
    /// Its machine.
    pub machine: Option<MachineId>,
    /// Its operator.
    pub operator: Option<MachineId>,
}

/// A start time and a place for each task of a shop.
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
    /// The value of each integer variable. The board fills it in for the searches.
    pub values: Vec<Value>,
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
        let (makespan, cost) =
            (ends.clone().max().unwrap_or(0), workshop.cost(&workshop.objective, ends));
        Self { starts, placements, makespan, cost, values: Vec::new() }
    }

    /// Where a task runs, and when it ends.
    pub fn placement(&self, model: &Model, task: TaskId) -> Placement {
        self.placements.get(task).copied().unwrap_or_else(|| Placement {
            end: self.starts[task] + model.tasks[task].duration as Time,
            machine: model.tasks[task].machine,
            operator: None,
        })
    }
}
