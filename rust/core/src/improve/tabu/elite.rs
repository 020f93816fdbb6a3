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

/// A schedule in the pool.
#[derive(Clone, Debug)]
pub(super) struct Member {
    pub solution: Solution,
    pub makespan: Time,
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
        let mut counts = vec![0; graph.resource_count()];
        for &task in &self.solution.order {
            let mut resources = graph.resources(task);
            if let Some(&mode) = self.solution.modes.get(task) {
                resources[0] = graph.choices(task).get(mode as usize).map(|choice| choice.0);
            }
            self.positions[task] = resources.map(|resource| {
                resource.map_or(0, |resource| {
                    counts[resource.index()] += 1;
                    counts[resource.index()]
                })
            });
        }
    }

    pub fn distance(&self, other: &Self) -> u64 {
        let pairs =
            self.positions.raw.as_flattened().iter().zip(other.positions.raw.as_flattened());
        let reassigned =
            self.solution.modes.iter().zip(&other.solution.modes).filter(|(a, b)| a != b);
        pairs.map(|(a, b)| u64::from(a.abs_diff(*b))).sum::<u64>()
            + REASSIGNMENT_DISTANCE * reassigned.count() as u64
    }

    /// A random solution about `distance` along a path to `guide`. Both keep every arc, and only
    /// pairs on which they differ are swapped, so it keeps every arc too.
    pub fn towards(
        &self,
        guide: &Self,
        distance: u64,
        graph: &Graph,
        rng: &mut Rng,
        context: &mut dyn SearchContext,
    ) -> Solution {
        let count = self.solution.order.len();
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

/// Passes of swaps between measurements of the distance.
const PASSES: usize = 8;

/// The elite schedules.
#[derive(Debug, Default)]
pub(super) struct Pool {
    pub members: Vec<Member>,
}

impl Pool {
    /// Lets a schedule compete with its nearest member if that lies within `spacing`, and
    /// otherwise for a free place or that of the worst.
    pub fn admit(&mut self, candidate: Member, capacity: usize, spacing: u64) {
        let distances = self.members.iter().map(|member| member.distance(&candidate));
        let near: Vec<_> = distances.map(|distance| distance <= spacing).collect();
        let rivals = || self.members.iter().zip(&near).filter(|(_, near)| **near);
        if rivals().any(|(member, _)| member.makespan < candidate.makespan) {
            return;
        }
        let mut near = near.into_iter();
        self.members.retain(|_| near.next() == Some(false));
        let place = self.members.partition_point(|member| member.makespan < candidate.makespan);
        self.members.insert(place, candidate);
        self.members.truncate(capacity);
    }

    /// The mean distance from the best member to the others.
    pub fn spread(&self) -> u64 {
        let Some((best, others)) = self.members.split_first() else { return 0 };
        others.iter().map(|other| best.distance(other)).sum::<u64>() / others.len().max(1) as u64
    }
}
