//! How far the shifts are unrolled into stops, and what a search on those stops proves.
//!
//! A solve runs in rounds. Each but the last knows the stops up to some time and none after it.
//! That relaxes the shop, so the round's bounds hold for the shop as stated. A schedule counts only
//! if it ends by that time, and a better one that ends later starts a round that reaches further.
//! The last round has a deadline: a time by which some optimal schedule ends, or the limit on size.

mod groups;
mod lost;
mod seasons;
mod sufficient;
mod work;

use std::borrow::Cow;
use std::collections::BTreeSet;

use crate::context::{LocalContext, SearchContext, Ticks};
use crate::model::{Cost, MAX_TIME, Model, ModelError, Schedule, TaskId, Time, Wide, WorkingHours};
use groups::Groups;
pub use seasons::{TooLong, too_long_for_shifts};
use sufficient::Sufficient;

/// The most shifts that are unrolled for one machine.
pub const MOST_SHIFTS: usize = 200_000;
/// The same for all distinct calendars together.
const MOST_SHIFTS_IN_ALL: usize = 8_000_000;
/// This many shifts take a few milliseconds to unroll.
const FEW_SHIFTS: f64 = 200_000.0;
/// A new round forgets all that the searches have learnt, so there should be few.
const GROWTH: Wide = 4;

/// The shop that one round searches.
pub(super) struct Round<'a> {
    /// It has stops in place of shifts.
    pub model: Cow<'a, Model>,
    /// Its schedules that end by this time are just those of the stated shop that do. It is -1 in
    /// a round that is only for a bound.
    pub end: Time,
    /// No schedule that the round loses costs less. `Cost::MAX` if it keeps an optimal one.
    pub least_lost: Cost,
    pub is_last: bool,
}

/// The rounds of a shop.
pub(super) struct Horizon<'a> {
    model: &'a Model,
    /// `None` without shifts.
    sufficient: Option<Sufficient>,
    /// The last round keeps the schedules that start all their tasks by this time.
    reach: Wide,
    /// The shifts per step, over all distinct calendars.
    frequency: f64,
    /// No round ends later.
    limit: Wide,
    /// Where the latest round ended.
    end: Wide,
    /// Whether the latest round was only for a bound.
    was_for_a_bound: bool,
}

impl<'a> Horizon<'a> {
    pub fn new(model: &'a Model) -> Result<Self, ModelError> {
        let has_shifts = model.working_hours().next().is_some();
        if has_shifts {
            model.validate()?;
        }
        let stopped = BTreeSet::from_iter(model.downtimes().flat_map(|it| &it.machines));
        let mut limit = model.zone.as_ref().map_or(f64::INFINITY, |zone| zone.known_until as f64);
        let mut frequency = 0.0;
        for hours in model.working_hours() {
            // A machine with stops of its own has a calendar of its own.
            let own = hours.machines.iter().filter(|machine| stopped.contains(machine));
            frequency += hours.frequency() * (1 + own.count()) as f64;
            limit = limit.min(MOST_SHIFTS as f64 / hours.frequency());
        }
        let limit = (limit.min(MOST_SHIFTS_IN_ALL as f64 / frequency) as Wide).min(MAX_TIME.into());
        let sufficient = has_shifts.then(|| Sufficient::new(model, limit));
        Ok(Self { model, sufficient, reach: 0, frequency, limit, end: 0, was_for_a_bound: false })
    }

    /// Makes the last round keep the schedules that start all their tasks by some time.
    pub fn keep_starts_by(&mut self, time: Time) {
        self.reach = self.reach.max(time.into());
    }

    /// Where the first round should end.
    pub fn first_end(&self) -> Wide {
        let Some(sufficient) = &self.sufficient else { return Wide::MAX };
        let has_forced_pause = lost::least_cost_of_late_pause(self.model, 0) < Cost::MAX;
        if has_forced_pause && self.is_cheap(sufficient.end(self.reach)) {
            return Wide::MAX;
        }
        work::generous_end(self.model).max(self.first_stop().saturating_add(1))
    }

