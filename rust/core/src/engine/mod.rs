//! The one engine under every search: the state and the rules that narrow it.

mod clauses;
mod cycles;
mod explain;
mod fixpoint;
mod learnt;

use index_vec::{IndexVec, index_vec};

use crate::compile::{Arc, Choice, Problem, ResourceId};
use crate::constraints::extras::Extras;
use crate::constraints::features::Features;
use crate::context::Ticks;
use crate::counters::{Counters, Tallies};
use crate::disjunctive::arcs::Arcs;
use crate::disjunctive::graph::PrecedenceGraph;
use crate::disjunctive::group::{GroupRules, UntrailedFixpoint};
use crate::disjunctive::lanes::InstructionSet;
use crate::disjunctive::past::Candidates;
use crate::disjunctive::paths::Distances;
use crate::disjunctive::wakeups::Wakeups;
use crate::disjunctive::{Cut, ReversalCut, Rules, Scratch, Windows, edge_finding};
use crate::model::{Cost, Placement, Schedule, TaskId, Time};
use crate::state::{Conflict, Direction, Lit, PairId, Reason, SignedVar, State, TimeVar, Unary};
use clauses::Clauses;

/// Why propagation ended short of a fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// No schedule is left.
    Conflict,
    /// The run is over. Nothing is proved.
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
    /// The problem.
    pub problem: &'a Problem,
    /// The bounds. Whatever is set here propagates on the next call of [`Self::propagate`].
    pub state: State,
    /// The variables of each resource.
    pub unaries: IndexVec<ResourceId, Unary>,
    pub(crate) rules: Rules,
    cut: Option<Cut>,
    tails: IndexVec<TaskId, Time>,
    pub(crate) arcs: Arcs,
    clauses: Clauses,
    pub(crate) graph: Option<PrecedenceGraph>,
    /// The last tier of rules, which the default method does without.
    pub(crate) extras: Option<Box<Extras>>,
    pub(crate) features: Option<Box<Features<'a>>>,
    pub(crate) resources_of: IndexVec<TaskId, Vec<ResourceId>>,
    /// The first events that the arcs and resources, and the clauses, have not seen.
    pub(crate) next_event: usize,
    pub(crate) next_for_clauses: usize,
    pub(crate) wakeups: Wakeups,
    pub(crate) groups: Vec<GroupRules>,
    /// Where the groups settle, once no reasons are needed.
    pub(crate) untrailed: Option<UntrailedFixpoint>,
    /// The orders on the cycle behind the last [`Reason::Cycle`].
    pub(crate) cycle: Vec<Lit>,
    pub(crate) instruction_set: InstructionSet,
    /// Edge finding takes the tree above this size. Tests lower it to reach the tree.
    pub(crate) most_for_lanes: usize,
    pub(crate) windows: Windows,
    pub(crate) scratch: Scratch,
    pub(crate) candidates: Candidates,
    pub(crate) tallies: Tallies,
    pub(crate) unreported: Ticks,
}

