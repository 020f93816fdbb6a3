//! One task's machine, operator, start and end, under the calendars of both.
//!
//! A task takes exactly one of its machines and one of its operators. A choice on which it cannot
//! end in time is dropped, and it starts and ends no earlier than on the best choice that is left.
//! Once all is chosen, its end follows from its start and its start from its end. Each bound is
//! explained by the weakest start that gives it, and by the choices.

use super::ConditionalArc;
use crate::compile::{Arc, Choice, TimePoint, Workshop};
use crate::model::{MachineId, TaskId, Time};
use crate::state::{Conflict, Direction, Lit, State, TimeVar};

/// Whether the task has anything that arcs and resources do not cover.
pub(super) fn is_needed(workshop: &Workshop, task: TaskId) -> bool {
    let operation = &workshop.operations[task];
    let mut choices = operation.machines.iter().chain(&operation.operators);
    operation.end.task != task
        || choices.any(|choice| {
            choice.presence.is_some() || !workshop.calendars[choice.machine][0].is_open()
        })
}

fn lit_of(state: &State, choice: &Choice) -> Option<Lit> {
    choice.presence.map(|presence| state.orders().presence(presence))
}

fn is_left(state: &State, choice: &Choice) -> bool {
    lit_of(state, choice).is_none_or(|lit| !state.is_false(lit))
}

fn chosen<'a>(state: &State, choices: &'a [Choice]) -> Option<&'a Choice> {
    choices.iter().find(|choice| lit_of(state, choice).is_none_or(|lit| state.is_true(lit)))
}

fn take_exactly_one(
    state: &mut State,
    choices: &[Choice],
    reasons: &mut Vec<Lit>,
) -> Result<(), Conflict> {
    reasons.clear();
    reasons.extend(choices.iter().filter_map(|choice| lit_of(state, choice)));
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

/// A task in one direction of time.
struct View<'a> {
    workshop: &'a Workshop,
    task: TaskId,
    direction: Direction,
    start: TimeVar,
    end: TimeVar,
}

impl View<'_> {
    fn place(&self, choice: &Choice, operator: Option<MachineId>, from: Time) -> (Time, Time) {
        let is_mirrored = self.direction == Direction::Backward;
        self.workshop.work(self.task, choice, operator, is_mirrored).place(from)
    }

    /// The least start that makes it end at `end` or later.
    fn threshold(&self, choice: &Choice, operator: Option<MachineId>, end: Time) -> Time {
        let is_mirrored = self.direction == Direction::Forward;
        1 - self.workshop.work(self.task, choice, operator, is_mirrored).place(1 - end).1
    }

    /// Drops a choice, `suspect`, if the task would end too late with it.
    fn test(
        &self,
        state: &mut State,
        (machine, operator): (&Choice, Option<&Choice>),
        suspect: Lit,
        reasons: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let (lct, other) = (self.end.upper(state), operator.map(|operator| operator.machine));
        if self.place(machine, other, self.start.lower(state)).1 <= lct {
            return Ok(());
        }
        reasons.clear();
        reasons.push(self.start.at_least(self.threshold(machine, other, lct + 1)));
        reasons.push(self.end.at_most(lct));
        let choices = [Some(machine), operator].into_iter().flatten();
        reasons.extend(choices.filter_map(|c| lit_of(state, c)).filter(|&lit| lit != suspect));
        state.imply(!suspect, reasons)
    }

    /// Raises the start and the end to the earliest on any machine that is left.
    fn push(
        &self,
        state: &mut State,
        operator: Option<&Choice>,
        reasons: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let machines = &self.workshop.operations[self.task].machines;
        let (est, other) = (self.start.lower(state), operator.map(|operator| operator.machine));
        let left = machines.iter().filter(|choice| is_left(state, choice));
        let places = left.map(|choice| self.place(choice, other, est));
        let Some((start, end)) = places.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) else {
            return Ok(());
        };
        for (is_end, lit) in [(false, self.start.at_least(start)), (true, self.end.at_least(end))] {
            if state.is_true(lit) {
                continue;
            }
            let taken = chosen(state, machines);
            let (mut from, mut is_linear) = (Time::MIN, is_end);
            reasons.clear();
            reasons.push(lit);
            reasons.extend(taken.into_iter().chain(operator).filter_map(|c| lit_of(state, c)));
            for choice in taken.map_or(&machines[..], std::slice::from_ref) {
                let place = self.place(choice, other, est);
                if if is_end { place.1 < end } else { place.0 < start } {
                    reasons.extend(lit_of(state, choice).map(|lit| !lit));
                    continue;
                }
                from = from.max(self.threshold(choice, other, if is_end { end } else { place.1 }));
                is_linear &= self.workshop.work(self.task, choice, other, false).meets_no_stop();
            }
            reasons[0] = self.start.at_least(from);
            if is_linear { state.shift(lit, reasons) } else { state.imply(lit, reasons) }?;
        }
        Ok(())
    }

    /// With all chosen, starts it late enough to end no earlier than it must.
    fn pull(
        &self,
        state: &mut State,
        (machine, operator): (&Choice, Option<&Choice>),
        reasons: &mut Vec<Lit>,
    ) -> Result<(), Conflict> {
        let (ect, other) = (self.end.lower(state), operator.map(|operator| operator.machine));
        let lit = self.start.at_least(self.threshold(machine, other, ect));
        if state.is_true(lit) {
            return Ok(());
        }
        reasons.clear();
        reasons.push(self.end.at_least(ect));
        reasons.extend([Some(machine), operator].into_iter().filter_map(|c| lit_of(state, c?)));
        let is_linear = self.workshop.work(self.task, machine, other, false).meets_no_stop();
        if is_linear { state.shift(lit, reasons) } else { state.imply(lit, reasons) }
    }
}

