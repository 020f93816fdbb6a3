//! The bounds of all variables, and their history since the root.

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::mirror::{Link, VectorMirror};
use super::{Holes, Lit, Orders, Reason, SignedVar, TimeVar, Unaries};
use crate::compile::Problem;
use crate::context::Ticks;
use crate::model::{Cost, TaskId, Time};

pub(super) type Bounds = IndexVec<SignedVar, Time>;

/// Propagation emptied a domain. [`State::conflict`] tells how.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

/// One raise of a lower bound.
#[derive(Clone, Copy, Debug)]
pub struct Event {
    pub lit: Lit,
    /// The lower bound before.
    pub old: Time,
    /// The position of the variable's previous event, or 0.
    pub previous: u32,
    /// How many decisions stood at the time.
    pub level: u32,
    pub reason: Reason,
}

/// Lower bounds of signed variables, restored on backtracking.
///
/// Position 0 of the trail is a placeholder that stands for all that holds at the root.
#[derive(Clone, Debug)]
pub struct State {
    lower: Bounds,
    /// The position of each variable's latest event.
    latest: IndexVec<SignedVar, u32>,
    trail: Vec<Event>,
    /// Where each level above the root begins, on the trail and in `stored`, and the limit before.
    levels: Vec<(usize, usize, Cost)>,
    /// The reasons that were given as literals. A header comes before each: its `var` holds the
    /// length and its `bound` the one that was inferred.
    stored: Vec<Lit>,
    orders: Orders,
    pub(super) mirror: VectorMirror,
    conflict: (Option<Lit>, Reason),
    pub unaries: Rc<Unaries>,
    /// By task. It is empty unless position shaving leaves holes.
    pub holes: IndexVec<TaskId, Holes>,
    /// The greatest cost that is still wanted. Backtracking restores it.
    pub limit: Cost,
    /// The effort that the engine has yet to report. Each rule adds its own.
    pub ticks: Ticks,
}

/// The state just before an event, from which that event is explained.
#[derive(Clone, Copy, Debug)]
pub struct Past<'a> {
    pub state: &'a State,
    /// The event's place on the trail.
    pub position: usize,
}

impl Past<'_> {
    #[inline(always)]
    pub fn lower(self, time: TimeVar) -> Time {
        self.state.lower_before(time.var, self.position).0 + time.offset
    }

    /// Whether an order literal or a presence literal was true.
    #[inline(always)]
    pub fn was_decided(self, lit: Lit) -> bool {
        self.state.is_true(lit) && self.state.latest(lit.var) < self.position
    }
}

impl State {
    /// Starts that range over the horizon and open pairs.
    pub fn new(problem: &Problem) -> Self {
        let (orders, mut unaries) = Orders::new(problem);
        let starts = problem.durations.iter().map(|duration| [0, duration - problem.horizon]);
        let pairs = std::iter::repeat_n([0, -1], orders.decision_count());
        let lower: Bounds = starts.chain(pairs).flatten().collect();
        let lit = SignedVar::new(0).at_least(0);
        Self {
            latest: index_vec![0; lower.len()],
            mirror: VectorMirror::new(&mut unaries, &lower),
            lower,
            trail: vec![Event { lit, old: 0, previous: 0, level: 0, reason: Reason::Model }],
            levels: Vec::new(),
            stored: Vec::new(),
            orders,
            conflict: (None, Reason::Model),
            unaries: Rc::new(unaries),
            limit: problem.ceiling(),
            holes: IndexVec::new(),
            ticks: 0,
        }
    }

    /// Adds a variable, at the root.
    pub fn add_var(&mut self, lower: Time, upper: Time) -> SignedVar {
        let var = self.lower.next_idx();
        self.lower.extend([lower, -upper]);
        self.latest.extend([0, 0]);
        self.mirror.links.extend([Link::default(); 2]);
        var
    }

    pub fn signed_var_count(&self) -> usize {
        self.lower.len()
    }

    pub fn orders(&self) -> &Orders {
        &self.orders
    }

    #[inline(always)]
    pub fn lower(&self, var: SignedVar) -> Time {
        self.lower[var]
    }

    #[inline(always)]
    pub fn upper(&self, var: SignedVar) -> Time {
        -self.lower[-var]
    }

    pub fn est(&self, task: TaskId) -> Time {
        self.lower(SignedVar::start(task))
    }

    pub fn lst(&self, task: TaskId) -> Time {
        self.upper(SignedVar::start(task))
    }

