//! The backtrackable precedence graph of Malapert et al. (2009, §3.2).
//!
//! An edge says that one task ends before another starts. The graph keeps its transitive closure in
//! bit sets, so a cycle or an implied order is seen in constant time, and a topological order
//! (Pearce and Kelly 2006), along which a new edge pushes heads and tails in one linear sweep.
//! Removing edges leaves the order valid, so only the closure is restored on backtracking.
//!
//! An implied order is explained by a shortest path of earlier edges.

use std::collections::VecDeque;

use index_vec::{IndexVec, index_vec};

use crate::compile::{Problem, ResourceId};
use crate::context::Ticks;
use crate::model::{TaskId, Time};
use crate::state::{
    Conflict, Direction, Lit, Order, Past, Reason, SignedVar, Slot, State, contains, members,
    memberships,
};

#[derive(Clone, Copy, Debug)]
struct Edge {
    /// The task at its far end.
    target: TaskId,
    lag: Time,
    /// The order that added it, or `None` for an arc of the problem.
    lit: Option<Lit>,
    reason: Reason,
}

#[derive(Clone, Copy, Debug)]
struct Insertion {
    level: usize,
    /// The tasks whose forward and backward lists of edges grew.
    ends: [TaskId; 2],
    saved_words: usize,
}

#[derive(Clone, Debug)]
pub(crate) struct PrecedenceGraph {
    /// By direction and task: the edges that were not implied when they were added.
    edges: [IndexVec<TaskId, Vec<Edge>>; 2],
    /// By direction and task: the set of tasks that it reaches.
    closure: Vec<u32>,
    words: usize,
    topological: Vec<TaskId>,
    place: IndexVec<TaskId, usize>,
    memberships: IndexVec<TaskId, Vec<(ResourceId, usize)>>,
    insertions: Vec<Insertion>,
    saved_words: Vec<(usize, u32)>,
    /// The ancestors and the descendants of the edge being added, with its own ends.
    cones: [Vec<u32>; 2],
}

impl PrecedenceGraph {
    /// The graph of the arcs that run from an end to a start, with the orders that they imply.
    pub fn new(problem: &Problem, state: &mut State) -> Result<Self, Conflict> {
        let tasks = problem.task_count();
        let words = tasks.div_ceil(32);
        let mut graph = Self {
            edges: [index_vec![Vec::new(); tasks], index_vec![Vec::new(); tasks]],
            closure: vec![0; 2 * tasks * words],
            words,
            topological: problem.tasks().collect(),
            place: (0..tasks).collect(),
            memberships: memberships(&state.unaries, tasks),
            insertions: Vec::new(),
            saved_words: Vec::new(),
            cones: Default::default(),
        };
        for (index, arc) in problem.arcs.iter().enumerate() {
            if !arc.separates(problem) || graph.reaches(arc.from, arc.to) {
                continue;
            }
            if arc.from == arc.to || graph.reaches(arc.to, arc.from) {
                return Err(Conflict);
            }
            let reason = Reason::Arc(index.into());
            let edges =
                [arc.to, arc.from].map(|target| Edge { target, lag: arc.lag, lit: None, reason });
            graph.insert(state, edges)?;
        }
        Ok(graph)
    }

    fn row(&self, direction: Direction, task: TaskId) -> usize {
        (direction as usize * self.place.len() + task.index()) * self.words
    }

    fn reaches(&self, from: TaskId, to: TaskId) -> bool {
        contains(&self.closure[self.row(Direction::Forward, from)..], to.index())
    }

    /// Adds the edge of an order that has become true.
    pub fn add_order(&mut self, state: &mut State, lit: Lit, order: Order) -> Result<(), Conflict> {
        let unary = &state.unaries[order.resource];
        let (from, to) = (unary.tasks[order.first as usize], unary.tasks[order.second as usize]);
        if self.reaches(from, to) {
            return Ok(());
        }
        if self.reaches(to, from) {
            return state.set(!lit, Reason::Path);
        }
        let edge = |target, member, direction| Edge {
            target,
            lag: unary.durations[order.first as usize],
            lit: Some(lit),
            reason: Reason::Predecessors(Slot { resource: unary.id, member, direction }),
        };
        let forward = edge(to, order.second, Direction::Forward);
        self.insert(state, [forward, edge(from, order.first, Direction::Backward)])?;
        self.push_bounds(state, Direction::Forward, from)?;
        self.push_bounds(state, Direction::Backward, to)
    }

