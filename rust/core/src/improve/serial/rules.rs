//! Priority rules: priority lists from a few parameters.

use std::collections::{BTreeMap, BTreeSet, BinaryHeap};

use fastrand::Rng;
use index_vec::{IndexVec, index_vec};

use super::builder::{Priority, PriorityList};
use crate::compile::{Previous, Problem, Workshop};
use crate::model::{Family, Job, JobId, TaskId, Time};

/// Keys are this much finer than time, so that small changes can break ties.
const KEYS_PER_STEP: f64 = 1024.0;
/// The greatest breadth, and the greatest product of the breadth and the number of tasks.
const MOST_BREADTH: usize = 64;
const MOST_LOOKS: usize = 1_000_000;
/// A tour of the families looks at this many for the next.
const MOST_NEXT_FAMILIES: usize = 50;

/// How jobs are ranked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Ranking {
    /// By release, so that all advance together.
    Release,
    /// By due date or deadline.
    EarliestDue,
    /// By work over weight.
    WeightedShortest,
    /// By falling work.
    Longest,
    /// By due date and by work over weight at once.
    DueAndShortest,
    /// By due date, except that those that keep the most others from being in time go last.
    MooreHodgson,
    /// By family, each followed by the one with the shortest setup.
    Family,
}

/// See [`PriorityList`] for the last three fields. The penalty is in mean durations.
#[derive(Clone, Copy, Debug)]
pub(super) struct Rule {
    ranking: Ranking,
    /// Whether a job's keys are spread out in time, or equal.
    is_spread: bool,
    work_weight: i64,
    pub breadth: usize,
    rank_penalty: f64,
}

/// The rules to begin with, the cheap ones first.
pub(super) const RULES: [Rule; 11] = [
    Rule::new(Ranking::EarliestDue, true, 1, 1),
    Rule::new(Ranking::Release, true, 1, 1),
    Rule::new(Ranking::Family, false, 1, 1),
    Rule::new(Ranking::DueAndShortest, false, 2, 1),
    Rule::new(Ranking::MooreHodgson, false, 0, 1),
    Rule::new(Ranking::WeightedShortest, false, 1, 1),
    Rule::new(Ranking::Longest, false, 0, 1),
    Rule::new(Ranking::EarliestDue, false, 0, 1),
    Rule::new(Ranking::DueAndShortest, false, 4, 32),
    Rule::new(Ranking::Release, true, 4, 32),
    Rule::new(Ranking::Release, true, 0, 8),
];

impl Rule {
    const fn new(ranking: Ranking, is_spread: bool, work_weight: i64, breadth: usize) -> Self {
        Self { ranking, is_spread, work_weight, breadth, rank_penalty: 0.05 }
    }

    /// The rule with its rank penalty changed, and perhaps another parameter.
    pub fn changed(self, rng: &mut Rng) -> Self {
        let rule =
            Self { rank_penalty: self.rank_penalty * 3_f64.powf(2.0 * rng.f64() - 1.0), ..self };
        match rng.u8(..6) {
            0 => Self { ranking: RULES[rng.usize(..7)].ranking, ..rule },
            1 => Self { is_spread: !self.is_spread, ..rule },
            2 | 3 => Self {
                work_weight: rng.i64(self.work_weight / 2..=(2 * self.work_weight + 1).min(64)),
                ..rule
            },
            4 => Self { breadth: rng.usize(self.breadth.div_ceil(2)..=MOST_BREADTH), ..rule },
            _ => rule,
        }
    }
}

/// What rules need to know about a model that has tasks.
#[derive(Debug)]
pub(super) struct Jobs<'a> {
    problem: &'a Problem,
    workshop: &'a Workshop,
    pub tasks: IndexVec<JobId, Vec<TaskId>>,
    /// Each family's place in a short tour of the setups.
    family_ranks: BTreeMap<Family, usize>,
    /// About how long the schedule takes, and a task, in keys.
    pub span: f64,
    pub mean_duration: f64,
}

impl<'a> Jobs<'a> {
    pub fn new((problem, workshop): (&'a Problem, &'a Workshop)) -> Self {
        let mut tasks = index_vec![Vec::new(); workshop.jobs.len()];
        workshop.operations.iter_enumerated().for_each(|(id, task)| tasks[task.job].push(id));
        let choices = workshop.operations.iter().flat_map(|operation| &operation.machines);
        let used: BTreeSet<_> = choices.map(|choice| choice.machine).collect();
        let work = f64::from(problem.durations.iter().sum::<Time>().max(1)) * KEYS_PER_STEP;
        Self {
            problem,
            workshop,
            tasks,
            family_ranks: family_ranks(workshop),
            span: work / used.len() as f64,
            mean_duration: work / workshop.operations.len() as f64,
        }
    }

