//! The serial schedule generation scheme (Kolisch 1996), with gaps filled.
//!
//! Pinned tasks are booked first. Tasks tied by maximum lags are booked together, and booked again
//! later until their lags hold. Deadlines are not enforced: what a schedule overruns is measured,
//! so that a search over the keys can reduce it. A build takes O(n log n) for each competitor.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::links::{Groups, Links};
use super::timeline::{Booking, Timeline};
use crate::compile::{Choice, Operation, Problem, Setups, Workshop};
use crate::context::{SearchContext, Ticks};
use crate::model::{Cost, MachineId, Model, Placement, Schedule, TaskId, Time};

/// A group is tried this often among the bookings, and then as often behind them all.
const TRIES: usize = 100;
/// A group is not tried before the earliest of this many that were booked last, where few would
/// fit.
const RECENT_GROUPS: usize = 24;
const TICKS_PER_REPORT: Ticks = 20_000;

/// The groups whose predecessors are booked, by key.
type Ready = BinaryHeap<Reverse<(i64, usize)>>;

/// What a build is told about a task.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Wish {
    /// Of the tasks whose predecessors are booked, the one of least key is next.
    pub key: i64,
    /// Its machine and its operator, where these are among its choices.
    pub machines: [Option<MachineId>; 2],
}

/// The input of a build.
#[derive(Clone, Debug)]
pub(super) struct Plan {
    pub wishes: IndexVec<TaskId, Wish>,
    /// What a step of work or setup counts for in choosing a machine, beside a step of its end.
    pub thrift: i64,
    /// This many tasks of least key compete, and the one that can start first is next.
    pub breadth: usize,
    /// How much later a task counts as starting for each competitor of smaller key.
    pub loyalty: f64,
}

/// A build's schedule, which is feasible only if it overruns nothing.
#[derive(Clone, Debug)]
pub(super) struct Draft {
    pub overrun: Cost,
    pub schedule: Schedule,
}

#[derive(Debug)]
pub(super) struct Builder<'a> {
    pub model: &'a Model,
    pub workshop: &'a Workshop,
    horizon: Time,
    links: Links,
    groups: Groups,
    pinned: Vec<TaskId>,
    /// The machines, then the jobs.
    timelines: Vec<Timeline>,
    booked: IndexVec<TaskId, Option<(Time, Placement)>>,
    /// The least start and end of each task, for its release and the lags within its group.
    holds: IndexVec<TaskId, [i64; 2]>,
    /// How often the group at hand has been tried before.
    retries: usize,
    effort: Ticks,
}

impl<'a> Builder<'a> {
    /// `None` unless the problem has a workshop.
    pub fn new(model: &'a Model, problem: &'a Problem) -> Option<Self> {
        let (links, workshop) = (Links::new(model), problem.workshop.as_deref()?);
        let mut pinned: Vec<_> =
            model.tasks.indices().filter(|&task| is_pinned(&workshop.operations[task])).collect();
        pinned.sort_by_key(|&task| workshop.operations[task].window.release);
        Some(Self {
            model,
            workshop,
            horizon: problem.horizon,
            groups: Groups::new(&links),
            links,
            pinned,
            timelines: vec![Timeline::default(); model.machines + model.jobs.len()],
            booked: index_vec![None; model.tasks.len()],
            holds: index_vec![[0; 2]; model.tasks.len()],
            retries: 0,
            effort: 30 * model.tasks.len() as Ticks,
        })
    }

    /// `None` if a task would pass the horizon, lags cannot be met or the run ends first.
    pub fn build(&mut self, plan: &Plan, context: &mut dyn SearchContext) -> Option<Draft> {
        let draft = self.book_all(plan, context).and_then(|()| self.draft());
        context.spend(std::mem::take(&mut self.effort) + 30 + 4 * self.booked.len() as Ticks);
        draft
    }

    fn book_all(&mut self, plan: &Plan, context: &mut dyn SearchContext) -> Option<()> {
        self.timelines.iter_mut().for_each(Timeline::clear);
        self.booked.raw.fill(None);
        self.retries = 0;
        self.holds
            .iter_mut()
            .zip(&self.workshop.operations)
            .for_each(|(hold, task)| *hold = [task.window.release.into(), 0]);
        for index in 0..self.pinned.len() {
            self.book(self.pinned[index], plan)?;
        }
        let mut missing = self.groups.leader_counts.clone();
        let workshop = self.workshop;
        let entry = |groups: &Groups, group: usize| {
            // What is tied to a pinned task has the narrowest window.
            let is_tied =
                groups.tasks[group].iter().any(|&task| is_pinned(&workshop.operations[task]));
            Reverse((
                plan.wishes[groups.tasks[group][0]].key.saturating_sub(i64::from(is_tied) << 60),
                group,
            ))
        };
        let free = (0..missing.len()).filter(|&group| missing[group] == 0);
        let mut ready: Ready = free.map(|group| entry(&self.groups, group)).collect();
        let (mut tasks, mut rivals) = (Vec::new(), Vec::new());
        let mut recent = [0; RECENT_GROUPS];
        while let Some(group) = self.next_group(&mut ready, &mut rivals, plan) {
            tasks.clear();
            tasks.extend(
                self.groups.tasks[group].iter().filter(|&&task| self.booked[task].is_none()),
            );
            let is_free = |&task: &TaskId| {
                let window = workshop.operations[task].window;
                window.latest_start.or(window.deadline).is_none_or(|time| time >= self.horizon)
            };
            let is_chain = tasks.len() > 1
                && tasks.len() == self.groups.tasks[group].len()
                && tasks.iter().all(is_free);
            if is_chain {
                let hold = &mut self.holds[tasks[0]][0];
                *hold = recent.iter().copied().min().unwrap_or(0).max(*hold);
            }
            self.book_group(&tasks, plan, context)?;
            if is_chain {
                recent.rotate_left(1);
                recent[0] = self.times(tasks[0])?[0];
            }
            for &next in &self.groups.followers[group] {
                missing[next] -= 1;
                ready.extend((missing[next] == 0).then(|| entry(&self.groups, next)));
            }
        }
        Some(())
    }

