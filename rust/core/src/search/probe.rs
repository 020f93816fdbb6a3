//! One question put to a search: is there a schedule within this limit?

use std::sync::Arc;

use crate::context::{SearchContext, Ticks};
use crate::model::{Cost, Schedule};

/// A search context with a limit of its own, which ends as soon as the question is answered.
///
/// Schedules and effort go to the outer context. A refutation does not, since only the caller knows
/// whether the search was complete.
pub struct Probe<'a> {
    outer: &'a mut dyn SearchContext,
    limit: Cost,
    is_refuted: bool,
}

impl<'a> Probe<'a> {
    /// A probe of a limit that is at most the outer context's.
    pub fn new(outer: &'a mut dyn SearchContext, limit: Cost) -> Self {
        Self { outer, limit, is_refuted: false }
    }

    /// Whether the search came to its end, and no schedule within the limit is known.
    pub fn is_refuted(&self) -> bool {
        self.is_refuted && !self.has_schedule()
    }

    /// Whether a schedule within the limit is known.
    pub fn has_schedule(&self) -> bool {
        self.outer.limit() < self.limit
    }
}

impl SearchContext for Probe<'_> {
    fn spend(&mut self, ticks: Ticks) {
        self.outer.spend(ticks);
    }

    fn spent(&self) -> Ticks {
        self.outer.spent()
    }

    fn is_over(&self) -> bool {
        self.is_refuted || self.has_schedule() || self.outer.is_over()
    }

    fn limit(&self) -> Cost {
        self.limit.min(self.outer.limit())
    }

    fn lower_bound(&self) -> Cost {
        self.outer.lower_bound()
    }

    fn best(&self) -> Option<Arc<Schedule>> {
        self.outer.best()
    }

    fn offer(&mut self, schedule: Schedule) {
        self.outer.offer(schedule);
    }

    fn raise_bound(&mut self, bound: Cost) {
        self.is_refuted |= bound > self.limit;
    }
}

/// Halves the gap between the bounds until they meet (Torres and Lopez 2000, §4.1).
///
/// Each call of `search` must be complete and start afresh: what holds below one limit need not
/// hold below the next, which may be higher.
pub fn bisect(context: &mut dyn SearchContext, mut search: impl FnMut(&mut dyn SearchContext)) {
    while !context.is_over() {
        let limit = context.lower_bound().midpoint(context.limit()).min(context.limit());
        let mut probe = Probe::new(context, limit);
        search(&mut probe);
        if probe.is_refuted() {
            context.raise_bound(limit + 1);
        } else if !probe.has_schedule() {
            return;
        }
    }
}
