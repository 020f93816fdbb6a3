//! Whether a group of tasks that lags tie together fits the shifts when it has the shop to itself.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::ControlFlow;

use index_vec::{IndexVec, index_vec};

use super::seasons::Season;
use crate::context::{SearchContext, TICKS_PER_WORK};
use crate::improve::tied_groups;
use crate::model::{
    Constraint, Field, Job, MAX_COST, Model, Pin, Precedence, Task, TaskId, WorkingHours,
};
use crate::solve::{Limits, Options, Outcome, Status, solve};

/// A group that takes more work than this is left undecided.
const MOST_WORK: u64 = 20_000;

/// The strongly connected components of a shop's precedences.
pub(super) struct Groups<'a> {
    model: &'a Model,
    /// The tasks of each, in increasing order.
    tasks: Vec<Vec<TaskId>>,
    /// The precedences within each, between the places of its tasks.
    precedences: Vec<Vec<Precedence>>,
    uncompiled: Vec<&'a Constraint>,
    /// Each task's group and its place there.
    places: IndexVec<TaskId, (usize, TaskId)>,
}

impl<'a> Groups<'a> {
    pub fn new(model: &'a Model) -> Self {
        let tasks = tied_groups(model);
        let mut places = index_vec![(0, TaskId::new(0)); model.tasks.len()];
        for (group, members) in tasks.iter().enumerate() {
            members.iter().enumerate().for_each(|(at, &task)| places[task] = (group, at.into()));
        }
        let mut precedences = vec![Vec::new(); tasks.len()];
        for link in model.precedences() {
            let [(group, before), (other, after)] = [link.before, link.after].map(|t| places[t]);
            let link = Precedence { before, after, ..link };
            precedences[group].extend((group == other).then_some(link));
        }
        Self { model, tasks, precedences, uncompiled: model.uncompiled().collect(), places }
    }

    pub fn count(&self) -> usize {
        self.tasks.len()
    }

    /// The task of a group that has one, and no lag.
    pub fn free_task(&self, group: usize) -> Option<&Task> {
        let first = &self.model.tasks[self.tasks[group][0]];
        (self.tasks[group].len() == 1 && self.precedences[group].is_empty()).then_some(first)
    }

    /// Whether it is proved that a task's group has no schedule, so that the shop has none.
    pub fn never_fits(&self, task: TaskId) -> bool {
        // A solve of the only group would come back here.
        self.count() > 1 && {
            // A lag may force a pause that only a downtime or a change of the clocks allows.
            let mut alone = self.alone(self.places[task].0, self.model.working_hours());
            alone.constraints.extend(self.model.downtimes().cloned().map(Constraint::from));
            alone.zone = self.model.zone.clone();
            any_schedule(&alone).is_some_and(|outcome| outcome.status == Status::Infeasible)
        }
    }

    /// Whether a schedule of the group is found in a season that never ends.
    pub fn fits_in(&self, season: &Season, group: usize, context: &mut dyn SearchContext) -> bool {
        let alone = (!context.is_over()).then(|| self.alone(group, season.working_hours.iter()));
        let outcome = alone.as_ref().and_then(any_schedule);
        outcome.is_some_and(|outcome| {
            context.spend(outcome.work * TICKS_PER_WORK);
            outcome.schedule.is_some()
        })
    }

    /// The group's tasks without their windows, and without the rest of the model.
    fn alone<'h>(&self, group: usize, hours: impl Iterator<Item = &'h WorkingHours>) -> Model {
        let mut alone = Model { machines: self.model.machines, ..Model::default() };
        let mut jobs = BTreeMap::new();
        for task in self.tasks[group].iter().map(|&task| &self.model.tasks[task]) {
            let job = Job::new(self.model.jobs[task.job].ordered);
            let job = *jobs.entry(task.job).or_insert_with(|| alone.jobs.push(job));
            let pin = Pin { start: None, ..task.pin };
            alone.tasks.push(Task { job, release: 0, deadline: None, pin, ..task.clone() });
        }
        self.precedences[group].iter().for_each(|&link| alone.add(link));
        // A group holds all of a no-wait job, and of any other only consecutive tasks.
        for constraint in &self.uncompiled {
            let (mut copy, mut is_inside) = ((*constraint).clone(), true);
            copy.visit(|field| match field {
                Field::Task(task) if self.places[*task].0 == group => *task = self.places[*task].1,
                Field::Job(job) if jobs.contains_key(job) => *job = jobs[job],
                Field::Task(_) | Field::Job(_) => is_inside = false,
                _ => {}
            });
            alone.constraints.extend(is_inside.then_some(copy));
        }
        let used: BTreeSet<_> = alone.tasks.iter().flat_map(Task::all_machines).collect();
        let is_used = |hours: &&WorkingHours| hours.machines.iter().any(|m| used.contains(m));
        hours.filter(is_used).for_each(|hours| alone.add(hours.clone()));
        alone
    }
}

fn any_schedule(model: &Model) -> Option<Outcome> {
    let limits = Limits { work: Some(MOST_WORK), target: Some(MAX_COST), ..Limits::default() };
    solve(model, &Options { limits, ..Options::default() }, &mut |_| ControlFlow::Continue(())).ok()
}
