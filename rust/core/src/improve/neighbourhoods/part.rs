//! A stretch of a sequence as a shop of its own.
//!
//! What comes before stays where it is. What comes after is seen through *markers*, tasks of no
//! length whose jobs carry the stakes and the tails behind them. On each machine, a *stand-in* of
//! one step marks the last task before the stretch, and another the first after it. The part's
//! objective only estimates the whole's, so a solution is judged after it has been fitted back in.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use index_vec::IndexVec;

use super::sequence::{Sequence, Stake, Timer};
use crate::compile::{Previous, Problem};
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::disjunctive::Rules;
use crate::engine::Engine;
use crate::model::{
    Anchor, Constraint, Downtime, Job, JobId, MAX_TIME, MachineId, Mode, Model, Pin, Placement,
    Precedence, Schedule, Setup, Task, TaskId, Time,
};
use crate::search::{ExactSearch, Learning};
use crate::state::{Direction, Reason};

const TICKS_PER_REPORT: Ticks = 200_000;
const ANCHORS: [Anchor; 2] = [Anchor::Start, Anchor::End];

/// An order of all tasks, and their machines.
type Solution = (Vec<TaskId>, IndexVec<TaskId, Placement>);

/// Where a task of the part must stay on its resources.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Rank {
    First,
    /// Among the others that are not free, at this place of the sequence.
    Held(usize),
    Free,
    Last,
}

pub(super) struct Part<'a> {
    timer: &'a Timer<'a>,
    present: &'a Sequence,
    stretch: Range<usize>,
    /// The tasks of the stretch, which are the part's first.
    tasks: Vec<TaskId>,
    model: Model,
    /// The whole's machines that it uses, in the order of its own numbers. Markers use the next.
    machines: Vec<MachineId>,
    /// By task of the part: its rank, and its start and placement at present.
    ranks: IndexVec<TaskId, Rank>,
    starts: IndexVec<TaskId, Time>,
    placements: IndexVec<TaskId, Placement>,
    /// Whether a task behind the stretch that has a stake may be delayed at a price.
    may_trade: bool,
    /// No task of the stretch ends later.
    end: Time,
    /// Tails count from here, so that they stay short.
    least_tail: Time,
}

impl<'a> Part<'a> {
    /// `free` is sorted.
    pub fn new(
        timer: &'a Timer,
        present: &'a Sequence,
        stretch: Range<usize>,
        free: &[TaskId],
        may_trade: bool,
    ) -> Self {
        let whole = timer.model;
        let mut tasks = present.order[stretch.clone()].to_vec();
        tasks.sort_unstable();
        let used = tasks.iter().flat_map(|&task| present.schedule.placements[task].machines());
        let machines: BTreeSet<_> =
            used.chain(free.iter().flat_map(|&t| whole.tasks[t].all_machines())).collect();
        let start = tasks.iter().map(|&task| present.times(task)[0]).min().unwrap_or(0);
        let end = tasks.iter().map(|&task| present.times(task)[1]).max().unwrap_or(0);
        let tails = tasks.iter().map(|&task| present.schedule.makespan - present.latest[task][1]);
        let mut part = Self {
            timer,
            present,
            stretch,
            model: Model {
                machines: machines.len() + 1,
                objective: whole.objective,
                constraints: Vec::from_iter(
                    timer.workshop.is_permutation.then_some(Constraint::Permutation),
                ),
                ..Model::default()
            },
            machines: machines.into_iter().collect(),
            ranks: IndexVec::new(),
            starts: IndexVec::new(),
            placements: IndexVec::new(),
            may_trade,
            end: (2 * end - start).min(MAX_TIME),
            least_tail: tails.min().unwrap_or(0).max(0),
            tasks,
        };
        part.add_own_tasks(free);
        part.add_links();
        let opened = part.add_neighbours();
        part.add_stops_and_setups(&opened);
        part
    }

    fn own_machine(&self, machine: MachineId) -> MachineId {
        self.machines.partition_point(|&other| other < machine).into()
    }

    fn own_task(&self, task: TaskId) -> Option<TaskId> {
        self.tasks.binary_search(&task).ok().map(TaskId::new)
    }