    fn family_rank(&self, job: JobId) -> usize {
        let family = self.tasks[job].iter().find_map(|&task| self.workshop.operations[task].family);
        family.map_or(0, |family| self.family_ranks[&family])
    }

    pub fn list(&self, rule: Rule) -> PriorityList {
        let Rule { ranking, is_spread, work_weight, breadth, rank_penalty } = rule;
        let Workshop { jobs, operations, is_permutation, .. } = self.workshop;
        let length = |task: TaskId| keys(self.problem.durations[task]);
        let works: IndexVec<JobId, f64> =
            self.tasks.iter().map(|tasks| tasks.iter().map(|&task| length(task)).sum()).collect();
        let total = works.iter().sum::<f64>().max(1.0);
        let mean_weight = jobs.iter().map(|job| job.weight as f64).sum::<f64>() / jobs.len() as f64;
        let rank = |job: JobId| {
            let tasks = self.tasks[job].iter().map(|&task| operations[task].window);
            let limits = tasks.clone().filter_map(|task| task.latest_start.or(task.deadline));
            let due = limits.chain(jobs[job].due.map(|due| due as Time)).min().map_or(1e18, keys);
            let release = tasks.map(|task| task.release).min().map_or(0.0, keys);
            let weighted_work = works[job] * mean_weight / (jobs[job].weight as f64).max(1e-3);
            match ranking {
                Ranking::Release => release,
                Ranking::EarliestDue if is_spread => due - works[job] + release * 1e-3,
                Ranking::EarliestDue | Ranking::MooreHodgson => due,
                Ranking::Family => self.family_rank(job) as f64 - 1.0 / (2.0 + due / self.span),
                Ranking::WeightedShortest => weighted_work,
                Ranking::Longest => -works[job],
                Ranking::DueAndShortest => {
                    due + weighted_work * self.span * works.len() as f64 / total / 4.0
                }
            }
        };
        let mut ranked: Vec<_> = jobs.indices().map(|job| (rank(job), job)).collect();
        ranked.sort_by(|a, b| a.0.total_cmp(&b.0));
        if ranking == Ranking::MooreHodgson {
            let late = late_jobs(&ranked, jobs, |job| works[job] * self.span / total);
            ranked.sort_by_key(|(_, job)| late.contains(job));
        }
        let (mut priorities, mut offset) = (index_vec![Priority::default(); operations.len()], 0.0);
        for (rank, job) in ranked {
            let (mut key, pace) = match ranking {
                _ if *is_permutation || !is_spread => (offset, 0.0),
                Ranking::Release => (rank, self.span / works[job].max(1.0)),
                _ => (offset, 1.0),
            };
            for &task in &self.tasks[job] {
                priorities[task].key = (key + pace * length(task) / 2.0) as i64;
                key += pace * length(task);
            }
            offset += 1.0 + works[job] * self.span / total;
        }
        let most = if *is_permutation { 1 } else { (MOST_LOOKS / operations.len()).max(1) };
        let rank_penalty = rank_penalty * self.mean_duration / KEYS_PER_STEP;
        PriorityList { priorities, work_weight, breadth: breadth.min(most), rank_penalty }
    }
}

/// The families by nearest neighbour, on the first machine that has setups.
fn family_ranks(workshop: &Workshop) -> BTreeMap<Family, usize> {
    let setups = workshop.setups.iter().find(|setups| !setups.is_empty());
    let families = workshop.operations.iter().filter_map(|operation| operation.family);
    let mut left = Vec::from_iter(BTreeSet::from_iter(families));
    let (mut places, mut previous) = (BTreeMap::new(), Previous::Nothing);
    while let Some(nearest) = (0..left.len().min(MOST_NEXT_FAMILIES))
        .min_by_key(|&index| setups.map(|setups| setups.time(previous, Some(left[index]))))
    {
        previous = Previous::Task(Some(left[nearest]));
        places.insert(left.swap_remove(nearest), places.len());
    }
    places
}

/// The jobs that Moore and Hodgson's rule gives up, with the shop as one machine.
fn late_jobs(
    by_due: &[(f64, JobId)],
    jobs: &IndexVec<JobId, Job>,
    length: impl Fn(JobId) -> f64,
) -> BTreeSet<JobId> {
    let (mut kept, mut late, mut now) = (BinaryHeap::new(), BTreeSet::new(), 0.0);
    for &(due, job) in by_due {
        kept.push(((length(job) / (jobs[job].weight as f64).max(1e-3)).to_bits(), job));
        now += length(job);
        while now > due + 0.5
            && let Some((_, heaviest)) = kept.pop()
        {
            now -= length(heaviest);
            late.insert(heaviest);
        }
    }
    late
}

/// A time in keys.
pub(super) fn keys(time: Time) -> f64 {
    f64::from(time) * KEYS_PER_STEP
}
