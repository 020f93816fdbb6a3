//! One task's start and end, under the calendars of the machines and operators that it may take.
//!
//! A choice on which it cannot end in time is dropped, and it starts and ends no earlier than on
//! the best choice that is left. Once all is chosen, its end follows from its start and its start
//! from its end. Each bound is explained by the weakest start that gives it, and by the choices.

use crate::compile::{Choice, Work, Workshop};
use crate::engine::Context;
use crate::model::{TaskId, Time};
use crate::state::{Conflict, Lit, State, TimeVar};

/// A machine, and the operator if there is one.
type Mode<'a> = (&'a Choice, Option<&'a Choice>);

/// A task in one direction of time.
struct View<'a> {
    workshop: &'a Workshop,
    task: TaskId,
    is_mirrored: bool,
    start: TimeVar,
    end: TimeVar,
    state: &'a mut State,
    reasons: &'a mut Vec<Lit>,
}

impl View<'_> {
    fn work(&self, (machine, operator): Mode, is_mirrored: bool) -> Work<'_> {
        self.workshop.work(self.task, machine, operator.map(|own| own.machine), is_mirrored)
    }

    /// Its earliest start and end.
    fn place(&self, mode: Mode, from: Time) -> (Time, Time) {
        self.work(mode, self.is_mirrored).place(from)
    }

    /// The least start that makes it end at `end` or later.
    fn threshold(&self, mode: Mode, end: Time) -> Time {
        1 - self.work(mode, !self.is_mirrored).place(1 - end).1
    }

    /// Drops a choice, `suspect`, if the task would end too late with it.
    fn test(&mut self, mode: Mode, suspect: Lit) -> Result<(), Conflict> {
        let lct = self.end.upper(self.state);
        if self.place(mode, self.start.lower(self.state)).1 <= lct {
            return Ok(());
        }
        let from = self.threshold(mode, lct + 1);
        let choices = [Some(mode.0), mode.1].into_iter().filter_map(|c| self.state.presence(c?));
        self.reasons.clear();
        self.reasons.extend([self.start.at_least(from), self.end.at_most(lct)]);
        self.reasons.extend(choices.filter(|&lit| lit != suspect));
        self.state.imply(!suspect, self.reasons)
    }

    /// Raises the start and the end to the earliest on any machine that is left.
    fn push(&mut self, operator: Option<&Choice>) -> Result<(), Conflict> {
        let machines = &self.workshop.operations[self.task].machines;
        let est = self.start.lower(self.state);
        let left = machines.iter().filter(|choice| self.state.is_left(choice));
        let places = left.map(|choice| self.place((choice, operator), est));
        let Some((start, end)) = places.reduce(|a, b| (a.0.min(b.0), a.1.min(b.1))) else {
            return Ok(());
        };
        for (is_end, lit) in [(false, self.start.at_least(start)), (true, self.end.at_least(end))] {
            if self.state.is_true(lit) {
                continue;
            }
            let taken = self.state.chosen(machines);
            let (mut from, mut is_linear) = (Time::MIN, is_end);
            let choices = taken.into_iter().chain(operator).filter_map(|c| self.state.presence(c));
            self.reasons.clear();
            self.reasons.push(lit);
            self.reasons.extend(choices);
            for choice in taken.map_or(&machines[..], std::slice::from_ref) {
                let place = self.place((choice, operator), est);
                if if is_end { place.1 < end } else { place.0 < start } {
                    self.reasons.extend(self.state.presence(choice).map(|lit| !lit));
                    continue;
                }
                let end = if is_end { end } else { place.1 };
                from = from.max(self.threshold((choice, operator), end));
                is_linear &= self.work((choice, operator), false).meets_no_stop();
            }
            self.reasons[0] = self.start.at_least(from);
            let Self { state, reasons, .. } = self;
            if is_linear { state.shift(lit, reasons) } else { state.imply(lit, reasons) }?;
        }
        Ok(())
    }

    /// With all chosen, starts it late enough to end no earlier than it must.
    fn pull(&mut self, mode: Mode) -> Result<(), Conflict> {
        let ect = self.end.lower(self.state);
        let lit = self.start.at_least(self.threshold(mode, ect));
        if self.state.is_true(lit) {
            return Ok(());
        }
        let is_linear = self.work(mode, false).meets_no_stop();
        let Self { state, reasons, end, .. } = self;
        reasons.clear();
        reasons.push(end.at_least(ect));
        reasons.extend([Some(mode.0), mode.1].into_iter().filter_map(|c| state.presence(c?)));
        if is_linear { state.shift(lit, reasons) } else { state.imply(lit, reasons) }
    }
}

pub fn filter(workshop: &Workshop, task: TaskId, context: &mut Context) -> Result<(), Conflict> {
    let (Context { state, reasons, .. }, operation) = (context, &workshop.operations[task]);
    let [machine, operator] = [&operation.machines, &operation.operators].map(|c| state.chosen(c));
    let (start, end) = (TimeVar::start(task), TimeVar::of(operation.end));
    let is_settled = operator.is_some() || operation.operators.is_empty();
    for (is_mirrored, start, end) in [(false, start, end), (true, -end, -start)] {
        let mut view = View { workshop, task, is_mirrored, start, end, state, reasons };
        if let Some(machine) = machine.filter(|_| is_settled && operation.end.task != task) {
            view.pull((machine, operator))?;
        }
        view.push(operator)?;
    }
    let undecided = match machine {
        None => &operation.machines[..],
        Some(_) if !is_settled => &operation.operators,
        Some(_) => &[],
    };
    let mut view = View { workshop, task, is_mirrored: false, start, end, state, reasons };
    for choice in undecided {
        if let Some(suspect) = view.state.presence(choice).filter(|_| view.state.is_left(choice)) {
            view.test(machine.map_or((choice, operator), |own| (own, Some(choice))), suspect)?;
        }
    }
    Ok(())
}