    #[inline(always)]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.lower[lit.var] >= lit.bound
    }

    #[inline(always)]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.upper(lit.var) < lit.bound
    }

    #[inline(always)]
    pub fn is_fixed(&self, var: SignedVar) -> bool {
        self.lower(var) == self.upper(var)
    }

    #[inline(always)]
    pub fn set(&mut self, lit: Lit, reason: Reason) -> Result<(), Conflict> {
        let old = self.lower[lit.var];
        if old >= lit.bound {
            return Ok(());
        }
        if self.is_false(lit) {
            self.conflict = (Some(lit), reason);
            return Err(Conflict);
        }
        self.lower[lit.var] = lit.bound;
        let previous = std::mem::replace(&mut self.latest[lit.var], self.trail.len() as u32);
        self.trail.push(Event { lit, old, previous, level: self.levels.len() as u32, reason });
        self.mirror.follow(lit.var, old, lit.bound);
        Ok(())
    }

    /// Makes a literal true because these true literals imply it.
    #[inline]
    pub fn imply(&mut self, lit: Lit, reasons: &[Lit]) -> Result<(), Conflict> {
        self.store(lit, reasons, Reason::Stored)
    }

    /// Like [`Self::imply`], where the first reason is a bound at a fixed distance from `lit`.
    #[inline]
    pub fn shift(&mut self, lit: Lit, reasons: &[Lit]) -> Result<(), Conflict> {
        self.store(lit, reasons, Reason::Shifted)
    }

    #[inline(always)]
    fn store(&mut self, lit: Lit, causes: &[Lit], kind: fn(u32) -> Reason) -> Result<(), Conflict> {
        if self.is_true(lit) {
            return Ok(());
        }
        debug_assert!(causes.iter().all(|&cause| self.is_true(cause)));
        let place = self.stored.len() as u32;
        self.stored.push(SignedVar::new(causes.len()).at_least(lit.bound));
        self.stored.extend_from_slice(causes);
        self.set(lit, kind(place))
    }

    /// The reasons kept at a place, and the bound that they implied.
    pub fn stored(&self, place: u32) -> (&[Lit], Time) {
        let header = self.stored[place as usize];
        (&self.stored[place as usize + 1..][..header.var.index()], header.bound)
    }

    /// Records a failure that concerns no single literal.
    pub fn fail(&mut self, reason: Reason) -> Result<(), Conflict> {
        self.conflict = (None, reason);
        Err(Conflict)
    }

    /// The false literal, if any, that the last failure tried to set, and why.
    pub fn conflict(&self) -> (Option<Lit>, Reason) {
        self.conflict
    }

    /// All events, oldest first.
    pub fn trail(&self) -> &[Event] {
        &self.trail
    }

    /// How many decisions stand.
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    /// The position of a level's first event.
    pub fn start_of_level(&self, level: usize) -> usize {
        level.checked_sub(1).map_or(1, |below| self.levels[below].0)
    }

    pub fn push_level(&mut self) {
        self.levels.push((self.trail.len(), self.stored.len(), self.limit));
    }

    /// Undoes all levels above `level`.
    pub fn backtrack(&mut self, level: usize) {
        let Some(&(keep, stored, limit)) = self.levels.get(level) else { return };
        self.stored.truncate(stored);
        self.levels.truncate(level);
        self.limit = limit;
        self.undo_after(keep - 1);
    }

    /// Undoes the events after this one but keeps their levels, so a backtrack must follow.
    #[inline(always)]
    pub fn undo_after(&mut self, position: usize) {
        let keep = self.trail.len().min(position + 1);
        for event in self.trail[keep..].iter().rev() {
            self.lower[event.lit.var] = event.old;
            self.latest[event.lit.var] = event.previous;
            self.mirror.follow(event.lit.var, event.lit.bound, event.old);
        }
        self.trail.truncate(keep);
    }

    /// Drops the history of the root, which no explanation needs.
    pub fn forget_root_events(&mut self) {
        debug_assert_eq!(self.level(), 0);
        self.stored.clear();
        for event in self.trail.drain(1..) {
            self.latest[event.lit.var] = 0;
        }
    }

    /// The position of a variable's latest event, or 0.
    #[inline(always)]
    pub fn latest(&self, var: SignedVar) -> usize {
        self.latest[var] as usize
    }

    /// A variable's least value just before the event at `position`, and the event that set it.
    #[inline(always)]
    pub fn lower_before(&self, var: SignedVar, position: usize) -> (Time, usize) {
        let (mut value, mut at) = (self.lower[var], self.latest(var));
        while at >= position {
            (value, at) = (self.trail[at].old, self.trail[at].previous as usize);
        }
        (value, at)
    }

    /// The position of the event that first made a true literal true, or 0.
    #[inline(always)]
    pub fn cause(&self, lit: Lit) -> usize {
        debug_assert!(self.is_true(lit));
        let mut at = self.latest(lit.var);
        while at != 0 && self.trail[at].old >= lit.bound {
            at = self.trail[at].previous as usize;
        }
        at
    }
}
