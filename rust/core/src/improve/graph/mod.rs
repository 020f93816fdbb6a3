//! The disjunctive graph of one schedule, with its heads and tails kept up to date.
//!
//! A topological order of all tasks fixes the sequence on every resource. A move repairs that order
//! between its two tasks only, which also finds any cycle exactly, and then recomputes heads from
//! the first changed place and tails from the last (Nowicki and Smutnicki 2005), in O(n).
//!
//! Each rule is written for one direction of time, the `SIDE`, and serves both.

mod choices;

use index_vec::{IndexVec, index_vec};

use crate::compile::{Adjacency, Owner, Problem, ResourceId};
use crate::model::{Model, Placement, Schedule, TaskId, Time};
pub(super) use choices::Choices;
use choices::Reassignment;

/// The side of predecessors and heads.
pub(super) const BEFORE: usize = 0;
/// The side of successors and tails.
pub(super) const AFTER: usize = 1;

/// What holds a task on one side.
#[derive(Clone, Copy, Debug)]
struct Node {
    /// The neighbours on its machine and in its job. A slot without a resource may hold an arc
    /// that leaves no gap, so that a job shop needs nothing else.
    links: [TaskId; 2],
    duration: Time,
    /// The least distance from this end of the schedule.
    margin: Time,
}

#[derive(Debug)]
struct Side {
    nodes: IndexVec<TaskId, Node>,
    /// The arcs that fit no slot, each with its least gap from end to start.
    arcs: Option<Adjacency>,
    /// The longest path from this end of the schedule through the whole of each task.
    reach: IndexVec<TaskId, Time>,
}

impl Side {
    fn arcs(&self, task: TaskId) -> &[(TaskId, Time)] {
        self.arcs.as_ref().map_or(&[], |arcs| arcs.of(task))
    }

    /// The distance from this end that the task's margin and unslotted arcs demand.
    fn fixed_distance(&self, task: TaskId) -> Time {
        let pushes = self.arcs(task).iter().map(|&(other, gap)| self.reach[other] + gap);
        pushes.fold(self.nodes[task].margin, Time::max)
    }

    fn recompute(&mut self, tasks: impl Iterator<Item = TaskId>) {
        if self.arcs.is_some() {
            for task in tasks {
                let Node { links: [a, b], duration, .. } = self.nodes[task];
                let distance = self.fixed_distance(task).max(self.reach[a]).max(self.reach[b]);
                self.reach[task] = distance + duration;
            }
        } else {
            let reach = &mut self.reach[..];
            let nodes = &self.nodes[..];
            for task in tasks {
                let Node { links: [a, b], duration, margin } = nodes[task];
                reach[task] = margin.max(reach[a]).max(reach[b]) + duration;
            }
        }
    }
}

/// Takes `task` past its neighbours on `side` of one of its resources, as far as `target`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Move {
    pub task: TaskId,
    pub target: TaskId,
    pub slot: usize,
    pub side: usize,
}

/// A change of a task's place on its resource, or of its machine.
#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    Move(Move),
    Reassignment(Reassignment),
}

/// All that fixes a graph.
#[derive(Clone, Debug, Default)]
pub(super) struct Solution {
    /// The tasks, each after its predecessors.
    pub order: Vec<TaskId>,
    /// The number of each task's choice of machine. Empty if they stay as they are.
    pub modes: IndexVec<TaskId, u32>,
}

/// A sequence for every resource, free of cycles.
#[derive(Debug)]
pub(super) struct Graph {
    sides: [Side; 2],
    /// Each task's machine and unordered job, where they are resources.
    pub resources: IndexVec<TaskId, [Option<ResourceId>; 2]>,
    /// Stands for no neighbour. Its reach is 0 and it is never carried.
    none: TaskId,
    /// A topological order of the tasks, and each one's place there.
    pub order: Vec<TaskId>,
    places: IndexVec<TaskId, u32>,
    /// The last task of each resource, then the tasks without one that may end last.
    last_tasks: Vec<TaskId>,
    pub resource_count: usize,
    choices: Choices,
    /// The number of each task's present choice; empty where machines are fixed.
    pub modes: IndexVec<TaskId, u32>,
    pub makespan: Time,
    is_carried: IndexVec<TaskId, bool>,
    carried: Vec<TaskId>,
    stayed: Vec<TaskId>,
}

