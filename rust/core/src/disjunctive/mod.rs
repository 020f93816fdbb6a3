//! The disjunctive kernel: arcs between starts, and the rules of unary resources.
//!
//! It is all that a plain shop needs, so it is tuned and stays concrete. Each rule is written going
//! forward and runs in both directions of time. Names follow the literature: est, ect, lst and lct
//! are the earliest and latest start and completion, and ECT(Ω) is the greatest `est(Ω') + p(Ω')`
//! over the subsets Ω' of Ω.

mod arcs;
mod detectable;
mod edge_finding;
mod explain;
mod graph;
mod group;
pub(crate) mod lanes;
mod not_last;
mod overload;
mod pass;
mod past;
mod paths;
mod precedences;
mod propagate;
mod rules;
mod symmetry;
mod theta_lambda_tree;
mod theta_tree;
mod wakeups;
mod windows;

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};
use strum::{EnumCount, IntoEnumIterator};

use crate::compile::{Arc, Problem};
use crate::counters::{Counters, Tally};
use crate::model::TaskId;
use crate::state::{Conflict, Direction, Reason, SignedVar, State, Unaries};
use arcs::Arcs;
use graph::PrecedenceGraph;
use group::{GroupRules, UntrailedFixpoint};
use lanes::InstructionSet;
use pass::{Pass, Scratch};
pub(crate) use past::{Candidates, PastResource};
pub use paths::Distances;
pub(crate) use paths::longest_paths;
pub(crate) use propagate::Progress;
pub use rules::{PositionShaving, Rules, Sides};
pub(crate) use symmetry::Cut;
pub use symmetry::ReversalCut;
use wakeups::Wakeups;
pub(crate) use windows::{Window, Windows};

/// The kernel's rules, under the names of their counters.
#[derive(Clone, Copy, Debug, strum::EnumCount, strum::EnumIter, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
enum Rule {
    Precedences,
    Overload,
    DetectablePrecedences,
    EdgeFinding,
    NotFirstNotLast,
    PrecedenceGraph,
}

#[derive(Clone, Debug)]
pub(crate) struct Disjunctive {
    /// The rules in force.
    pub rules: Rules,
    pub instruction_set: InstructionSet,
    /// Edge finding takes the tree above this size. Tests lower it to reach the tree.
    pub most_for_lanes: usize,
    pub arcs: Arcs,
    pub graph: Option<PrecedenceGraph>,
    pub unaries: Rc<Unaries>,
    /// The first event that the kernel has not seen.
    next_event: usize,
    wakeups: Wakeups,
    groups: Vec<GroupRules>,
    untrailed: Option<UntrailedFixpoint>,
    windows: Windows,
    scratch: Scratch,
    candidates: Candidates,
    tallies: [Tally; Rule::COUNT],
}

impl Disjunctive {
    /// Posts the orders and bounds that the arcs imply. Every resource waits for its rules.
    pub fn new(problem: &Problem, rules: Rules, state: &mut State) -> Result<Self, Conflict> {
        let unaries = state.unaries.clone();
        let graph = rules.precedence_graph.then(|| PrecedenceGraph::new(problem, state));
        // Resource groups know only the default form of the sweep.
        let groups = if rules.pairs && rules.precedence_energy { state.groups() } else { &[] };
        let group_rules = |(index, group)| GroupRules::new(index, group, &unaries, problem.horizon);
        let mut kernel = Self {
            rules,
            instruction_set: InstructionSet::fastest(),
            most_for_lanes: edge_finding::MOST_FOR_LANES,
            arcs: Arcs::new(problem),
            graph: graph.transpose()?,
            next_event: 1,
            wakeups: Wakeups::new(problem, &unaries, groups),
            groups: groups.iter().enumerate().map(group_rules).collect(),
            untrailed: None,
            windows: Windows::new(&unaries),
            scratch: Scratch::default(),
            candidates: Candidates::default(),
            tallies: Default::default(),
            unaries,
        };
        order_along_chains(problem, state)?;
        for var in (0..2 * problem.task_count()).map(SignedVar::new) {
            kernel.follow_bound(state, var)?;
        }
        Ok(kernel)
    }

    /// Lets the sweeps reach their fixpoint off the trail, where that pays.
    pub fn disable_explanations(&mut self, problem: &Problem, state: &State) {
        // No other part of the kernel may have to hear of each step on the way.
        let is_alone =
            problem.arcs.is_empty() && problem.workshop.is_none() && self.graph.is_none();
        let grouped: usize = self.groups.iter().map(|group| group.resources.len()).sum();
        if is_alone && grouped == self.unaries.len() {
            self.untrailed = UntrailedFixpoint::new(&self.groups, state);
        }
    }

    /// Whether it keeps a reason for all that it infers.
    pub fn explains(&self) -> bool {
        self.untrailed.is_none()
    }

    /// Follows the state back to an earlier fixpoint.
    pub fn backtrack(&mut self, state: &State) {
        self.next_event = state.trail().len();
        self.wakeups.clear();
        self.graph.iter_mut().for_each(|graph| graph.backtrack(state.level()));
    }

    pub fn report(&self, counters: &mut Counters) {
        Rule::iter().zip(&self.tallies).for_each(|(rule, own)| own.report(rule.into(), counters));
    }
}

/// Orders the tasks of a job that visits a resource twice, which no search should have to find.
fn order_along_chains(problem: &Problem, state: &mut State) -> Result<(), Conflict> {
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
        // Chains that pass through time points were cut above, so each ordered job is made one.
        let mut firsts = index_vec![None; workshop.jobs.len()];
        for (task, operation) in workshop.operations.iter_enumerated() {
            let first = *firsts[operation.job].get_or_insert(task);
            chain_of[task] = if workshop.jobs[operation.job].ordered { first } else { task };
        }
    }
    for unary in state.unaries.clone().iter() {
        for (second, &later) in unary.tasks.iter().enumerate() {
            let is_in_chain = |&first: &usize| chain_of[unary.tasks[first]] == chain_of[later];
            for first in (0..second).filter(is_in_chain) {
                state.set(unary.precedes(Direction::Forward, first, second), Reason::Model)?;
            }
        }
    }
    Ok(())
}

#[cfg(test)]
mod reference_tests;
#[cfg(test)]
mod untrailed_tests;
