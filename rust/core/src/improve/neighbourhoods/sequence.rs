//! A schedule as an order of its tasks: the earliest and latest times that the order allows, and
//! what each task's end costs through the tasks that wait for it.

use std::ops::Range;

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use crate::compile::{Operation, Previous, Problem, Workshop};
use crate::context::{SearchContext, Ticks};
use crate::improve::listing::{Link, Links};
use crate::model::{Cost, JobId, Model, Objective, Placement, Schedule, TaskId, Time};

/// Maximum lags need repeated passes. An order that takes more is given up.
const MOST_PASSES: usize = 60;

/// The jobs that would end earlier if a task did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Stake {
    /// The sum of their weights.
    pub weight: Cost,
    /// The least time by which one of them is late, if any is.
    pub lateness: Option<Time>,
}

impl Stake {
    fn add(&mut self, other: Self) {
        self.weight += other.weight;
        self.lateness = self.lateness.into_iter().chain(other.lateness).min();
    }
}

#[derive(Debug)]
pub(super) struct Sequence {
    /// With placements.
    pub schedule: Schedule,
    /// Every machine and unordered job takes its tasks in this order.
    pub order: Vec<TaskId>,
    pub places: IndexVec<TaskId, usize>,
    /// The latest start and end of each task at which no job costs more.
    pub latest: IndexVec<TaskId, [Time; 2]>,
    /// The task that holds back each task, and the stake in each.
    pub causes: IndexVec<TaskId, Option<TaskId>>,
    pub stakes: IndexVec<TaskId, Stake>,
    /// Each job's task that ends last.
    pub last_tasks: IndexVec<JobId, Option<TaskId>>,
}

impl Sequence {
    pub fn times(&self, task: TaskId) -> [Time; 2] {
        [self.schedule.starts[task], self.schedule.placements[task].end]
    }

    pub fn has_slack(&self, task: TaskId) -> bool {
        self.latest[task][0] > self.schedule.starts[task]
    }

    /// About `length` consecutive places, at random. In a permutation shop they hold whole jobs.
    pub fn stretch(&self, model: &Model, length: usize, rng: &mut Rng) -> Range<usize> {
        let (count, length) = (self.order.len(), length.min(self.order.len()));
        let first = rng.usize(..count).saturating_sub(length / 2).min(count - length);
        let job = |place: usize| model.tasks[self.order[place]].job;
        let is_permutation = model.is_permutation();
        let is_border = |&place: &usize| !is_permutation || job(place - 1) != job(place);
        (1..=first).rev().find(is_border).unwrap_or(0)
            ..(first + length..count).find(is_border).unwrap_or(count)
    }
}

/// Times orders of one shop.
#[derive(Debug)]
pub(super) struct Timer<'a> {
    has_precedences: bool,
    pub model: &'a Model,
    pub workshop: &'a Workshop,
    horizon: Time,
    /// By direction of time: the links into each task, mirrored going backward.
    pub links: [IndexVec<TaskId, Vec<Link>>; 2],
}

/// Each task's start and end, and what holds it back.
type Timing = (IndexVec<TaskId, [Time; 2]>, IndexVec<TaskId, Option<TaskId>>);

impl<'a> Timer<'a> {
    pub fn new(model: &'a Model, problem: &'a Problem) -> Option<Self> {
        let (forward, mut backward) =
            (Links::new(model).incoming, index_vec![Vec::new(); model.tasks.len()]);
        for &Link { from, to, moments: [first, second], lag } in forward.iter().flatten() {
            backward[from].push(Link { from: to, to: from, moments: [1 - second, 1 - first], lag });
        }
        Some(Self {
            has_precedences: !model.precedences().is_empty(),
            model,
            workshop: problem.workshop.as_ref()?,
            horizon: problem.horizon,
            links: [forward, backward],
        })
    }