impl Graph {
    /// A graph that awaits [`Self::load`], for a problem whose arcs have no cycle. If there are
    /// choices, the problem has each task on its first.
    pub fn new(problem: &Problem, choices: Choices) -> Self {
        let count = problem.task_count();
        let none = TaskId::new(count);
        let mut resources = index_vec![[None; 2]; count];
        for (id, resource) in problem.resources.iter_enumerated() {
            let slot = usize::from(matches!(resource.owner, Owner::Job(_)));
            resource.tasks.iter().for_each(|&task| resources[task][slot] = Some(id));
        }
        let sides = [BEFORE, AFTER].map(|side| {
            let node = |task: TaskId| Node {
                links: [none; 2],
                duration: problem.durations[task],
                margin: if side == BEFORE { problem.releases[task] } else { 0 },
            };
            let mut nodes: IndexVec<TaskId, _> = problem.tasks().map(node).collect();
            let mut unslotted = Vec::new();
            for arc in &problem.arcs {
                let gap = arc.lag - problem.durations[arc.from];
                let (task, other) =
                    if side == BEFORE { (arc.to, arc.from) } else { (arc.from, arc.to) };
                let links = &mut nodes[task].links;
                match (0..2).find(|&slot| resources[task][slot].is_none() && links[slot] == none) {
                    Some(slot) if gap == 0 => links[slot] = other,
                    _ => unslotted.push((task, (other, gap))),
                }
            }
            let arcs =
                (!unslotted.is_empty()).then(|| Adjacency::new(count, unslotted.into_iter()));
            Side { nodes, arcs, reach: index_vec![0; count + 1] }
        });
        let resource_count = problem.resources.len();
        let mut last_tasks = vec![none; resource_count];
        last_tasks.extend(resources.indices().filter(|&task| {
            resources[task] == [None; 2] && sides[AFTER].nodes[task].links == [none; 2]
        }));
        Self {
            sides,
            resources,
            none,
            order: problem.tasks().collect(),
            places: index_vec![0; count],
            last_tasks,
            resource_count,
            modes: index_vec![0; choices.len()],
            choices,
            makespan: 0,
            is_carried: index_vec![false; count + 1],
            carried: Vec::new(),
            stayed: Vec::new(),
        }
    }

    /// Takes a solution's machines, and sequences every resource in its order.
    pub fn load(&mut self, Solution { order, modes }: &Solution) {
        modes.iter_enumerated().for_each(|(task, &mode)| self.set_mode(task, mode));
        self.order.copy_from_slice(order);
        self.last_tasks[..self.resource_count].fill(self.none);
        for (place, &task) in order.iter().enumerate() {
            self.places[task] = place as u32;
            for slot in 0..2 {
                if let Some(resource) = self.resources[task][slot] {
                    let previous = std::mem::replace(&mut self.last_tasks[resource.index()], task);
                    self.join::<AFTER>(previous, task, slot);
                    self.join::<AFTER>(task, self.none, slot);
                }
            }
        }
        self.recompute(0, order.len());
    }

    /// The earliest start of each task.
    pub fn heads(&self) -> IndexVec<TaskId, Time> {
        self.places.indices().map(|task| self.distance(BEFORE, task)).collect()
    }

    /// The schedule in which every task starts as early as the sequences allow.
    pub fn schedule(&self, model: &Model) -> Schedule {
        let placement = |(task, &mode): (TaskId, &u32)| {
            let chosen = self.choices[task].get(mode as usize).map(|it| it.0.index().into());
            let machine = chosen.unwrap_or(model.tasks[task].first_mode().machine);
            Placement { end: self.reach(BEFORE, task), machine, operator: None }
        };
        Schedule {
            starts: self.heads(),
            placements: self.modes.iter_enumerated().map(placement).collect(),
            makespan: self.makespan,
            cost: self.makespan.into(),
            values: Vec::new(),
        }
    }

    pub fn duration(&self, task: TaskId) -> Time {
        self.sides[BEFORE].nodes[task].duration
    }

    /// The task's head or tail, with its own duration.
    pub fn reach(&self, side: usize, task: TaskId) -> Time {
        self.sides[side].reach[task]
    }