    /// The round after one that found a schedule which ends too late, or else after one that could
    /// not rule out that a schedule with a late pause is cheaper than `best`.
    pub fn next_round(
        &mut self,
        too_late: Option<&Schedule>,
        best: Option<Cost>,
        context: &mut dyn SearchContext,
    ) -> Round<'a> {
        if std::mem::take(&mut self.was_for_a_bound) {
            return self.round(Wide::MAX, context);
        }
        if let Some(schedule) = too_late {
            return self.round(GROWTH * Wide::from(schedule.makespan), context);
        }
        let (model, best) = (self.model, best.unwrap_or(Cost::MAX));
        let later = std::iter::successors(Some(GROWTH * self.end), |end| Some(2 * end));
        let mut later = later.take_while(|&end| end < self.limit);
        if let Some(end) = later.find(|&end| best <= lost::least_cost_of_late_pause(model, end)) {
            return self.round(end, context);
        }
        // Without the lags that force such pauses, the bound may still reach the best schedule.
        let mut relaxed = self.unrolled(false);
        lost::drop_forced_pauses(&mut relaxed, self.end, best);
        let least_lost = lost::least_cost_of_late_pause(&relaxed, self.end);
        self.was_for_a_bound = true;
        Round { model: Cow::Owned(relaxed), end: -1, least_lost, is_last: false }
    }

    /// A round that ends as near to `wanted` as it may.
    pub fn round(&mut self, wanted: Wide, context: &mut dyn SearchContext) -> Round<'a> {
        let Some(sufficient) = &mut self.sufficient else {
            let model = Cow::Borrowed(self.model);
            return Round { model, end: MAX_TIME, least_lost: Cost::MAX, is_last: true };
        };
        // Without a deadline, there must be room for all the work after the last stop.
        let open_end = wanted.min(self.limit).min(Wide::from(MAX_TIME) - work::total(self.model));
        if open_end < wanted || wanted >= sufficient.end(0) {
            sufficient.wait_for_the_clocks(self.model, context);
        }
        let is_sufficient = sufficient.end(0) <= self.limit;
        let last_end = sufficient.end(self.reach).min(self.limit);
        // All rounds must agree on whether the shop is plain, and so on the form of its schedules.
        let is_last = open_end <= self.end.max(self.first_stop())
            || is_sufficient && (open_end < wanted || wanted >= last_end);
        self.end = if is_last { last_end } else { open_end };
        let model = self.unrolled(is_last);
        let least_lost = match is_last {
            true if is_sufficient => Cost::MAX,
            true => lost::least_cost_past(self.model, self.end),
            false => lost::least_cost_without_deadline(&model, self.end),
        };
        Round { model: Cow::Owned(model), end: self.end as Time, least_lost, is_last }
    }

    /// The last round, if it loses nothing and is quick to build. Calls agree on it but for its end.
    pub fn single_round(&mut self) -> Option<Round<'a>> {
        let end = self.sufficient.as_ref().map_or(0, |sufficient| sufficient.end(0));
        (end <= self.limit && self.is_cheap(end)).then_some(())?;
        let context = &mut LocalContext::new(0, Ticks::MAX);
        self.sufficient.iter_mut().for_each(|each| each.wait_for_the_clocks(self.model, context));
        let waits = self.sufficient.as_ref().is_some_and(Sufficient::waits_for_the_clocks);
        (!waits).then(|| self.round(Wide::MAX, context))
    }

    /// Whether the first task that ends too late fits the shifts at no time, even if only the
    /// tasks that lags tie to it are there. Later rounds would only put it off again.
    pub fn is_refuted_by(&self, too_late: &Schedule) -> bool {
        let is_late = |&task: &TaskId| self.end < too_late.placement(self.model, task).end.into();
        let late = self.model.tasks.indices().filter(is_late);
        let first = late.min_by_key(|&task| too_late.starts[task]);
        first.is_some_and(|task| Groups::new(self.model).never_fits(task))
    }

    fn is_cheap(&self, end: Wide) -> bool {
        end as f64 * self.frequency <= FEW_SHIFTS
    }

    fn first_stop(&self) -> Wide {
        let (all, zone) = (self.model.working_hours(), self.model.zone.as_ref());
        let end = self.sufficient.as_ref().map_or(0, |each| each.end(self.reach).min(self.limit));
        let sooner =
            |end, hours: &WorkingHours| hours.stops(zone, end).next().map_or(end, |stop| stop.0);
        all.fold(end, sooner)
    }

    fn unrolled(&self, has_deadline: bool) -> Model {
        let mut model = self.model.unrolled(self.end);
        for task in model.tasks.iter_mut().filter(|_| has_deadline) {
            task.deadline = Some(task.deadline.map_or(self.end, |own| own.min(self.end)));
        }
        model
    }
}

#[cfg(test)]
mod tests;
