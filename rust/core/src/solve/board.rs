//! The state that the threads of a solve share, and each thread's handle on it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::inbox::{Inbox, News};
use super::limits::{Limits, TICKS_PER_WORK};
use super::outcome::{Event, Observer, Outcome, Progress, Status, StopReason};
use crate::model::{Cost, Schedule, Shop, Time, Value, check};
use crate::propagate::Counters;
use crate::run::{Run, Ticks};

const HEARTBEAT: Duration = Duration::from_millis(100);

/// The best schedule, the lower bound and the limits of one solve.
pub(super) struct Board<'a> {
    shop: &'a Shop,
    limits: Limits,
    began: Instant,
    inbox: Option<&'a Inbox>,
    horizon: Time,
    /// Both bounds are written under the lock on `record` and read without it.
    limit: AtomicI64,
    lower_bound: AtomicI64,
    spent: AtomicU64,
    stop_reason: OnceLock<StopReason>,
    /// The values of the integer variables, which go with every schedule.
    values: OnceLock<Vec<Value>>,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    best: Option<Arc<Schedule>>,
    best_found_at: Duration,
    history: Vec<Progress>,
    /// Events that the observer has yet to see.
    unseen: Vec<Event>,
}

impl<'a> Board<'a> {
    pub fn new(shop: &'a Shop, ceiling: Cost, limits: Limits, began: Instant) -> Self {
        Self {
            shop,
            limits,
            began,
            inbox: None,
            horizon: 0,
            limit: ceiling.into(),
            lower_bound: 0.into(),
            spent: 0.into(),
            stop_reason: OnceLock::new(),
            values: OnceLock::new(),
            record: Mutex::default(),
        }
    }

    /// Also listens to an inbox, for schedules that end by the horizon.
    pub fn with_inbox(self, inbox: Option<&'a Inbox>, horizon: Time) -> Self {
        Self { inbox, horizon, ..self }
    }

    /// A thread's handle. Only the thread that started the solve has the observer.
    pub fn handle<'b>(&'b self, observer: Option<&'b mut Observer<'b>>) -> Handle<'b> {
        Handle { board: self, observer, spent: 0, next_heartbeat: HEARTBEAT }
    }

    /// Keeps the values of the integer variables, before any schedule is offered.
    pub fn assign(&self, values: Vec<Value>) {
        self.values.get_or_init(|| values);
    }

    pub fn values(&self) -> &[Value] {
        self.values.get().map_or(&[], Vec::as_slice)
    }

    pub fn stop(&self, reason: StopReason) {
        self.stop_reason.get_or_init(|| reason);
    }

    /// The outcome, once all other threads have ended.
    pub fn outcome(&self, counters: Counters) -> Outcome {
        let record = std::mem::take(&mut *self.record());
        let lower_bound = self.lower_bound.load(Acquire);
        let proved = lower_bound > self.limit.load(Acquire);
        let stop_reason = self.stop_reason.get().copied().unwrap_or(StopReason::Exhausted);
        Outcome {
            status: match (proved, &record.best) {
                (true, Some(_)) => Status::Optimal,
                (true, None) => Status::Infeasible,
                (false, Some(_)) => Status::Feasible,
                (false, None) => Status::Unknown,
            },
            stop_reason: if proved { StopReason::Proof } else { stop_reason },
            schedule: record.best,
            lower_bound,
            seconds: self.began.elapsed().as_secs_f64(),
            work: self.spent.load(Relaxed) / TICKS_PER_WORK,
            history: record.history,
            counters: counters.into_vec(),
        }
    }

    fn record(&self) -> MutexGuard<'_, Record> {
        self.record.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn progress(&self, record: &Record) -> Progress {
        Progress {
            seconds: self.began.elapsed().as_secs_f64(),
            objective: record.best.as_ref().map(|best| best.cost),
            lower_bound: self.lower_bound.load(Acquire),
        }
    }

    /// Logs a change of either bound, and stops if the two are now close enough.
    fn note_improvement(&self, record: &mut Record) -> Progress {
        let progress = self.progress(record);
        record.history.push(progress);
        if progress.lower_bound > self.limit.load(Acquire) {
            self.stop(StopReason::Proof);
        }
        if let Some(objective) = progress.objective {
            assert!(progress.lower_bound <= objective, "a schedule contradicts the lower bound");
            let gap = (objective - progress.lower_bound) as f64 / objective.max(1) as f64;
            if self.limits.target.is_some_and(|target| objective <= target) {
                self.stop(StopReason::Target);
            } else if self.limits.gap.is_some_and(|limit| gap <= limit) {
                self.stop(StopReason::GapLimit);
            }
        }
        progress
    }

    fn has_stalled(&self, now: Duration) -> bool {
        self.limits.stall.is_some_and(|stall| {
            let record = self.record();
            record.best.is_some() && now.saturating_sub(record.best_found_at) >= stall
        })
    }
}

