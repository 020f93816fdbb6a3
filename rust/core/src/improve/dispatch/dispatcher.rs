//! Non-delay dispatching (Giffler and Thompson 1960), driven by events.
//!
//! Time moves from one release or end to the next. At each, the task of greatest key among those
//! that can start does so, until none can. A schedule costs O(n log n), plus a step for each
//! waiting task that a resource looks at: see [`Queues`].
//!
//! A task waits until its predecessors have started, even where a negative lag would let it go
//! first. When a schedule breaks a maximum lag, the task that came too early is held back and the
//! schedule is built again, a few times.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use index_vec::{IndexVec, index_vec};

use super::queues::Queues;
use crate::compile::{Network, Problem, ResourceId};
use crate::context::{SearchContext, Ticks};
use crate::model::{Schedule, TaskId, Time};

const REPAIRS: u32 = 8;
const TICKS_PER_EVENT: Ticks = 15;
const TICKS_PER_REPORT: Ticks = 20_000;

/// A task that could start now.
#[derive(Clone, Copy, Debug)]
pub(super) struct Candidate {
    pub task: TaskId,
    pub now: Time,
    /// The work not yet started on its resources.
    pub load: Time,
}

/// A time, whether it is an end or a release, and a task, packed to compare in one step.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Event(Reverse<u64>);

impl Event {
    fn new(time: Time, is_end: bool, task: TaskId) -> Self {
        Self(Reverse((time as u64) << 33 | u64::from(is_end) << 32 | u64::from(task.raw())))
    }

    fn unpack(self) -> (Time, bool, TaskId) {
        let Reverse(bits) = self.0;
        ((bits >> 33) as Time, bits >> 32 & 1 == 1, TaskId::from_raw(bits as u32))
    }
}

#[derive(Clone, Copy, Debug, Default)]
struct ResourceState {
    load: Time,
    is_busy: bool,
    is_woken: bool,
}

/// Builds non-delay schedules of one problem.
#[derive(Debug)]
pub(super) struct Dispatcher<'a> {
    problem: &'a Problem,
    network: &'a Network,
    breadth: usize,
    /// The tasks without predecessors, best first.
    sources: Vec<TaskId>,
    waiting: Queues<'a>,
    /// The last entry stands for no resource and is never busy.
    resources: IndexVec<ResourceId, ResourceState>,
    releases: IndexVec<TaskId, Time>,
    /// A lower bound until the task starts.
    starts: IndexVec<TaskId, Time>,
    missing_predecessors: IndexVec<TaskId, u32>,
    events: BinaryHeap<Event>,
    /// The resources that were freed or got a new task at the present time.
    woken: Vec<ResourceId>,
    proposals: BinaryHeap<(i64, TaskId, ResourceId)>,
    unreported: Ticks,
}

impl<'a> Dispatcher<'a> {
    /// A free resource will compare the keys of its `breadth` candidates of greatest `priority`.
    pub fn new(
        problem: &'a Problem,
        network: &'a Network,
        breadth: usize,
        priority: impl Fn(TaskId) -> Time,
    ) -> Self {
        let mut ranked: Vec<_> = problem.tasks().map(|t| (Reverse(priority(t)), t)).collect();
        ranked.sort_unstable_by_key(|&(priority, _)| priority);
        let mut ranking: Vec<_> = ranked.into_iter().map(|(_, task)| task).collect();
        let waiting = Queues::new(problem, network, &ranking);
        ranking.retain(|&task| network.predecessor_counts[task] == 0);
        Self {
            problem,
            network,
            breadth,
            sources: ranking,
            waiting,
            resources: index_vec![ResourceState::default(); problem.resources.len() + 1],
            releases: problem.releases.clone(),
            starts: problem.releases.clone(),
            missing_predecessors: network.predecessor_counts.clone(),
            events: BinaryHeap::new(),
            woken: Vec::new(),
            proposals: BinaryHeap::new(),
            unreported: 15 * problem.task_count() as Ticks,
        }
    }

    /// Offers the schedule of this key, if it is an improvement.
    pub fn offer(&mut self, context: &mut dyn SearchContext, key: impl Fn(Candidate) -> i64) {
        if let Some(schedule) = self.schedule(context.makespan_limit(), context, key) {
            context.offer(schedule);
        }
    }

    /// A feasible schedule within `limit`, unless this key gives none or the solve ends first.
    pub fn schedule(
        &mut self,
        limit: Time,
        context: &mut dyn SearchContext,
        key: impl Fn(Candidate) -> i64,
    ) -> Option<Schedule> {
        self.releases.clone_from(&self.problem.releases);
        for _ in 0..=REPAIRS {
            let outcome = self.construct(limit, context, &key);
            context.spend(std::mem::take(&mut self.unreported));
            outcome?;
            let mut is_feasible = true;
            for arc in &self.network.left_out {
                let least = self.starts[arc.from] + arc.lag;
                if self.starts[arc.to] < least {
                    self.releases[arc.to] = self.releases[arc.to].max(least);
                    is_feasible = false;
                }
            }
            if is_feasible {
                let schedule = Schedule::new(self.problem, self.starts.clone());
                return (schedule.makespan <= limit).then_some(schedule);
            }
        }
        None
    }

