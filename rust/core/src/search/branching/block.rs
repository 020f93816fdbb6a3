//! Block branching (Brucker et al., as Malapert et al. 2009 describe it in §3.4), in O(n²).
//!
//! At a node, dispatching completes the known orders to a schedule. Take the critical path to a
//! task that ends too late, and cut it into blocks: runs of tasks on one resource. While each block
//! keeps its first and its last task, the path is no shorter. So the children move one task to the
//! front or the back of its block, longest block first, and keep the ends of the blocks already
//! tried.
//!
//! The children form a chain of binary splits. Dispatching needs
//! [`Problem::has_only_forward_arcs`](crate::compile::Problem::has_only_forward_arcs).

use std::rc::Rc;

use index_vec::{IndexVec, index_vec};

use super::{Brancher, Node, Slack, SlackMeasure, SplitResult};
use crate::compile::{Adjacency, ResourceId};
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::model::{MAX_TIME, Schedule, TaskId, Time};
use crate::state::Direction::{Backward, Forward};
use crate::state::{Lit, SignedVar, members, memberships};

#[derive(Clone, Debug)]
enum Step {
    /// A child.
    Try(Vec<Lit>),
    /// What holds in all later children.
    Keep(Vec<Lit>),
}

/// The task that held another up, and the resource that they share unless it was an arc.
type Cause = Option<(TaskId, Option<ResourceId>)>;

#[derive(Debug)]
pub struct Block {
    memberships: IndexVec<TaskId, Vec<(ResourceId, usize)>>,
    successors: Adjacency,
    /// By level: the children of the node that a chain began at, and the next to take.
    plans: Vec<(Rc<[Step]>, usize)>,
    /// Its lower bound is the last level that continues its parent's chain.
    continued_at: SignedVar,
}

impl Block {
    /// Adds the rule's variable to the engine.
    pub fn new(engine: &mut Engine) -> Self {
        let memberships = memberships(&engine.unaries, engine.problem.task_count());
        let arcs = engine.problem.arcs.iter().rev().map(|arc| (arc.from, (arc.to, arc.lag)));
        let successors = Adjacency::new(engine.problem.task_count(), arcs);
        let continued_at = engine.state.add_var(-1, MAX_TIME);
        Self { memberships, successors, plans: Vec::new(), continued_at }
    }

    /// The non-delay schedule that keeps the known orders, with ties to the least latest start.
    fn dispatch(&self, engine: &Engine) -> (IndexVec<TaskId, i64>, IndexVec<TaskId, Cause>) {
        let (problem, state) = (engine.problem, &engine.state);
        let followers = |task: TaskId| {
            let ordered = self.memberships[task].iter().flat_map(|&(resource, member)| {
                let unary = &engine.unaries[resource];
                let set = state.successors(unary, Forward, member);
                members(set).map(|other| unary.tasks[other])
            });
            ordered.chain(self.successors.of(task).iter().map(|arc| arc.0))
        };
        let mut missing: IndexVec<TaskId, usize> = index_vec![0; problem.task_count()];
        problem.tasks().flat_map(followers).for_each(|task| missing[task] += 1);
        let mut ready: Vec<TaskId> = problem.tasks().filter(|&task| missing[task] == 0).collect();
        let mut starts: IndexVec<_, i64> = problem.tasks().map(|t| state.est(t).into()).collect();
        let mut causes: IndexVec<TaskId, Cause> = index_vec![None; starts.len()];
        let mut is_placed: IndexVec<TaskId, bool> = index_vec![false; starts.len()];
        while let Some(place) =
            (0..ready.len()).min_by_key(|&r| (starts[ready[r]], state.lst(ready[r])))
        {
            let task = ready.swap_remove(place);
            is_placed[task] = true;
            let arcs = self.successors.of(task).iter().map(|&(next, lag)| (next, lag, None));
            let rivals = self.memberships[task].iter().flat_map(|&(resource, _)| {
                let others = engine.unaries[resource].tasks.iter().filter(|&&t| !is_placed[t]);
                others.map(move |&other| (other, problem.durations[task], Some(resource)))
            });
            for (next, lag, resource) in arcs.chain(rivals) {
                if starts[task] + i64::from(lag) > starts[next] {
                    (starts[next], causes[next]) =
                        (starts[task] + i64::from(lag), Some((task, resource)));
                }
            }
            for next in followers(task) {
                missing[next] -= 1;
                ready.extend((missing[next] == 0).then_some(next));
            }
        }
        (starts, causes)
    }

