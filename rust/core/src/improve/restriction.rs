//! A window of a sequence as a model of its own, for the engine to solve.
//!
//! Beside the window's tasks, the model has those that border on it: the nearest before and after on
//! each resource, and those that share an unknown constraint with it. Earlier ones are pinned, and
//! later ones stay behind. Arcs, stops and setups come from the problem, as far as they concern
//! these tasks. Any other constraint is copied. Machines keep their numbers.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use index_vec::IndexVec;

use super::instance::{Instance, Sequence};
use crate::compile::{Arc, Previous, Problem};
use crate::context::{LocalContext, SearchContext, Ticks};
use crate::disjunctive::Rules;
use crate::engine::Engine;
use crate::model::{
    Anchor, Constraint, Downtime, Field, Job, JobId, MAX_TIME, MachineId, Model, Objective,
    Placement, Precedence, Schedule, Setup, Task, TaskId, Time, Wide,
};
use crate::search::{ExactSearch, Learning};
use crate::state::{Direction, Reason};

const TICKS_PER_REPORT: Ticks = 200_000;

/// Where a task stays on its resources. Those of one role keep the order of the sequence, unless
/// they are free.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Before,
    /// In the window, on its present machines.
    Held,
    /// In the window, anywhere among the held tasks.
    Free,
    After,
}

/// A restricted model. It has no objective until its user sets one.
pub(super) struct Restriction<'a> {
    pub instance: &'a Instance<'a>,
    pub sequence: &'a Sequence,
    pub window: Range<usize>,
    /// For each of its tasks but the dummies, that of the whole model. They are in increasing order.
    pub tasks: IndexVec<TaskId, TaskId>,
    pub model: Model,
    /// The present schedule, which the search tries first.
    starts: IndexVec<TaskId, Time>,
    placements: IndexVec<TaskId, Placement>,
    roles: IndexVec<TaskId, Role>,
}

impl<'a> Restriction<'a> {
    /// The model in which the window's tasks end by `end`. Tasks that are not free keep their
    /// machines, and within the window their order too.
    pub fn new(
        instance: &'a Instance,
        sequence: &'a Sequence,
        window: Range<usize>,
        is_free: impl Fn(TaskId) -> bool,
        end: Time,
    ) -> Self {
        let Model { machines, frozen_until, .. } = *instance.model;
        let mut model =
            Model { machines, frozen_until, objective: Objective::NONE, ..Model::default() };
        if instance.workshop.is_permutation {
            model.add(Constraint::Permutation);
        }
        let (tasks, starts, placements, roles) = Default::default();
        let mut this = Self { instance, sequence, window, tasks, model, starts, placements, roles };
        let mut jobs = BTreeMap::new();
        for (id, needs_setups) in this.select(&is_free) {
            let role = match sequence.positions[id] {
                position if position < this.window.start => Role::Before,
                position if position >= this.window.end => Role::After,
                _ if is_free(id) => Role::Free,
                _ => Role::Held,
            };
            let (start, placement) = (sequence.times(id)[0], sequence.schedule.placements[id]);
            let mut task = instance.model.tasks[id].clone();
            task.job = this.job_for(id, &mut jobs);
            task.family = task.family.filter(|_| needs_setups);
            task.pin.start = task.pin.start.or((role == Role::Before).then_some(start.into()));
            if role == Role::Before || !is_free(id) {
                task.modes.retain(|mode| mode.machine == placement.machine);
                task.operators.retain(|&operator| Some(operator) == placement.operator);
            }
            this.tasks.push(id);
            this.roles.push(role);
            this.starts.push(start);
            this.placements.push(placement);
            let own = this.model.tasks.push(task);
            if this.is_inside(id) {
                this.limit_end(own, end);
            }
        }
        this.add_arcs();
        this.add_stops_and_setups(end);
        this.copy_unknown_constraints(&jobs);
        this
    }

    /// Whether a task of the whole model lies in the window.
    pub fn is_inside(&self, task: TaskId) -> bool {
        self.window.contains(&self.sequence.positions[task])
    }

    /// This model's number for a task of the whole.
    pub fn own(&self, task: TaskId) -> Option<TaskId> {
        self.tasks.binary_search(&task).ok()
    }

    /// This model's task for a time variable of the whole, and which of its moments that is.
    pub fn moment(&self, variable: TaskId) -> Option<(TaskId, Anchor)> {
        let task = self.instance.task_of(variable);
        Some((self.own(task)?, if task == variable { Anchor::Start } else { Anchor::End }))
    }

    /// Adds a task of no length, in a job of its own, that lies at `time` at present.
    pub fn add_dummy(&mut self, job: Job, time: Time) -> TaskId {
        let (job, machine) = (self.model.jobs.push(job), self.placements[0].machine);
        self.starts.push(time);
        self.placements.push(Placement { end: time, machine, operator: None });
        self.model.tasks.push(Task::new(job, machine, 0))
    }

