//! How far each task of a schedule can be delayed, and what it would gain by coming earlier.
//!
//! These are estimates from the gaps between tasks. They guide a step, and never make a schedule.

use index_vec::{IndexVec, index_vec};

use crate::compile::Previous;
use crate::improve::instance::{Instance, Sequence};
use crate::model::{Cost, Job, JobId, Objective, Schedule, TaskId, Time};

/// The jobs that would end earlier if a task did.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DelayCost {
    /// The sum of their weights.
    pub weight: Cost,
    /// The least time by which one of them is late, if any is.
    pub lateness: Option<Time>,
}

impl DelayCost {
    fn add(&mut self, other: Self) {
        self.weight += other.weight;
        self.lateness = self.lateness.into_iter().chain(other.lateness).min();
    }
}

/// A schedule with its analysis.
#[derive(Debug)]
pub(super) struct Criticality {
    pub sequence: Sequence,
    /// The total slack of each task: the delay at which no job costs more.
    pub slacks: IndexVec<TaskId, Time>,
    /// The critical predecessor of each task, which holds it back.
    pub causes: IndexVec<TaskId, Option<TaskId>>,
    pub delay_costs: IndexVec<TaskId, DelayCost>,
    /// Each job's task that ends last, and that end.
    pub last_tasks: IndexVec<JobId, Option<(Time, TaskId)>>,
}

impl Criticality {
    pub fn new(instance: &Instance, schedule: Schedule) -> Self {
        let (workshop, count) = (instance.workshop, schedule.starts.len());
        let mut this = Self {
            sequence: Sequence::new(instance, schedule),
            slacks: index_vec![0; count],
            causes: index_vec![None; count],
            delay_costs: index_vec![DelayCost::default(); count],
            last_tasks: index_vec![None; workshop.jobs.len()],
        };
        for (task, operation) in workshop.operations.iter_enumerated() {
            let last = &mut this.last_tasks[operation.job];
            *last = (*last).max(Some((this.sequence.times(task)[1], task)));
        }
        this.follow_gaps(instance);
        for &task in this.sequence.order.iter().rev() {
            let (id, end) = (workshop.operations[task].job, this.sequence.times(task)[1]);
            if this.last_tasks[id] == Some((end, task)) {
                let (job, term) = (&workshop.jobs[id], workshop.objective.term(&workshop.jobs[id]));
                if term.summand(end) + term.peak(end) > 0 {
                    let lateness = job.due.map(|_| end - term.due).filter(|&late| late > 0);
                    this.delay_costs[task].add(DelayCost { weight: job.weight, lateness });
                }
            }
            let cost = this.delay_costs[task];
            this.causes[task].into_iter().for_each(|cause| this.delay_costs[cause].add(cost));
        }
        this
    }

    /// Finds the slacks and the causes in one backward pass. A successor that lies earlier in the
    /// order, as behind a maximum lag, counts as having no slack.
    fn follow_gaps(&mut self, instance: &Instance) {
        let (Instance { problem, workshop, .. }, sequence) = (instance, &self.sequence);
        let schedule = &sequence.schedule;
        let objectives = || workshop.caps.iter().map(|cap| &cap.0).chain([&workshop.objective]);
        let limit = |(job, last): (&Job, &Option<(Time, TaskId)>)| {
            latest_free_end(objectives(), job, last.map_or(0, |last| last.0), schedule.makespan)
        };
        let limits: IndexVec<JobId, _> =
            workshop.jobs.iter().zip(&self.last_tasks).map(limit).collect();
        let waited = |task: TaskId| schedule.starts[task] - problem.releases[task];
        let mut least_gaps: IndexVec<TaskId, _> = self.slacks.indices().map(waited).collect();
        let mut followers = vec![None; instance.resource_count()];
        for &task in sequence.order.iter().rev() {
            let (operation, placement) = (&workshop.operations[task], schedule.placements[task]);
            let [start, end] = sequence.times(task);
            let mut slack = (problem.deadlines[task] - problem.durations[task] - start)
                .min(problem.deadlines[operation.end.task].min(limits[operation.job]) - end);
            for machine in placement.machines() {
                let stop = workshop.calendars[machine][0].stops_after(end).first();
                slack = stop.map_or(slack, |stop| slack.min(stop.0 - end));
            }
            // Of equal gaps, the one on a resource is the cause, since a step can change it.
            let mut follow = |next: TaskId, gap: Time, is_on_resource: bool| {
                slack = slack.min(gap.saturating_add(self.slacks[next]));
                let is_later = sequence.positions[next] > sequence.positions[task];
                let wins_ties = is_on_resource && self.causes[next].is_some();
                if is_later && gap < least_gaps[next] + Time::from(wins_ties) {
                    (least_gaps[next], self.causes[next]) = (gap, Some(task));
                }
            };
            for arc in instance.outgoing.of(task) {
                let gap =
                    instance.time(schedule, arc.to) - instance.time(schedule, arc.from) - arc.lag;
                follow(instance.task_of(arc.to), gap, false);
            }
            for resource in instance.resources(task, start, placement) {
                if let Some(next) = followers[resource].replace(task) {
                    let (previous, family) =
                        (Previous::Task(operation.family), workshop.operations[next].family);
                    let setup =
                        workshop.setups.get(resource).map_or(0, |it| it.time(previous, family));
                    follow(next, schedule.starts[next] - end - setup, true);
                }
            }
            self.slacks[task] = slack.max(0);
        }
    }
}

/// The latest end at which a job that ends at `end` costs no more under any of some objectives.
pub(super) fn latest_free_end<'o>(
    objectives: impl Iterator<Item = &'o Objective>,
    job: &Job,
    end: Time,
    makespan: Time,
) -> Time {
    let limit = |objective: &Objective| {
        let term = objective.term(job);
        let by_peak = if term.peak_rate > 0 { end.max(term.due) } else { Time::MAX };
        let by_makespan = if objective.makespan > 0 { makespan } else { Time::MAX };
        term.latest_within(term.summand(end)).min(by_peak).min(by_makespan)
    };
    objectives.map(limit).fold(Time::MAX, Time::min)
}