    /// `rivals` keeps the competitors between calls, in order of their keys.
    fn next_group(
        &mut self,
        ready: &mut Ready,
        rivals: &mut Vec<(i64, usize)>,
        plan: &Plan,
    ) -> Option<usize> {
        while let Some(&Reverse(next)) = ready.peek()
            && (rivals.len() < plan.breadth || Some(&next) < rivals.last())
        {
            ready.pop();
            rivals.insert(rivals.partition_point(|&rival| rival < next), next);
            ready.extend(rivals.drain(plan.breadth.min(rivals.len())..).map(Reverse));
        }
        let mut best = (i64::MAX, 0);
        for (rank, &(_, group)) in rivals.iter().enumerate().filter(|_| plan.breadth > 1) {
            let task = self.groups.tasks[group][0];
            let length = self.model.tasks[task].least_duration() as i64 * (1 + plan.thrift);
            let score = self.best_place(task, plan).map_or(0, |place| place.0 - length);
            best = best.min((score + (rank as f64 * plan.loyalty) as i64, rank));
        }
        (!rivals.is_empty()).then(|| rivals.remove(best.1).1)
    }

    fn book_group(
        &mut self,
        tasks: &[TaskId],
        plan: &Plan,
        context: &mut dyn SearchContext,
    ) -> Option<()> {
        for tried in 1..=2 * TRIES {
            self.retries = tried - 1;
            tasks.iter().try_for_each(|&task| self.book(task, plan))?;
            if self.effort >= TICKS_PER_REPORT {
                context.spend(std::mem::take(&mut self.effort));
                (!context.is_over()).then_some(())?;
            }
            if tasks.len() < 2 || !self.raise_holds(tasks) {
                self.retries = 0;
                return Some(());
            }
            tasks.iter().for_each(|&task| self.cancel(task));
            if tried == TRIES {
                let end = self.timelines.iter().map(Timeline::end).max().unwrap_or(0);
                tasks
                    .iter()
                    .for_each(|&task| self.holds[task][0] = self.holds[task][0].max(end.into()));
            }
        }
        None
    }

    /// Its start and its end, if it is booked.
    fn times(&self, task: TaskId) -> Option<[i64; 2]> {
        self.booked[task].map(|(start, placement)| [start.into(), placement.end.into()])
    }

    /// Holds back each task that came too early for a later one. Returns whether any did.
    fn raise_holds(&mut self, tasks: &[TaskId]) -> bool {
        let delayed = |builder: &Self, task: TaskId| {
            let (times, holds) = (builder.times(task).unwrap_or_default(), builder.holds[task]);
            times.map(|time| time + (holds[0] - times[0]).max(holds[1] - times[1]).max(0))
        };
        let mut is_any_early = false;
        for &task in tasks.iter().rev() {
            for link in &self.links.incoming[task] {
                let least = delayed(self, link.from)[link.moments[0]] + link.lag;
                if delayed(self, task)[link.moments[1]] < least {
                    self.holds[task][link.moments[1]] = least;
                    is_any_early = true;
                }
            }
        }
        is_any_early
    }

    fn lines_of(&self, task: TaskId, placement: Placement) -> impl Iterator<Item = usize> + use<> {
        let job = self.workshop.operations[task].job;
        let own = (!self.model.jobs[job].ordered).then(|| self.model.machines + job.index());
        placement.machines().map(|machine| machine.index()).chain(own)
    }

