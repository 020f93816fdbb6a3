//! Schedules, outcomes and domains as plain Python data, and back.

use osched_core::model::{Cost, Placement, Schedule, TaskId, Time, Value};
use osched_core::solve::{Outcome, Owner, Progress, Snapshot, Status, StopReason};
use pyo3::prelude::*;

/// Seconds, objective, lower bound and stage.
pub type PlainProgress = (f64, Option<Cost>, Cost, usize);

pub fn plain_progress(progress: Progress) -> PlainProgress {
    (progress.seconds, progress.objective, progress.lower_bound, progress.stage)
}

/// The starts, the values of the integer variables, and each task's end, machine and operator.
pub type PlainSchedule = (Vec<Time>, Vec<Value>, Vec<(Time, usize, Option<usize>)>);

pub fn plain_schedule(schedule: &Schedule) -> PlainSchedule {
    let placements = schedule.placements.iter().map(|placement| {
        (placement.end, placement.machine.index(), placement.operator.map(|id| id.index()))
    });
    (schedule.starts.raw.clone(), schedule.values.clone(), placements.collect())
}

/// Its makespan is left out.
pub fn schedule_of((starts, values, placements): PlainSchedule, cost: Cost) -> Schedule {
    let placements = placements.into_iter().map(|(end, machine, operator)| Placement {
        end,
        machine: machine.into(),
        operator: operator.map(Into::into),
    });
    Schedule { starts: starts.into(), placements: placements.collect(), makespan: 0, cost, values }
}

#[derive(FromPyObject, IntoPyObject)]
#[pyo3(from_item_all)]
pub struct PlainOutcome {
    status: String,
    pub stop_reason: String,
    progress: PlainProgress,
    secondary_bounds: Vec<Cost>,
    schedule: Option<PlainSchedule>,
    work: u64,
    counters: Vec<(String, u64)>,
    history: Vec<PlainProgress>,
}

impl PlainOutcome {
    pub fn new(outcome: Outcome, interrupted: bool) -> Self {
        let schedule = outcome.schedule.as_deref();
        Self {
            status: outcome.status.to_string(),
            stop_reason: match outcome.stop_reason {
                // Also after a proof: it is the only trace of the Ctrl-C that the caller gets.
                _ if interrupted => "interrupted".into(),
                StopReason::Observer => "callback".into(),
                other => other.to_string(),
            },
            progress: (outcome.seconds, schedule.map(|best| best.cost), outcome.lower_bound, 0),
            secondary_bounds: outcome.secondary_bounds,
            schedule: schedule.map(plain_schedule),
            work: outcome.work,
            counters: outcome.counters,
            history: outcome.history.into_iter().map(plain_progress).collect(),
        }
    }
}

impl From<PlainOutcome> for Outcome {
    fn from(plain: PlainOutcome) -> Self {
        let (seconds, cost, lower_bound, _) = plain.progress;
        let progress = |plain: PlainProgress| {
            let (seconds, objective, lower_bound, stage) = plain;
            Progress { seconds, objective, lower_bound, stage }
        };
        Self {
            status: plain.status.parse().unwrap_or(Status::Unknown),
            stop_reason: plain.stop_reason.parse().unwrap_or(StopReason::Observer),
            schedule: plain.schedule.zip(cost).map(|(best, cost)| schedule_of(best, cost).into()),
            lower_bound,
            secondary_bounds: plain.secondary_bounds,
            seconds,
            work: plain.work,
            history: plain.history.into_iter().map(progress).collect(),
            counters: plain.counters,
        }
    }
}

/// The engine's domains. Long columns go as bytes, which NumPy reads in place.
#[derive(IntoPyObject)]
pub struct PlainSnapshot {
    est: Vec<u8>,
    lst: Vec<u8>,
    open_pairs: Vec<u8>,
    orders: Vec<u8>,
    holes: Vec<(usize, Time, Time)>,
    /// The task, whether the resource is its job, and the positions.
    positions: Vec<(usize, bool, Vec<usize>)>,
    domains: Vec<Vec<Value>>,
    lower_bound: Time,
}

impl From<Snapshot> for PlainSnapshot {
    fn from(snapshot: Snapshot) -> Self {
        let times =
            |times: &[Time]| times.iter().flat_map(|&t| i64::from(t).to_ne_bytes()).collect();
        let pairs = |pairs: &[[TaskId; 2]]| {
            pairs.iter().flatten().flat_map(|task| i64::from(task.raw()).to_ne_bytes()).collect()
        };
        let (holes, positions) = (snapshot.holes.into_iter(), snapshot.positions.into_iter());
        Self {
            est: times(&snapshot.est),
            lst: times(&snapshot.lst),
            open_pairs: pairs(&snapshot.open_pairs),
            orders: pairs(&snapshot.orders),
            holes: holes.map(|(task, from, to)| (task.index(), from, to)).collect(),
            positions: positions
                .map(|(task, owner, places)| (task.index(), matches!(owner, Owner::Job(_)), places))
                .collect(),
            domains: snapshot.domains,
            lower_bound: snapshot.lower_bound,
        }
    }
}
