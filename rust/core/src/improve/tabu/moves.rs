//! The N7 neighbourhood (Zhang, Li, Guan and Rao 2007) of one random critical path.
//!
//! Within each critical block, an end task moves inside or an inner task moves to an end. Each move
//! gets the estimate of Balas and Vazacopoulos (1998): the longest path through the reordered
//! tasks, with all other heads and tails unchanged. The papers spend a pass over the block on each
//! estimate. Here a [`Segment`] grows by one task at a time, so each takes constant time.
//! Each critical task may also move to its best place on each of its other machines.

use fastrand::Rng;

use crate::context::Ticks;
use crate::improve::graph::{AFTER, BEFORE, Graph, Move, Step};
use crate::model::TaskId;

/// The longest paths through consecutive tasks of one resource, by where they enter and leave.
#[derive(Clone, Copy, Debug)]
struct Segment {
    /// In and out along the resource.
    length: i64,
    /// In from elsewhere, out along the resource.
    head: i64,
    /// In along the resource, out to elsewhere.
    tail: i64,
    /// In from and out to elsewhere.
    through: i64,
}

impl Segment {
    /// One task, with time running towards `side`.
    fn of(graph: &Graph, task: TaskId, slot: usize, side: usize) -> Self {
        let length = i64::from(graph.duration(task));
        let head = i64::from(graph.distance_without(1 - side, task, slot)) + length;
        let tail = i64::from(graph.distance_without(side, task, slot)) + length;
        Self { length, head, tail, through: head + tail - length }
    }

    fn then(self, next: Self) -> Self {
        Self {
            length: self.length + next.length,
            head: next.head.max(self.head + next.length),
            tail: self.tail.max(self.length + next.tail),
            through: self.through.max(next.through).max(self.head + next.tail),
        }
    }

    /// The longest path, given the reach of the resource's tasks on either side.
    fn between(self, before: i64, after: i64) -> i64 {
        let onwards = self.head.max(before + self.length) + after;
        self.through.max(before + self.tail).max(onwards)
    }
}

/// The moves from one schedule.
#[derive(Debug, Default)]
pub(super) struct Neighbourhood {
    /// Each with its estimated makespan. A few may close a cycle, which the graph then refuses.
    pub moves: Vec<(i64, Step)>,
    /// The block being collected, last task first.
    block: Vec<TaskId>,
}

impl Neighbourhood {
    /// Lists the moves, in time linear in the critical path, and returns the effort.
    pub fn collect(&mut self, graph: &Graph, rng: &mut Rng) -> Ticks {
        self.moves.clear();
        self.block.clear();
        let (mut path_length, mut places_tried) = (0, 0);
        let mut coins = rng.u64(..);
        let ties = graph.critical_ends().count();
        let mut current = graph.critical_ends().nth(rng.usize(..ties.max(1)));
        let mut block_slot = 0;
        while let Some(task) = current {
            path_length += 1;
            for mode in (0..graph.choices(task).len() as u32).filter(|&it| it != graph.modes[task])
            {
                self.moves.extend(graph.best_place(task, mode, &mut places_tried));
            }
            coins = coins.rotate_left(1);
            let head = graph.distance(BEFORE, task);
            let is_tight = |slot| graph.link_reach(BEFORE, task, slot) == head;
            let slot = usize::from(is_tight(1) & (!is_tight(0) | (coins & 1 == 1)));
            let previous = graph.link(BEFORE, task, slot).filter(|_| is_tight(slot));
            let on_resource = previous.filter(|_| graph.resources[task][slot].is_some());
            if on_resource.is_none() || slot != block_slot {
                self.close_block(graph, block_slot);
            }
            if let Some(previous) = on_resource {
                if self.block.is_empty() {
                    self.block.push(task);
                }
                self.block.push(previous);
                block_slot = slot;
            }
            current = previous.or_else(|| graph.tight_arc(task));
        }
        7 * path_length + places_tried as Ticks * 3 / 2
    }

    fn close_block(&mut self, graph: &Graph, slot: usize) {
        let [last, .., first] = self.block[..] else { return };
        // Nothing is gained at an end of a block that is also an end of the schedule.
        let mut most = self.block.len() - 1;
        if graph.distance(AFTER, last) > 0 {
            self.add_moves_at_end::<BEFORE>(graph, slot, most);
            // Moves across the whole block are the same from both ends.
            most -= 1;
        }
        if graph.distance(BEFORE, first) > 0 {
            self.add_moves_at_end::<AFTER>(graph, slot, most);
        }
        self.block.clear();
    }

    /// Adds the moves over up to `most` tasks at the end from which the block runs to `SIDE`.
    fn add_moves_at_end<const SIDE: usize>(&mut self, graph: &Graph, slot: usize, most: usize) {
        let block = &self.block;
        let task_at = |depth| block[if SIDE == BEFORE { depth } else { block.len() - 1 - depth }];
        let end = task_at(0);
        let outer = Segment::of(graph, end, slot, SIDE);
        let before = i64::from(graph.link_reach(1 - SIDE, end, slot));
        let mut passed: Option<Segment> = None;
        for depth in 1..=most {
            let task = task_at(depth);
            let inner = Segment::of(graph, task, slot, SIDE);
            let after = i64::from(graph.link_reach(SIDE, task, slot));
            let outwards = Move { task, target: end, slot, side: 1 - SIDE };
            if let Some(passed) = passed
                && looks_acyclic(graph, outwards)
            {
                let estimate = inner.then(outer).then(passed).between(before, after);
                self.moves.push((estimate, Step::Move(outwards)));
            }
            let all = passed.map_or(inner, |passed| passed.then(inner));
            let inwards = Move { task: end, target: task, slot, side: SIDE };
            if looks_acyclic(graph, inwards) {
                self.moves.push((all.then(outer).between(before, after), Step::Move(inwards)));
            }
            passed = Some(all);
        }
    }
}

/// Whether heads and tails rule out a path to the target from the task's other neighbour.
fn looks_acyclic(graph: &Graph, Move { task, target, slot, side }: Move) -> bool {
    graph.link(side, task, 1 - slot).is_none_or(|other| {
        (other != target)
            & ((graph.distance(side, other) < graph.reach(side, target))
                | (graph.reach(1 - side, other) > graph.distance(1 - side, target)))
    })
}