/// One thread's access to the [`Board`].
pub(super) struct Handle<'a> {
    board: &'a Board<'a>,
    observer: Option<&'a mut Observer<'a>>,
    spent: Ticks,
    next_heartbeat: Duration,
}

impl Handle<'_> {
    /// Acts on news that has been reviewed.
    pub fn take_in(&mut self, news: News) {
        let should_stop = news.should_stop;
        news.deliver(self.board.horizon, self);
        if should_stop {
            self.board.stop(StopReason::Observer);
        }
    }

    /// Passes pending events to the observer, outside the lock. One that asked to stop is dropped.
    pub fn notify(&mut self) {
        let Some(observer) = &mut self.observer else { return };
        let events = std::mem::take(&mut self.board.record().unseen);
        if events.into_iter().try_for_each(observer).is_break() {
            self.board.stop(StopReason::Observer);
            self.observer = None;
        }
    }
}

impl Run for Handle<'_> {
    fn spend(&mut self, ticks: Ticks) {
        let board = self.board;
        self.spent += ticks;
        let work = (board.spent.fetch_add(ticks, Relaxed) + ticks) / TICKS_PER_WORK;
        let now = board.began.elapsed();
        if board.limits.work.is_some_and(|limit| work >= limit) {
            board.stop(StopReason::WorkLimit);
        } else if board.limits.time.is_some_and(|limit| now >= limit) {
            board.stop(StopReason::TimeLimit);
        } else if board.has_stalled(now) {
            board.stop(StopReason::StallLimit);
        }
        // Schedules wait for the values of the integer variables, which go with them.
        if let Some(mut news) = board.values.get().and(board.inbox).and_then(Inbox::take) {
            if let Err(violation) = news.review(board.shop) {
                panic!("another solve sent a wrong schedule: {violation}");
            }
            self.take_in(news);
        }
        if self.observer.is_some() && now >= self.next_heartbeat {
            self.next_heartbeat = now + HEARTBEAT;
            let mut record = board.record();
            let heartbeat = Event::Heartbeat(board.progress(&record));
            record.unseen.push(heartbeat);
        }
        self.notify();
    }

    fn spent(&self) -> Ticks {
        self.spent
    }

    fn is_over(&self) -> bool {
        // The thread that made the bounds meet may not have given its reason yet, and a search that
        // has just found the same proof must not be resumed.
        self.board.stop_reason.get().is_some() || self.lower_bound() > self.limit()
    }

    fn limit(&self) -> Cost {
        self.board.limit.load(Acquire)
    }

    fn lower_bound(&self) -> Cost {
        self.board.lower_bound.load(Acquire)
    }

    fn best(&self) -> Option<Arc<Schedule>> {
        self.board.record().best.clone()
    }

    fn offer(&mut self, schedule: Schedule) {
        let board = self.board;
        if schedule.cost > self.limit() {
            return;
        }
        if let Err(violation) = check(board.shop, &schedule) {
            panic!("the solver built a wrong schedule: {violation}");
        }
        let mut record = board.record();
        if schedule.cost <= self.limit() {
            board.limit.store(schedule.cost - 1, Release);
            let schedule = Arc::new(Schedule { values: board.values().to_vec(), ..schedule });
            record.best = Some(schedule.clone());
            record.best_found_at = board.began.elapsed();
            let progress = board.note_improvement(&mut record);
            record.unseen.push(Event::Schedule(progress, schedule));
        }
        drop(record);
        self.notify();
    }

    fn raise_bound(&mut self, bound: Cost) {
        let board = self.board;
        if bound <= self.lower_bound() {
            return;
        }
        let mut record = board.record();
        if bound > self.lower_bound() {
            board.lower_bound.store(bound, Release);
            let progress = board.note_improvement(&mut record);
            record.unseen.push(Event::Bound(progress));
        }
        drop(record);
        self.notify();
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_run_is_over_as_soon_as_the_bounds_meet() {
        let shop = Shop::default();
        let board = Board::new(&shop, 9, Limits::default(), Instant::now());
        assert!(!board.handle(None).is_over());
        // Another thread is halfway through `raise_bound`.
        board.lower_bound.store(10, Release);
        assert!(board.handle(None).is_over());
    }
}
