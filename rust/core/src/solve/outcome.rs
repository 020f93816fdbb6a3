//! What a solve reports, while it runs and at its end.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::model::{Cost, Schedule};

/// What a solve has established.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum Status {
    /// There is a schedule, and a proof that none is better.
    Optimal,
    /// There is a schedule.
    Feasible,
    /// There is a proof that no schedule exists.
    Infeasible,
    /// There is neither a schedule nor a proof.
    #[default]
    Unknown,
}

/// Why a solve ended.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::Display, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum StopReason {
    /// A proof finished.
    Proof,
    /// The time limit.
    TimeLimit,
    /// The work limit.
    WorkLimit,
    /// The gap is small enough.
    GapLimit,
    /// No better schedule came for too long.
    StallLimit,
    /// The objective is good enough.
    Target,
    /// The observer asked for it.
    Observer,
    /// The method has nothing more to try on this model.
    #[default]
    Exhausted,
}

/// The two bounds at some moment.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Progress {
    /// Wall-clock time since the solve began.
    pub seconds: f64,
    /// The cost of the best schedule.
    pub objective: Option<Cost>,
    /// No schedule has a smaller cost.
    pub lower_bound: Cost,
    /// Which objective these speak of: 0 for the first, and then the secondary ones.
    pub stage: usize,
}

/// Something that an [`Observer`] is told.
#[derive(Clone, Debug)]
pub enum Event {
    /// A better schedule, already checked.
    Schedule(Progress, Arc<Schedule>),
    /// A better lower bound.
    Bound(Progress),
    /// Nothing new. Sent about ten times a second, so that the observer can stop the run.
    Heartbeat(Progress),
}

/// Follows a solve, always from the thread that started it, and may stop it.
pub type Observer<'a> = dyn FnMut(Event) -> ControlFlow<()> + 'a;

/// The end of a solve.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    /// What was established.
    pub status: Status,
    /// Why the solve ended.
    pub stop_reason: StopReason,
    /// The best schedule.
    pub schedule: Option<Arc<Schedule>>,
    /// No schedule has a smaller cost.
    pub lower_bound: Cost,
    /// The same for each secondary objective, among the schedules that are no worse by earlier ones.
    pub secondary_bounds: Vec<Cost>,
    /// Wall-clock time taken.
    pub seconds: f64,
    /// Deterministic work done, in the unit of the work limit.
    pub work: u64,
    /// The bounds after each improvement of either.
    pub history: Vec<Progress>,
    /// What the searches and the rules did, by name.
    pub counters: Vec<(String, u64)>,
}
