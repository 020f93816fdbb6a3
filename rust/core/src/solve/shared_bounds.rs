//! The state that the threads of a solve share, and each thread's handle on it.

use std::sync::atomic::Ordering::{Acquire, Relaxed, Release};
use std::sync::atomic::{AtomicBool, AtomicI64, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use super::horizon::Round;
use super::inbox::{Inbox, News};
use super::{Event, Limits, Observer, Outcome, Progress, Status, StopReason};
use crate::check::check;
use crate::compile::Problem;
use crate::context::{SearchContext, TICKS_PER_WORK, Ticks};
use crate::counters::Counters;
use crate::model::{Cost, MAX_COST, MAX_TIME, Model, Schedule, Time, Value};

const HEARTBEAT: Duration = Duration::from_millis(100);

/// Locks a mutex even if it is poisoned: the thread that panicked ends the solve and reports that.
pub(super) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The best schedule, the lower bound and the limits of one solve.
///
/// The searches see the bounds of the [`Round`] at hand. The observer and the outcome get only what
/// holds for the shop as stated.
pub(super) struct SharedBounds<'a> {
    model: &'a Model,
    limits: Limits,
    began: Instant,
    /// Of its schedules, only those are taken up that the round at hand can hold.
    pub inbox: Option<&'a Inbox>,
    /// Those of the round's problem and of the round.
    horizon: Time,
    end: Time,
    least_lost: Cost,
    /// The round's bounds. Both are written under the lock on `record` and read without it.
    limit: AtomicI64,
    lower_bound: AtomicI64,
    spent: AtomicU64,
    stop_reason: OnceLock<StopReason>,
    /// Kept apart from the reason, since the round may have ended first.
    is_stopped_by_observer: AtomicBool,
    /// The values of the integer variables, which go with every schedule and are set before any.
    pub values: OnceLock<Vec<Value>>,
    record: Mutex<Record>,
}

#[derive(Default)]
struct Record {
    best: Option<Arc<Schedule>>,
    /// A better schedule of the round's shop, which ends after the round does.
    too_late: Option<Arc<Schedule>>,
    lower_bound: Cost,
    best_found_at: Duration,
    history: Vec<Progress>,
    /// Events that the observer has yet to see.
    unseen: Vec<Event>,
}

impl<'a> SharedBounds<'a> {
    pub fn new(model: &'a Model, ceiling: Cost, limits: Limits, began: Instant) -> Self {
        Self {
            model,
            limits,
            began,
            inbox: None,
            horizon: 0,
            end: MAX_TIME,
            least_lost: Cost::MAX,
            limit: ceiling.into(),
            lower_bound: 0.into(),
            spent: 0.into(),
            stop_reason: OnceLock::new(),
            is_stopped_by_observer: false.into(),
            values: OnceLock::new(),
            record: Mutex::default(),
        }
    }

    /// Begins a round.
    pub fn enter(&mut self, round: &Round, problem: &Problem) {
        (self.horizon, self.end, self.least_lost) = (problem.horizon, round.end, round.least_lost);
        self.limit.fetch_min(problem.ceiling(), Release);
    }

    /// Whether the solve should go on, although the round has ended.
    pub fn needs_another_round(&self) -> bool {
        let record = lock(&self.record);
        let is_limited = self.limit_met().is_some();
        let is_needed = match record.too_late {
            // A schedule that was given, or found within the limits, must not be lost to them.
            Some(_) => !is_limited || record.best.is_none(),
            None => !is_limited && self.have_bounds_met(),
        };
        is_needed && !self.is_proved(&record) && !self.is_stopped_by_observer.load(Acquire)
    }

    /// Keeps only what holds for the shop as stated. Returns the schedule that ended too late.
    pub fn leave_round(&mut self) -> Option<Arc<Schedule>> {
        self.stop_reason.take();
        let mut record = lock(&self.record);
        self.limit.store(record.best.as_ref().map_or(MAX_COST, |best| best.cost - 1), Release);
        self.lower_bound.store(record.lower_bound, Release);
        self.stop_if_close_enough(self.progress(&record));
        record.too_late.take()
    }

    /// Notes a proof, between two rounds, that the shop has no schedule.
    pub fn refute(&mut self) {
        self.least_lost = Cost::MAX;
        self.limit.store(self.lower_bound.load(Acquire) - 1, Release);
    }