pub(super) fn filter(
    workshop: &Workshop,
    task: TaskId,
    state: &mut State,
    reasons: &mut Vec<Lit>,
) -> Result<(), Conflict> {
    let operation = &workshop.operations[task];
    take_exactly_one(state, &operation.machines, reasons)?;
    take_exactly_one(state, &operation.operators, reasons)?;
    let (machine, operator) =
        (chosen(state, &operation.machines), chosen(state, &operation.operators));
    let (start, end) = (TimeVar::of(TimePoint { task, offset: 0 }), TimeVar::of(operation.end));
    let forward = View { workshop, task, direction: Direction::Forward, start, end };
    let backward = View { direction: Direction::Backward, start: -end, end: -start, ..forward };
    let is_settled = operator.is_some() || operation.operators.is_empty();
    for view in [&forward, &backward] {
        if let Some(machine) = machine.filter(|_| is_settled && operation.end.task != task) {
            view.pull(state, (machine, operator), reasons)?;
        }
        view.push(state, operator, reasons)?;
    }
    let undecided = match machine {
        None => &operation.machines[..],
        Some(_) if !is_settled => &operation.operators,
        Some(_) => &[],
    };
    for choice in undecided {
        if let Some(suspect) = lit_of(state, choice).filter(|&lit| !state.is_false(lit)) {
            let pair = machine.map_or((choice, operator), |machine| (machine, Some(choice)));
            forward.test(state, pair, suspect, reasons)?;
        }
    }
    Ok(())
}

/// Appends the arcs between the task's start and end that its chosen machine implies.
pub(super) fn arcs(
    workshop: &Workshop,
    task: TaskId,
    state: &State,
    arcs: &mut Vec<ConditionalArc>,
) {
    let operation = &workshop.operations[task];
    let end = operation.end.task;
    if let Some(choice) = chosen(state, &operation.machines).filter(|_| end != task) {
        let conditions = Vec::from_iter(lit_of(state, choice));
        arcs.push((Arc { from: task, to: end, lag: choice.duration }, conditions.clone()));
        if !operation.is_resumable || choice.duration == 0 {
            arcs.push((Arc { from: end, to: task, lag: -choice.duration }, conditions));
        }
    }
}
