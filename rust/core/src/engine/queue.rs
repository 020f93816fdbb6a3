//! The propagators, and the priority queue of their constraints that events have woken.

use std::rc::Rc;

use strum::EnumCount;

use super::{Context, Priority, Propagator, Watches};
use crate::context::Ticks;
use crate::counters::{Counters, Tally};
use crate::disjunctive::Disjunctive;
use crate::state::{Conflict, Fifo, Lit, State};

#[derive(Clone, Debug)]
struct Entry {
    name: &'static str,
    tally: Tally,
    woken: Fifo,
}

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// 0 for the limit, and one more than its index for a signed variable.
    trigger: u32,
    propagator: u8,
    constraint: u32,
}

/// A set of propagators is a word with a bit for each.
#[derive(Clone, Debug, Default)]
pub(super) struct Queue<'a> {
    pub propagators: Vec<Box<dyn Propagator + 'a>>,
    entries: Vec<Entry>,
    /// The watches by trigger, and where those of each trigger begin. Clones share them.
    watches: Rc<(Vec<Watch>, Vec<u32>)>,
    /// By priority: the propagators that watch anything.
    levels: [u64; Priority::COUNT],
    /// The propagators that have a woken constraint.
    waiting: u64,
    /// The first event that has woken nothing yet.
    next_event: usize,
    reasons: Vec<Lit>,
}

impl<'a> Queue<'a> {
    /// Subscribes a propagator, and wakes all its constraints.
    pub fn add(
        &mut self,
        name: &'static str,
        priority: Priority,
        new: Box<dyn Propagator + 'a>,
        state: &State,
    ) {
        assert!(self.entries.len() < 64, "one propagator serves all constraints of its kind");
        let (propagator, mut own) = (self.entries.len() as u8, Watches::default());
        new.subscribe(state, &mut own);
        let count = own.0.iter().map(|&(_, constraint)| constraint as usize + 1).max();
        let mut woken = Fifo::new(count.unwrap_or(0));
        let (watches, firsts) = Rc::make_mut(&mut self.watches);
        for (var, constraint) in own.0 {
            woken.push(constraint as usize);
            let trigger = var.map_or(0, |var| var.raw() + 1);
            watches.push(Watch { trigger, propagator, constraint });
        }
        if !woken.is_empty() {
            self.levels[priority as usize] |= 1 << propagator;
            self.waiting |= 1 << propagator;
            watches.sort_by_key(|watch| watch.trigger);
            firsts.clear();
            for (place, watch) in watches.iter().enumerate() {
                firsts.resize(watch.trigger as usize + 1, place as u32);
            }
            firsts.push(watches.len() as u32);
        }
        self.entries.push(Entry { name, tally: Tally::default(), woken });
        self.propagators.push(new);
    }

    #[inline(always)]
    fn wake(&mut self, trigger: usize) {
        let (watches, firsts) = &*self.watches;
        let Some(&[first, end]) = firsts.get(trigger..trigger + 2) else { return };
        for watch in &watches[first as usize..end as usize] {
            self.entries[usize::from(watch.propagator)].woken.push(watch.constraint as usize);
            self.waiting |= 1 << watch.propagator;
        }
    }

    pub fn after_limit(&mut self) {
        self.wake(0);
    }

    /// Runs the next woken constraint of a priority, or all of [`Priority::BeforePairs`], and tells
    /// whether there was one. Events are read only now, so those before a conflict cost nothing.
    #[inline(always)]
    pub fn run(
        &mut self,
        priority: Priority,
        state: &mut State,
        kernel: &Disjunctive,
    ) -> Result<bool, Conflict> {
        // This test is all that a plain shop pays.
        let level = self.levels[priority as usize];
        if level == 0 || (self.waiting & level == 0 && self.next_event == state.trail().len()) {
            return Ok(false);
        }
        self.run_woken(priority, state, kernel)
    }

    #[inline(never)]
    fn run_woken(
        &mut self,
        priority: Priority,
        state: &mut State,
        kernel: &Disjunctive,
    ) -> Result<bool, Conflict> {
        let (unaries, instruction_set) = (&*kernel.unaries, kernel.instruction_set);
        // Position 0 of the trail is no event.
        let events = &state.trail()[self.next_event.max(1)..];
        self.next_event = state.trail().len();
        events.iter().for_each(|event| self.wake(event.lit.var.index() + 1));
        state.ticks += 2 * events.len() as Ticks;
        let (level, mut has_run) = (self.levels[priority as usize], false);
        while self.waiting & level != 0 && (!has_run || priority == Priority::BeforePairs) {
            let id = (self.waiting & level).trailing_zeros() as usize;
            let (Entry { tally, woken, .. }, before) = (&mut self.entries[id], state.trail().len());
            let constraint = woken.pop().expect("a waiting propagator has a woken constraint");
            self.waiting ^= u64::from(woken.is_empty()) << id;
            let (reasons, propagator) = (&mut self.reasons, id as u8);
            let mut context = Context { state, unaries, reasons, instruction_set, propagator };
            let result = self.propagators[id].propagate(constraint, &mut context);
            tally.count(before, state, result)?;
            has_run = true;
        }
        Ok(has_run)
    }

    /// Follows the state back to an earlier fixpoint.
    pub fn backtrack(&mut self, state: &State) {
        (self.waiting, self.next_event) = (0, state.trail().len());
        for (entry, propagator) in self.entries.iter_mut().zip(&mut self.propagators) {
            entry.woken.clear();
            propagator.backtrack(state);
        }
    }

    pub fn report(&self, counters: &mut Counters) {
        self.entries.iter().for_each(|entry| entry.tally.report(entry.name, counters));
        self.propagators.iter().for_each(|propagator| propagator.report(counters));
    }
}
