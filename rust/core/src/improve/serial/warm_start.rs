//! A schedule to start from: taken as it is, or repaired.

use index_vec::IndexVec;

use super::builder::{Builder, Priority};
use crate::check::check;
use crate::context::SearchContext;
use crate::improve::instance::Instance;
use crate::model::{Hint, Placement, Schedule, TaskId};

type Hints = IndexVec<TaskId, Option<Hint>>;

impl Builder<'_> {
    /// A feasible schedule from hints, and "kept" or "repaired".
    ///
    /// A repair books the tasks in the order of the hints, and new ones last: first each on its old
    /// machine, and then wherever it ends first.
    pub fn warm_start(
        &mut self,
        hints: &Hints,
        context: &mut dyn SearchContext,
    ) -> Option<(Schedule, &'static str)> {
        let model = self.instance.model;
        if let Some(kept) = as_it_is(&self.instance, hints).filter(|it| check(model, it).is_ok()) {
            return Some((kept, "kept"));
        }
        let repairs = [true, false].into_iter().filter_map(|keeps_machines| {
            let priority = |task: TaskId| match hints.get(task).copied().flatten() {
                Some(Hint { start, machine, operator }) => Priority {
                    key: start.into(),
                    machines: [machine, operator].map(|old| old.filter(|_| keeps_machines)),
                },
                None => Priority { key: i64::MAX, machines: [None; 2] },
            };
            self.build_in_order(priority, context)
        });
        let best = repairs.min_by_key(|schedule| schedule.cost)?;
        Some((self.instance.repair(best, context)?, "repaired"))
    }
}

fn as_it_is(Instance { problem, workshop, .. }: &Instance, hints: &Hints) -> Option<Schedule> {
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
