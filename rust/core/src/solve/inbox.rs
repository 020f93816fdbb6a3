//! What a running solve is told from outside: by other solves of the same shop, or to stop.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::{Acquire, Release};
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::check::{Rule, Violation, check};
use crate::context::SearchContext;
use crate::model::{Cost, Model, Schedule, Time};

/// Any thread may post to it. One solve reads it, about every millisecond.
#[derive(Debug, Default)]
pub struct Inbox {
    has_news: AtomicBool,
    news: Mutex<News>,
}

#[derive(Debug, Default)]
pub(super) struct News {
    schedule: Option<Schedule>,
    lower_bound: Cost,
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
        self.has_news.load(Acquire).then(|| {
            let mut news = self.news();
            self.has_news.store(false, Release);
            std::mem::take(&mut *news)
        })
    }

    fn post(&self, write: impl FnOnce(&mut News)) {
        let mut news = self.news();
        write(&mut news);
        self.has_news.store(true, Release);
    }

    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl News {
    /// Checks the schedule, if there is one, and gives its makespan.
    pub fn review(&mut self, model: &Model) -> Result<Time, Violation> {
        let Some(mut schedule) = self.schedule.take() else { return Ok(0) };
        let count = model.tasks.len();
        if schedule.starts.len() != count || ![0, count].contains(&schedule.placements.len()) {
            return Err(Violation::of(Rule::Missing, []));
        }
        let ends = model.tasks.indices().map(|task| schedule.placement(model, task).end);
        schedule.makespan = ends.max().unwrap_or(0);
        check(model, &schedule)?;
        Ok(self.schedule.insert(schedule).makespan)
    }

    /// Passes reviewed news on. The searches cannot take up a schedule that ends past the horizon.
    pub fn deliver(self, horizon: Time, context: &mut dyn SearchContext) {
        if let Some(schedule) = self.schedule.filter(|schedule| schedule.makespan <= horizon) {
            context.offer(schedule);
        }
        context.raise_bound(self.lower_bound);
    }
}
