//! The serial schedule generation scheme (Kolisch 1996), with gaps filled.
//!
//! Tasks are booked one at a time, in the order of their keys, wherever they end first. Pinned
//! tasks go before all others. Tasks tied by maximum lags are booked together, and booked again
//! later until their lags hold. Deadlines are not enforced: what a schedule overruns is measured,
//! so that a search over the keys can reduce it. A build takes O(n log n) times the breadth.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::groups::Groups;
use super::timeline::{Booking, Timeline};
use crate::compile::{Arc, Choice, Operation, Problem, Setups};
use crate::context::{SearchContext, Ticks};
use crate::improve::instance::Instance;
use crate::model::{Cost, MachineId, Model, Placement, Schedule, TaskId, Time};

/// A group is tried this often among the bookings, and then as often behind them all.
const TRIES: usize = 100;
/// A group is not tried before the earliest of this many that were booked last, where few would
/// fit.
const RECENT_GROUPS: usize = 24;
const TICKS_PER_REPORT: Ticks = 20_000;
/// The time of a task that is not booked, which pushes no other.
const UNBOOKED: i64 = i64::MIN / 2;

/// The groups whose predecessors are booked, by key.
type Ready = BinaryHeap<Reverse<(i64, usize)>>;

/// What a build is told about a task.
#[derive(Clone, Copy, Debug, Default)]
pub struct Priority {
    /// Of the tasks whose predecessors are booked, the one of least key is next.
    pub key: i64,
    /// Its machine and its operator, where these are among its choices.
    pub machines: [Option<MachineId>; 2],
}

impl Priority {
    /// With the machine and the operator of a placement.
    pub fn at(key: i64, placement: Placement) -> Self {
        Self { key, machines: [Some(placement.machine), placement.operator] }
    }
}

/// The input of a build.
#[derive(Clone, Debug)]
pub(super) struct PriorityList {
    pub priorities: IndexVec<TaskId, Priority>,
    /// What a step of work or setup counts for in choosing a machine, beside a step of its end.
    pub work_weight: i64,
    /// This many tasks of least key are eligible, and the one that can start first is next.
    pub breadth: usize,
    /// How much later a task counts as starting for each eligible one of smaller key.
    pub rank_penalty: f64,
}

impl PriorityList {
    /// The list in which the keys alone decide the order.
    pub fn strict(priorities: IndexVec<TaskId, Priority>, work_weight: i64) -> Self {
        Self { priorities, work_weight, breadth: 1, rank_penalty: 0.0 }
    }
}

/// A build's schedule. It keeps all known constraints if it overruns nothing.
#[derive(Clone, Debug)]
pub(super) struct Candidate {
    pub overrun: Cost,
    pub schedule: Schedule,
}

#[derive(Debug)]
pub struct Builder<'a> {
    pub(in crate::improve) instance: Instance<'a>,
    groups: Groups,
    pinned: Vec<TaskId>,
    /// By resource.
    timelines: Vec<Timeline>,
    placements: IndexVec<TaskId, Option<Placement>>,
    /// By time variable: its value, and its release, which the lags within its group can raise.
    times: IndexVec<TaskId, i64>,
    releases: IndexVec<TaskId, i64>,
    /// How often the group at hand has been tried before.
    retries: usize,
    effort: Ticks,
}

impl<'a> Builder<'a> {
    pub fn new(model: &'a Model, problem: &'a Problem) -> Self {
        let instance = Instance::new(model, problem);
        let (tasks, operations) = (model.tasks.indices(), &instance.workshop.operations);
        let mut pinned: Vec<_> =
            tasks.clone().filter(|&task| is_pinned(&operations[task])).collect();
        pinned.sort_by_key(|&task| problem.releases[task]);
        let arcs = tasks.flat_map(|to| instance.predecessors(to).map(move |from| (from, to)));
        Self {
            groups: Groups::new(model.tasks.len(), arcs),
            pinned,
            timelines: vec![Timeline::default(); instance.resource_count()],
            placements: index_vec![None; model.tasks.len()],
            times: index_vec![UNBOOKED; instance.problem.task_count()],
            releases: IndexVec::new(),
            retries: 0,
            effort: 30 * model.tasks.len() as Ticks,
            instance,
        }
    }

