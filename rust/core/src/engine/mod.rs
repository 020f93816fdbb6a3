//! The one engine under every search: the state, and all that narrows it.
//!
//! That is the disjunctive kernel, the clauses, and a [`Propagator`] for each further kind of
//! constraint. [`Engine::new`], in [`crate::constraints`], adds those that a problem needs.

mod clauses;
mod explain;
mod fixpoint;
mod propagator;
mod queue;
mod snapshot;

use std::rc::Rc;

use index_vec::IndexVec;

use crate::compile::{Problem, ResourceId};
use crate::context::Ticks;
use crate::counters::{Counters, Tally};
use crate::disjunctive::{Cut, Disjunctive, Distances, ReversalCut, Rules};
use crate::model::{Cost, Placement, Schedule, TaskId, Time, Value};
use crate::state::{
    Conflict, Domain, Integer, Lit, PairId, Reason, SignedVar, State, TimeVar, Unaries,
};
use clauses::Clauses;
pub use propagator::{ConditionalArc, Context, Priority, Propagator, Watches};
use queue::{Queue, Trigger};
pub use snapshot::Snapshot;

/// Why propagation ended short of a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// No schedule is left.
    Conflict,
    /// The search context is over. Nothing is proved.
    Interrupted,
}

impl From<Conflict> for Halt {
    fn from(_: Conflict) -> Self {
        Self::Conflict
    }
}

/// A problem's state with the rules that narrow it.
#[derive(Clone, Debug)]
pub struct Engine<'a> {
    pub problem: &'a Problem,
    /// The bounds. Whatever is set here propagates on the next call of [`Self::propagate`].
    pub state: State,
    pub unaries: Rc<Unaries>,
    pub distances: Distances,
    /// By resource and member: its position there. It is empty unless the rules keep positions.
    pub positions: IndexVec<ResourceId, Vec<Domain>>,
    /// The model's integer variables, once they are added.
    pub integers: Rc<[Integer]>,
    pub(crate) kernel: Disjunctive,
    rules: Rules,
    cut: Option<Cut>,
    clauses: Clauses,
    queue: Queue<'a>,
    has_side_constraints: bool,
    runs_redundant: bool,
    /// The orders on the cycle behind the last [`Reason::Cycle`].
    cycle: Vec<Lit>,
    cycle_tally: Tally,
}

/// What is left at a fixpoint where every order and presence literal is decided.
#[derive(Clone, Debug)]
pub enum Leaf {
    /// Every task at its earliest start. No schedule below this node is better.
    Schedule(Schedule),
    /// A propagator still needs this literal decided.
    Open(Lit),
}

impl<'a> Engine<'a> {
    /// The root of the kernel alone, with windows and arcs posted but the rules not yet run.
    pub(crate) fn disjunctive(problem: &'a Problem, rules: Rules) -> Result<Self, Conflict> {
        let (distances, mut state) =
            (Distances::new(problem).ok_or(Conflict)?, State::new(problem));
        for task in problem.tasks() {
            let (start, duration) = (SignedVar::start(task), problem.durations[task]);
            state.set(start.at_least(distances.heads[task]), Reason::Model)?;
            let lct = problem.deadlines[task].min(problem.horizon - distances.tails[task]);
            state.set(start.at_most(lct - duration), Reason::Model)?;
        }
        let kernel = Disjunctive::new(problem, rules, &mut state)?;
        state.ticks = (2 * problem.pair_count() + 20 * problem.task_count()) as Ticks;
        Ok(Self {
            problem,
            unaries: state.unaries.clone(),
            state,
            distances,
            positions: IndexVec::new(),
            integers: Rc::default(),
            kernel,
            rules,
            cut: None,
            clauses: Clauses::new(),
            queue: Queue::default(),
            has_side_constraints: false,
            runs_redundant: true,
            cycle: Vec::new(),
            cycle_tally: Tally::default(),
        })
    }

    /// Whether a propagator may reject a schedule that the arcs and resources allow.
    pub fn has_side_constraints(&self) -> bool {
        self.has_side_constraints
    }

    /// Breaks the symmetry of time reversal, if the problem has it, from the next limit on.
    pub fn with_cut(self, cut: ReversalCut) -> Self {
        Self { cut: cut.choose(self.problem, &self.unaries), ..self }
    }

    /// Takes note that nothing will be explained from now on.
    pub fn disable_explanations(&mut self) {
        self.kernel.disable_explanations(self.problem, &self.state);
    }