    /// The score, the start and the placement of the task's best place.
    fn best_place(&mut self, task: TaskId, plan: &Plan) -> Option<(i64, Time, Placement)> {
        let mut least = self.holds[task];
        for link in &self.links.incoming[task] {
            if let Some(times) = self.times(link.from) {
                least[link.moments[1]] =
                    least[link.moments[1]].max(times[link.moments[0]] + link.lag);
            }
        }
        let least =
            (least[0].max(least[1]) <= self.horizon.into()).then(|| least.map(|t| t as Time))?;
        let (operation, [machine, operator]) =
            (&self.workshop.operations[task], plan.wishes[task].machines);
        // Behind all bookings, a group can only be in its own way, so other machines are drawn.
        let mut lots = Rng::with_seed((self.retries as u64) << 32 | u64::from(task.raw()));
        let drawn = (self.retries > TRIES + TRIES / 4 && lots.bool())
            .then(|| lots.usize(..operation.machines.len()));
        let machine = drawn.map_or(machine, |index| Some(operation.machines[index].machine));
        let operators = wished(&operation.operators, operator);
        let mut best: Option<(i64, Time, Placement)> = None;
        for choice in wished(&operation.machines, machine) {
            for index in 0..operators.len().max(1) {
                let operator = operators.get(index).map(|operator| operator.machine);
                let Some((start, placement, setup)) =
                    self.find_place(task, choice, operator, least)
                else {
                    continue;
                };
                let is_late =
                    self.workshop.operations[task].window.latest_start.is_some_and(|t| t < start);
                let busy = i64::from(choice.duration) + i64::from(setup);
                // A wait is what breaks a maximum lag.
                let wait = if self.retries > 1 { i64::from(start - least[0]) << 12 } else { 0 };
                let score = i64::from(placement.end)
                    + plan.thrift * busy
                    + wait
                    + (i64::from(is_late) << 50);
                if best.is_none_or(|best| score < best.0) {
                    best = Some((score, start, placement));
                }
            }
        }
        best
    }

    fn book(&mut self, task: TaskId, plan: &Plan) -> Option<()> {
        let (_, start, placement) = self.best_place(task, plan)?;
        for line in self.lines_of(task, placement).filter(|_| placement.end > start) {
            self.timelines[line].book(Booking {
                start,
                end: placement.end,
                family: self.model.tasks[task].family,
            });
        }
        self.booked[task] = Some((start, placement));
        self.effort += 8;
        Some(())
    }

    /// The earliest start on one machine with one operator, and the setup that it needs there.
    fn find_place(
        &mut self,
        task: TaskId,
        choice: &Choice,
        operator: Option<MachineId>,
        [mut from, least_end]: [Time; 2],
    ) -> Option<(Time, Placement, Time)> {
        let workshop = self.workshop;
        if least_end > 0 {
            from = from.max(1 - workshop.work(task, choice, operator, true).place(1 - least_end).1);
        }
        if workshop.is_permutation && choice.duration > 0 {
            from = from.max(self.timelines[choice.machine.index()].end());
        }
        let (work, family) =
            (workshop.work(task, choice, operator, false), workshop.operations[task].family);
        let no_setups = Setups::default();
        while from <= self.horizon {
            self.effort += if work.meets_no_stop() { 2 } else { 5 };
            let (start, end) = work.place(from);
            let (placement, mut longest_setup) =
                (Placement { end, machine: choice.machine, operator }, 0);
            from = start;
            for line in self.lines_of(task, placement).filter(|_| end > start) {
                let setups = workshop.setups.get(line).unwrap_or(&no_setups);
                let booking = Booking { start, end, family };
                let (gap, setup) = self.timelines[line].gap_for(booking, setups, &mut self.effort);
                (from, longest_setup) = (from.max(gap), longest_setup.max(setup));
            }
            if from == start {
                return (end <= self.horizon).then_some((start, placement, longest_setup));
            }
        }
        None
    }

    fn cancel(&mut self, task: TaskId) {
        let Some((start, placement)) = self.booked[task].take() else { return };
        for line in self.lines_of(task, placement).filter(|_| placement.end > start) {
            self.timelines[line].cancel(start);
        }
    }

    fn draft(&self) -> Option<Draft> {
        let (starts, placements): (IndexVec<_, _>, IndexVec<_, _>) = {
            let booked = self.booked.iter().flatten();
            (booked.clone().map(|b| b.0).collect(), booked.map(|b| b.1).collect())
        };
        let past = |time: i64, limit: Option<i64>| limit.map_or(0, |limit| (time - limit).max(0));
        let mut overrun: Cost = 0;
        for (id, Operation { window, .. }) in self.workshop.operations.iter_enumerated() {
            let times = self.times(id)?;
            overrun += past(times[0], window.latest_start.map(i64::from))
                + past(times[1], window.deadline.map(i64::from));
            for link in &self.links.incoming[id] {
                overrun += past(
                    self.times(link.from)?[link.moments[0]] + link.lag,
                    Some(times[link.moments[1]]),
                );
            }
        }
        for (objective, cap) in &self.workshop.caps {
            let ends = placements.iter().map(|placement| placement.end);
            overrun = overrun.saturating_add(past(self.workshop.cost(objective, ends), Some(*cap)));
        }
        Some(Draft { overrun, schedule: Schedule::placed(self.workshop, starts, placements) })
    }
}

fn is_pinned(task: &Operation) -> bool {
    task.window.latest_start == Some(task.window.release)
}

/// The wished choice if there is one, and otherwise all.
fn wished(choices: &[Choice], wish: Option<MachineId>) -> &[Choice] {
    let found = wish.and_then(|wish| choices.iter().find(|choice| choice.machine == wish));
    found.map_or(choices, std::slice::from_ref)
}