    /// The best schedule of the shop as stated.
    pub fn best(&self) -> Option<Arc<Schedule>> {
        lock(&self.record).best.clone()
    }

    /// A thread's handle. Only the thread that started the solve has the observer.
    pub fn handle<'b>(&'b self, observer: Option<&'b mut Observer<'b>>) -> Handle<'b> {
        Handle { shared: self, observer, spent: 0, next_heartbeat: HEARTBEAT }
    }

    pub fn stop(&self, reason: StopReason) {
        self.stop_reason.get_or_init(|| reason);
    }

    /// The outcome, once all other threads have ended.
    pub fn outcome(&self, counters: Counters) -> Outcome {
        let record = std::mem::take(&mut *lock(&self.record));
        let proved = self.is_proved(&record);
        let by_observer = self.is_stopped_by_observer.load(Acquire).then_some(StopReason::Observer);
        let stop_reason = self.limit_met().or(by_observer).unwrap_or(StopReason::Exhausted);
        Outcome {
            status: match (proved, &record.best) {
                (true, Some(_)) => Status::Optimal,
                (true, None) => Status::Infeasible,
                (false, Some(_)) => Status::Feasible,
                (false, None) => Status::Unknown,
            },
            stop_reason: if proved { StopReason::Proof } else { stop_reason },
            schedule: record.best,
            lower_bound: record.lower_bound,
            secondary_bounds: Vec::new(),
            seconds: self.began.elapsed().as_secs_f64(),
            work: self.spent.load(Relaxed) / TICKS_PER_WORK,
            history: record.history,
            counters: counters.into_vec(),
        }
    }

    fn progress(&self, record: &Record) -> Progress {
        let seconds = self.began.elapsed().as_secs_f64();
        let objective = record.best.as_ref().map(|best| best.cost);
        Progress { seconds, objective, lower_bound: record.lower_bound, stage: 0 }
    }

    /// Why the round has ended, unless it ended by itself.
    fn limit_met(&self) -> Option<StopReason> {
        let reason = self.stop_reason.get().copied();
        reason.filter(|reason| !matches!(reason, StopReason::Proof | StopReason::Exhausted))
    }

    fn have_bounds_met(&self) -> bool {
        self.lower_bound.load(Acquire) > self.limit.load(Acquire)
    }

    fn is_proved(&self, record: &Record) -> bool {
        let loses_nothing = record.too_late.is_none() && self.least_lost == Cost::MAX;
        let is_refuted = loses_nothing && self.have_bounds_met();
        record.best.as_ref().map_or(is_refuted, |best| record.lower_bound >= best.cost)
    }

    fn stop_for_observer(&self) {
        self.is_stopped_by_observer.store(true, Release);
        self.stop(StopReason::Observer);
    }

    /// Logs a change of either bound, and stops if the two are now close enough.
    fn note_improvement(&self, record: &mut Record) -> Progress {
        let progress = self.progress(record);
        record.history.push(progress);
        if self.is_proved(record) {
            self.stop(StopReason::Proof);
        }
        self.stop_if_close_enough(progress);
        progress
    }

    fn stop_if_close_enough(&self, progress: Progress) {
        if let Some(objective) = progress.objective {
            assert!(progress.lower_bound <= objective, "a schedule contradicts the lower bound");
            let gap = (objective - progress.lower_bound) as f64 / objective.max(1) as f64;
            if self.limits.target.is_some_and(|target| objective <= target) {
                self.stop(StopReason::Target);
            } else if self.limits.gap.is_some_and(|limit| gap <= limit) {
                self.stop(StopReason::GapLimit);
            }
        }
    }

    fn has_stalled(&self, now: Duration) -> bool {
        self.limits.stall.is_some_and(|stall| {
            let record = lock(&self.record);
            record.best.is_some() && now.saturating_sub(record.best_found_at) >= stall
        })
    }
}

/// One thread's access to the [`SharedBounds`].
pub(super) struct Handle<'a> {
    pub shared: &'a SharedBounds<'a>,
    observer: Option<&'a mut Observer<'a>>,
    spent: Ticks,
    next_heartbeat: Duration,
}

