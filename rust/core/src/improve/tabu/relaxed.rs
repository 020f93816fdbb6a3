//! The tabu search for models with more than fixed machines and arcs.
//!
//! It sees them without deadlines, stops, setups, operators and unknown constraints. Where that
//! leaves something out, the builder turns each better order into a real schedule. That is worth
//! 11% of the makespan on ta41 with one stop, and 4% on a 20 x 15 job shop with setups.

use std::borrow::Cow;

use super::TabuSearch;
use crate::compile::{Arc, Owner, Problem, Resource};
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::improve::graph::Choices;
use crate::improve::instance::Instance;
use crate::improve::serial::Builder;
use crate::model::{Hint, Model, TaskId};

/// A plain problem, and its tasks' choices of machines if there are any.
pub(super) type Relaxation<'a> = (Cow<'a, Problem>, Choices);

/// Every task is on its first machine, and every machine is the resource of its own number.
///
/// `None` where a change of machine would change the gap of an arc, or free a task of its resource.
pub(super) fn relax(instance: &Instance) -> Option<Relaxation<'static>> {
    let Instance { model, problem, workshop, .. } = instance;
    let first = |task: TaskId| workshop.operations[task].machines[0];
    // How long after its task's start a time variable lies.
    let offset = |variable: TaskId| match instance.task_of(variable) {
        task if task == variable => 0,
        task => first(task).duration,
    };
    let mut plain = Problem {
        durations: model.tasks.indices().map(|task| first(task).duration).collect(),
        releases: problem.releases.iter().copied().take(model.tasks.len()).collect(),
        deadlines: model.tasks.iter().map(|_| problem.horizon).collect(),
        horizon: problem.horizon,
        ..Problem::default()
    };
    let (mut resources, mut choices) = (Resource::all_of(model), Choices::new());
    for (task, operation) in workshop.operations.iter_enumerated() {
        let (incoming, outgoing) = (instance.incoming.of(task), instance.outgoing.of(task));
        let keeps_its_gaps = operation.end.task == task
            || incoming.iter().all(|arc| arc.to == task)
                && outgoing.iter().all(|arc| arc.from != task);
        let is_lasting = problem.durations[task] > 0;
        (operation.machines.len() == 1 || keeps_its_gaps && is_lasting).then_some(())?;
        for &Arc { from, to, lag } in incoming {
            let lag = (lag - offset(to) + offset(from)).max(-problem.horizon);
            plain.arcs.push(Arc { from: instance.task_of(from), to: task, lag });
        }
        let held = [first(task).machine.index()].into_iter().chain(instance.job_resource(task));
        held.filter(|_| is_lasting).for_each(|resource| resources[resource].tasks.push(task));
        let lasting = operation.machines.iter().filter(|_| is_lasting);
        choices.push(lasting.map(|it| (it.machine.index().into(), it.duration)).collect());
    }
    resources.retain(|it| matches!(it.owner, Owner::Machine(_)) || it.tasks.len() > 1);
    plain.resources = resources.into();
    let has_choices = choices.iter().any(|choices| choices.len() > 1);
    Some((Cow::Owned(plain), if has_choices { choices } else { Choices::new() }))
}

#[derive(Debug)]
pub struct RelaxedSearch<'a> {
    search: TabuSearch<'a>,
    /// Holds the best schedule of the relaxation.
    context: LocalContext,
    builder: Builder<'a>,
}

impl<'a> RelaxedSearch<'a> {
    /// `None` where the order of least makespan says little.
    pub fn new(model: &'a Model, problem: &'a Problem, seed: u64) -> Option<Self> {
        (problem.minimises_makespan() && !model.is_permutation()).then_some(())?;
        let builder = Builder::new(model, problem);
        let search = TabuSearch::on(model, relax(&builder.instance)?, seed)?;
        Some(Self { search, context: LocalContext::new(problem.horizon, Ticks::MAX), builder })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let (began, limit) = (self.context.spent(), self.context.limit().min(context.limit()));
        self.search.advance(&mut self.context, ticks);
        context.spend(1 + self.context.spent() - began);
        let Some(best) = self.context.best().filter(|best| best.cost <= limit) else { return };
        let model = self.builder.instance.model;
        let hint = |(task, &start)| {
            Some(Hint { start, machine: Some(best.placement(model, task).machine), operator: None })
        };
        let hints = best.starts.iter_enumerated().map(hint).collect();
        if let Some((schedule, _)) = self.builder.warm_start(&hints, context) {
            context.offer(schedule);
        }
    }
}
