//! Transport times between the machines of consecutive tasks of an ordered job.
//!
//! The later task starts no sooner than the shortest trip that is left allows and, in a no-wait
//! job, no later than the longest does. The explanation is the other task's bound and the machines
//! that are ruled out. Each pair of tasks whose trips differ is a constraint, which takes time in
//! the product of their choices. For any other pair, the problem's arcs say it all.

use itertools::{Itertools, chain, iproduct};

use crate::compile::{Arc, Workshop};
use crate::context::Ticks;
use crate::engine::{ConditionalArc, Context, Propagator, Watches};
use crate::model::{TaskId, Time, TransportTimes, no_wait_jobs};
use crate::state::{Conflict, Lit, SignedVar, State};

#[derive(Clone, Debug)]
pub(super) struct Transports<'a> {
    workshop: &'a Workshop,
    times: TransportTimes,
    /// Two consecutive tasks, and whether their job may not wait.
    pairs: Vec<(TaskId, TaskId, bool)>,
}

impl<'a> Transports<'a> {
    /// `None` if the model has none.
    pub fn new(workshop: &'a Workshop, state: &State) -> Option<Self> {
        let times = TransportTimes::of(&workshop.constraints)?;
        let no_wait = no_wait_jobs(&workshop.constraints);
        let mut this = Self { workshop, times, pairs: Vec::new() };
        let mut last_of_job = vec![None; workshop.jobs.len()];
        for (task, operation) in workshop.operations.iter_enumerated() {
            if let Some(before) = last_of_job[operation.job.index()].replace(task)
                && workshop.jobs[operation.job].ordered
                && !this.trips(before, task, state).all_equal()
            {
                this.pairs.push((before, task, no_wait.contains(&operation.job)));
            }
        }
        Some(this)
    }

    /// The times between the machines that are left to two tasks.
    fn trips(&self, before: TaskId, after: TaskId, state: &State) -> impl Iterator<Item = Time> {
        let machines = [before, after].map(|task| &self.workshop.operations[task].machines);
        let [sources, targets] = machines.map(|own| own.iter().filter(|c| state.is_left(c)));
        iproduct!(sources, targets).map(|(a, b)| self.times.between(a.machine, b.machine) as Time)
    }

    /// The presence literals of both tasks of a pair.
    fn presences(&self, pair: usize, state: &State) -> impl Iterator<Item = Lit> {
        let (before, after, _) = self.pairs[pair];
        let choices = [before, after].map(|task| &self.workshop.operations[task].machines);
        choices.into_iter().flatten().filter_map(|choice| state.presence(choice))
    }

    /// The arcs that hold while the machines that are ruled out stay so.
    fn arcs(&self, pair: usize, state: &State) -> impl Iterator<Item = Arc> + use<> {
        let (before, after, is_no_wait) = self.pairs[pair];
        let end = self.workshop.operations[before].end;
        let range = self.trips(before, after, state).minmax().into_option();
        range.into_iter().flat_map(move |(shortest, longest)| {
            let latest = Arc { from: after, to: end.task, lag: -end.offset - longest };
            let earliest = Arc { from: end.task, to: after, lag: end.offset + shortest };
            chain([earliest], is_no_wait.then_some(latest))
        })
    }

    fn ruled_out(&self, pair: usize, state: &State) -> impl Iterator<Item = Lit> {
        self.presences(pair, state).filter(|&lit| state.is_false(lit)).map(|lit| !lit)
    }
}

impl Propagator for Transports<'_> {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for (pair, &(before, after, _)) in self.pairs.iter().enumerate() {
            let times = [self.workshop.operations[before].end.task, after].map(SignedVar::start);
            let presences = self.presences(pair, state).map(|lit| lit.var);
            presences.chain(times).for_each(|var| watches.bounds(var, pair));
        }
    }

    fn propagate(&mut self, pair: usize, context: &mut Context) -> Result<(), Conflict> {
        let Context { state, reasons, .. } = context;
        state.ticks += 6 + self.presences(pair, state).count().pow(2) as Ticks;
        for Arc { from, to, lag } in self.arcs(pair, state) {
            let (from, to) = (SignedVar::start(from), SignedVar::start(to));
            for (source, target) in [(from, to), (-to, -from)] {
                let bound = state.lower(source);
                if bound + lag > state.lower(target) {
                    reasons.clear();
                    reasons.extend(chain([source.at_least(bound)], self.ruled_out(pair, state)));
                    state.shift(target.at_least(bound + lag), reasons)?;
                }
            }
        }
        Ok(())
    }

    fn implied_arcs(&self, state: &State, arcs: &mut Vec<ConditionalArc>) {
        for pair in 0..self.pairs.len() {
            let conditions = Vec::from_iter(self.ruled_out(pair, state));
            arcs.extend(self.arcs(pair, state).map(|arc| (arc, conditions.clone())));
        }
    }
}
