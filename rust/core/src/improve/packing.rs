//! Packs an open shop towards its lower bound, by dispatching part of a schedule again and again.
//!
//! A resource's *slack* is how long it may still stand idle and end by the bound. The dispatcher
//! serves a resource that is free early and has little slack, with the task that wastes least of
//! the two slacks that it touches, so it delays tasks where that helps. A step keeps a random
//! prefix of the present schedule and dispatches the rest with noise. The result is kept unless its
//! total overrun of the bound is clearly larger, and is dropped as soon as that is certain. The
//! schedule is often reversed in time, so both ends get rebuilt.
//!
//! The scheme is ruin and recreate (Schrimpf, Schneider, Stamm-Wilbrandt and Dueck 2000); the
//! dispatcher is ours. A step takes O(n (jobs + machines)).
//!
//! It solves Taillard's 20 x 20 open shops in milliseconds. Without it they stay 1.5% above.

use std::hint::select_unpredictable;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::compile::{Network, Problem, ResourceId};
use crate::context::{SearchContext, Ticks};
use crate::model::{Schedule, TaskId, Time};

const TICKS_PER_REPORT: Ticks = 2_000;
/// Larger shops are left to plain dispatching, which nearly always meets their bound.
const TICKS_PER_STEP_AT_MOST: Ticks = 200_000;

/// How much later a resource is served for each step of slack.
const SLACK_DELAY: f32 = 0.55;
/// Added to a slack before dividing by it, in mean durations.
const SLACK_CUSHION: f32 = 0.12;
// The terms of a task's cost, against the share of its slack that the served resource loses.
const IDLE_PARTNER_WEIGHT: f32 = 0.2;
const TIGHT_PARTNER_WEIGHT: f32 = 0.3;
const LENGTH_WEIGHT: f32 = 0.08;
const MOST_NOISE: f32 = 0.4;
/// The greatest rise in overrun that is accepted, in mean durations.
const TOLERANCE: f32 = 0.25;
/// The mean number of steps between reversals.
const REVERSAL_INTERVAL: u32 = 16;

/// A task as one of its resources sees it.
#[derive(Clone, Copy, Debug)]
struct Entry {
    task: TaskId,
    partner: ResourceId,
    duration: Time,
}

/// A resource in a partial schedule.
#[derive(Clone, Copy, Debug)]
struct Load {
    free_from: Time,
    /// Negative by the overrun, if there is one.
    slack: Time,
    /// Its tasks that are not yet placed are `entries[first..end]`.
    first: u32,
    end: u32,
}

impl Load {
    fn overrun(&self) -> i64 {
        i64::from(-self.slack.min(0))
    }
}

/// The search, which can be left and resumed between any two steps.
#[derive(Debug)]
pub(super) struct Packing {
    problem: Problem,
    rng: Rng,
    /// A task with fewer than two resources gets some of its own.
    resources: IndexVec<TaskId, [ResourceId; 2]>,
    mean_duration: f32,
    ticks_per_task: Ticks,
    bound: Time,
    empty_loads: IndexVec<ResourceId, Load>,
    loads: IndexVec<ResourceId, Load>,
    /// When each resource is served, with its index in the low half.
    turns: IndexVec<ResourceId, i64>,
    entries: Vec<Entry>,
    /// Where each task is among the entries.
    places: IndexVec<TaskId, [u32; 2]>,
    /// The end of each task of some length, in an order that keeps every resource's sequence.
    present: Vec<(Time, TaskId)>,
    /// `None` until there is a schedule for this bound.
    overrun: Option<i64>,
    trial: Vec<(Time, TaskId)>,
    trial_overrun: i64,
}

