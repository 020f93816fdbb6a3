//! Priority rules: plans from a few parameters.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::builder::{Plan, Wish};
use crate::compile::{Previous, Workshop};
use crate::model::{Cost, Family, JobId, Model, TaskId};

/// Keys are this much finer than time, so that small changes can break ties.
pub(super) const KEYS_PER_STEP: f64 = 1024.0;
/// The most competitors of a plan, and of all its tasks together.
const MOST_BREADTH: usize = 64;
const MOST_LOOKS: usize = 1_000_000;
/// A tour of the families looks at this many for the next.
const MOST_NEXT_FAMILIES: usize = 50;

/// How jobs are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ranking {
    /// All advance together.
    Even,
    /// By due date or deadline.
    Urgent,
    /// By work over weight.
    Light,
    /// By falling work.
    Heavy,
    /// By due date and by work over weight at once.
    Pressing,
    /// By due date, except that those that keep the most others from being in time go last.
    Triage,
    /// By family, each followed by the one with the shortest setup.
    Batched,
}

/// See [`Plan`] for the last three fields. The loyalty is in mean durations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    ranking: Ranking,
    /// Whether a job's keys are spread out in time, or equal.
    is_spread: bool,
    thrift: i64,
    breadth: usize,
    loyalty: f64,
}

/// The rules to begin with, the cheap ones first.
pub(super) const RULES: [Rule; 11] = [
    Rule::new(Ranking::Urgent, true, 1, 1),
    Rule::new(Ranking::Even, true, 1, 1),
    Rule::new(Ranking::Batched, false, 1, 1),
    Rule::new(Ranking::Pressing, false, 2, 1),
    Rule::new(Ranking::Triage, false, 0, 1),
    Rule::new(Ranking::Light, false, 1, 1),
    Rule::new(Ranking::Heavy, false, 0, 1),
    Rule::new(Ranking::Urgent, false, 0, 1),
    Rule::new(Ranking::Pressing, false, 4, 32),
    Rule::new(Ranking::Even, true, 4, 32),
    Rule::new(Ranking::Even, true, 0, 8),
];

impl Rule {
    const fn new(ranking: Ranking, is_spread: bool, thrift: i64, breadth: usize) -> Self {
        Self { ranking, is_spread, thrift, breadth, loyalty: 0.05 }
    }

    /// Whether no tasks compete.
    pub fn is_cheap(&self) -> bool {
        self.breadth == 1
    }

    /// The rule with its loyalty changed, and perhaps another parameter.
    pub fn changed(self, rng: &mut Rng) -> Self {
        let rule = Self { loyalty: self.loyalty * 3_f64.powf(2.0 * rng.f64() - 1.0), ..self };
        match rng.u8(..6) {
            0 => Self { ranking: RULES[rng.usize(..7)].ranking, ..rule },
            1 => Self { is_spread: !self.is_spread, ..rule },
            2 | 3 => {
                Self { thrift: rng.i64(self.thrift / 2..=(2 * self.thrift + 1).min(64)), ..rule }
            }
            4 => Self { breadth: rng.usize(self.breadth.div_ceil(2)..=MOST_BREADTH), ..rule },
            _ => rule,
        }
    }
}

/// What rules need to know about a shop that has tasks.
#[derive(Debug)]
pub(super) struct Jobs<'a> {
    model: &'a Model,
    pub tasks: IndexVec<JobId, Vec<TaskId>>,
    /// Each family's place in a short tour of the setups.
    batches: BTreeMap<Family, usize>,
    /// About how long the shop takes, and a task, in keys.
    pub span: f64,
    pub mean_duration: f64,
}

impl<'a> Jobs<'a> {
    pub fn new(model: &'a Model, workshop: &Workshop) -> Self {
        let mut tasks = index_vec![Vec::new(); model.jobs.len()];
        model.tasks.iter_enumerated().for_each(|(id, task)| tasks[task.job].push(id));
        let work: i128 = model.tasks.iter().map(|task| task.least_duration()).sum();
        let used: BTreeSet<_> = model
            .tasks
            .iter()
            .flat_map(|task| task.allowed_modes())
            .map(|mode| mode.machine)
            .collect();
        let work = work.max(1) as f64 * KEYS_PER_STEP;
        Self {
            model,
            tasks,
            batches: batches(model, workshop),
            span: work / used.len() as f64,
            mean_duration: work / model.tasks.len() as f64,
        }
    }

    fn batch(&self, job: JobId) -> usize {
        let family = self.tasks[job].iter().find_map(|&task| self.model.tasks[task].family);
        family.map_or(0, |family| self.batches[&family])
    }

