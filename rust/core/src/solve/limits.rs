//! When a solve stops short of a proof.

use std::time::Duration;

use crate::context::Ticks;

/// A unit of work is roughly a microsecond on one core.
pub(super) const TICKS_PER_WORK: Ticks = 100;

/// Conditions that end a solve; the first one met wins.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    /// Wall-clock time since the solve began.
    pub time: Option<Duration>,
    /// Deterministic work, summed over the threads.
    pub work: Option<u64>,
    /// `(objective - lower bound) / objective` is at most this.
    pub gap: Option<f64>,
    /// There is a schedule, and no better one has been found for this long.
    pub stall: Option<Duration>,
    /// The objective is at most this.
    pub target: Option<i64>,
}
