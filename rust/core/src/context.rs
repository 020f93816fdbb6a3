//! What an algorithm sees of the solve that it works for.

use std::sync::Arc;

use crate::model::{Cost, Schedule, Time};

/// Deterministic effort. Algorithms count so that a tick is roughly ten nanoseconds.
pub type Ticks = u64;

/// A unit of the work limit is roughly a microsecond on one core.
pub const TICKS_PER_WORK: Ticks = 100;

/// The clock, the best schedule and the lower bound that algorithms share.
pub trait SearchContext {
    /// Records effort and looks at the limits. Call it every millisecond or so, but not more
    /// often than every few microseconds.
    fn spend(&mut self, ticks: Ticks);

    /// The effort recorded through this handle so far.
    fn spent(&self) -> Ticks;

    /// Whether all work should end now, because of a limit or because the bounds have met.
    fn is_over(&self) -> bool;

    /// The greatest cost that would be an improvement. It only falls.
    fn limit(&self) -> Cost;

    /// No schedule has a smaller cost.
    fn lower_bound(&self) -> Cost;

    fn best(&self) -> Option<Arc<Schedule>>;

    /// Hands in a feasible schedule, which is kept if it is within the limit.
    fn offer(&mut self, schedule: Schedule);

    /// Reports a proof that no schedule has a cost below `bound`.
    fn raise_bound(&mut self, bound: Cost);

    /// The limit, where the cost is the makespan.
    fn makespan_limit(&self) -> Time {
        self.limit().min(Time::MAX.into()) as Time
    }
}

/// A context on one thread that ends after a given effort, for work that reports to no one.
#[derive(Debug)]
pub struct LocalContext {
    limit: Cost,
    lower_bound: Cost,
    best: Option<Arc<Schedule>>,
    spent: Ticks,
    budget: Ticks,
}

impl LocalContext {
    /// One that looks for costs up to `limit`.
    pub fn new(limit: impl Into<Cost>, budget: Ticks) -> Self {
        Self { limit: limit.into(), lower_bound: 0, best: None, spent: 0, budget }
    }
}

impl SearchContext for LocalContext {
    fn spend(&mut self, ticks: Ticks) {
        self.spent += ticks;
    }

    fn spent(&self) -> Ticks {
        self.spent
    }

    fn is_over(&self) -> bool {
        self.spent >= self.budget || self.lower_bound > self.limit
    }

    fn limit(&self) -> Cost {
        self.limit
    }

    fn lower_bound(&self) -> Cost {
        self.lower_bound
    }

    fn best(&self) -> Option<Arc<Schedule>> {
        self.best.clone()
    }

    fn offer(&mut self, schedule: Schedule) {
        if schedule.cost <= self.limit {
            self.limit = schedule.cost - 1;
            self.best = Some(Arc::new(schedule));
        }
    }

    fn raise_bound(&mut self, bound: Cost) {
        self.lower_bound = self.lower_bound.max(bound);
    }
}