    /// The task's head or tail, without its own duration.
    pub fn distance(&self, side: usize, task: TaskId) -> Time {
        self.reach(side, task) - self.sides[side].nodes[task].duration
    }

    /// The task's neighbour in a slot.
    pub fn link(&self, side: usize, task: TaskId, slot: usize) -> Option<TaskId> {
        Some(self.sides[side].nodes[task].links[slot]).filter(|&other| other != self.none)
    }

    /// The reach of the task's neighbour in a slot, or 0.
    pub fn link_reach(&self, side: usize, task: TaskId, slot: usize) -> Time {
        self.reach(side, self.sides[side].nodes[task].links[slot])
    }

    /// What the task's head or tail would be without its neighbour in a slot.
    pub fn distance_without(&self, side: usize, task: TaskId, slot: usize) -> Time {
        self.sides[side].fixed_distance(task).max(self.link_reach(side, task, 1 - slot))
    }

    /// Tasks at which a critical path ends.
    pub fn critical_ends(&self) -> impl Iterator<Item = TaskId> {
        self.last_tasks.iter().copied().filter(|&task| self.reach(BEFORE, task) == self.makespan)
    }

    /// A predecessor that fixes the task's head through an arc outside the slots.
    pub fn tight_arc(&self, task: TaskId) -> Option<TaskId> {
        let mut arcs = self.sides[BEFORE].arcs(task).iter();
        arcs.find(|&&(other, gap)| self.reach(BEFORE, other) + gap == self.distance(BEFORE, task))
            .map(|&(other, _)| other)
    }

    /// Makes a move, unless it would close a cycle.
    pub fn apply(&mut self, step: Move) -> bool {
        if step.side == AFTER { self.shift::<AFTER>(step) } else { self.shift::<BEFORE>(step) }
    }

    fn shift<const SIDE: usize>(&mut self, Move { task, target, slot, .. }: Move) -> bool {
        let behind = self.sides[1 - SIDE].nodes[task].links[slot];
        let ahead = self.sides[SIDE].nodes[task].links[slot];
        let (from, to) = (self.places[task] as usize, self.places[target] as usize);
        self.join::<SIDE>(behind, ahead, slot);
        if !self.reorder::<SIDE>(from, to) {
            self.join::<SIDE>(behind, task, slot);
            self.join::<SIDE>(task, ahead, slot);
            return false;
        }
        let beyond = self.sides[SIDE].nodes[target].links[slot];
        self.join::<SIDE>(target, task, slot);
        self.join::<SIDE>(task, beyond, slot);
        if let Some(resource) = self.resources[task][slot] {
            let last = &mut self.last_tasks[resource.index()];
            if SIDE == AFTER && *last == target {
                *last = task;
            } else if SIDE == BEFORE && *last == task {
                *last = ahead;
            }
        }
        self.recompute(from.min(to), from.max(to) + 1);
        true
    }

    /// Makes `next` the neighbour of `task` on `SIDE`.
    fn join<const SIDE: usize>(&mut self, task: TaskId, next: TaskId, slot: usize) {
        if let Some(node) = self.sides[SIDE].nodes.get_mut(task) {
            node.links[slot] = next;
        }
        if let Some(node) = self.sides[1 - SIDE].nodes.get_mut(next) {
            node.links[slot] = task;
        }
    }

    /// Carries the task at `from`, and all that depends on it, past the task at `to`. Fails if
    /// that task depends on it too.
    fn reorder<const SIDE: usize>(&mut self, from: usize, to: usize) -> bool {
        let place = |steps: usize| if SIDE == AFTER { from + steps } else { from - steps };
        let behind = &self.sides[1 - SIDE];
        self.stayed.clear();
        self.carried.clear();
        self.carried.push(self.order[from]);
        self.is_carried[self.order[from]] = true;
        for steps in 1..=from.abs_diff(to) {
            let task = self.order[place(steps)];
            let [a, b] = behind.nodes[task].links;
            if self.is_carried[a] | self.is_carried[b]
                || behind.arcs(task).iter().any(|&(other, _)| self.is_carried[other])
            {
                self.is_carried[task] = true;
                self.carried.push(task);
            } else {
                self.stayed.push(task);
            }
        }
        let is_acyclic = !self.is_carried[self.order[to]];
        self.carried.iter().for_each(|&task| self.is_carried[task] = false);
        if is_acyclic {
            for (steps, &task) in self.stayed.iter().chain(&self.carried).enumerate() {
                self.order[place(steps)] = task;
                self.places[task] = place(steps) as u32;
            }
        }
        is_acyclic
    }