impl Packing {
    /// `None` unless the problem is an open shop of moderate size that reads the same backwards.
    pub fn new(problem: &Problem, network: &Network, seed: u64) -> Option<Self> {
        if !network.has_open_jobs() || !problem.is_reversible() {
            return None;
        }
        let lasting = problem.tasks().filter(|&task| problem.durations[task] > 0);
        let present: Vec<_> = lasting.map(|task| (0, task)).collect();
        let mut empty_loads = IndexVec::new();
        let mut entries = 0;
        let mut add_load = |load: Time, tasks: usize| {
            let first = entries as u32;
            entries += tasks;
            empty_loads.push(Load { free_from: 0, slack: -load, first, end: first })
        };
        for resource in &problem.resources {
            add_load(problem.load(resource), resource.tasks.len());
        }
        let mut resources = network.resources.clone();
        for &(_, task) in &present {
            for resource in resources[task].iter_mut().filter(|id| **id == network.no_resource) {
                *resource = add_load(problem.durations[task], 1);
            }
        }
        let longest = problem.resources.iter().map(|resource| resource.tasks.len()).max()?;
        let ticks_per_task = 7 + (empty_loads.len() + 2 * longest) as Ticks / 8;
        (ticks_per_task * present.len() as Ticks <= TICKS_PER_STEP_AT_MOST).then(|| Self {
            problem: problem.clone(),
            rng: Rng::with_seed(seed),
            resources,
            mean_duration: problem.durations.iter().sum::<Time>() as f32 / present.len() as f32,
            ticks_per_task,
            bound: 0,
            loads: empty_loads.clone(),
            turns: index_vec![0; empty_loads.len()],
            empty_loads,
            entries: vec![Entry { task: 0.into(), partner: 0.into(), duration: 0 }; entries],
            places: index_vec![[0; 2]; problem.task_count()],
            present,
            overrun: None,
            trial: Vec::new(),
            trial_overrun: 0,
        })
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let end = context.spent().saturating_add(ticks);
        self.raise_bound(context.lower_bound() as Time);
        while context.spent() < end && !context.is_over() {
            let mut effort = 0;
            while effort < TICKS_PER_REPORT && !context.is_over() {
                effort += self.step(context);
            }
            context.spend(effort);
        }
    }

    /// Aims at `bound`, or at the greatest load if that is more.
    fn raise_bound(&mut self, bound: Time) {
        let lacking = self.empty_loads.iter().map(|load| -load.slack);
        let rise = lacking.fold(bound - self.bound, Time::max);
        if rise > 0 {
            self.bound += rise;
            self.empty_loads.iter_mut().for_each(|load| load.slack += rise);
            if self.overrun.is_some() {
                self.keep_prefix(self.present.len());
                self.overrun = Some(self.trial_overrun);
            }
        }
    }

    fn step(&mut self, context: &mut dyn SearchContext) -> Ticks {
        let count = self.present.len();
        let mut ticks = 20 + count as Ticks;
        if self.overrun.is_some() && self.rng.u32(..REVERSAL_INTERVAL) == 0 {
            self.reverse(context);
            ticks += 4 * count as Ticks;
        }
        let (kept, most_overrun) = match self.overrun {
            Some(overrun) => {
                let tolerance = TOLERANCE * self.mean_duration * self.rng.f32();
                (self.rng.usize(..count), overrun + tolerance.round() as i64)
            }
            None => (0, i64::MAX),
        };
        self.keep_prefix(kept);
        self.list_the_rest(kept);
        let noise = MOST_NOISE * self.rng.f32();
        while self.trial.len() < count && self.trial_overrun <= most_overrun {
            let task = self.choose(noise);
            self.dispatch(task);
        }
        ticks += (self.trial.len() - kept) as Ticks * self.ticks_per_task;
        if self.trial_overrun <= most_overrun {
            self.accept(context);
        }
        ticks
    }

    /// Reads every sequence backwards, which keeps the makespan.
    fn reverse(&mut self, context: &mut dyn SearchContext) {
        self.present.reverse();
        self.keep_prefix(self.present.len());
        self.accept(context);
        self.present.sort_by_key(|&(end, task)| end - self.problem.durations[task]);
    }