impl<'a> Engine<'a> {
    /// The root, with windows and arcs posted but the rules not yet run.
    pub fn new(problem: &'a Problem, rules: Rules) -> Result<Self, Conflict> {
        let distances = Distances::new(problem).ok_or(Conflict)?;
        let Distances { heads, tails } = &distances;
        let (mut state, unaries) = State::new(problem);
        for task in problem.tasks() {
            let (start, duration) = (SignedVar::start(task), problem.durations[task]);
            state.set(start.at_least(heads[task]), Reason::Model)?;
            let lct = problem.deadlines[task].min(problem.horizon - tails[task]);
            state.set(start.at_most(lct - duration), Reason::Model)?;
        }
        let arcs = Arcs::new(problem);
        let mut resources_of = index_vec![Vec::new(); problem.task_count()];
        for unary in &unaries {
            for (member, &task) in unary.tasks.iter().enumerate() {
                let end = unary.end(Direction::Forward, member).point().task;
                resources_of[task].push(unary.id);
                resources_of[end].extend((end != task).then_some(unary.id));
            }
        }
        let workshop = problem.workshop.as_deref();
        let features =
            workshop.map(|w| Box::new(Features::new(problem, w, &unaries, &distances, &mut state)));
        let graph =
            rules.precedence_graph.then(|| PrecedenceGraph::new(problem, &unaries, &mut state));
        // Groups know only the default form of the sweep.
        let groups = if rules.pairs && rules.precedence_energy {
            state.groups().to_vec()
        } else {
            Vec::new()
        };
        let group_rules = |(index, group)| GroupRules::new(index, group, &unaries, problem.horizon);
        let most_members = unaries.iter().map(Unary::size).max().unwrap_or(0);
        let mut engine = Self {
            problem,
            rules,
            cut: None,
            tails: distances.tails,
            arcs,
            clauses: Clauses::new(),
            graph: graph.transpose()?,
            extras: Extras::for_rules(problem, &unaries, &rules, &mut state),
            features,
            wakeups: Wakeups::new(&groups, &resources_of, unaries.len()),
            resources_of,
            next_event: 1,
            next_for_clauses: 1,
            groups: groups.iter().enumerate().map(group_rules).collect(),
            untrailed: None,
            cycle: Vec::new(),
            instruction_set: InstructionSet::fastest(),
            most_for_lanes: edge_finding::MOST_FOR_LANES,
            windows: Windows::new(most_members),
            scratch: Scratch::default(),
            candidates: Candidates::default(),
            tallies: Tallies::default(),
            unreported: (2 * problem.pair_count() + 20 * problem.task_count()) as Ticks,
            state,
            unaries,
        };
        engine.order_along_chains()?;
        for clause in workshop.iter().flat_map(|workshop| &workshop.clauses) {
            let lits = clause
                .iter()
                .map(|&(presence, value)| (engine.state.orders().presence(presence), value));
            engine.add_clause(lits.map(|(on, value)| if value { on } else { !on }).collect(), 0)?;
        }
        for var in (0..2 * problem.task_count()).map(SignedVar::new) {
            engine.pass_on(var)?;
        }
        Ok(engine)
    }

    /// Orders the tasks of a job that visits a resource twice, which no search should have to find.
    fn order_along_chains(&mut self) -> Result<(), Conflict> {
        let problem = self.problem;
        let mut chain_of: IndexVec<TaskId, TaskId> = problem.tasks().collect();
        let mut is_extended: IndexVec<TaskId, bool> = index_vec![false; problem.task_count()];
        let mut links: Vec<&Arc> = problem.arcs.iter().filter(|arc| arc.from < arc.to).collect();
        links.retain(|arc| arc.lag >= problem.durations[arc.from]);
        links.sort_by_key(|arc| arc.to);
        for &&Arc { from, to, .. } in &links {
            if chain_of[to] == to && !std::mem::replace(&mut is_extended[from], true) {
                chain_of[to] = chain_of[from];
            }
        }
        if let Some(workshop) = &problem.workshop {
            // Chains that pass through points were cut above, so each ordered job is made one.
            let mut firsts = index_vec![None; workshop.jobs.len()];
            for (task, operation) in workshop.operations.iter_enumerated() {
                let first = *firsts[operation.job].get_or_insert(task);
                chain_of[task] = if workshop.jobs[operation.job].ordered { first } else { task };
            }
        }
        for unary in &self.unaries {
            for (second, &later) in unary.tasks.iter().enumerate() {
                for first in
                    (0..second).filter(|&first| chain_of[unary.tasks[first]] == chain_of[later])
                {
                    self.state
                        .set(unary.precedes(Direction::Forward, first, second), Reason::Model)?;
                }
            }
        }
        Ok(())
    }

    /// Breaks the symmetry of time reversal, if the problem has it, from the next limit on.
    pub fn with_cut(self, cut: ReversalCut) -> Self {
        Self { cut: cut.choose(self.problem, &self.unaries), ..self }
    }

