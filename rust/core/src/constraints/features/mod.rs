//! The rules for a workshop's features. Each explains its inferences, so both searches use them.

mod absence;
mod cost;
mod gaps;
mod permutation;
mod timing;
mod tours;
mod workload;

use std::sync::Arc;

use index_vec::{IndexVec, index_vec};

use crate::compile::{PresenceId, Problem, ResourceId, Workshop};
use crate::context::Ticks;
use crate::counters::{Counters, Rule, Tallies};
use crate::disjunctive::lanes::InstructionSet;
use crate::disjunctive::past::Candidates;
use crate::disjunctive::wakeups::Wakeups;
use crate::disjunctive::{Distances, Rules, Windows};
use crate::model::{Cost, Objective, TaskId};
use crate::state::{Conflict, Fifo, Lit, SignedVar, State, Unary};
use absence::Absence;
use cost::Goal;
use gaps::{Gaps, GapsPass};
use permutation::Permutation;
pub use workload::Workload;

/// An arc that holds while some literals do.
pub(crate) type ConditionalArc = (crate::compile::Arc, Vec<Lit>);

/// When in the fixpoint a rule runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Tier {
    /// Before the resources' sweeps: events, each task's own timing, and the permutation.
    Tasks,
    /// After them: setups, elastic tasks and costs.
    Gaps,
    /// Last: machines that have no room for a task, alone or together.
    Absence,
}

/// The engine's parts that the features work on.
pub(crate) struct Parts<'e> {
    pub state: &'e mut State,
    pub unaries: &'e IndexVec<ResourceId, Unary>,
    pub resources_of: &'e IndexVec<TaskId, Vec<ResourceId>>,
    pub wakeups: &'e mut Wakeups,
    pub windows: &'e mut Windows,
    pub candidates: &'e mut Candidates,
    pub rules: &'e Rules,
    pub instruction_set: InstructionSet,
    pub ticks: &'e mut Ticks,
}

/// What the features' rules keep between calls.
#[derive(Clone, Debug)]
pub(crate) struct Features<'a> {
    workshop: &'a Workshop,
    /// By task and point: the operation whose timing reads it, if its timing needs a rule.
    timed: IndexVec<TaskId, Option<TaskId>>,
    is_priced: IndexVec<TaskId, bool>,
    /// By switch: the resource on which it seats its task.
    intervals: IndexVec<PresenceId, Option<ResourceId>>,
    gaps: IndexVec<ResourceId, Option<Arc<Gaps>>>,
    /// The objective, unless it is the makespan alone, then the caps.
    goals: Vec<Goal>,
    /// The objective's limits that hold, each with the level at which it was set.
    limits: Vec<(usize, Cost)>,
    permutation: Option<Permutation>,
    /// Only where the objective is the makespan.
    workload: Option<Arc<Workload>>,
    next_event: usize,
    timings: Fifo,
    gap_checks: Fifo,
    absence_checks: Fifo,
    are_goals_due: bool,
    is_workload_due: bool,
    reasons: Vec<Lit>,
    buffers: gaps::Buffers,
    tallies: Tallies,
}

