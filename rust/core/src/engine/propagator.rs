//! The interface between the engine and every constraint beyond the disjunctive kernel.

use std::fmt::Debug;

use dyn_clone::DynClone;

use super::queue::Trigger;
use super::{Halt, Snapshot};
use crate::compile::Arc;
use crate::counters::Counters;
use crate::disjunctive::lanes::InstructionSet;
use crate::state::{Conflict, Direction, Lit, Past, Reason, SignedVar, State, Unaries, Unary};

/// An arc that holds while some literals do.
pub type ConditionalArc = (Arc, Vec<Lit>);

/// Enforces all constraints of one kind, which it numbers from 0: one for each task, say.
///
/// It sets literals in the state. [`State::imply`] takes the explanation at once, and
/// [`Context::infer`] only a note, for [`Self::explain`]. Clause learning needs one or the other.
/// `constraints/transport.rs` is an example of the first, and `constraints/cost.rs` of the second.
pub trait Propagator: Debug + DynClone {
    /// Says what wakes each constraint. One that watches anything also runs once at the root.
    fn subscribe(&self, state: &State, watches: &mut Watches);

    /// Filters one constraint, and adds the effort to the state's ticks. What it sets wakes it
    /// again, so it need not reach its own fixpoint.
    fn propagate(&mut self, constraint: usize, context: &mut Context) -> Result<(), Conflict>;

    /// Appends literals that held in the past and imply `lit`, which is the one that was inferred
    /// with this note or a weaker one. Without a literal, they explain [`Context::fail`].
    fn explain(&self, _note: u32, _lit: Option<Lit>, _past: Past, _reasons: &mut Vec<Lit>) {
        unreachable!("a propagator that leaves notes explains them")
    }

    /// An open literal to branch on, at a fixpoint where the search has nothing left to decide.
    ///
    /// `None` promises that the earliest starts satisfy its constraints and, for a cost, that they
    /// are within the limit and no other starts in these windows are cheaper.
    fn branch(&self, _state: &State) -> Option<Lit> {
        None
    }

    /// Follows the state back to an earlier fixpoint. What it keeps in variables needs no undoing.
    fn backtrack(&mut self, _state: &State) {}

    /// Appends the arcs along which it now pushes starts, so that a cycle through them fails in a
    /// time that does not depend on the horizon.
    fn implied_arcs(&self, _state: &State, _arcs: &mut Vec<ConditionalArc>) {}

    /// Adds to a snapshot what only it knows.
    fn describe(&self, _state: &State, _snapshot: &mut Snapshot) {}

    /// Sees how each propagation ends.
    fn observe(&mut self, _state: &State, _result: Result<(), Halt>) {}

    /// Adds its own counters. The engine counts its calls, prunings and failures.
    fn report(&self, _counters: &mut Counters) {}
}

dyn_clone::clone_trait_object!(Propagator);

/// Where in the fixpoint a propagator runs. Within a priority, the one that was added first leads.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, strum::EnumCount)]
pub enum Priority {
    /// Between the arcs and the kernel's sweeps, for constraints so cheap that all run at once.
    BeforePairs,
    /// After the sweeps and before the clauses.
    BeforeClauses,
    /// After edge finding and the kernel's other rules on sets.
    AfterSets,
    /// Then constraints on further variables, which rule out no schedule.
    Auxiliary,
    /// Last, rules that only speed a search up. They rest while the bounds converge slowly.
    Redundant,
}

/// What a propagator works with.
pub struct Context<'a> {
    pub state: &'a mut State,
    /// The state's resources, borrowed apart from it.
    pub unaries: &'a Unaries,
    /// A buffer for explanations, with leftovers in it.
    pub reasons: &'a mut Vec<Lit>,
    pub(crate) instruction_set: InstructionSet,
    pub(super) propagator: u8,
}

impl Context<'_> {
    /// Makes a literal true, and keeps a note for [`Propagator::explain`].
    #[inline(always)]
    pub fn infer(&mut self, lit: Lit, note: u32) -> Result<(), Conflict> {
        self.state.set(lit, Reason::Propagator(self.propagator, note))
    }

    /// Fails, and keeps a note for [`Propagator::explain`].
    pub fn fail(&mut self, note: u32) -> Result<(), Conflict> {
        self.state.fail(Reason::Propagator(self.propagator, note))
    }
}

/// A propagator's subscriptions. Each names the constraint to wake.
#[derive(Debug, Default)]
pub struct Watches(pub(super) Vec<(Trigger, u32)>);

impl Watches {
    pub fn limit(&mut self, constraint: usize) {
        self.0.push((Trigger::Limit, constraint as u32));
    }

    pub fn lower_bound(&mut self, var: SignedVar, constraint: usize) {
        self.0.push((Trigger::Var(var), constraint as u32));
    }

    pub fn bounds(&mut self, var: SignedVar, constraint: usize) {
        self.lower_bound(var, constraint);
        self.lower_bound(-var, constraint);
    }

    /// Wakes the constraint with a resource's number when a member's window or presence changes.
    pub fn intervals(&mut self, unary: &Unary) {
        for member in 0..unary.size() {
            let [start, end] = Direction::BOTH.map(|way| unary.start(way, member).var);
            let presence = unary.presence(member).map(|lit| lit.var);
            let vars = [Some(start), (end != -start).then_some(end), presence];
            vars.into_iter().flatten().for_each(|var| self.bounds(var, unary.id.index()));
        }
    }

    /// Wakes the constraint with a resource's number when two of its members are ordered.
    pub fn orders(&mut self, unary: &Unary) {
        self.0.push((Trigger::Order(unary.id), unary.id.raw()));
    }
}