    /// Takes note that nothing will be explained from now on.
    pub fn disable_explanations(&mut self) {
        // No other rule may have to hear of each step on the way to the sweeps' fixpoint.
        let is_plain = self.problem.arcs.is_empty() && self.features.is_none();
        let batched: usize = self.groups.iter().map(GroupRules::resource_count).sum();
        if is_plain && self.graph.is_none() && batched == self.unaries.len() {
            self.untrailed = UntrailedFixpoint::new(&self.groups, &self.state);
        }
    }

    /// Whether it keeps a reason for all that its explaining rules infer.
    pub fn explains(&self) -> bool {
        self.untrailed.is_none()
    }

    /// Asks, at the current level, for a cost of at most `limit`, and posts the symmetry cut.
    pub fn restrict(&mut self, limit: Cost) -> Result<(), Conflict> {
        self.features.iter_mut().for_each(|features| features.restrict(&self.state, limit));
        if !self.problem.minimises_makespan() {
            return Ok(());
        }
        let limit = limit.clamp(-1, self.problem.horizon.into()) as Time;
        self.unreported += self.problem.task_count() as Ticks;
        for task in self.problem.tasks() {
            let latest = limit - self.tails[task] - self.problem.durations[task];
            self.state.set(SignedVar::start(task).at_most(latest), Reason::Limit)?;
        }
        if let Some(extras) = &self.extras {
            extras.restrict(&mut self.state, limit)?;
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
            self.wakeups.clear();
            self.rewind();
        }
    }

    pub(crate) fn rewind(&mut self) {
        self.next_event = self.state.trail().len();
        self.next_for_clauses = self.next_event;
        if let Some(graph) = &mut self.graph {
            graph.backtrack(self.state.level());
        }
        if let Some(extras) = &mut self.extras {
            extras.rewind(&self.state);
        }
        if let Some(features) = &mut self.features {
            features.rewind(&self.state);
        }
    }

    /// Every task at its earliest start: a schedule, at a fixpoint with nothing left to decide.
    pub fn earliest_schedule(&self) -> Schedule {
        let (state, starts) = (&self.state, self.problem.tasks().map(|task| self.state.est(task)));
        let Some(workshop) = &self.problem.workshop else {
            return Schedule::new(self.problem, starts.collect());
        };
        let is_taken = |choice: &&Choice| {
            choice.presence.is_none_or(|s| state.is_true(state.orders().presence(s)))
        };
        let taken = |choices: &[Choice]| choices.iter().find(is_taken).map(|choice| choice.machine);
        let placements = workshop.operations.iter().map(|operation| Placement {
            end: TimeVar::of(operation.end).lower(state),
            machine: taken(&operation.machines).expect("every choice is made"),
            operator: taken(&operation.operators),
        });
        Schedule::placed(
            workshop,
            starts.take(workshop.operations.len()).collect(),
            placements.collect(),
        )
    }

    /// The two tasks of a pair, the lower-numbered first, or twice the task of a switch.
    pub fn decided_tasks(&self, decision: PairId) -> (TaskId, TaskId) {
        let lit = self.state.orders().lit(decision);
        match self.problem.workshop.as_ref().zip(self.state.orders().presence_of(lit.var)) {
            Some((workshop, presence)) => {
                (workshop.presences[presence], workshop.presences[presence])
            }
            None => self.ordered_tasks(lit).expect("it is a pair"),
        }
    }

    /// The earlier and the later task of an order literal.
    pub fn ordered_tasks(&self, lit: Lit) -> Option<(TaskId, TaskId)> {
        let order = self.state.orders().meaning(lit.var)?;
        let tasks = &self.unaries[order.resource].tasks;
        Some((tasks[order.first as usize], tasks[order.second as usize]))
    }

    /// Counts effort spent outside the engine towards its next report.
    pub fn charge(&mut self, ticks: Ticks) {
        self.unreported += ticks;
    }

    /// Adds the counters of the rules.
    pub fn report(&self, counters: &mut Counters) {
        self.tallies.report(counters);
        self.features.iter().for_each(|features| features.report(counters));
        self.extras.iter().for_each(|extras| extras.report(counters));
    }
}

#[cfg(test)]
mod audit;
#[cfg(test)]
pub(crate) mod tests;
#[cfg(test)]
mod twin_tests;
#[cfg(test)]
mod untrailed_tests;
