//! A schedule to start from: taken as it is, or repaired.

use index_vec::IndexVec;

use super::builder::{Builder, Plan, Wish};
use crate::check::check;
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::model::{Hint, Model, Placement, Schedule, TaskId};

/// A feasible schedule from hints, and "kept" or "repaired". The problem must have a workshop.
///
/// A repair books the tasks in the order of the hints, and new ones last: first each on its old
/// machine, and then wherever it ends first.
pub fn take_up(
    model: &Model,
    problem: &Problem,
    hints: &IndexVec<TaskId, Option<Hint>>,
    context: &mut dyn SearchContext,
) -> Option<(Schedule, &'static str)> {
    let is_feasible = |schedule: &Schedule| check(model, schedule).is_ok();
    if let Some(schedule) = as_it_is(problem, hints).filter(is_feasible) {
        return Some((schedule, "kept"));
    }
    let mut builder = Builder::new(model, problem)?;
    let repairs = [true, false].into_iter().filter_map(|keeps_machines| {
        let wish = |task: TaskId| match hints.get(task).copied().flatten() {
            Some(Hint { start, machine, operator }) => Wish {
                key: start.into(),
                machines: [machine, operator].map(|old| old.filter(|_| keeps_machines)),
            },
            None => Wish { key: i64::MAX, machines: [None; 2] },
        };
        let plan = Plan {
            wishes: model.tasks.indices().map(wish).collect(),
            thrift: 0,
            breadth: 1,
            loyalty: 0.0,
        };
        builder.build(&plan, context).map(|draft| draft.schedule).filter(is_feasible)
    });
    Some((repairs.min_by_key(|schedule| schedule.cost)?, "repaired"))
}

fn as_it_is(problem: &Problem, hints: &IndexVec<TaskId, Option<Hint>>) -> Option<Schedule> {
    let workshop = problem.workshop.as_ref()?;
    let (mut starts, mut placements) = (IndexVec::new(), IndexVec::new());
    for (task, operation) in workshop.operations.iter_enumerated() {
        let Hint { start, machine, operator } = (*hints.get(task)?)?;
        let machine = machine.unwrap_or(operation.machines[0].machine);
        let choice = operation.machines.iter().find(|choice| choice.machine == machine)?;
        let operators = || operation.operators.iter().map(|choice| choice.machine);
        let operator = operators().find(|&other| Some(other) == operator).or(operators().next());
        let start = Some(start).filter(|start| (0..=problem.horizon).contains(start))?;
        let (_, end) = workshop.work(task, choice, operator, false).place(start);
        starts.push(start);
        placements.push((end <= problem.horizon).then_some(Placement {
            end,
            machine,
            operator,
        })?);
    }
    Some(Schedule::placed(workshop, starts, placements))
}