impl<'a> Features<'a> {
    /// The rules, all due to run.
    pub fn new(
        problem: &Problem,
        workshop: &'a Workshop,
        unaries: &IndexVec<ResourceId, Unary>,
        distances: &Distances,
        state: &mut State,
    ) -> Self {
        let is_makespan = workshop.objective == Objective::MAKESPAN;
        let objective = (!is_makespan).then_some((workshop.objective, problem.ceiling()));
        let goals = objective.iter().chain(&workshop.caps);
        let gaps = |resource| Gaps::new(workshop, resource).map(Arc::new);
        let mut features = Self {
            workshop,
            timed: index_vec![None; problem.task_count()],
            is_priced: index_vec![false; problem.task_count()],
            intervals: index_vec![None; workshop.presences.len()],
            gaps: problem.resources.iter().map(gaps).collect(),
            goals: goals.map(|(objective, limit)| Goal::new(workshop, objective, *limit)).collect(),
            limits: vec![(0, problem.ceiling())],
            workload: is_makespan
                .then(|| Workload::new(workshop, distances))
                .flatten()
                .map(Arc::new),
            permutation: workshop
                .is_permutation
                .then(|| Permutation::new(problem, workshop, state)),
            next_event: 1,
            timings: Fifo::new(workshop.operations.len()),
            gap_checks: Fifo::new(unaries.len()),
            absence_checks: Fifo::new(unaries.len()),
            are_goals_due: true,
            is_workload_due: true,
            reasons: Vec::new(),
            buffers: gaps::Buffers::default(),
            tallies: Tallies::default(),
        };
        for task in workshop.operations.indices().filter(|&task| timing::is_needed(workshop, task))
        {
            features.timed[task] = Some(task);
            features.timed[workshop.operations[task].end.task] = Some(task);
            features.timings.push(task.index());
        }
        let ends = workshop.job_ends.iter().map(|&(_, end)| end).chain(workshop.makespan);
        ends.for_each(|end| features.is_priced[end.task] = true);
        for (id, resource) in problem.resources.iter_enumerated() {
            let presences = resource.intervals.iter().filter_map(|interval| interval.presence);
            presences.for_each(|presence| features.intervals[presence] = Some(id));
            features.wake(&unaries[id]);
        }
        features
    }

    fn limit(&self) -> Cost {
        self.limits[self.limits.len() - 1].1
    }

    /// Limits the objective at the current level. The windows under a makespan are the engine's
    /// job.
    pub fn restrict(&mut self, state: &State, limit: Cost) {
        if limit < self.limit() {
            self.limits.push((state.level(), limit));
            (self.are_goals_due, self.is_workload_due) = (true, true);
        }
    }

    /// Follows the state back to an earlier fixpoint.
    pub fn rewind(&mut self, state: &State) {
        self.next_event = state.trail().len();
        while self.limits.pop_if(|&mut (level, _)| level > state.level()).is_some() {}
        for agenda in [&mut self.timings, &mut self.gap_checks, &mut self.absence_checks] {
            while agenda.pop().is_some() {}
        }
        (self.are_goals_due, self.is_workload_due) = (false, false);
    }

    #[inline(always)]
    pub fn has_work(&self, tier: Tier, state: &State) -> bool {
        match tier {
            Tier::Tasks => self.next_event < state.trail().len() || !self.timings.is_empty(),
            Tier::Gaps => self.are_goals_due || !self.gap_checks.is_empty(),
            Tier::Absence => self.is_workload_due || !self.absence_checks.is_empty(),
        }
    }

    /// Does some of a tier's work.
    pub fn step(&mut self, tier: Tier, mut parts: Parts) -> Result<(), Conflict> {
        let before = parts.state.trail().len();
        let (rule, result) = match tier {
            Tier::Tasks => (Rule::Timing, self.time_tasks(&mut parts)),
            Tier::Gaps => match self.gap_checks.pop() {
                Some(resource) => (Rule::Gaps, self.check_gaps(resource.into(), &mut parts)),
                None => (Rule::Costs, self.check_goals(&mut parts)),
            },
            Tier::Absence if self.is_workload_due => {
                (Rule::Workload, self.check_workload(&mut parts))
            }
            Tier::Absence => {
                let Some(resource) = self.absence_checks.pop() else { return Ok(()) };
                let (unary, reasons) = (&parts.unaries[resource], &mut self.reasons);
                let instruction_set = parts.instruction_set;
                (Rule::Absence, instruction_set.run(Absence { parts: &mut parts, unary, reasons }))
            }
        };
        self.tallies.count(rule, before, parts.state, result)
    }

    fn time_tasks(&mut self, parts: &mut Parts) -> Result<(), Conflict> {
        let events = self.next_event..parts.state.trail().len();
        self.next_event = events.end;
        *parts.ticks += 2 * events.len() as Ticks;
        for position in events {
            self.notice(parts.state.trail()[position].lit, parts)?;
        }
        while let Some(task) = self.timings.pop() {
            *parts.ticks += 6 + 3 * self.workshop.operations[task].machines.len() as Ticks;
            timing::filter(self.workshop, task.into(), parts.state, &mut self.reasons)?;
        }
        Ok(())
    }