    /// `None` if a task would pass the horizon, lags cannot be met or the solve ends first.
    pub(super) fn build(
        &mut self,
        list: &PriorityList,
        context: &mut dyn SearchContext,
    ) -> Option<Candidate> {
        let candidate = self.book_all(list, context).and_then(|()| self.candidate());
        context.spend(std::mem::take(&mut self.effort) + 30 + 4 * self.placements.len() as Ticks);
        candidate
    }

    /// The schedule in which the keys alone decide the order, if it overruns nothing.
    pub fn build_in_order(
        &mut self,
        priority: impl Fn(TaskId) -> Priority,
        context: &mut dyn SearchContext,
    ) -> Option<Schedule> {
        let list = PriorityList::strict(self.placements.indices().map(priority).collect(), 0);
        self.build(&list, context).filter(|it| it.overrun == 0).map(|it| it.schedule)
    }

    fn book_all(&mut self, list: &PriorityList, context: &mut dyn SearchContext) -> Option<()> {
        self.timelines.iter_mut().for_each(Timeline::clear);
        self.placements.raw.fill(None);
        self.times.raw.fill(UNBOOKED);
        self.retries = 0;
        let Instance { problem, workshop, .. } = self.instance;
        self.releases.clear();
        self.releases.extend(problem.releases.iter().map(|&release| i64::from(release)));
        for index in 0..self.pinned.len() {
            self.book(self.pinned[index], list)?;
        }
        let mut missing = self.groups.predecessor_counts.clone();
        let entry = |groups: &Groups, group: usize| {
            // What is tied to a pinned task has the narrowest window.
            let is_tied =
                groups.tasks[group].iter().any(|&task| is_pinned(&workshop.operations[task]));
            let key = list.priorities[groups.tasks[group][0]].key;
            Reverse((key.saturating_sub(i64::from(is_tied) << 60), group))
        };
        let free = (0..missing.len()).filter(|&group| missing[group] == 0);
        let mut ready: Ready = free.map(|group| entry(&self.groups, group)).collect();
        let (mut tasks, mut eligible) = (Vec::new(), Vec::new());
        let mut recent = [0; RECENT_GROUPS];
        while let Some(group) = self.next_group(&mut ready, &mut eligible, list) {
            tasks.clone_from(&self.groups.tasks[group]);
            tasks.retain(|&task| self.placements[task].is_none());
            let is_free = |&task: &TaskId| {
                let window = workshop.operations[task].window;
                window.latest_start.or(window.deadline).is_none_or(|time| time >= problem.horizon)
            };
            let is_chain = tasks.len() > 1
                && tasks.len() == self.groups.tasks[group].len()
                && tasks.iter().all(is_free);
            if is_chain {
                let release = &mut self.releases[tasks[0]];
                *release = recent.iter().copied().min().unwrap_or(0).max(*release);
            }
            self.book_group(&tasks, list, context)?;
            if is_chain {
                recent.rotate_left(1);
                recent[0] = self.times[tasks[0]];
            }
            for &next in &self.groups.successors[group] {
                missing[next] -= 1;
                ready.extend((missing[next] == 0).then(|| entry(&self.groups, next)));
            }
        }
        Some(())
    }

    /// `eligible` keeps the eligible groups between calls, in order of their keys.
    fn next_group(
        &mut self,
        ready: &mut Ready,
        eligible: &mut Vec<(i64, usize)>,
        list: &PriorityList,
    ) -> Option<usize> {
        while let Some(&Reverse(next)) = ready.peek()
            && (eligible.len() < list.breadth || Some(&next) < eligible.last())
        {
            ready.pop();
            eligible.insert(eligible.partition_point(|&other| other < next), next);
            ready.extend(eligible.drain(list.breadth.min(eligible.len())..).map(Reverse));
        }
        let mut best = (i64::MAX, 0);
        for (rank, &(_, group)) in eligible.iter().enumerate().filter(|_| list.breadth > 1) {
            let task = self.groups.tasks[group][0];
            let length = i64::from(self.instance.problem.durations[task]) * (1 + list.work_weight);
            let score = self.best_place(task, list).map_or(0, |place| place.0 - length);
            best = best.min((score + (rank as f64 * list.rank_penalty) as i64, rank));
        }
        (!eligible.is_empty()).then(|| eligible.remove(best.1).1)
    }