    /// Restores heads and tails after a change among the places `first..end`.
    fn recompute(&mut self, first: usize, end: usize) {
        self.sides[BEFORE].recompute(self.order[first..].iter().copied());
        self.sides[AFTER].recompute(self.order[..end].iter().rev().copied());
        let ends = self.last_tasks.iter().map(|&task| self.reach(BEFORE, task));
        self.makespan = ends.max().unwrap_or(0);
    }
}

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use super::*;
    use crate::compile::Network;
    use crate::testing::random_shop;

    type Sequences = IndexVec<ResourceId, Vec<TaskId>>;

    /// Heads and tails by repeated relaxation; `None` if the graph has a cycle.
    fn naive_reach(problem: &Problem, sequences: &Sequences) -> Option<[Vec<Time>; 2]> {
        let durations = &problem.durations;
        let fixed =
            problem.arcs.iter().map(|arc| (arc.from, arc.to, arc.lag - durations[arc.from]));
        let chosen = sequences.iter().flat_map(|tasks| tasks.windows(2)).map(|t| (t[0], t[1], 0));
        let arcs: Vec<_> = fixed.chain(chosen).collect();
        let mut ends: IndexVec<TaskId, _> =
            problem.tasks().map(|task| problem.releases[task] + durations[task]).collect();
        let mut tails = durations.clone();
        let mut depths: IndexVec<TaskId, _> = index_vec![0; problem.task_count()];
        for _ in problem.tasks() {
            for &(from, to, gap) in &arcs {
                ends[to] = ends[to].max(ends[from] + gap + durations[to]);
                tails[from] = tails[from].max(tails[to] + gap + durations[from]);
                depths[to] = depths[to].max(depths[from] + 1);
            }
        }
        arcs.iter().all(|&(from, to, _)| depths[from] < depths[to]).then_some([ends.raw, tails.raw])
    }

    #[test]
    fn random_moves_agree_with_recomputation_and_only_cycles_are_refused() {
        let (mut made, mut refused) = (0, 0);
        for seed in 0..1500 {
            let mut rng = Rng::with_seed(seed);
            let model = random_shop(&mut rng, 20);
            let problem = Problem::new(&model).unwrap();
            let network = Network::new(&problem).filter(|network| network.left_out.is_empty());
            let Some(network) = network.filter(|_| !problem.resources.is_empty()) else { continue };
            let mut graph = Graph::new(&problem, Choices::new());
            graph.load(&Solution { order: network.order.clone(), ..Solution::default() });
            let mut sequences: Sequences =
                problem.resources.iter().map(|r| r.tasks.clone()).collect();
            sequences.iter_mut().for_each(|tasks| tasks.sort_by_key(|&task| graph.places[task]));
            for _ in 0..20 {
                let resource = ResourceId::new(rng.usize(..sequences.len()));
                let mut moved = sequences.clone();
                let tasks = &mut moved[resource];
                let from = rng.usize(..tasks.len());
                let to = (from + rng.usize(1..tasks.len())) % tasks.len();
                let (target, task) = (tasks[to], tasks.remove(from));
                tasks.insert(to, task);
                let slot = usize::from(graph.resources[task][1] == Some(resource));
                let is_made =
                    graph.apply(Move { task, target, slot, side: usize::from(from < to) });
                assert_eq!(is_made, naive_reach(&problem, &moved).is_some(), "seed {seed}");
                if is_made {
                    sequences = moved;
                    made += 1;
                } else {
                    refused += 1;
                }
                let reach = [BEFORE, AFTER]
                    .map(|side| problem.tasks().map(|task| graph.reach(side, task)).collect());
                assert_eq!(Some(reach), naive_reach(&problem, &sequences), "seed {seed}");
                assert_eq!(
                    graph.makespan,
                    Schedule::new(&problem, graph.heads()).makespan,
                    "seed {seed}"
                );
            }
        }
        assert!(made > 1000 && refused > 1000);
    }
}