    /// Adds an edge, given as seen in each direction, that is neither implied nor closes a cycle.
    fn insert(&mut self, state: &mut State, edges: [Edge; 2]) -> Result<(), Conflict> {
        let ends = [edges[1].target, edges[0].target];
        let (level, saved_words) = (state.level(), self.saved_words.len());
        self.insertions.push(Insertion { level, ends, saved_words });
        let mut cones = std::mem::take(&mut self.cones);
        for direction in Direction::BOTH {
            let (side, task) = (direction as usize, ends[direction as usize]);
            self.edges[side][task].push(edges[side]);
            cones[side].clear();
            cones[side]
                .extend_from_slice(&self.closure[self.row(!direction, task)..][..self.words]);
            cones[side][task.index() / 32] |= 1 << (task.index() % 32);
        }
        self.reorder(ends, &cones);
        let mut result = Ok(());
        for direction in Direction::BOTH {
            for task in members(&cones[direction as usize]).map(TaskId::new) {
                state.ticks += 1 + self.words as Ticks / 4;
                let row = self.row(direction, task);
                for (word, &reached) in cones[!direction as usize].iter().enumerate() {
                    let old = self.closure[row + word];
                    if reached & !old == 0 {
                        continue;
                    }
                    self.closure[row + word] |= reached;
                    if state.level() > 0 {
                        self.saved_words.push((row + word, old));
                    }
                    if direction == Direction::Forward {
                        for bit in members(&[reached & !old]) {
                            let later = TaskId::new(32 * word + bit);
                            result = result.and_then(|()| self.set_orders(state, task, later));
                        }
                    }
                }
            }
        }
        self.cones = cones;
        result
    }

    fn set_orders(&self, state: &mut State, from: TaskId, to: TaskId) -> Result<(), Conflict> {
        for &(resource, first) in &self.memberships[from] {
            for &(_, second) in self.memberships[to].iter().filter(|other| other.0 == resource) {
                let lit = state.unaries[resource].precedes(Direction::Forward, first, second);
                state.set(lit, Reason::Path)?;
            }
        }
        Ok(())
    }

    /// Between the places of the new edge's ends, moves its descendants behind all other tasks.
    fn reorder(&mut self, [from, to]: [TaskId; 2], [_, descendants]: &[Vec<u32>; 2]) {
        let (low, high) = (self.place[to], self.place[from]);
        if low < high {
            let region = &mut self.topological[low..=high];
            region.sort_by_key(|task| contains(descendants, task.index()));
            for (offset, &task) in region.iter().enumerate() {
                self.place[task] = low + offset;
            }
        }
    }

    /// Follows the edges from `origin` in topological order, as far as bounds move.
    fn push_bounds(
        &self,
        state: &mut State,
        direction: Direction,
        origin: TaskId,
    ) -> Result<(), Conflict> {
        let began = state.trail().len();
        let distance = |task: TaskId| self.place[task].abs_diff(self.place[origin]);
        let (mut step, mut furthest) = (0, 0);
        while step <= furthest {
            let task = self.topological[match direction {
                Direction::Forward => self.place[origin] + step,
                Direction::Backward => self.place[origin] - step,
            }];
            let var = SignedVar::start(task).facing(direction);
            if step == 0 || state.latest(var) >= began {
                for edge in &self.edges[direction as usize][task] {
                    let target = SignedVar::start(edge.target).facing(direction);
                    let lit = target.at_least(state.lower(var) + edge.lag);
                    if !state.is_true(lit) {
                        state.set(lit, edge.reason)?;
                        furthest = furthest.max(distance(edge.target));
                    }
                }
            }
            step += 1;
        }
        state.ticks += step as Ticks / 2;
        Ok(())
    }

    /// Removes the edges added above `level`.
    pub fn backtrack(&mut self, level: usize) {
        while let Some(insertion) = self.insertions.pop_if(|insertion| insertion.level > level) {
            for (edges, task) in self.edges.iter_mut().zip(insertion.ends) {
                edges[task].pop();
            }
            for (word, old) in self.saved_words.drain(insertion.saved_words..).rev() {
                self.closure[word] = old;
            }
        }
    }

    /// The orders along a shortest path between two tasks, among those that were known.
    pub fn explain(&self, past: Past, from: TaskId, to: TaskId, reasons: &mut Vec<Lit>) {
        let mut entered_by: IndexVec<TaskId, _> = index_vec![None; self.place.len()];
        let mut queue = VecDeque::from([from]);
        while let Some(task) = queue.pop_front().filter(|&task| task != to) {
            for edge in &self.edges[Direction::Forward as usize][task] {
                let is_earlier = edge.lit.is_none_or(|lit| past.was_decided(lit));
                if is_earlier && entered_by[edge.target].is_none() {
                    entered_by[edge.target] = Some((task, edge.lit));
                    queue.push_back(edge.target);
                }
            }
        }
        let mut task = to;
        while task != from {
            let (previous, lit) = entered_by[task].expect("an implied order has a path");
            reasons.extend(lit);
            task = previous;
        }
    }
}

#[cfg(test)]
mod consistency {
    use super::*;

    impl PrecedenceGraph {
        /// Checks the closure and the topological order against the edges.
        pub fn assert_consistent(&self) {
            for from in self.place.indices() {
                assert_eq!(self.topological[self.place[from]], from);
                for to in self.place.indices() {
                    let edges = &self.edges[Direction::Forward as usize][from];
                    let leads_there =
                        |edge: &Edge| edge.target == to || self.reaches(edge.target, to);
                    assert_eq!(self.reaches(from, to), edges.iter().any(leads_there));
                    assert!(!self.reaches(from, to) || self.place[from] < self.place[to]);
                }
            }
        }
    }
}
