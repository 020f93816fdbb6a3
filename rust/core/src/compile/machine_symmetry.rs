//! Identical machines, whose whole sequences can trade places in any schedule.
//!
//! Value precedence (Law and Lee 2004) keeps one schedule of each such family: with the tasks in a
//! fixed order, a machine is used only after the identical one before it has been.

use std::collections::BTreeMap;

use index_vec::{IndexVec, index_vec};
use itertools::iproduct;

use super::{PresenceId, Workshop};
use crate::model::{Field, MachineId, Schedule, TaskId, Time};

/// The clauses grow with the square of the tasks, and the first few tasks break nearly all ties.
const MOST_ORDERED_TASKS: usize = 40;

/// Minus a task's duration on a machine, the task, and whether the machine is its operator.
type Use = (Time, TaskId, bool);

#[derive(Clone, Debug, Default)]
pub(super) struct MachineSymmetry(Vec<Group>);

#[derive(Clone, Debug)]
struct Group {
    machines: Vec<MachineId>,
    /// The tasks that may use them, longest first, each with its presence literal for each machine.
    tasks: Vec<(TaskId, Vec<PresenceId>)>,
}

impl MachineSymmetry {
    pub fn new(workshop: &Workshop) -> Self {
        let mut uses: IndexVec<MachineId, Vec<Use>> = index_vec![Vec::new(); workshop.setups.len()];
        let mut presences = BTreeMap::new();
        for (task, operation) in workshop.operations.iter_enumerated() {
            let machines = operation.machines.iter().map(|choice| (choice, false));
            let operators = operation.operators.iter().map(|choice| (choice, true));
            for (choice, is_operator) in machines.chain(operators) {
                uses[choice.machine].push((-choice.duration, task, is_operator));
            }
        }
        for constraint in workshop.constraints.iter().filter(|it| !it.properties().is_compiled) {
            constraint.clone().visit(|field| {
                if let Field::Machine(machine) = field {
                    uses[*machine].clear();
                }
            });
        }
        let mut alike: BTreeMap<_, Vec<MachineId>> = BTreeMap::new();
        for (machine, uses) in uses.iter_mut_enumerated().filter(|(_, uses)| !uses.is_empty()) {
            uses.sort_unstable();
            let traits = (&*uses, &workshop.calendars[machine][0], &workshop.setups[machine]);
            alike.entry(traits).or_default().push(machine);
        }
        let groups = alike.into_iter().filter(|(_, machines)| machines.len() > 1);
        let group = |((uses, ..), machines): ((&Vec<Use>, _, _), Vec<MachineId>)| {
            let tasks = uses.iter().take(MOST_ORDERED_TASKS).map(|&(_, task, _)| {
                let operation = &workshop.operations[task];
                let choices = operation.machines.iter().chain(&operation.operators);
                presences.extend(choices.filter_map(|c| Some((c.machine, c.presence?))));
                (task, machines.iter().map(|machine| presences[machine]).collect())
            });
            Group { tasks: tasks.collect(), machines }
        };
        Self(groups.map(group).collect())
    }

    pub fn clauses(&self) -> Vec<Vec<(PresenceId, bool)>> {
        let mut clauses = Vec::new();
        for Group { machines, tasks } in &self.0 {
            for (place, later) in iproduct!(0..tasks.len(), 1..machines.len()) {
                let earlier = tasks[..place].iter().map(|(_, others)| (others[later - 1], true));
                clauses.push(earlier.chain([(tasks[place].1[later], false)]).collect());
            }
        }
        clauses
    }

    /// For each machine, the one that takes over its tasks so that a schedule obeys the clauses.
    pub fn images(&self, schedule: &Schedule, machines: usize) -> IndexVec<MachineId, MachineId> {
        let mut images: IndexVec<MachineId, _> = (0..machines).map(MachineId::new).collect();
        for Group { machines, tasks } in &self.0 {
            let mut by_first_use = machines.clone();
            by_first_use.sort_by_cached_key(|&machine| {
                let uses =
                    |task: TaskId| schedule.placements[task].machines().any(|m| m == machine);
                tasks.iter().position(|&(task, _)| uses(task)).unwrap_or(usize::MAX)
            });
            by_first_use.iter().zip(machines).for_each(|(&from, &to)| images[from] = to);
        }
        images
    }
}