    /// Makes a task end by `end`.
    pub fn limit_end(&mut self, own: TaskId, end: Time) {
        let deadline = &mut self.model.tasks[own].deadline;
        *deadline = Some(deadline.unwrap_or(MAX_TIME.into()).min(end.into()));
    }

    /// Keeps a moment at least `lag` after another.
    pub fn add_lag(&mut self, before: (TaskId, Anchor), after: (TaskId, Anchor), lag: Wide) {
        let anchors = [before.1, after.1];
        self.model.add(Precedence { anchors, ..Precedence::new(before.0, after.0, lag, None) });
    }

    /// The tasks to take, each with whether its setups count. They do not for a task that is apart
    /// from the window, since those between the two are missing.
    fn select(&self, is_free: impl Fn(TaskId) -> bool) -> BTreeMap<TaskId, bool> {
        let (instance, Sequence { order, schedule, .. }) = (self.instance, self.sequence);
        let inside = &order[self.window.clone()];
        let mut tasks: BTreeMap<_, _> = inside.iter().map(|&task| (task, true)).collect();
        let mut take = |task: TaskId, needs_setups| *tasks.entry(task).or_default() |= needs_setups;
        let mut is_used = vec![false; instance.resource_count()];
        for &task in inside {
            let choices = instance.model.tasks[task].all_machines().filter(|_| is_free(task));
            let machines = schedule.placements[task].machines().chain(choices).map(|m| m.index());
            machines.chain(instance.job_resource(task)).for_each(|used| is_used[used] = true);
            // An arc into a start becomes a release, but an unknown constraint may depend on more.
            let has_unknown = !instance.unknown.is_empty();
            for arc in instance.incoming.of(task).iter().filter(|it| has_unknown || it.to != task) {
                take(instance.task_of(arc.from), false);
            }
            for arc in instance.outgoing.of(task).iter().filter(|_| has_unknown) {
                take(instance.task_of(arc.to), false);
            }
        }
        for (_, named) in &instance.unknown {
            if named.iter().any(|&task| self.is_inside(task)) {
                named.iter().for_each(|&task| take(task, false));
            }
        }
        let mut take_nearest = |outwards: &mut dyn Iterator<Item = &TaskId>| {
            let mut is_open = is_used.clone();
            let mut open = is_open.iter().filter(|&&is_open| is_open).count();
            while open > 0
                && let Some(&task) = outwards.next()
            {
                let placement = schedule.placements[task];
                for held in instance.resources(task, schedule.starts[task], placement) {
                    if std::mem::take(&mut is_open[held]) {
                        let has_setups =
                            instance.workshop.setups.get(held).is_some_and(|it| !it.is_empty());
                        take(task, has_setups || placement.machine == held);
                        open -= 1;
                    }
                }
            }
        };
        take_nearest(&mut order[..self.window.start].iter().rev());
        take_nearest(&mut order[self.window.end..].iter());
        tasks
    }

    /// An ordered job is cut where a task is missing, so that tasks follow each other directly only
    /// if they do in the whole model. `jobs` has the piece that lies in the window.
    fn job_for(&mut self, task: TaskId, jobs: &mut BTreeMap<JobId, JobId>) -> JobId {
        let whole = self.instance.model.tasks[task].job;
        let job = Job { weight: 0, ..self.instance.model.jobs[whole] };
        if !job.ordered {
            return *jobs.entry(whole).or_insert_with(|| self.model.jobs.push(job));
        }
        let previous = self.instance.previous[task].and_then(|previous| self.own(previous));
        let piece = previous.map(|previous| self.model.tasks[previous].job);
        let piece = piece.unwrap_or_else(|| self.model.jobs.push(job));
        jobs.extend(self.is_inside(task).then_some((whole, piece)));
        piece
    }

    fn add_arcs(&mut self) {
        let (instance, schedule) = (self.instance, &self.sequence.schedule);
        for own in self.tasks.indices() {
            for &Arc { from, to, lag } in instance.incoming.of(self.tasks[own]) {
                if ![from, to].iter().any(|&end| self.is_inside(instance.task_of(end))) {
                    continue;
                }
                if let Some((before, after)) = self.moment(from).zip(self.moment(to)) {
                    self.add_lag(before, after, lag.into());
                } else {
                    let (time, task) = (instance.time(schedule, from), &mut self.model.tasks[own]);
                    task.release = task.release.max((time + lag).into());
                }
            }
        }
    }