    /// Asks, at the current level, for a cost of at most `limit`, and posts the symmetry cut.
    pub fn restrict(&mut self, limit: Cost) -> Result<(), Conflict> {
        if limit < self.state.limit {
            self.state.limit = limit;
            self.queue.wake(Trigger::Limit, &self.state);
        }
        if !self.problem.minimises_makespan() {
            return Ok(());
        }
        let limit = limit.clamp(-1, self.problem.horizon.into()) as Time;
        self.state.ticks += self.problem.task_count() as Ticks;
        for task in self.problem.tasks() {
            let latest = limit - self.distances.tails[task] - self.problem.durations[task];
            self.state.set(SignedVar::start(task).at_most(latest), Reason::Limit)?;
        }
        let Some(cut) = self.cut else { return Ok(()) };
        self.state.set(cut.lit(self.problem, limit), Reason::Symmetry)
    }

    /// Whether the cut orders a pair against this schedule, and so keeps its mirror image.
    pub fn keeps_mirror_of(&self, schedule: &Schedule) -> bool {
        let cut = self.cut.map(|cut| cut.lit(self.problem, schedule.makespan));
        let pair = cut.and_then(|lit| self.ordered_tasks(lit));
        pair.is_some_and(|(first, second)| schedule.starts[first] > schedule.starts[second])
    }

    /// At a fixpoint, opens a level and makes a literal true in it.
    pub fn decide(&mut self, lit: Lit) -> Result<(), Conflict> {
        self.state.push_level();
        self.state.set(lit, Reason::Decision)
    }

    /// Returns to the fixpoint at which level `level + 1` was opened.
    pub fn backtrack(&mut self, level: usize) {
        if level < self.state.level() {
            self.state.backtrack(level);
            self.rewind();
        }
    }

    fn rewind(&mut self) {
        self.kernel.backtrack(&self.state);
        self.clauses.next_event = self.state.trail().len();
        self.queue.backtrack(&self.state);
    }

    /// The first decision that a propagator still needs, at a fixpoint where every order and
    /// presence literal is decided.
    pub fn branch(&self) -> Option<Lit> {
        let lit = self.queue.propagators.iter().find_map(|own| own.branch(&self.state))?;
        assert!(!self.state.is_true(lit) && !self.state.is_false(lit), "a decision must be open");
        Some(lit)
    }

    /// The only way to a schedule, so that no search can pass over [`Self::branch`].
    pub fn leaf(&self) -> Leaf {
        self.branch().map_or_else(|| Leaf::Schedule(self.earliest_schedule()), Leaf::Open)
    }

    /// The values of the integer variables, if all are fixed.
    pub fn values(&self) -> Option<Vec<Value>> {
        self.integers.iter().map(|integer| integer.value(&self.state)).collect()
    }

    fn earliest_schedule(&self) -> Schedule {
        let (state, starts) = (&self.state, self.problem.tasks().map(|task| self.state.est(task)));
        let Some(workshop) = &self.problem.workshop else {
            return Schedule::new(self.problem, starts.collect());
        };
        let taken = |choices| state.chosen(choices).map(|choice| choice.machine);
        let placements = workshop.operations.iter().map(|operation| Placement {
            end: TimeVar::of(operation.end).lower(state),
            machine: taken(&operation.machines).expect("every choice is made"),
            operator: taken(&operation.operators),
        });
        let starts = starts.take(workshop.operations.len());
        Schedule::placed(workshop, starts.collect(), placements.collect())
    }

    /// The two tasks of a pair, the lower-numbered first, or twice the task of a presence literal.
    pub fn decided_tasks(&self, decision: PairId) -> (TaskId, TaskId) {
        let lit = self.state.orders().lit(decision);
        let presence = self.problem.workshop.as_ref().zip(self.state.orders().presence_of(lit.var));
        let task = presence.map(|(workshop, presence)| workshop.presences[presence]);
        task.zip(task).or_else(|| self.ordered_tasks(lit)).expect("it is one or the other")
    }

    /// The earlier and the later task of an order literal.
    pub fn ordered_tasks(&self, lit: Lit) -> Option<(TaskId, TaskId)> {
        let order = self.state.orders().meaning(lit.var)?;
        let tasks = &self.unaries[order.resource].tasks;
        Some((tasks[order.first as usize], tasks[order.second as usize]))
    }

    /// Counts effort spent outside the engine towards its next report.
    pub fn charge(&mut self, ticks: Ticks) {
        self.state.ticks += ticks;
    }

    pub fn report(&self, counters: &mut Counters) {
        self.kernel.report(counters);
        self.clauses.tally.report("clauses", counters);
        self.cycle_tally.report("cycles", counters);
        self.queue.report(counters);
        if self.problem.workshop.is_some() {
            // Users' programs index these counters on any workshop.
            ["timing", "costs", "workload"].into_iter().for_each(|rule| counters.declare(rule));
        }
    }
}

#[cfg(test)]
mod audit;
#[cfg(test)]
pub(crate) mod tests;