    fn push(&mut self, task: Task, rank: Rank, [start, end]: [Time; 2]) -> TaskId {
        self.placements.push(Placement {
            end,
            machine: task.modes[0].machine,
            operator: task.operators.first().copied(),
        });
        self.starts.push(start);
        self.ranks.push(rank);
        self.model.tasks.push(task)
    }

    fn idle_job(&mut self) -> JobId {
        self.model.jobs.push(Job { weight: 0, ..Job::new(true) })
    }

    fn add_own_tasks(&mut self, free: &[TaskId]) {
        let (whole, present) = (self.timer.model, self.present);
        let mut jobs = BTreeMap::new();
        for id in self.tasks.clone() {
            let (task, placement) = (&whole.tasks[id], present.schedule.placements[id]);
            let last = present.last_tasks[task.job].unwrap_or(id);
            let weight =
                if self.own_task(last).is_some() { whole.jobs[task.job].weight } else { 0 };
            let job = *jobs
                .entry(task.job)
                .or_insert_with(|| self.model.jobs.push(Job { weight, ..whole.jobs[task.job] }));
            let is_free = free.binary_search(&id).is_ok();
            // The present machine and operator come first.
            let mut choices: Vec<_> = task
                .allowed_modes()
                .filter(|c| is_free || c.machine == placement.machine)
                .collect();
            choices.sort_by_key(|choice| choice.machine != placement.machine);
            let choices = choices
                .into_iter()
                .map(|mode| Mode { machine: self.own_machine(mode.machine), ..mode });
            let others = task
                .allowed_operators()
                .iter()
                .copied()
                .filter(|&other| is_free && Some(other) != placement.operator);
            let caps = self.timer.workshop.caps.iter().map(|cap| &cap.0);
            let end = self.timer.harmless_end(
                caps,
                task.job,
                present.times(last)[1],
                present.schedule.makespan,
            );
            let window = whole.window(id);
            let own = Task {
                job,
                modes: choices.collect(),
                operators: placement
                    .operator
                    .into_iter()
                    .chain(others)
                    .map(|m| self.own_machine(m))
                    .collect(),
                family: task.family,
                is_resumable: task.is_resumable,
                release: window.release,
                pin: Pin { start: window.latest_start, ..Pin::default() },
                deadline: Some(window.deadline.unwrap_or(i128::MAX).min(end.min(self.end).into())),
            };
            self.push(
                own,
                if is_free { Rank::Free } else { Rank::Held(present.places[id]) },
                present.times(id),
            );
        }
    }

    fn link(&mut self, [before, after]: [(TaskId, usize); 2], min_lag: i64) {
        let anchors = [ANCHORS[before.1], ANCHORS[after.1]];
        self.model.add(Precedence {
            anchors,
            ..Precedence::new(before.0, after.0, min_lag.into(), None)
        });
    }

    /// Keeps a moment of a task of the part at or after a time.
    fn hold_back(&mut self, (task, moment): (TaskId, usize), time: i64) {
        if moment == 0 {
            self.model.tasks[task].release = self.model.tasks[task].release.max(time.into());
        } else if time > 0 {
            let marker = Task {
                release: time.into(),
                ..Task::new(self.idle_job(), self.machines.len().into(), 0)
            };
            let marker = self.push(marker, Rank::Free, [time as Time; 2]);
            self.link([(marker, 0), (task, moment)], 0);
        }
    }

    /// Lets a moment of a task outside come at least `lag` after a moment of one of the part.
    fn add_marker(
        &mut self,
        own: (TaskId, usize),
        lag: i64,
        (task, moment): (TaskId, usize),
        stake: Stake,
    ) {
        let (present, is_behind) = (self.present, self.present.places[task] >= self.stretch.end);
        let latest =
            if is_behind { present.latest[task][moment] } else { present.times(task)[moment] };
        let has_tail = is_behind && self.model.objective.makespan > 0;
        let tail = if has_tail {
            (present.schedule.makespan - latest - self.least_tail).max(0)
        } else {
            0
        };
        let own_time = [self.starts[own.0], self.placements[own.0].end][own.1];
        let time = (i64::from(own_time + tail) + lag).max(0) as Time;
        let due = stake.lateness.map(|lateness| (time - lateness).max(0).into());
        let job = self.model.jobs.push(Job { due, weight: stake.weight, ..Job::new(true) });
        let is_priced = self.may_trade && stake.weight > 0;
        let deadline =
            (latest + tail).saturating_add(if is_priced { self.end - own_time } else { 0 });
        let marker = Task {
            deadline: Some(deadline.min(MAX_TIME).into()),
            ..Task::new(job, self.machines.len().into(), 0)
        };
        let marker = self.push(marker, Rank::Free, [time; 2]);
        self.link([own, (marker, 0)], lag + i64::from(tail));
    }

