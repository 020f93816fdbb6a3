//! Which resources have changed since their rules last ran.

use index_vec::{IndexVec, index_vec};

use super::agenda::Agenda;
use crate::compile::ResourceId;
use crate::model::TaskId;
use crate::state::{Batch, Direction, LANES, MOST_BATCHES, SignedVar};

/// Each batch has this many bits of a word, one for each of its resources.
const PLACES: usize = LANES / 2;
const BATCH_BITS: u64 = (1 << PLACES) - 1;
/// The bit that stands for all resources outside the batches.
const SINGLE: u64 = 1 << (PLACES * MOST_BATCHES);

#[derive(Clone, Debug)]
pub(super) struct Wakeups {
    resource_bits: IndexVec<ResourceId, u64>,
    task_bits: IndexVec<TaskId, u64>,
    /// The resources in which a bound has moved since the last look for a batch to sweep.
    moved: u64,
    /// The resources of batches that wait for a sweep, and for the rules on sets.
    batch_sweeps: u64,
    batch_checks: u64,
    /// Batches take turns: this has the bits of those after the one that was swept last.
    later_batches: u64,
    /// Twice the resource plus the direction.
    sweeps: Agenda,
    set_checks: Agenda,
}

impl Wakeups {
    pub fn new(
        batches: &[Batch],
        resources_of: &IndexVec<TaskId, Vec<ResourceId>>,
        resources: usize,
    ) -> Self {
        let mut resource_bits: IndexVec<ResourceId, u64> = index_vec![SINGLE; resources];
        for (index, batch) in batches.iter().enumerate() {
            for (place, &resource) in batch.resources.iter().enumerate() {
                resource_bits[resource] = 1 << (PLACES * index + place);
            }
        }
        let bits = |own: &Vec<ResourceId>| own.iter().fold(0, |bits, &id| bits | resource_bits[id]);
        Self {
            task_bits: resources_of.iter().map(bits).collect(),
            resource_bits,
            moved: 0,
            batch_sweeps: 0,
            batch_checks: 0,
            later_batches: 0,
            sweeps: Agenda::new(2 * resources),
            set_checks: Agenda::new(resources),
        }
    }

    /// A signed start has risen.
    #[inline(always)]
    pub fn after_bound(
        &mut self,
        var: SignedVar,
        resources_of: &IndexVec<TaskId, Vec<ResourceId>>,
    ) {
        let task = TaskId::new(var.index() / 2);
        let bits = self.task_bits[task];
        self.moved |= bits;
        if bits >= SINGLE {
            for &resource in
                resources_of[task].iter().filter(|&&id| self.resource_bits[id] == SINGLE)
            {
                self.sweeps.push(2 * resource.index() + var.index() % 2);
                self.set_checks.push(resource.index());
            }
        }
    }

    /// A pair has been ordered.
    #[inline(always)]
    pub fn after_order(&mut self, resource: ResourceId) {
        match self.resource_bits[resource] {
            SINGLE => self.sweep_both_ways(resource),
            bit => self.batch_sweeps |= bit,
        }
    }

    /// An optional member has become present.
    pub fn after_arrival(&mut self, resource: ResourceId) {
        self.sweep_both_ways(resource);
        self.check_singly(resource);
    }

    pub fn sweep_singly(&mut self, batch: &Batch) {
        batch.resources.iter().for_each(|&resource| self.sweep_both_ways(resource));
    }

    pub fn check_batch(&mut self, index: usize, batch: &Batch) {
        self.batch_checks |= ((1 << batch.resources.len()) - 1) << (PLACES * index);
    }

    pub fn check_singly(&mut self, resource: ResourceId) {
        self.set_checks.push(resource.index());
    }

    #[inline(always)]
    fn sweep_both_ways(&mut self, resource: ResourceId) {
        self.sweeps.push(2 * resource.index());
        self.sweeps.push(2 * resource.index() + 1);
    }

    #[inline(always)]
    pub fn next_batch_sweep(&mut self) -> Option<usize> {
        let moved = std::mem::take(&mut self.moved) % SINGLE;
        self.batch_sweeps |= moved;
        self.batch_checks |= moved;
        let later = self.batch_sweeps & self.later_batches;
        let batch = first_batch(if later != 0 { later } else { self.batch_sweeps })?;
        self.batch_sweeps &= !(BATCH_BITS << (PLACES * batch));
        self.later_batches = u64::MAX << (PLACES * (batch + 1));
        Some(batch)
    }

    #[inline(always)]
    pub fn next_sweep(&mut self) -> Option<(ResourceId, Direction)> {
        self.sweeps.pop().map(|item| (ResourceId::new(item / 2), Direction::of_parity(item)))
    }

    /// A batch, and the places of its resources that wait for the rules on sets.
    #[inline(always)]
    pub fn next_batch_check(&mut self) -> Option<(usize, u32)> {
        let batch = first_batch(self.batch_checks)?;
        let places = self.batch_checks >> (PLACES * batch) & BATCH_BITS;
        self.batch_checks ^= places << (PLACES * batch);
        Some((batch, places as u32))
    }

    #[inline(always)]
    pub fn next_set_check(&mut self) -> Option<ResourceId> {
        self.set_checks.pop().map(ResourceId::new)
    }

    pub fn clear(&mut self) {
        (self.moved, self.batch_sweeps, self.batch_checks) = (0, 0, 0);
        self.sweeps.clear();
        self.set_checks.clear();
    }
}

#[inline(always)]
fn first_batch(bits: u64) -> Option<usize> {
    (bits != 0).then(|| bits.trailing_zeros() as usize / PLACES)
}
