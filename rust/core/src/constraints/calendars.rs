//! One task's start and end, under the calendars of the machines and operators that it may take.
//!
//! A choice on which it cannot end in time is dropped, and it starts and ends no earlier than on
//! the best choice that is left. Once all is chosen, its end follows from its start and its start
//! from its end. Each bound is explained by the weakest start that gives it, and by the choices.

use crate::compile::{Choice, Workshop};
use crate::model::{MachineId, TaskId, Time};
use crate::state::{Conflict, Direction, Lit, State, TimeVar};

pub(super) fn lit_of(state: &State, choice: &Choice) -> Option<Lit> {
    choice.presence.map(|presence| state.orders().presence(presence))
}

fn is_left(state: &State, choice: &Choice) -> bool {
    lit_of(state, choice).is_none_or(|lit| !state.is_false(lit))
}

pub(super) fn chosen<'a>(state: &State, choices: &'a [Choice]) -> Option<&'a Choice> {
    choices.iter().find(|choice| lit_of(state, choice).is_none_or(|lit| state.is_true(lit)))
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
    let (machine, operator) =
        (chosen(state, &operation.machines), chosen(state, &operation.operators));
    let (start, end) = (TimeVar::start(task), TimeVar::of(operation.end));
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