    fn reset(&mut self) {
        self.waiting.clear();
        self.events.clear();
        self.woken.clear();
        self.proposals.clear();
        self.starts.clone_from(&self.releases);
        self.missing_predecessors.clone_from(&self.network.predecessor_counts);
        for (state, resource) in self.resources.iter_mut().zip(&self.problem.resources) {
            *state = ResourceState { load: self.problem.load(resource), ..Default::default() };
        }
        self.unreported += 10 + self.problem.task_count() as Ticks;
    }

    fn construct(
        &mut self,
        limit: Time,
        context: &mut dyn SearchContext,
        key: &impl Fn(Candidate) -> i64,
    ) -> Option<()> {
        self.reset();
        for place in 0..self.sources.len() {
            let task = self.sources[place];
            match self.starts[task] {
                0 => self.release(task, 0, limit)?,
                release => self.events.push(Event::new(release, false, task)),
            }
        }
        let mut now = 0;
        loop {
            while self.events.peek().is_some_and(|event| event.unpack().0 == now) {
                let (_, is_end, task) = self.events.pop()?.unpack();
                if is_end {
                    self.set_busy(task, false);
                    self.wake(task);
                } else {
                    self.release(task, now, limit)?;
                }
                self.unreported += TICKS_PER_EVENT;
            }
            while let Some(resource) = self.woken.pop() {
                self.resources[resource].is_woken = false;
                self.propose(resource, now, key);
                self.report(context)?;
            }
            while let Some((_, task, proposer)) = self.proposals.pop() {
                if self.network.resources[task].iter().all(|&id| !self.resources[id].is_busy) {
                    self.waiting.remove(task);
                    self.set_busy(task, true);
                    self.start(task, now, limit)?;
                    self.events.push(Event::new(now + self.problem.durations[task], true, task));
                } else {
                    self.propose(proposer, now, key);
                }
                self.report(context)?;
            }
            let Some(event) = self.events.peek() else { return Some(()) };
            now = event.unpack().0;
        }
    }

    /// `None` if the solve is over.
    fn report(&mut self, context: &mut dyn SearchContext) -> Option<()> {
        if self.unreported < TICKS_PER_REPORT {
            return Some(());
        }
        context.spend(std::mem::take(&mut self.unreported));
        (!context.is_over()).then_some(())
    }

    fn release(&mut self, task: TaskId, now: Time, limit: Time) -> Option<()> {
        if self.network.resources[task][0] == self.network.no_resource {
            return self.start(task, now, limit);
        }
        self.waiting.insert(task);
        self.wake(task);
        Some(())
    }

    fn wake(&mut self, task: TaskId) {
        for id in self.network.resources[task] {
            let state = &mut self.resources[id];
            if id != self.network.no_resource && !state.is_busy && !state.is_woken {
                state.is_woken = true;
                self.woken.push(id);
            }
        }
    }

    fn set_busy(&mut self, task: TaskId, is_busy: bool) {
        for id in self.network.resources[task] {
            if id != self.network.no_resource {
                self.resources[id].is_busy = is_busy;
                self.resources[id].load -= if is_busy { self.problem.durations[task] } else { 0 };
            }
        }
    }

    /// Lets a free resource name its best candidate.
    fn propose(&mut self, resource: ResourceId, now: Time, key: &impl Fn(Candidate) -> i64) {
        let ResourceState { load, is_busy, .. } = self.resources[resource];
        if is_busy {
            return;
        }
        let (mut best, mut compared) = (None, 0);
        let seen = self.waiting.scan(resource, |task, other| {
            let other = self.resources[other];
            if !other.is_busy {
                let key = key(Candidate { task, now, load: load + other.load });
                best = best.max(Some((key, task, resource)));
                compared += 1;
            }
            compared < self.breadth
        });
        self.proposals.extend(best);
        self.unreported += 6 + Ticks::from(seen) * 3 / 4 + compared as Ticks;
    }

    /// `None` if the task would end too late.
    fn start(&mut self, task: TaskId, now: Time, limit: Time) -> Option<()> {
        if now > limit.min(self.problem.deadlines[task]) - self.problem.durations[task] {
            return None;
        }
        self.starts[task] = now;
        for &(next, lag) in self.network.successors.of(task) {
            self.starts[next] = self.starts[next].max(now + lag.max(0));
            self.missing_predecessors[next] -= 1;
            if self.missing_predecessors[next] == 0 {
                self.events.push(Event::new(self.starts[next], false, next));
            }
        }
        Some(())
    }
}