    /// The stake in `task`, if it is `cause` that holds it back.
    fn stake(&self, task: TaskId, cause: Option<TaskId>) -> Stake {
        if self.present.causes[task] == cause {
            self.present.stakes[task]
        } else {
            Stake::default()
        }
    }

    fn add_links(&mut self) {
        let [incoming, mirrored] = &self.timer.links;
        for (own, task) in (0..).map(TaskId::new).zip(self.tasks.clone()) {
            for link in &incoming[task] {
                let [theirs, moment] = link.moments;
                match self.own_task(link.from) {
                    Some(from) => self.link([(from, theirs), (own, moment)], link.lag),
                    None => self.hold_back(
                        (own, moment),
                        i64::from(self.present.times(link.from)[theirs]) + link.lag,
                    ),
                }
            }
            for link in &mirrored[task] {
                if self.own_task(link.from).is_none() {
                    let [theirs, moment] = link.moments.map(|mirrored| 1 - mirrored);
                    self.add_marker(
                        (own, moment),
                        link.lag,
                        (link.from, theirs),
                        self.stake(link.from, Some(task)),
                    );
                }
            }
        }
    }

    /// Ties the part to its neighbours on each machine and unordered job. Returns the machines that
    /// have a task before it.
    fn add_neighbours(&mut self) -> BTreeSet<MachineId> {
        let (whole, present) = (self.timer.model, self.present);
        // For each machine and then each job: its last task before and its first behind.
        let mut neighbours = vec![[None; 2]; whole.machines + whole.jobs.len()];
        let before = present.order[..self.stretch.start].iter().map(|&task| (0, task));
        for (side, task) in
            before.chain(present.order[self.stretch.end..].iter().rev().map(|&task| (1, task)))
        {
            let machines =
                present.schedule.placements[task].machines().map(|machine| machine.index());
            if present.times(task)[0] < present.times(task)[1] {
                let lines = machines.chain([whole.machines + whole.tasks[task].job.index()]);
                lines.for_each(|line| neighbours[line][side] = Some(task));
            }
        }
        for (own, task) in (0..).map(TaskId::new).zip(self.tasks.clone()) {
            let (job, [start, end]) = (whole.tasks[task].job, present.times(task));
            let [earlier, later] = neighbours[whole.machines + job.index()]
                .map(|n| n.filter(|_| !whole.jobs[job].ordered && start < end));
            earlier
                .into_iter()
                .for_each(|other| self.hold_back((own, 0), present.times(other)[1].into()));
            later.into_iter().for_each(|other| {
                self.add_marker((own, 1), 0, (other, 0), self.stake(other, Some(task)))
            });
        }
        let mut opened = BTreeSet::new();
        for (own, machine) in (0..).map(MachineId::new).zip(self.machines.clone()) {
            let stand_in = |part: &mut Self, task: TaskId| Task {
                family: whole.tasks[task].family,
                ..Task::new(part.idle_job(), own, 1)
            };
            if let Some(task) = neighbours[machine.index()][0] {
                let end = present.times(task)[1];
                let pinned = Task {
                    release: (end - 1).into(),
                    deadline: Some(end.into()),
                    ..stand_in(self, task)
                };
                self.push(pinned, Rank::First, [end - 1, end]);
                opened.insert(own);
            }
            if let Some(task) = neighbours[machine.index()][1] {
                let (start, cause) = (present.times(task)[0], present.causes[task]);
                let waits_here = |&cause: &TaskId| {
                    present.schedule.placements[cause].machines().any(|m| m == machine)
                };
                let stake = self.stake(task, cause.filter(waits_here).or(Some(task)));
                let next = stand_in(self, task);
                let next = self.push(next, Rank::Last, [start, start + 1]);
                self.add_marker((next, 0), 0, (task, 0), stake);
            }
        }
        opened
    }

