//! One run of tabu search over the N7 neighbourhood.
//!
//! A move reverses the order of its task and each task that it passes, and for a random tenure no
//! move may restore one of those pairs (Dell'Amico and Trubian 1993) unless its estimate beats the
//! run's best. If every move is tabu, a random one is made. An iteration takes O(n).

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::moves::Neighbourhood;
use crate::context::Ticks;
use crate::improve::graph::{AFTER, Graph, Move, Solution, Step};
use crate::model::{TaskId, Time};

const LEAST_TENURE: u32 = 4;
const MOST_TENURE: u32 = 11;
/// For how many iterations a task stays on the machine that it has moved to.
const LEAST_STAY: u32 = 5;
const MOST_STAY: u32 = 20;

/// When each order of two tasks is allowed again. Pairs are hashed into a table of linear size,
/// where a collision merely forbids a move too many.
#[derive(Debug)]
struct TabuList {
    expiries: Vec<u32>,
    shift: u32,
    now: u32,
}

impl TabuList {
    fn new(tasks: usize) -> Self {
        let size = (16 * tasks).clamp(1 << 8, 1 << 20).next_power_of_two();
        Self { expiries: vec![0; size], shift: 64 - size.ilog2(), now: 0 }
    }

    /// The entry for `task` lying on `side` of `other`.
    fn entry(&mut self, task: TaskId, side: usize, other: TaskId) -> &mut u32 {
        let (first, second) = if side == AFTER { (other, task) } else { (task, other) };
        let pair = u64::from(first.raw()) << 32 | u64::from(second.raw());
        let mixed = pair.wrapping_mul(0x9E37_79B9_7F4A_7C15);
        let mixed = (mixed ^ mixed >> 32).wrapping_mul(0x9E37_79B9_7F4A_7C15);
        &mut self.expiries[(mixed >> self.shift) as usize]
    }
}

/// The tasks from a move's neighbour to its target.
fn passed(graph: &Graph, step: Move) -> impl Iterator<Item = TaskId> {
    let next = move |task| graph.link(step.side, task, step.slot);
    std::iter::successors(next(step.task), move |&task| next(task).filter(|_| task != step.target))
}

/// A walk through schedules, which remembers its best.
#[derive(Debug)]
pub(super) struct Walk {
    pub graph: Graph,
    pub best: Solution,
    pub best_makespan: Time,
    /// Iterations since the best was found.
    pub stall: u64,
    list: TabuList,
    /// When each task may change its machine again.
    tabu_until: IndexVec<TaskId, u32>,
    neighbourhood: Neighbourhood,
    reversed: Vec<TaskId>,
}

impl Walk {
    /// A search that awaits [`Self::restart`].
    pub fn new(graph: Graph) -> Self {
        Self {
            best: Solution::default(),
            tabu_until: index_vec![0; graph.modes.len()],
            best_makespan: Time::MAX,
            stall: u64::MAX,
            list: TabuList::new(graph.order.len()),
            neighbourhood: Neighbourhood::default(),
            reversed: Vec::new(),
            graph,
        }
    }

    /// Forgets everything and starts from a solution.
    pub fn restart(&mut self, solution: &Solution) {
        self.graph.load(solution);
        self.tabu_until.raw.fill(0);
        self.list.expiries.fill(0);
        self.list.now = 0;
        self.best_makespan = Time::MAX;
        self.keep_if_best();
    }

    /// Remembers the graph's schedule if it is the best of this run.
    fn keep_if_best(&mut self) {
        if self.graph.makespan < self.best_makespan {
            self.best.order.clone_from(&self.graph.order);
            self.best.modes.raw.clone_from(&self.graph.modes.raw);
            self.best_makespan = self.graph.makespan;
            self.stall = 0;
        }
    }

    /// Makes one move and returns the effort. Without a move, the stall becomes endless.
    pub fn step(&mut self, rng: &mut Rng) -> Ticks {
        let tasks = self.graph.order.len() as Ticks;
        let mut ticks = 40 + tasks * 3 / 4 + self.neighbourhood.collect(&self.graph, rng);
        self.list.now += 1;
        while let Some(step) = self.choose(rng) {
            if self.take(step, rng) {
                self.stall += 1;
                self.keep_if_best();
                return ticks;
            }
            ticks += 10 + self.reversed.len() as Ticks;
        }
        self.stall = u64::MAX;
        ticks
    }

    /// Makes a step and forbids its undoing, unless it would close a cycle.
    fn take(&mut self, step: Step, rng: &mut Rng) -> bool {
        self.reversed.clear();
        let step = match step {
            Step::Move(step) => step,
            Step::Reassignment(reassign) => {
                self.tabu_until[reassign.task] = self.list.now + rng.u32(LEAST_STAY..=MOST_STAY);
                return self.graph.reassign(reassign);
            }
        };
        self.reversed.extend(passed(&self.graph, step));
        if !self.graph.apply(step) {
            return false;
        }
        let expiry = self.list.now + rng.u32(LEAST_TENURE..=MOST_TENURE);
        for &other in &self.reversed {
            *self.list.entry(step.task, 1 - step.side, other) = expiry;
        }
        true
    }

    /// Takes the best allowed move out of the neighbourhood.
    fn choose(&mut self, rng: &mut Rng) -> Option<Step> {
        let moves = &mut self.neighbourhood.moves;
        if moves.is_empty() {
            return None;
        }
        let (mut chosen, mut least, mut ties) = (rng.usize(..moves.len()), i64::MAX, 0);
        let now = self.list.now;
        for (index, &(estimate, step)) in moves.iter().enumerate() {
            if estimate > least {
                continue;
            }
            let is_tabu = match step {
                Step::Reassignment(reassign) => self.tabu_until[reassign.task] > now,
                Step::Move(_) if estimate < self.best_makespan.into() => false,
                Step::Move(step) => passed(&self.graph, step)
                    .any(|other| *self.list.entry(step.task, step.side, other) > now),
            };
            if is_tabu {
                continue;
            }
            ties = if estimate < least { 1 } else { ties + 1 };
            if ties == 1 || rng.u32(..ties) == 0 {
                (chosen, least) = (index, estimate);
            }
        }
        Some(moves.swap_remove(chosen).1)
    }
}
