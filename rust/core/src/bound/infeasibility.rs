//! Reasons for infeasibility that need no orders, and so are found on a shop of any size.

use super::one_machine_bound;
use crate::compile::{Choice, Problem, Workshop};
use crate::disjunctive::Distances;
use crate::model::{MachineId, TaskId};

/// Whether the tasks of some resource cannot meet their deadlines, even with preemption.
pub(super) fn has_overload(problem: &Problem, distances: &Distances) -> bool {
    if problem.deadlines.iter().all(|&deadline| deadline == problem.horizon) {
        return false;
    }
    let tails = problem.deadlines.iter().map(|deadline| problem.horizon - deadline).collect();
    one_machine_bound(problem, &Distances { heads: distances.heads.clone(), tails })
        > problem.horizon
}

/// Whether some task fits its window between the stops of none of its machines and operators.
pub(super) fn has_task_without_room(
    problem: &Problem,
    workshop: &Workshop,
    distances: &Distances,
) -> bool {
    let fits = |task: TaskId, choice: &Choice, operator: Option<MachineId>| {
        let (start, end) =
            workshop.work(task, choice, operator, false).place(distances.heads[task]);
        start <= problem.deadlines[task] - problem.durations[task]
            && end <= problem.deadlines[workshop.operations[task].end.task]
    };
    workshop.operations.iter_enumerated().any(|(task, operation)| {
        !operation.machines.iter().any(|choice| match &operation.operators[..] {
            [] => fits(task, choice, None),
            operators => {
                operators.iter().any(|operator| fits(task, choice, Some(operator.machine)))
            }
        })
    })
}