    pub fn plan(&self, Rule { ranking, is_spread, thrift, breadth, loyalty }: Rule) -> Plan {
        let (model, is_permutation) = (self.model, self.model.is_permutation());
        let length = |task: TaskId| model.tasks[task].least_duration() as f64 * KEYS_PER_STEP;
        let works: IndexVec<JobId, f64> =
            self.tasks.iter().map(|tasks| tasks.iter().map(|&task| length(task)).sum()).collect();
        let (total, mean_weight) = (works.iter().sum::<f64>().max(1.0), mean_weight(model));
        let rank = |job: JobId| {
            let tasks = self.tasks[job].iter().map(|&task| model.window(task));
            let limits = tasks.clone().filter_map(|task| task.latest_start.or(task.deadline));
            let due =
                limits.chain(model.jobs[job].due).min().map_or(1e18, |t| t as f64 * KEYS_PER_STEP);
            let release = tasks.map(|task| task.release).min().unwrap_or(0) as f64 * KEYS_PER_STEP;
            let lightness = works[job] * mean_weight / (model.jobs[job].weight as f64).max(1e-3);
            match ranking {
                Ranking::Even => release,
                Ranking::Urgent if is_spread => due - works[job] + release * 1e-3,
                Ranking::Urgent | Ranking::Triage => due,
                Ranking::Batched => self.batch(job) as f64 - 1.0 / (2.0 + due / self.span),
                Ranking::Light => lightness,
                Ranking::Heavy => -works[job],
                Ranking::Pressing => due + lightness * self.span * works.len() as f64 / total / 4.0,
            }
        };
        let mut ranked: Vec<_> = model.jobs.indices().map(|job| (rank(job), job)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        if ranking == Ranking::Triage {
            ranked =
                triage(ranked, |job| works[job] * self.span / total, |job| model.jobs[job].weight);
        }
        let (mut wishes, mut offset) = (index_vec![Wish::default(); model.tasks.len()], 0.0);
        for (rank, job) in ranked {
            let (mut key, pace) = match ranking {
                _ if is_permutation || !is_spread => (offset, 0.0),
                Ranking::Even => (rank, self.span / works[job].max(1.0)),
                _ => (offset, 1.0),
            };
            for &task in &self.tasks[job] {
                wishes[task].key = (key + pace * length(task) / 2.0) as i64;
                key += pace * length(task);
            }
            offset += 1.0 + works[job] * self.span / total;
        }
        let most = if is_permutation { 1 } else { (MOST_LOOKS / model.tasks.len()).max(1) };
        Plan {
            wishes,
            thrift,
            breadth: breadth.min(most),
            loyalty: loyalty * self.mean_duration / KEYS_PER_STEP,
        }
    }
}

/// The families by nearest neighbour, on the first machine that has setups.
fn batches(model: &Model, workshop: &Workshop) -> BTreeMap<Family, usize> {
    let setups = workshop.setups.iter().find(|setups| !setups.is_empty());
    let mut left =
        Vec::from_iter(model.tasks.iter().filter_map(|task| task.family).collect::<BTreeSet<_>>());
    let (mut places, mut previous) = (BTreeMap::new(), Previous::Nothing);
    while let Some(nearest) = (0..left.len().min(MOST_NEXT_FAMILIES))
        .min_by_key(|&index| setups.map(|setups| setups.time(previous, Some(left[index]))))
    {
        previous = Previous::Task(Some(left[nearest]));
        places.insert(left.swap_remove(nearest), places.len());
    }
    places
}

/// Moore and Hodgson's rule on jobs in order of their due dates, with the shop as one machine.
fn triage(
    by_due: Vec<(f64, JobId)>,
    length: impl Fn(JobId) -> f64,
    weight: impl Fn(JobId) -> Cost,
) -> Vec<(f64, JobId)> {
    let (mut kept, mut late, mut now) = (BinaryHeap::new(), BTreeSet::new(), 0.0);
    for &(due, job) in &by_due {
        kept.push(((length(job) / (weight(job) as f64).max(1e-3)).to_bits(), job));
        now += length(job);
        while now > due + 0.5
            && let Some((_, heaviest)) = kept.pop()
        {
            now -= length(heaviest);
            late.insert(heaviest);
        }
    }
    let (behind, ahead): (Vec<_>, Vec<_>) =
        by_due.into_iter().partition(|(_, job)| late.contains(job));
    [ahead, behind].concat()
}

fn mean_weight(model: &Model) -> f64 {
    model.jobs.iter().map(|job| job.weight as f64).sum::<f64>() / model.jobs.len() as f64
}
