//! The propagators, and the priority queue of their constraints that events have woken.

use std::rc::Rc;

use strum::EnumCount;

use super::{Context, Engine, Priority, Propagator, Watches};
use crate::compile::ResourceId;
use crate::context::Ticks;
use crate::counters::{Counters, Tally};
use crate::state::{Conflict, Fifo, Lit, SignedVar, State};

#[derive(Clone, Debug)]
struct Entry {
    name: &'static str,
    tally: Tally,
    woken: Fifo,
}

/// What can wake a constraint.
#[derive(Clone, Copy, Debug)]
pub(super) enum Trigger {
    Limit,
    /// Any order of a resource. They are too many for a watch each.
    Order(ResourceId),
    Var(SignedVar),
}

impl Trigger {
    #[inline(always)]
    fn index(self, state: &State) -> usize {
        match self {
            Self::Limit => 0,
            Self::Order(resource) => 1 + resource.index(),
            Self::Var(var) => 1 + state.unaries.len() + var.index(),
        }
    }
}

#[derive(Clone, Copy, Debug)]
struct Watch {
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

impl Queue<'_> {
    #[inline(always)]
    pub fn wake(&mut self, trigger: Trigger, state: &State) {
        let ((watches, firsts), index) = (&*self.watches, trigger.index(state));
        let Some(&[first, end]) = firsts.get(index..index + 2) else { return };
        for watch in &watches[first as usize..end as usize] {
            self.entries[usize::from(watch.propagator)].woken.push(watch.constraint as usize);
            self.waiting |= 1 << watch.propagator;
        }
    }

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

impl<'a> Engine<'a> {
    /// Adds a propagator at the root, and wakes all its constraints. Its counters go under `name`.
    pub fn add_propagator(
        &mut self,
        name: &'static str,
        priority: Priority,
        new: impl Propagator + 'a,
    ) {
        self.has_side_constraints |= priority < Priority::Auxiliary;
        let Self { queue, state, .. } = self;
        assert!(queue.entries.len() < 64, "one propagator serves all constraints of its kind");
        let (propagator, mut own) = (queue.entries.len() as u8, Watches::default());
        new.subscribe(state, &mut own);
        let count = own.0.iter().map(|&(_, constraint)| constraint as usize + 1).max();
        let mut woken = Fifo::new(count.unwrap_or(0));
        let (watches, firsts) = Rc::make_mut(&mut queue.watches);
        for (trigger, constraint) in own.0 {
            woken.push(constraint as usize);
            watches.push(Watch { trigger: trigger.index(state) as u32, propagator, constraint });
        }
        if !woken.is_empty() {
            queue.levels[priority as usize] |= 1 << propagator;
            queue.waiting |= 1 << propagator;
            watches.sort_by_key(|watch| watch.trigger);
            firsts.clear();
            for (place, watch) in watches.iter().enumerate() {
                firsts.resize(watch.trigger as usize + 1, place as u32);
            }
            firsts.push(watches.len() as u32);
        }
        queue.entries.push(Entry { name, tally: Tally::default(), woken });
        queue.propagators.push(Box::new(new));
    }

    /// Runs the next woken constraint of a priority, or all of [`Priority::BeforePairs`], and tells
    /// whether there was one. Events are read only now, so those before a conflict cost nothing.
    #[inline(always)]
    pub(super) fn run(&mut self, priority: Priority) -> Result<bool, Conflict> {
        let Self { queue, state, .. } = self;
        // This test is all that a plain shop pays.
        let level = queue.levels[priority as usize];
        if level == 0 || (queue.waiting & level == 0 && queue.next_event == state.trail().len()) {
            return Ok(false);
        }
        self.run_woken(priority)
    }

    #[inline(never)]
    fn run_woken(&mut self, priority: Priority) -> Result<bool, Conflict> {
        let Self { queue, state, kernel, .. } = self;
        let (unaries, instruction_set) = (&*kernel.unaries, kernel.instruction_set);
        // Position 0 of the trail is no event.
        let events = &state.trail()[queue.next_event.max(1)..];
        queue.next_event = state.trail().len();
        for event in events {
            queue.wake(Trigger::Var(event.lit.var), state);
            if let Some(order) = state.orders().meaning(event.lit.var) {
                queue.wake(Trigger::Order(order.resource), state);
            }
        }
        state.ticks += 2 * events.len() as Ticks;
        let (level, mut has_run) = (queue.levels[priority as usize], false);
        while queue.waiting & level != 0 && (!has_run || priority == Priority::BeforePairs) {
            let id = (queue.waiting & level).trailing_zeros() as usize;
            let (Entry { tally, woken, .. }, before) =
                (&mut queue.entries[id], state.trail().len());
            let constraint = woken.pop().expect("a waiting propagator has a woken constraint");
            queue.waiting ^= u64::from(woken.is_empty()) << id;
            let (reasons, propagator) = (&mut queue.reasons, id as u8);
            let mut context = Context { state, unaries, reasons, instruction_set, propagator };
            let result = queue.propagators[id].propagate(constraint, &mut context);
            tally.count(before, state, result)?;
            has_run = true;
        }
        Ok(has_run)
    }
}