    fn add_stops_and_setups(&mut self, opened: &BTreeSet<MachineId>) {
        let workshop = self.timer.workshop;
        for (own, &machine) in (0..).map(MachineId::new).zip(&self.machines) {
            let there = self
                .model
                .tasks
                .iter_enumerated()
                .filter(|(_, task)| task.all_machines().any(|m| m == own));
            let first = there
                .clone()
                .find(|(id, _)| self.ranks[*id] == Rank::First)
                .map_or(0, |(id, _)| self.starts[id]);
            let stops = workshop.calendars[machine][0]
                .stops_after(first)
                .iter()
                .take_while(|stop| stop.0 < self.end);
            self.model.constraints.push(Constraint::Downtime(Downtime {
                machines: vec![own],
                stops: stops.map(|&(a, b)| (a.into(), b.into())).collect(),
            }));
            let setups = &workshop.setups[machine];
            let families: BTreeSet<_> =
                there.filter_map(|(_, task)| task.family).filter(|_| !setups.is_empty()).collect();
            for from in families
                .iter()
                .map(|&family| Some(family))
                .chain((!opened.contains(&own)).then_some(None))
            {
                let previous = from.map_or(Previous::Nothing, |_| Previous::Task(from));
                let setup = |&to| Setup {
                    machine: own,
                    from,
                    to,
                    time: setups.time(previous, Some(to)).into(),
                };
                self.model
                    .add(Vec::from_iter(families.iter().map(setup).filter(|setup| setup.time > 0)));
            }
        }
    }

    /// The whole with the best better solution that the budget finds, and whether there is no
    /// better.
    pub fn solve(
        &self,
        budget: Ticks,
        seed: u64,
        context: &mut dyn SearchContext,
    ) -> (Option<Solution>, bool) {
        let size = self.model.tasks.len() + self.model.setups().count() / 8;
        context.spend((2000 + 200 * size + self.present.order.len()) as Ticks);
        let latest =
            self.placements.iter().fold(self.end, |latest, placement| placement.end.max(latest));
        let Ok(problem) = Problem::reaching(&self.model, latest.min(MAX_TIME)) else {
            return (None, false);
        };
        let present = match &problem.workshop {
            Some(workshop) => {
                Schedule::placed(workshop, self.starts.clone(), self.placements.clone())
            }
            None => Schedule::new(&problem, self.starts.clone()),
        };
        let (cost, mut own_run) = (present.cost, LocalContext::new(present.cost, budget));
        own_run.offer(present);
        let Some(engine) = self.root(&problem) else { return (None, false) };
        let mut search = Learning::new(engine, seed);
        while !own_run.is_over() && !context.is_over() {
            let began = own_run.spent();
            search.advance(&mut own_run, TICKS_PER_REPORT);
            context.spend(own_run.spent() - began);
        }
        let best = own_run.best().filter(|best| best.cost < cost);
        (best.map(|best| self.fit_in(&best)), own_run.lower_bound() > own_run.limit())
    }

    fn root<'p>(&self, problem: &'p Problem) -> Option<Engine<'p>> {
        let mut engine = Engine::new(problem, Rules::default()).ok()?;
        for unary in engine.unaries.iter() {
            for (a, b) in (0..unary.size()).flat_map(|a| (0..unary.size()).map(move |b| (a, b))) {
                let (first, second) = (self.ranks[unary.tasks[a]], self.ranks[unary.tasks[b]]);
                if first < second && !matches!((first, second), (Rank::Held(_), Rank::Free)) {
                    engine
                        .state
                        .set(unary.precedes(Direction::Forward, a, b), Reason::Decision)
                        .ok()?;
                }
            }
        }
        Some(engine)
    }

    fn fit_in(&self, solved: &Schedule) -> Solution {
        let (mut order, mut placed) =
            (self.present.order.clone(), self.present.schedule.placements.clone());
        let mut own: Vec<_> = (0..self.tasks.len()).map(TaskId::new).collect();
        own.sort_by_key(|&task| (solved.starts[task], solved.placement(&self.model, task).end));
        for (place, own) in self.stretch.clone().zip(own) {
            let (task, Placement { end, machine, operator }) =
                (self.tasks[own.index()], solved.placement(&self.model, own));
            let whole = |machine: MachineId| self.machines[machine.index()];
            (order[place], placed[task]) =
                (task, Placement { end, machine: whole(machine), operator: operator.map(whole) });
        }
        (order, placed)
    }
}