    fn add_stops_and_setups(&mut self, end: Time) {
        // By machine: from when it may be in use, and by which families.
        let mut uses: BTreeMap<MachineId, (Option<Time>, BTreeSet<_>)> = BTreeMap::new();
        for (own, task) in self.model.tasks.iter_enumerated() {
            for machine in task.all_machines() {
                let (first, families) = uses.entry(machine).or_default();
                if self.roles[own] == Role::Before && self.placements[own].end > self.starts[own] {
                    *first = Some(self.starts[own].min(first.unwrap_or(Time::MAX)));
                }
                families.extend(task.family);
            }
        }
        let (workshop, mut setups) = (self.instance.workshop, Vec::new());
        for (machine, (first, families)) in uses {
            let stops = workshop.calendars[machine][0].stops_after(first.unwrap_or(0)).iter();
            let stops = stops.take_while(|stop| stop.0 < end).map(|&(a, b)| (a.into(), b.into()));
            let stops: Vec<_> = stops.collect();
            if !stops.is_empty() {
                self.model.add(Downtime { machines: vec![machine], stops });
            }
            let table = &workshop.setups[machine];
            let froms =
                families.iter().map(|&from| Some(from)).chain(first.is_none().then_some(None));
            for from in froms.filter(|_| !table.is_empty()) {
                let previous = from.map_or(Previous::Nothing, |_| Previous::Task(from));
                let setup =
                    |&to| Setup { machine, from, to, time: table.time(previous, Some(to)).into() };
                setups.extend(families.iter().map(setup).filter(|setup| setup.time > 0));
            }
        }
        self.model.add(setups);
    }

    /// Copies each that names no task and no job that this model lacks.
    fn copy_unknown_constraints(&mut self, jobs: &BTreeMap<JobId, JobId>) {
        for (constraint, named) in &self.instance.unknown {
            if named.is_empty() || named.iter().any(|&task| self.is_inside(task)) {
                let (mut copy, mut is_whole) = ((*constraint).clone(), true);
                copy.visit(|field| match field {
                    Field::Task(task) => *task = self.own(*task).expect("it was selected"),
                    Field::Job(job) => match jobs.get(job) {
                        Some(&own) => *job = own,
                        None => is_whole = false,
                    },
                    _ => {}
                });
                self.model.constraints.extend(is_whole.then_some(copy));
            }
        }
    }

    /// The sequence with the window as the engine schedules it, and whether the search finished
    /// within its budget. With an objective, only a solution that beats the present one counts.
    ///
    /// Tasks after the window keep their times, so the new schedule may not be feasible.
    pub fn solve(
        &self,
        budget: Ticks,
        seed: u64,
        context: &mut dyn SearchContext,
    ) -> (Option<Sequence>, bool) {
        let Model { tasks, constraints, .. } = &self.model;
        let size = tasks.len() + self.model.setups().count() / 8;
        let effort = 2000 + 200 * size + 10 * constraints.len() + self.sequence.order.len();
        context.spend(effort as Ticks);
        let latest = self.placements.iter().map(|placement| placement.end).max().unwrap_or(0);
        let Ok(problem) = Problem::reaching(&self.model, latest.min(MAX_TIME)) else {
            return (None, false);
        };
        let starts = self.starts.clone();
        let mut guide = match &problem.workshop {
            Some(workshop) => Schedule::placed(workshop, starts, self.placements.clone()),
            None => Schedule::new(&problem, starts),
        };
        // Without an objective, the present schedule need not be feasible, and any solution beats it.
        guide.cost += i64::from(self.model.objective == Objective::NONE);
        let (cost, mut own) = (guide.cost, LocalContext::new(guide.cost, budget));
        own.offer(guide);
        let Some(engine) = self.root(&problem) else { return (None, false) };
        let mut search = Learning::new(engine, seed);
        while !own.is_over() && !context.is_over() {
            let began = own.spent();
            search.advance(&mut own, TICKS_PER_REPORT);
            context.spend(own.spent() - began);
        }
        let best = own.best().filter(|best| best.cost < cost);
        (best.map(|best| self.splice(&best)), own.lower_bound() > own.limit())
    }

    /// An engine in which the tasks are ordered as their roles demand.
    fn root<'p>(&self, problem: &'p Problem) -> Option<Engine<'p>> {
        let mut engine = Engine::new(problem, Rules::default()).ok()?;
        let rank = |own: TaskId| (self.roles[own], self.sequence.positions[self.tasks[own]]);
        for unary in engine.unaries.iter() {
            for (a, b) in (0..unary.size()).flat_map(|a| (0..unary.size()).map(move |b| (a, b))) {
                let (first, second) = (rank(unary.tasks[a]), rank(unary.tasks[b]));
                if first < second
                    && !matches!((first.0, second.0), (Role::Held | Role::Free, Role::Free))
                {
                    let precedes = unary.precedes(Direction::Forward, a, b);
                    engine.state.set(precedes, Reason::Model).ok()?;
                }
            }
        }
        Some(engine)
    }

    fn splice(&self, solved: &Schedule) -> Sequence {
        let mut sequence = self.sequence.clone();
        let Sequence { schedule, order, .. } = &mut sequence;
        for (own, &task) in self.tasks.iter_enumerated().filter(|&(_, &task)| self.is_inside(task))
        {
            schedule.starts[task] = solved.starts[own];
            schedule.placements[task] = solved.placement(&self.model, own);
        }
        order[self.window.clone()].sort_unstable_by_key(|&task| {
            (schedule.starts[task], schedule.placements[task].end, task)
        });
        sequence.renumber(self.window.clone());
        sequence
    }
}
