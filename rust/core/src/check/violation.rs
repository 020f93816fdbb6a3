//! What the checker reports.

use crate::model::{Constraint, MachineId, Model, TaskId, Wide};

/// A rule that a schedule breaks, and where it does.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("it breaks the rule {rule:?}, at the tasks {tasks:?}")]
pub struct Violation {
    /// The rule.
    pub rule: Rule,
    /// The tasks concerned. The one at fault is the last.
    pub tasks: Vec<TaskId>,
    /// The machines and operators concerned.
    pub machines: Vec<MachineId>,
    /// The times that show the fault, as the rule lists them.
    pub times: Vec<Wide>,
}

/// A kind of fault.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Rule {
    /// The schedule lacks a task, or a whole schedule lacks a part of one.
    Missing,
    /// A task is on a machine that is not among its choices, or on none.
    Machine,
    /// The same for its operator.
    Operator,
    /// It is pinned to another machine.
    PinnedMachine,
    /// It is pinned to another operator.
    PinnedOperator,
    /// It does not end as its work does: its start and end, the end of its work, and its duration.
    Duration,
    /// It starts too early: its start and its release.
    Release,
    /// It ends too late: its end and its deadline.
    Deadline,
    /// It is pinned to another time: its start and that time.
    PinnedStart,
    /// It starts in the frozen past: its start and the end of the freeze.
    Freeze,
    /// It starts before the previous task of an ordered job ends: that start and that end.
    Order,
    /// It overlaps a task of its machine or, without a machine, of its job: from and to.
    Overlap,
    /// The constraint with this index does not hold. The checker of each lists its times.
    Constraint(usize),
    /// The stated makespan is not the latest end.
    Makespan,
    /// The stated cost is not the objective's value.
    Cost,
    /// The values of the integer variables break their rules.
    Variables,
}

impl Violation {
    pub(crate) fn of(rule: Rule, tasks: impl IntoIterator<Item = TaskId>) -> Self {
        Self { rule, tasks: Vec::from_iter(tasks), machines: Vec::new(), times: Vec::new() }
    }

    pub(super) fn on(self, machines: impl IntoIterator<Item = MachineId>) -> Self {
        Self { machines: Vec::from_iter(machines), ..self }
    }

    pub(super) fn at(self, times: impl Into<Vec<Wide>>) -> Self {
        Self { times: times.into(), ..self }
    }

    /// Its place in a report. Equal ones keep the order in which they were found.
    pub(super) fn rank(&self, model: &Model) -> (u8, usize, Option<TaskId>) {
        let (task, machine) = (self.tasks.last().copied(), self.machines.first());
        let job = task.map_or(0, |task| model.tasks[task].job.index());
        let on_machine = machine.map_or((1, job, None), |machine| (3, machine.index(), None));
        match self.rule {
            Rule::Order => (1, job, task),
            Rule::Overlap => on_machine,
            Rule::Constraint(index) => match model.constraints[index] {
                Constraint::Downtime(_) | Constraint::Shifts(_) => (0, 0, None),
                Constraint::NoWait(_) => (1, job, task),
                Constraint::Precedence(_) => (2, 0, None),
                Constraint::Setups(_) => on_machine,
                _ => (4, 0, None),
            },
            _ => (0, 0, None),
        }
    }
}