    /// Offers the dispatched schedule, and lists the ways to do better. `None` if it fits the
    /// windows but a side constraint may reject it.
    fn plan(&self, engine: &Engine, context: &mut dyn SearchContext) -> Option<Vec<Step>> {
        let (problem, (starts, causes)) = (engine.problem, self.dispatch(engine));
        let latest_task = |limit: Time| {
            let lst = |task| engine.state.lst(task).min(limit - problem.durations[task]);
            let delays = problem.tasks().map(|task| (starts[task] - i64::from(lst(task)), task));
            delays.max().filter(|&(delay, _)| delay > 0).map(|(_, task)| task)
        };
        if latest_task(context.makespan_limit()).is_none() {
            if engine.has_side_constraints() {
                return None;
            }
            let starts = starts.iter().map(|&start| start as Time);
            context.offer(Schedule::new(problem, starts.collect()));
        }
        let mut blocks: Vec<(ResourceId, Vec<TaskId>)> = Vec::new();
        let mut next = latest_task(context.makespan_limit());
        while let Some((task, (cause, resource))) = next.and_then(|t| Some((t, causes[t]?))) {
            match (blocks.last_mut(), resource) {
                (Some((own, block)), Some(id)) if *own == id && block.last() == Some(&task) => {
                    block.push(cause);
                }
                (_, Some(id)) => blocks.push((id, vec![task, cause])),
                (_, None) => {}
            }
            next = Some(cause);
        }
        blocks.sort_by_key(|(_, block)| std::cmp::Reverse(block.len()));

        let mut steps = Vec::new();
        for (resource, backwards) in blocks {
            let unary = &engine.unaries[resource];
            let member = |task: &TaskId| unary.tasks.partition_point(|other| other < task);
            let block: Vec<usize> = backwards.iter().rev().map(member).collect();
            let leads = |direction, own: usize| {
                let others = block.iter().filter(|&&other| other != own);
                others.map(|&other| unary.precedes(direction, own, other)).collect()
            };
            let last = block.len() - 1;
            steps.extend(block[1..].iter().map(|&own| Step::Try(leads(Forward, own))));
            steps.push(Step::Keep(leads(Forward, block[0])));
            steps.extend(block[1..last].iter().map(|&own| Step::Try(leads(Backward, own))));
            steps.push(Step::Keep(leads(Backward, block[last])));
        }
        Some(steps)
    }
}

impl Brancher for Block {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult {
        let level = engine.state.level();
        self.plans.truncate(level);
        let (steps, next) = if engine.state.lower(self.continued_at) == level as Time {
            self.plans[level - 1].clone()
        } else {
            let tasks = engine.problem.task_count();
            engine.charge((2 * engine.state.orders().pair_count() + tasks * tasks / 8) as Ticks);
            let Some(steps) = self.plan(engine, context) else {
                self.plans.push(Default::default());
                return Slack::new(SlackMeasure::Min).split(engine, context);
            };
            (steps.into(), 0)
        };
        let state = &engine.state;
        let onwards = self.continued_at.at_least(level as Time + 1);
        let is_possible = |step: &Step| match step {
            Step::Try(lits) => !lits.iter().any(|&lit| state.is_false(lit)),
            Step::Keep(_) => false,
        };
        let Some(child) = (next..steps.len()).find(|&index| is_possible(&steps[index])) else {
            return Ok(Node::DeadEnd);
        };
        let mut kept = Vec::new();
        for step in &steps[next..child] {
            if let Step::Keep(lits) = step {
                kept.extend(lits.iter().filter(|&&lit| !state.is_true(lit)));
            }
        }
        let (node, next) = match &steps[child] {
            Step::Try(lits) if kept.is_empty() => {
                (Node::Split(lits.clone(), vec![onwards]), child + 1)
            }
            _ => (Node::Forced([kept, vec![onwards]].concat()), child),
        };
        self.plans.push((steps, next));
        Ok(node)
    }
}