    fn book_group(
        &mut self,
        tasks: &[TaskId],
        list: &PriorityList,
        context: &mut dyn SearchContext,
    ) -> Option<()> {
        for retries in 0..2 * TRIES {
            self.retries = retries;
            tasks.iter().try_for_each(|&task| self.book(task, list))?;
            if self.effort >= TICKS_PER_REPORT {
                context.spend(std::mem::take(&mut self.effort));
                (!context.is_over()).then_some(())?;
            }
            if tasks.len() < 2 || !self.raise_releases(tasks) {
                self.retries = 0;
                return Some(());
            }
            tasks.iter().for_each(|&task| self.cancel(task));
            if retries + 1 == TRIES {
                let end = self.timelines.iter().map(Timeline::end).max().unwrap_or(0);
                for &task in tasks {
                    self.releases[task] = self.releases[task].max(end.into());
                }
            }
        }
        None
    }

    /// Delays each task that came too early for a later one. Returns whether any did.
    fn raise_releases(&mut self, tasks: &[TaskId]) -> bool {
        let Self { instance, times, releases, placements, .. } = self;
        let delayed = |releases: &IndexVec<TaskId, i64>, variable: TaskId| {
            let task = instance.task_of(variable);
            let delay = |variable: TaskId| releases[variable] - times[variable];
            times[variable]
                + delay(task).max(delay(instance.workshop.operations[task].end.task)).max(0)
        };
        let mut is_any_early = false;
        for &task in tasks.iter().rev() {
            // A job that may not wait must not arrive early either.
            let placed = placements[task].filter(|_| {
                instance.no_wait_jobs.contains(&instance.workshop.operations[task].job)
            });
            let transport = placed.and_then(|it| instance.transport(task, it.machine, placements));
            let back = transport.map(|Arc { from, to, lag }| Arc { from: to, to: from, lag: -lag });
            for &Arc { from, to, lag } in instance.incoming.of(task).iter().rev().chain(&back) {
                let least = delayed(releases, from) + i64::from(lag);
                if delayed(releases, to) < least {
                    releases[to] = least;
                    is_any_early = true;
                }
            }
        }
        is_any_early
    }

    /// The score, the start and the placement of the task's best place.
    fn best_place(&mut self, task: TaskId, list: &PriorityList) -> Option<(i64, Time, Placement)> {
        let Instance { problem, workshop, .. } = self.instance;
        let (operation, [machine, operator]) =
            (&workshop.operations[task], list.priorities[task].machines);
        // The least start, and the least end if that is a variable.
        let end = Some(operation.end.task).filter(|&end| end != task);
        let mut least = [self.releases[task], end.map_or(0, |end| self.releases[end])];
        for &Arc { from, to, lag } in self.instance.incoming.of(task) {
            let least = &mut least[usize::from(to != task)];
            *least = (self.times[from] + i64::from(lag)).max(*least);
        }
        let least =
            (least[0].max(least[1]) <= problem.horizon.into()).then(|| least.map(|t| t as Time))?;
        // Behind all bookings, a group can only be in its own way, so other machines are drawn.
        let mut rng = Rng::with_seed((self.retries as u64) << 32 | u64::from(task.raw()));
        let drawn = (self.retries > TRIES + TRIES / 4 && rng.bool())
            .then(|| rng.usize(..operation.machines.len()));
        let machine = drawn.map_or(machine, |index| Some(operation.machines[index].machine));
        let operators = preferred(&operation.operators, operator);
        let mut best: Option<(i64, Time, Placement)> = None;
        for choice in preferred(&operation.machines, machine) {
            let transport = self.instance.transport(task, choice.machine, &self.placements);
            let arrival = transport.map_or(0, |arc| self.times[arc.from] as Time + arc.lag);
            let least = [least[0].max(arrival), least[1]];
            for index in 0..operators.len().max(1) {
                let operator = operators.get(index).map(|operator| operator.machine);
                let place = self.find_place(task, choice, operator, least);
                let Some((start, placement, setup)) = place else { continue };
                let is_late = operation.window.latest_start.is_some_and(|t| t < start);
                let busy = i64::from(choice.duration) + i64::from(setup);
                // A wait is what breaks a maximum lag.
                let wait = if self.retries > 1 { i64::from(start - least[0]) << 12 } else { 0 };
                let penalty = wait + (i64::from(is_late) << 50);
                let score = i64::from(placement.end) + list.work_weight * busy + penalty;
                if best.is_none_or(|best| score < best.0) {
                    best = Some((score, start, placement));
                }
            }
        }
        best
    }