    fn accept(&mut self, context: &mut dyn SearchContext) {
        std::mem::swap(&mut self.present, &mut self.trial);
        self.overrun = Some(self.trial_overrun);
        // All deadlines are equal.
        let limit = context.makespan_limit().min(self.problem.deadlines[0]);
        if self.loads.iter().all(|load| load.free_from <= limit) {
            let mut starts = index_vec![0; self.problem.task_count()];
            for &(end, task) in &self.present {
                starts[task] = end - self.problem.durations[task];
            }
            context.offer(Schedule::new(&self.problem, starts));
        }
    }

    /// Begins a trial with the first `kept` tasks of the present schedule.
    fn keep_prefix(&mut self, kept: usize) {
        self.loads.clone_from(&self.empty_loads);
        self.trial.clear();
        for index in 0..kept {
            self.place(self.present[index].1);
        }
        self.trial_overrun = self.loads.iter().map(Load::overrun).sum();
    }

    fn list_the_rest(&mut self, kept: usize) {
        for &(_, task) in &self.present[kept..] {
            let (resources, duration) = (self.resources[task], self.problem.durations[task]);
            for slot in 0..2 {
                let end = &mut self.loads[resources[slot]].end;
                self.entries[*end as usize] =
                    Entry { task, partner: resources[1 - slot], duration };
                self.places[task][slot] = *end;
                *end += 1;
            }
        }
        self.loads.indices().for_each(|resource| self.set_turn(resource));
    }

    fn set_turn(&mut self, resource: ResourceId) {
        let Load { free_from, slack, first, end } = self.loads[resource];
        let turn = i64::from(free_from) + (SLACK_DELAY * slack.max(0) as f32) as i64;
        self.turns[resource] =
            if first == end { i64::MAX } else { turn << 32 | i64::from(resource.raw()) };
    }

    /// Appends a task to the trial, as early as it can go.
    fn place(&mut self, task: TaskId) {
        let [a, b] = self.resources[task];
        let start = self.loads[a].free_from.max(self.loads[b].free_from);
        let end = start + self.problem.durations[task];
        for resource in [a, b] {
            let load = &mut self.loads[resource];
            load.slack -= start - load.free_from;
            load.free_from = end;
        }
        self.trial.push((end, task));
    }

    /// The cheapest task of the resource whose turn it is.
    fn choose(&mut self, noise: f32) -> TaskId {
        let turn = self.turns.iter().fold(i64::MAX, |least, &turn| least.min(turn));
        let served = self.loads[ResourceId::from_raw(turn as u32)];
        let cushion = SLACK_CUSHION * self.mean_duration;
        let price_of_idling = |load: &Load| 1.0 / (load.slack.max(0) as f32 + cushion);
        let own_price = price_of_idling(&served);
        let length_weight = LENGTH_WEIGHT / self.mean_duration;
        let mut cheapest = (f32::INFINITY, TaskId::new(0));
        for entry in &self.entries[served.first as usize..served.end as usize] {
            let partner = &self.loads[entry.partner];
            let partner_price = price_of_idling(partner);
            let wait = (partner.free_from - served.free_from) as f32;
            let cost = (wait * own_price).max(-wait * partner_price * IDLE_PARTNER_WEIGHT)
                - TIGHT_PARTNER_WEIGHT * cushion * partner_price
                - length_weight * entry.duration as f32
                + noise * self.rng.f32();
            cheapest = select_unpredictable(cost < cheapest.0, (cost, entry.task), cheapest);
        }
        cheapest.1
    }

    /// Places a task and takes it off its resources' lists.
    fn dispatch(&mut self, task: TaskId) {
        let resources = self.resources[task];
        self.trial_overrun -= resources.iter().map(|&id| self.loads[id].overrun()).sum::<i64>();
        self.place(task);
        for (slot, resource) in resources.into_iter().enumerate() {
            let load = &mut self.loads[resource];
            self.trial_overrun += load.overrun();
            load.end -= 1;
            let (place, last) = (self.places[task][slot], self.entries[load.end as usize]);
            self.entries[place as usize] = last;
            self.places[last.task][usize::from(self.resources[last.task][1] == resource)] = place;
            self.set_turn(resource);
        }
    }
}
