//! The tasks that wait for each resource, in a fixed order of priority.
//!
//! Each resource owns a range of one bit set, so a task enters and leaves in constant time. Tasks
//! that need the same two resources form a class, of which only the earliest arrival is listed. A
//! scan therefore passes over at most one blocked task for each busy resource.

use index_vec::{IndexVec, index_vec};

use crate::compile::{Network, Problem, ResourceId};
use crate::model::TaskId;

#[derive(Clone, Copy, Debug)]
struct Queue {
    /// No listed task lies in an earlier word.
    first_word: usize,
    length: u32,
}

/// The waiting tasks of all resources.
#[derive(Debug)]
pub(super) struct Queues<'a> {
    network: &'a Network,
    /// For each bit, its task and the task's other resource.
    entries: Vec<(TaskId, ResourceId)>,
    words: Vec<u64>,
    bits: IndexVec<TaskId, [u32; 2]>,
    queues: IndexVec<ResourceId, Queue>,
    /// A class is named after one of its tasks.
    classes: IndexVec<TaskId, TaskId>,
    last_of_class: IndexVec<TaskId, Option<TaskId>>,
    behind: IndexVec<TaskId, Option<TaskId>>,
}

impl<'a> Queues<'a> {
    /// Empty queues that list their tasks in the order of `ranking`.
    pub fn new(problem: &Problem, network: &'a Network, ranking: &[TaskId]) -> Self {
        let count = problem.task_count();
        let mut words = 0;
        let mut next_bit: IndexVec<ResourceId, usize> = IndexVec::new();
        for resource in &problem.resources {
            next_bit.push(64 * words);
            words += resource.tasks.len().div_ceil(64);
        }
        let queues = next_bit.iter().map(|bit| Queue { first_word: bit / 64, length: 0 }).collect();
        let mut entries = vec![(TaskId::new(0), network.no_resource); 64 * words];
        let mut bits = index_vec![[0; 2]; count];
        for &task in ranking {
            let resources = network.resources[task];
            for slot in 0..2 {
                if let Some(bit) = next_bit.get_mut(resources[slot]) {
                    entries[*bit] = (task, resources[1 - slot]);
                    bits[task][slot] = *bit as u32;
                    *bit += 1;
                }
            }
        }
        Self {
            network,
            entries,
            words: vec![0; words],
            bits,
            queues,
            classes: classes(problem, network),
            last_of_class: index_vec![None; count],
            behind: index_vec![None; count],
        }
    }

    pub fn clear(&mut self) {
        self.words.fill(0);
        self.queues.iter_mut().for_each(|queue| queue.length = 0);
        self.last_of_class.raw.fill(None);
        self.behind.raw.fill(None);
    }

    pub fn insert(&mut self, task: TaskId) {
        match self.last_of_class[self.classes[task]].replace(task) {
            Some(last) => self.behind[last] = Some(task),
            None => self.set_listed(task, true),
        }
    }

    /// Removes a listed task.
    pub fn remove(&mut self, task: TaskId) {
        self.set_listed(task, false);
        match self.behind[task] {
            Some(next) => self.set_listed(next, true),
            None => self.last_of_class[self.classes[task]] = None,
        }
    }

    fn set_listed(&mut self, task: TaskId, listed: bool) {
        for (resource, bit) in self.network.resources[task].into_iter().zip(self.bits[task]) {
            if let Some(queue) = self.queues.get_mut(resource) {
                let word = bit as usize / 64;
                self.words[word] ^= 1 << (bit % 64);
                queue.first_word = queue.first_word.min(word);
                queue.length = if listed { queue.length + 1 } else { queue.length - 1 };
            }
        }
    }

    /// Shows `visit` each listed task of a resource and its other resource, for as long as it
    /// returns true. Returns how many it saw.
    pub fn scan(
        &mut self,
        resource: ResourceId,
        mut visit: impl FnMut(TaskId, ResourceId) -> bool,
    ) -> u32 {
        let queue = &mut self.queues[resource];
        while queue.length > 0 && self.words[queue.first_word] == 0 {
            queue.first_word += 1;
        }
        let (mut index, mut seen) = (queue.first_word, 0);
        while seen < queue.length {
            let mut word = self.words[index];
            while word != 0 {
                let (task, other) = self.entries[64 * index + word.trailing_zeros() as usize];
                seen += 1;
                if !visit(task, other) {
                    return seen;
                }
                word &= word - 1;
            }
            index += 1;
        }
        seen
    }
}

fn classes(problem: &Problem, network: &Network) -> IndexVec<TaskId, TaskId> {
    let mut classes: IndexVec<TaskId, TaskId> = problem.tasks().collect();
    let mut latest = vec![None::<TaskId>; problem.resources.len()];
    for (id, resource) in problem.resources.iter_enumerated() {
        for &task in &resource.tasks {
            let [first, second] = network.resources[task];
            if second == id
                && let Some(twin) = latest[first.index()].replace(task)
                && network.resources[twin][1] == id
            {
                classes[task] = classes[twin];
            }
        }
    }
    classes
}