    fn book(&mut self, task: TaskId, list: &PriorityList) -> Option<()> {
        let (_, start, placement) = self.best_place(task, list)?;
        let Operation { end, family, .. } = self.instance.workshop.operations[task];
        for resource in self.instance.resources(task, start, placement) {
            self.timelines[resource].book(Booking { start, end: placement.end, family });
        }
        (self.times[end.task], self.times[task]) = (placement.end.into(), start.into());
        self.placements[task] = Some(placement);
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
        let Instance { problem, workshop, .. } = self.instance;
        if least_end > 0 {
            from = from.max(1 - workshop.work(task, choice, operator, true).place(1 - least_end).1);
        }
        if workshop.is_permutation && choice.duration > 0 {
            from = from.max(self.timelines[choice.machine.index()].end());
        }
        let (work, family) =
            (workshop.work(task, choice, operator, false), workshop.operations[task].family);
        let no_setups = Setups::default();
        while from <= problem.horizon {
            self.effort += if work.meets_no_stop() { 2 } else { 5 };
            let (start, end) = work.place(from);
            let (placement, mut longest_setup) =
                (Placement { end, machine: choice.machine, operator }, 0);
            from = start;
            for resource in self.instance.resources(task, start, placement) {
                let setups = workshop.setups.get(resource).unwrap_or(&no_setups);
                let (timeline, wanted) =
                    (&self.timelines[resource], Booking { start, end, family });
                let (gap, setup) = timeline.gap_for(wanted, setups, &mut self.effort);
                (from, longest_setup) = (from.max(gap), longest_setup.max(setup));
            }
            if from == start {
                return (end <= problem.horizon).then_some((start, placement, longest_setup));
            }
        }
        None
    }

    fn cancel(&mut self, task: TaskId) {
        let Some(placement) = self.placements[task].take() else { return };
        let (start, end) = (self.times[task] as Time, self.instance.workshop.operations[task].end);
        (self.times[task], self.times[end.task]) = (UNBOOKED, UNBOOKED);
        for resource in self.instance.resources(task, start, placement) {
            self.timelines[resource].cancel(start);
        }
    }

    fn candidate(&self) -> Option<Candidate> {
        let (workshop, times) = (self.instance.workshop, &self.times);
        let placements: IndexVec<_, _> = self.placements.iter().copied().collect::<Option<_>>()?;
        let starts: IndexVec<_, _> = placements.indices().map(|task| times[task] as Time).collect();
        let past =
            |time: Time, limit: Option<Time>| limit.map_or(0, |it| i64::from(time - it).max(0));
        let mut overrun: Cost = 0;
        for (task, Operation { window, .. }) in workshop.operations.iter_enumerated() {
            overrun += past(starts[task], window.latest_start)
                + past(placements[task].end, window.deadline);
            for &Arc { from, to, lag } in self.instance.incoming.of(task) {
                overrun += (times[from] + i64::from(lag) - times[to]).max(0);
            }
        }
        for (objective, most) in &workshop.caps {
            let ends = placements.iter().map(|placement| placement.end);
            overrun = overrun.saturating_add((workshop.cost(objective, ends) - most).max(0));
        }
        Some(Candidate { overrun, schedule: Schedule::placed(workshop, starts, placements) })
    }
}

fn is_pinned(task: &Operation) -> bool {
    task.window.latest_start == Some(task.window.release)
}

/// The preferred choice if there is one, and otherwise all.
fn preferred(choices: &[Choice], machine: Option<MachineId>) -> &[Choice] {
    let found = machine.and_then(|machine| choices.iter().find(|choice| choice.machine == machine));
    found.map_or(choices, std::slice::from_ref)
}
