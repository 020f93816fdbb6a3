//! What a running solve is told from outside: by other solves of the same shop, or to stop.

use std::sync::Mutex;

use super::shared_bounds::lock;
use crate::check::{Rule, Violation, check};
use crate::model::{Cost, Model, Schedule, Time};

/// Any thread may post to it. One solve reads it, about every millisecond.
#[derive(Debug, Default)]
pub struct Inbox(Mutex<Option<News>>);

#[derive(Debug, Default)]
pub(super) struct News {
    pub schedule: Option<Schedule>,
    pub lower_bound: Cost,
    pub should_stop: bool,
}

impl Inbox {
    /// Posts a schedule, whose makespan may be left out.
    pub fn offer(&self, schedule: Schedule) {
        self.post(|news| {
            if news.schedule.as_ref().is_none_or(|other| schedule.cost < other.cost) {
                news.schedule = Some(schedule);
            }
        });
    }

    /// Posts a proof that no schedule of the whole shop costs less than `bound`.
    pub fn raise_bound(&self, bound: Cost) {
        self.post(|news| news.lower_bound = news.lower_bound.max(bound));
    }

    /// Ends the solve.
    pub fn stop(&self) {
        self.post(|news| news.should_stop = true);
    }

    /// What has been posted since the last call.
    pub(super) fn take(&self) -> Option<News> {
        lock(&self.0).take()
    }

    fn post(&self, write: impl FnOnce(&mut News)) {
        write(lock(&self.0).get_or_insert_default());
    }
}

impl News {
    /// Checks the schedule, if there is one, and gives its makespan.
    pub fn review(&mut self, model: &Model) -> Result<Time, Violation> {
        let Some(schedule) = &mut self.schedule else { return Ok(0) };
        let count = model.tasks.len();
        if schedule.starts.len() != count || ![0, count].contains(&schedule.placements.len()) {
            return Err(Violation::of(Rule::Missing, []));
        }
        schedule.makespan = schedule.ends(model).max().unwrap_or(0);
        check(model, schedule).map(|()| schedule.makespan)
    }
}
