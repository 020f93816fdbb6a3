//! A task takes exactly one of its machines and one of its operators, and its start and end follow
//! from those by [`calendars`]. Each task is a constraint.

use super::calendars;
use crate::compile::{Arc, Choice, Workshop};
use crate::context::Ticks;
use crate::engine::{ConditionalArc, Context, Propagator, Watches};
use crate::state::{Conflict, SignedVar, State};

#[derive(Clone, Debug)]
pub(super) struct Modes<'a>(pub &'a Workshop);

impl Propagator for Modes<'_> {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for (task, operation) in self.0.operations.iter_enumerated() {
            let choices = operation.machines.iter().chain(&operation.operators);
            let presences = choices.clone().filter_map(|choice| Some(state.presence(choice)?.var));
            let end = (operation.end.task != task).then(|| SignedVar::start(operation.end.task));
            let is_open = |choice: &Choice| self.0.calendars[choice.machine][0].is_open();
            // Arcs and resources cover a task of one length, with no choice and no stop.
            if end.is_some() || presences.clone().next().is_some() || !choices.clone().all(is_open)
            {
                let vars = presences.chain(end).chain([SignedVar::start(task)]);
                vars.for_each(|var| watches.bounds(var, task.index()));
            }
        }
    }

    fn propagate(&mut self, task: usize, context: &mut Context) -> Result<(), Conflict> {
        let operation = &self.0.operations[task];
        context.state.ticks += 6 + 3 * operation.machines.len() as Ticks;
        take_exactly_one(&operation.machines, context)?;
        take_exactly_one(&operation.operators, context)?;
        calendars::filter(self.0, task.into(), context)
    }

    /// The arcs between each task's start and end that its chosen machine implies.
    fn implied_arcs(&self, state: &State, arcs: &mut Vec<ConditionalArc>) {
        for (task, operation) in self.0.operations.iter_enumerated() {
            let end = operation.end.task;
            if let Some(choice) = state.chosen(&operation.machines).filter(|_| end != task) {
                let conditions = Vec::from_iter(state.presence(choice));
                arcs.push((Arc { from: task, to: end, lag: choice.duration }, conditions.clone()));
                if !operation.is_resumable || choice.duration == 0 {
                    arcs.push((Arc { from: end, to: task, lag: -choice.duration }, conditions));
                }
            }
        }
    }
}

fn take_exactly_one(choices: &[Choice], context: &mut Context) -> Result<(), Conflict> {
    let Context { state, reasons, .. } = context;
    reasons.clear();
    reasons.extend(choices.iter().filter_map(|choice| state.presence(choice)));
    if let Some(&taken) = reasons.iter().find(|&&lit| state.is_true(lit)) {
        let mut others = reasons.iter().filter(|&&other| other != taken);
        return others.try_for_each(|&other| state.imply(!other, &[taken]));
    }
    let mut left = (0..reasons.len()).filter(|&index| !state.is_false(reasons[index]));
    let (first, second) = (left.next(), left.next());
    if reasons.is_empty() || second.is_some() {
        return Ok(());
    }
    let last = reasons.swap_remove(first.unwrap_or(0));
    reasons.iter_mut().for_each(|lit| *lit = !*lit);
    state.imply(last, reasons)
}