impl Handle<'_> {
    /// Acts on reviewed news. The searches cannot take up a schedule that ends past the horizon.
    pub fn take_in(&mut self, news: News) {
        let latest_end = self.shared.horizon.min(self.shared.end);
        if let Some(schedule) = news.schedule.filter(|schedule| schedule.makespan <= latest_end) {
            self.offer(schedule);
        }
        self.raise_bound(news.lower_bound);
        if news.should_stop {
            self.shared.stop_for_observer();
        }
    }

    /// Passes pending events to the observer, outside the lock, until it asks to stop.
    pub fn notify(&mut self) {
        let is_stopped = self.shared.is_stopped_by_observer.load(Acquire);
        let Some(observer) = self.observer.as_mut().filter(|_| !is_stopped) else { return };
        let events = std::mem::take(&mut lock(&self.shared.record).unseen);
        if events.into_iter().try_for_each(observer).is_break() {
            self.shared.stop_for_observer();
        }
    }
}

impl SearchContext for Handle<'_> {
    fn spend(&mut self, ticks: Ticks) {
        let shared = self.shared;
        self.spent += ticks;
        let work = (shared.spent.fetch_add(ticks, Relaxed) + ticks) / TICKS_PER_WORK;
        let now = shared.began.elapsed();
        if shared.limits.work.is_some_and(|limit| work >= limit) {
            shared.stop(StopReason::WorkLimit);
        } else if shared.limits.time.is_some_and(|limit| now >= limit) {
            shared.stop(StopReason::TimeLimit);
        } else if shared.has_stalled(now) {
            shared.stop(StopReason::StallLimit);
        }
        // Schedules wait for the values of the integer variables, which go with them.
        if let Some(mut news) = shared.values.get().and(shared.inbox).and_then(Inbox::take) {
            if let Err(violation) = news.review(shared.model) {
                panic!("another solve sent a wrong schedule: {violation}");
            }
            self.take_in(news);
        }
        if self.observer.is_some() && now >= self.next_heartbeat {
            self.next_heartbeat = now + HEARTBEAT;
            let mut record = lock(&shared.record);
            let heartbeat = Event::Heartbeat(shared.progress(&record));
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
        self.shared.stop_reason.get().is_some() || self.shared.have_bounds_met()
    }

    fn limit(&self) -> Cost {
        self.shared.limit.load(Acquire)
    }

    fn lower_bound(&self) -> Cost {
        self.shared.lower_bound.load(Acquire)
    }

    fn best(&self) -> Option<Arc<Schedule>> {
        let record = lock(&self.shared.record);
        record.too_late.as_ref().or(record.best.as_ref()).cloned()
    }

    fn offer(&mut self, schedule: Schedule) {
        let shared = self.shared;
        if schedule.cost > self.limit() {
            return;
        }
        let is_too_late = schedule.makespan > shared.end;
        if !is_too_late && let Err(violation) = check(shared.model, &schedule) {
            panic!("the solver built a wrong schedule: {violation}");
        }
        let mut record = lock(&shared.record);
        if schedule.cost <= self.limit() {
            // Also for one that is too late: a search counts on the limit to exclude its leaf.
            shared.limit.store(schedule.cost - 1, Release);
            let values = shared.values.get().cloned().unwrap_or_default();
            let schedule = Arc::new(Schedule { values, ..schedule });
            if is_too_late {
                record.too_late = Some(schedule);
                shared.stop(StopReason::Exhausted);
            } else {
                record.best = Some(schedule.clone());
                record.best_found_at = shared.began.elapsed();
                let progress = shared.note_improvement(&mut record);
                record.unseen.push(Event::Schedule(progress, schedule));
            }
        }
        drop(record);
        self.notify();
    }

    fn raise_bound(&mut self, bound: Cost) {
        let shared = self.shared;
        if bound <= self.lower_bound() {
            return;
        }
        let mut record = lock(&shared.record);
        shared.lower_bound.fetch_max(bound, Release);
        if bound.min(shared.least_lost) > record.lower_bound {
            record.lower_bound = bound.min(shared.least_lost);
            let progress = shared.note_improvement(&mut record);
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
        let model = Model::default();
        let shared = SharedBounds::new(&model, 9, Limits::default(), Instant::now());
        assert!(!shared.handle(None).is_over());
        // Another thread is halfway through `raise_bound`.
        shared.lower_bound.store(10, Release);
        assert!(shared.handle(None).is_over());
    }
}
