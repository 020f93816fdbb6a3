//! The requirements of a model, and the model without some of them.

use std::collections::BTreeSet;

use crate::model::{
    Constraint, Downtime, JobId, MachineId, Model, Objective, Pin, TaskId, Variables,
};

/// Something that a model asks of its schedules. Its tasks, their choices, their order within
/// jobs and the setups are taken as given.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Requirement {
    /// The freeze, for the tasks whose starts the model does not pin.
    Freeze,
    /// A job's release.
    JobRelease(JobId),
    /// A task's own release.
    TaskRelease(TaskId),
    /// All that is pinned of a task.
    Pin(TaskId),
    /// The index of a downtime among the constraints, and that of one of its stops.
    Stop(usize, usize),
    /// The index of some shifts among the constraints, and one of their machines.
    Shifts(usize, MachineId),
    /// Any other constraint, by its index.
    Constraint(usize),
    /// A task's own deadline.
    TaskDeadline(TaskId),
    /// A job's deadline.
    JobDeadline(JobId),
    /// A relation between integer variables, by its index.
    Relation(usize),
    /// A group of variables that differ, by its index.
    AllDifferent(usize),
}

impl Model {
    /// All its requirements.
    pub fn requirements(&self) -> Vec<Requirement> {
        let mut all = Vec::new();
        self.clone().retain(|requirement| {
            all.push(requirement);
            true
        });
        all.sort_unstable();
        all
    }

    /// The model with only these requirements, and with the makespan as its objective.
    pub(super) fn keeping(&self, kept: &[Requirement]) -> Self {
        let kept = BTreeSet::from_iter(kept);
        let mut model = self.clone();
        (model.objective, model.secondary_objectives) = (Objective::MAKESPAN, Vec::new());
        model.retain(|requirement| kept.contains(&requirement));
        model
    }

    /// Asks `keeps` about each requirement, and drops those that it declines.
    fn retain(&mut self, mut keeps: impl FnMut(Requirement) -> bool) {
        // As releases, the freeze does not spread to a task that loses its pin.
        let frozen_until = std::mem::take(&mut self.frozen_until);
        let is_frozen = frozen_until > 0 && keeps(Requirement::Freeze);
        for (id, job) in self.jobs.iter_mut_enumerated() {
            if job.release > 0 && !keeps(Requirement::JobRelease(id)) {
                job.release = 0;
            }
            job.deadline.take_if(|_| !keeps(Requirement::JobDeadline(id)));
        }
        for (id, task) in self.tasks.iter_mut_enumerated() {
            if task.release > 0 && !keeps(Requirement::TaskRelease(id)) {
                task.release = 0;
            }
            if is_frozen && task.pin.start.is_none() {
                task.release = task.release.max(frozen_until);
            }
            if task.pin != Pin::default() && !keeps(Requirement::Pin(id)) {
                task.pin = Pin::default();
            }
            task.deadline.take_if(|_| !keeps(Requirement::TaskDeadline(id)));
        }
        retain_by_index(&mut self.constraints, |index, constraint| match constraint {
            Constraint::Downtime(Downtime { stops, .. }) => {
                retain_by_index(stops, |stop, _| keeps(Requirement::Stop(index, stop)));
                !stops.is_empty()
            }
            Constraint::Shifts(hours) => {
                hours.machines.retain(|&machine| keeps(Requirement::Shifts(index, machine)));
                !hours.machines.is_empty()
            }
            other => !other.properties().is_requirement || keeps(Requirement::Constraint(index)),
        });
        let Variables { relations, all_different, .. } = &mut self.variables;
        retain_by_index(relations, |index, _| keeps(Requirement::Relation(index)));
        retain_by_index(all_different, |index, _| keeps(Requirement::AllDifferent(index)));
        if !self.shifts().any(|shifts| shifts.is_local) {
            self.zone = None;
        }
    }
}

fn retain_by_index<T>(items: &mut Vec<T>, mut keeps: impl FnMut(usize, &mut T) -> bool) {
    let mut indices = 0..;
    items.retain_mut(|item| indices.next().is_some_and(|index| keeps(index, item)));
}