    /// The schedule in which the tasks start as early as this order and these machines allow. It
    /// may miss deadlines.
    pub fn earliest(
        &self,
        order: &[TaskId],
        placed: &IndexVec<TaskId, Placement>,
        context: &mut dyn SearchContext,
    ) -> Option<Schedule> {
        let (times, _) = self.settle(order, placed, None, context)?;
        let placements =
            placed.iter().zip(&times).map(|(&old, &[_, end])| Placement { end, ..old });
        context.spend(15 * order.len() as Ticks);
        Some(Schedule::placed(
            self.workshop,
            times.iter().map(|times| times[0]).collect(),
            placements.collect(),
        ))
    }

    /// The latest end at which a job that ends at `end` costs no more under any of some objectives.
    pub fn harmless_end<'o>(
        &self,
        goals: impl Iterator<Item = &'o Objective>,
        job: JobId,
        end: Time,
        makespan: Time,
    ) -> Time {
        let limit = |goal: &Objective| {
            let term = goal.term(&self.model.jobs[job]);
            let by_peak = if term.peak_rate > 0 { end.max(term.due) } else { Time::MAX };
            let by_makespan = if goal.makespan > 0 { makespan } else { Time::MAX };
            term.latest_within(term.summand(end)).min(by_peak).min(by_makespan)
        };
        goals.map(limit).fold(self.horizon, Time::min)
    }

    /// A feasible schedule as a sequence.
    pub fn adopt(&self, schedule: &Schedule, context: &mut dyn SearchContext) -> Sequence {
        let (model, mut schedule) = (self.model, schedule.clone());
        schedule.placements =
            model.tasks.indices().map(|task| schedule.placement(model, task)).collect();
        let (starts, placed) = (&schedule.starts, &schedule.placements);
        let mut last_tasks: IndexVec<JobId, Option<TaskId>> = index_vec![None; model.jobs.len()];
        for (id, task) in model.tasks.iter_enumerated() {
            last_tasks[task.job] =
                last_tasks[task.job].filter(|&t| placed[t].end > placed[id].end).or(Some(id));
        }
        let job_end = |job: JobId| last_tasks[job].map_or(0, |task| placed[task].end);
        let mut order: Vec<_> = model.tasks.indices().collect();
        order.sort_by_cached_key(|&task| {
            let job = Some(model.tasks[task].job).filter(|_| self.workshop.is_permutation);
            (job.map(|job| (job_end(job), job)), starts[task], placed[task].end)
        });
        let mut places = index_vec![0; order.len()];
        order.iter().enumerate().for_each(|(place, &task)| places[task] = place);

        let goals = || self.workshop.caps.iter().map(|cap| &cap.0).chain([&model.objective]);
        let limits = model
            .jobs
            .indices()
            .map(|job| self.harmless_end(goals(), job, job_end(job), schedule.makespan))
            .collect();
        let latest = match self.settle(&order, placed, Some(&limits), context) {
            Some((mirrored, _)) => mirrored.iter().map(|&[start, end]| [-end, -start]).collect(),
            None => starts
                .iter()
                .zip(placed)
                .map(|(&start, placement)| [start, placement.end])
                .collect(),
        };
        let causes = self
            .settle(&order, placed, None, context)
            .map_or(index_vec![None; order.len()], |timing| timing.1);
        let mut stakes = index_vec![Stake::default(); order.len()];
        for &task in order.iter().rev() {
            let (job, end) = (model.tasks[task].job, placed[task].end);
            let term = model.objective.term(&model.jobs[job]);
            if last_tasks[job] == Some(task) && term.summand(end) + term.peak(end) > 0 {
                let lateness =
                    model.jobs[job].due.map(|due| end - due as Time).filter(|&late| late > 0);
                stakes[task].add(Stake { weight: model.jobs[job].weight, lateness });
            }
            let stake = stakes[task];
            causes[task].into_iter().for_each(|cause| stakes[cause].add(stake));
        }
        context.spend(100 + 12 * order.len() as Ticks);
        Sequence { schedule, order, places, latest, causes, stakes, last_tasks }
    }

    /// The earliest times or, given the latest end of each job, the earliest in mirrored time.
    fn settle(
        &self,
        order: &[TaskId],
        placed: &IndexVec<TaskId, Placement>,
        limits: Option<&IndexVec<JobId, Time>>,
        context: &mut dyn SearchContext,
    ) -> Option<Timing> {
        let (model, is_mirrored) = (self.model, limits.is_some());
        let window = |task: &Operation| match limits {
            None => [task.window.release.into(), 0],
            Some(limits) => {
                let end = task.window.deadline.unwrap_or(Time::MAX).min(limits[task.job]);
                [-end, -task.window.latest_start.unwrap_or(end)].map(i64::from)
            }
        };
        let mut least: IndexVec<TaskId, [i64; 2]> =
            self.workshop.operations.iter().map(window).collect();
        let mut causes = index_vec![None; order.len()];
        let at = |place: usize| order[if is_mirrored { order.len() - 1 - place } else { place }];
        for _ in 0..MOST_PASSES {
            context.spend(20 + 7 * order.len() as Ticks);
            let mut lasts: Vec<Option<TaskId>> = vec![None; model.machines + model.jobs.len()];
            for task in (0..order.len()).map(at) {
                self.follow_links(task, is_mirrored, &mut least, &mut causes);
                let (operation, placement) = (&self.workshop.operations[task], placed[task]);
                let choice = operation.machines.iter().find(|c| c.machine == placement.machine)?;
                let own = (!model.jobs[operation.job].ordered)
                    .then(|| model.machines + operation.job.index());
                for line in placement
                    .machines()
                    .map(|m| m.index())
                    .chain(own)
                    .filter(|_| choice.duration > 0)
                {
                    let last = lasts[line].replace(task);
                    let free = last.map_or(0, |last| least[last][1])
                        + self.setup(line, last, task, is_mirrored);
                    if free > least[task][0] && (last.is_some() || !is_mirrored) {
                        (least[task][0], causes[task]) = (free, last);
                    }
                }
                let [from, least_end] = least[task];
                let fits = from.max(least_end) <= if is_mirrored { 0 } else { self.horizon.into() };
                let work =
                    |is_mirrored| self.workshop.work(task, choice, placement.operator, is_mirrored);
                let mut from = fits.then_some(from as Time)?;
                if least_end > i64::from(from + choice.duration) {
                    from = from.max(1 - work(!is_mirrored).place(1 - least_end as Time).1);
                }
                let (start, end) = work(is_mirrored).place(from);
                least[task] = [start.into(), end.into()];
            }
            let backwards = (0..order.len()).rev().map(at).filter(|_| self.has_precedences);
            if !backwards.fold(false, |any, task| {
                any | self.follow_links(task, is_mirrored, &mut least, &mut causes)
            }) {
                return Some((
                    least.iter().map(|times| times.map(|time| time as Time)).collect(),
                    causes,
                ));
            }
            (!context.is_over()).then_some(())?;
        }
        None
    }

    /// Raises a task's start and end along its links. Returns whether either rose.
    fn follow_links(
        &self,
        task: TaskId,
        is_mirrored: bool,
        least: &mut IndexVec<TaskId, [i64; 2]>,
        causes: &mut IndexVec<TaskId, Option<TaskId>>,
    ) -> bool {
        let before = least[task];
        for &Link { from, moments: [theirs, own], lag, .. } in
            &self.links[usize::from(is_mirrored)][task]
        {
            if least[from][theirs] + lag > least[task][own] {
                (least[task][own], causes[task]) = (least[from][theirs] + lag, Some(from));
            }
        }
        least[task][1] =
            least[task][1].max(least[task][0] + self.model.tasks[task].least_duration() as i64);
        least[task] != before
    }

    fn setup(&self, line: usize, last: Option<TaskId>, task: TaskId, is_mirrored: bool) -> i64 {
        let Some(setups) = self.workshop.setups.get(line) else { return 0 };
        let (theirs, own) =
            (last.map(|last| self.model.tasks[last].family), self.model.tasks[task].family);
        match is_mirrored {
            false => setups.time(theirs.map_or(Previous::Nothing, Previous::Task), own).into(),
            true => setups.time(Previous::Task(own), theirs.flatten()).into(),
        }
    }
}
