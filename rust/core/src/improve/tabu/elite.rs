//! A pool of good and mutually distant schedules, and the paths between them.
//!
//! Path relinking follows Peng, Lü and Cheng (2015), except that it swaps neighbours in a
//! topological order, so that no point of the path needs repair. The distance between schedules is
//! the total displacement of tasks within their resources, which takes O(n) and is within a factor
//! of two of the papers' count of reversed pairs.

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::context::{SearchContext, Ticks};
use crate::improve::graph::{Graph, Solution};
use crate::model::{TaskId, Time};

/// A task on another machine counts as this far from its place.
const REASSIGNMENT_DISTANCE: u64 = 4;
/// Passes of swaps between measurements of the distance.
const PASSES: usize = 8;

const FIRST_CAPACITY: f64 = 3.0;
const CAPACITY_GROWTH: f64 = 1.4;
/// In iterations per square of the number of tasks.
const FIRST_PATIENCE: f64 = 0.02;
const PATIENCE_GROWTH: f64 = 2.0;
/// How many runs of an epoch start from a path, per member of the pool.
const GENERATIONS: u64 = 8;
/// As a share of the pool's first spread.
const FIRST_SPACING: f64 = 0.3;

/// A schedule in the pool.
#[derive(Clone, Debug)]
pub(super) struct Member {
    solution: Solution,
    makespan: Time,
    /// Each task's position on its resources.
    positions: IndexVec<TaskId, [u32; 2]>,
}

impl Member {
    pub fn new(graph: &Graph, solution: Solution, makespan: Time) -> Self {
        let mut member =
            Self { positions: index_vec![[0; 2]; solution.order.len()], solution, makespan };
        member.find_positions(graph);
        member
    }

    fn find_positions(&mut self, graph: &Graph) {
        let mut counts = vec![0; graph.resource_count];
        for &task in &self.solution.order {
            let mut resources = graph.resources[task];
            if let Some(&mode) = self.solution.modes.get(task) {
                resources[0] = graph.choices(task).get(mode as usize).map(|choice| choice.0);
            }
            resources.iter().flatten().for_each(|resource| counts[resource.index()] += 1);
            self.positions[task] = resources.map(|slot| slot.map_or(0, |it| counts[it.index()]));
        }
    }

    fn distance(&self, other: &Self) -> u64 {
        let pairs =
            self.positions.raw.as_flattened().iter().zip(other.positions.raw.as_flattened());
        let reassigned =
            self.solution.modes.iter().zip(&other.solution.modes).filter(|(a, b)| a != b);
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>()
            + REASSIGNMENT_DISTANCE * reassigned.count() as u64
    }

    /// A random solution about halfway along a path to `guide`. Both keep every arc, and only
    /// pairs on which they differ are swapped, so it keeps every arc too.
    pub fn towards(
        &self,
        guide: &Self,
        graph: &Graph,
        rng: &mut Rng,
        context: &mut dyn SearchContext,
    ) -> Solution {
        let (count, distance) = (self.solution.order.len(), self.distance(guide) / 2);
        let mut ranks: IndexVec<TaskId, u32> = index_vec![0; count];
        guide.solution.order.iter().zip(0..).for_each(|(&task, rank)| ranks[task] = rank);
        let mut path: Vec<_> = self.solution.order.iter().map(|&task| ranks[task]).collect();
        let mut walker = self.clone();
        while walker.distance(self) < distance && !path.is_sorted() && !context.is_over() {
            for pass in 0..PASSES {
                let mut coins = 0;
                for (index, pair) in path[pass % 2..].chunks_exact_mut(2).enumerate() {
                    coins = if index % 64 == 0 { rng.u64(..) } else { coins >> 1 };
                    let swap = (coins & 1 == 1) & (pair[0] > pair[1]);
                    let difference = (pair[0] ^ pair[1]) * u32::from(swap);
                    pair.iter_mut().for_each(|rank| *rank ^= difference);
                }
            }
            for (task, &rank) in walker.solution.order.iter_mut().zip(&path) {
                *task = guide.solution.order[rank as usize];
            }
            walker.find_positions(graph);
            context.spend(2 * count as Ticks);
        }
        for (own, &other) in walker.solution.modes.iter_mut().zip(&guide.solution.modes) {
            *own = if rng.bool() { other } else { *own };
        }
        walker.solution
    }
}

/// The elite schedules of one epoch.
#[derive(Debug, Default)]
pub(super) struct Pool {
    /// The best is first.
    members: Vec<Member>,
    epoch: u32,
    /// How many runs this epoch has finished.
    runs: u64,
    /// The mean distance from the best member to the others when the pool was first filled.
    first_spread: u64,
}

impl Pool {
    fn grown(&self, first: f64, growth: f64) -> f64 {
        (0..self.epoch).fold(first, |size, _| size * growth)
    }

    fn capacity(&self) -> u64 {
        self.grown(FIRST_CAPACITY, CAPACITY_GROWTH).min(30.0) as u64
    }

    /// How many iterations without a better schedule end a run.
    pub fn patience(&self, tasks: f64) -> u64 {
        self.grown(FIRST_PATIENCE * tasks * tasks, PATIENCE_GROWTH).clamp(20.0, 1e7) as u64
    }

    /// Two random members, unless the pool is still being filled.
    pub fn draw_pair(&self, rng: &mut Rng) -> Option<[&Member; 2]> {
        let count = self.members.len();
        (self.runs >= self.capacity() && count >= 2).then(|| {
            let first = rng.usize(..count);
            [&self.members[first], &self.members[(first + rng.usize(1..count)) % count]]
        })
    }

    /// Lets the best schedule of a run compete with the members that are too near to it, and then
    /// for a free place or that of the worst.
    pub fn finish_run(&mut self, best: Member) {
        let (capacity, members) = (self.capacity(), &mut self.members);
        let generations = GENERATIONS * capacity;
        let left = self.runs.checked_sub(capacity).map_or(0, |done| generations - done);
        let spacing = (self.first_spread as f64 * FIRST_SPACING) as u64 * left / generations;
        let is_near = |member: &Member| member.distance(&best) <= spacing;
        let place = members.partition_point(|member| member.makespan < best.makespan);
        if !members[..place].iter().any(is_near) {
            members.retain(|member| !is_near(member));
            members.insert(place, best);
            members.truncate(capacity as usize);
        }
        self.runs += 1;
        if self.runs == capacity {
            let distances: u64 = members.iter().map(|other| members[0].distance(other)).sum();
            self.first_spread = distances / (members.len() as u64 - 1).max(1);
        } else if self.runs == capacity + generations {
            members.truncate(1);
            (self.epoch, self.runs) = (self.epoch + 1, 0);
        }
    }
}
