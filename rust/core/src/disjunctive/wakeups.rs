//! Which resources have changed since their rules last ran.

use index_vec::{IndexVec, index_vec};

use crate::compile::{PresenceId, Problem, ResourceId};
use crate::model::TaskId;
use crate::state::{Direction, Fifo, LANES, MOST_GROUPS, ResourceGroup, SignedVar, Unaries};

/// Each group has this many bits of a word, one for each of its resources.
const PLACES: usize = LANES / 2;
const GROUP_BITS: u64 = (1 << PLACES) - 1;
/// The bit that stands for all resources outside the groups.
const SINGLE: u64 = 1 << (PLACES * MOST_GROUPS);

#[derive(Clone, Debug, Default)]
pub(crate) struct Wakeups {
    resource_bits: IndexVec<ResourceId, u64>,
    task_bits: IndexVec<TaskId, u64>,
    /// By task: the resources outside the groups on which it starts or ends an interval.
    singles: IndexVec<TaskId, Vec<ResourceId>>,
    /// By presence literal: the resource of its optional interval.
    hosts: IndexVec<PresenceId, Option<ResourceId>>,
    /// The resources in which a bound has moved since the last look for a group to sweep.
    moved: u64,
    /// The resources of groups that wait for a sweep, and for the rules on sets.
    group_sweeps: u64,
    group_checks: u64,
    /// Groups take turns: this has the bits of those after the one that was swept last.
    later_groups: u64,
    /// Twice the resource plus the direction.
    sweeps: Fifo,
    set_checks: Fifo,
}

impl Wakeups {
    pub fn new(problem: &Problem, unaries: &Unaries, groups: &[ResourceGroup]) -> Self {
        let resources = unaries.len();
        let mut resource_bits: IndexVec<ResourceId, u64> = index_vec![SINGLE; resources];
        for (index, group) in groups.iter().enumerate() {
            for (place, &resource) in group.resources.iter().enumerate() {
                resource_bits[resource] = 1 << (PLACES * index + place);
            }
        }
        let mut task_bits = index_vec![0; problem.task_count()];
        let mut singles = index_vec![Vec::new(); problem.task_count()];
        let mut hosts = index_vec![None; problem.presence_count()];
        for (id, unary) in unaries.iter_enumerated() {
            let ends = (0..unary.size()).map(|k| unary.end(Direction::Forward, k).point().task);
            for task in unary.tasks.iter().copied().chain(ends) {
                task_bits[task] |= resource_bits[id];
                if resource_bits[id] == SINGLE && singles[task].last() != Some(&id) {
                    singles[task].push(id);
                }
            }
            let presences = problem.resources[id].intervals.iter().filter_map(|own| own.presence);
            presences.for_each(|presence| hosts[presence] = Some(id));
        }
        let (sweeps, set_checks) = (Fifo::new(2 * resources), Fifo::new(resources));
        Self { resource_bits, task_bits, singles, hosts, sweeps, set_checks, ..Self::default() }
    }

    #[inline(always)]
    pub fn after_bound(&mut self, var: SignedVar) {
        let task = TaskId::new(var.index() / 2);
        let bits = self.task_bits[task];
        self.moved |= bits;
        if bits >= SINGLE {
            for resource in &self.singles[task] {
                self.sweeps.push(2 * resource.index() + var.index() % 2);
                self.set_checks.push(resource.index());
            }
        }
    }

    #[inline(always)]
    pub fn after_order(&mut self, resource: ResourceId) {
        match self.resource_bits[resource] {
            SINGLE => self.sweep_both_ways(resource),
            bit => self.group_sweeps |= bit,
        }
    }

    /// An optional member has become present.
    pub fn after_presence(&mut self, presence: PresenceId) {
        if let Some(resource) = self.hosts[presence] {
            self.sweep_both_ways(resource);
            self.check_singly(resource);
        }
    }

    pub fn check_group(&mut self, index: usize, resources: &[ResourceId]) {
        self.group_checks |= ((1 << resources.len()) - 1) << (PLACES * index);
    }

    pub fn check_singly(&mut self, resource: ResourceId) {
        self.set_checks.push(resource.index());
    }

    #[inline(always)]
    pub fn sweep_both_ways(&mut self, resource: ResourceId) {
        self.sweeps.push(2 * resource.index());
        self.sweeps.push(2 * resource.index() + 1);
    }

    #[inline(always)]
    pub fn next_group_sweep(&mut self) -> Option<usize> {
        let moved = std::mem::take(&mut self.moved) % SINGLE;
        self.group_sweeps |= moved;
        self.group_checks |= moved;
        let later = self.group_sweeps & self.later_groups;
        let group = first_group(if later != 0 { later } else { self.group_sweeps })?;
        self.group_sweeps &= !(GROUP_BITS << (PLACES * group));
        self.later_groups = u64::MAX << (PLACES * (group + 1));
        Some(group)
    }

    #[inline(always)]
    pub fn next_sweep(&mut self) -> Option<(ResourceId, Direction)> {
        self.sweeps.pop().map(|item| (ResourceId::new(item / 2), Direction::of_parity(item)))
    }

    /// A group, and the places of its resources that wait for the rules on sets.
    #[inline(always)]
    pub fn next_group_check(&mut self) -> Option<(usize, u32)> {
        let group = first_group(self.group_checks)?;
        let places = self.group_checks >> (PLACES * group) & GROUP_BITS;
        self.group_checks ^= places << (PLACES * group);
        Some((group, places as u32))
    }

    #[inline(always)]
    pub fn next_set_check(&mut self) -> Option<ResourceId> {
        self.set_checks.pop().map(ResourceId::new)
    }

    pub fn clear(&mut self) {
        (self.moved, self.group_sweeps, self.group_checks) = (0, 0, 0);
        self.sweeps.clear();
        self.set_checks.clear();
    }
}

#[inline(always)]
fn first_group(bits: u64) -> Option<usize> {
    (bits != 0).then(|| bits.trailing_zeros() as usize / PLACES)
}