    fn notice(&mut self, lit: Lit, parts: &mut Parts) -> Result<(), Conflict> {
        let task = TaskId::new(lit.var.index() / 2);
        if let Some(timed) = self.timed.get(task) {
            timed.iter().for_each(|task| self.timings.push(task.index()));
            self.are_goals_due |= self.is_priced[task] && lit.var == SignedVar::start(task);
            parts.resources_of[task].iter().for_each(|&id| self.wake(&parts.unaries[id]));
        } else if let Some(presence) = parts.state.orders().presence_of(lit.var) {
            self.timings.push(self.workshop.presences[presence].index());
            self.is_workload_due = self.workload.is_some();
            if let Some(resource) = self.intervals[presence] {
                self.wake(&parts.unaries[resource]);
                if lit == parts.state.orders().presence(presence) {
                    parts.wakeups.after_arrival(resource);
                }
            }
        } else {
            let order = parts.state.orders().meaning(lit.var);
            if let Some(order) = order.filter(|order| self.gaps[order.resource].is_some()) {
                self.gap_checks.push(order.resource.index());
            }
            if let Some(permutation) = &self.permutation {
                permutation.notice(lit, order, parts)?;
            }
        }
        Ok(())
    }

    fn wake(&mut self, unary: &Unary) {
        if self.gaps[unary.id].is_some() {
            self.gap_checks.push(unary.id.index());
        }
        if !unary.optional.is_empty() {
            self.absence_checks.push(unary.id.index());
        }
    }

    fn check_gaps(&mut self, resource: ResourceId, parts: &mut Parts) -> Result<(), Conflict> {
        let (Some(gaps), unary) = (&self.gaps[resource], &parts.unaries[resource]) else {
            return Ok(());
        };
        *parts.ticks += gaps.ticks();
        let (buffers, reasons) = (&mut self.buffers, &mut self.reasons);
        parts.instruction_set.run(GapsPass { gaps, unary, state: parts.state, buffers, reasons })
    }

    fn check_goals(&mut self, parts: &mut Parts) -> Result<(), Conflict> {
        self.are_goals_due = false;
        if self.workshop.objective != Objective::MAKESPAN {
            self.goals[0].limit = self.limit();
        }
        *parts.ticks += (self.goals.len() * (3 + self.workshop.job_ends.len())) as Ticks;
        (0..).zip(&self.goals).try_for_each(|(index, goal)| goal.filter(index, parts.state))
    }

    fn check_workload(&mut self, parts: &mut Parts) -> Result<(), Conflict> {
        self.is_workload_due = false;
        let (Some(workload), limit) = (&self.workload, self.limit()) else { return Ok(()) };
        let before = parts.state.trail().len();
        let result = workload.filter(parts.state, limit, &mut self.reasons);
        *parts.ticks += (workload.task_count() * (2 + parts.state.trail().len() - before)) as Ticks;
        result
    }

    /// Why a goal set a literal, or failed, at `position`.
    pub fn explain_cost(
        &self,
        goal: u32,
        state: &State,
        (lit, position): (Option<Lit>, usize),
        reasons: &mut Vec<Lit>,
    ) {
        self.goals[goal as usize].explain(state, lit, position, reasons);
    }

    /// Appends the arcs that the choices, setups and elastic tasks now imply.
    pub fn arcs(
        &self,
        state: &State,
        unaries: &IndexVec<ResourceId, Unary>,
        arcs: &mut Vec<ConditionalArc>,
    ) {
        self.workshop
            .operations
            .indices()
            .for_each(|t| timing::arcs(self.workshop, t, state, arcs));
        for (gaps, unary) in self.gaps.iter().zip(unaries) {
            gaps.iter().for_each(|gaps| gaps.arcs(state, unary, arcs));
        }
    }

    pub fn report(&self, counters: &mut Counters) {
        self.tallies.report(counters);
    }
}

#[cfg(test)]
mod tests;
