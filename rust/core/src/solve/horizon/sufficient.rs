//! A time by which some optimal schedule ends, if there is a schedule.
//!
//! After the last release and the last downtime, the shifts repeat with a common period. A whole
//! period in which no task, setup or lag runs can be cut out of any schedule, so some optimal one
//! waits for less than a period before each task.
//!
//! A change of the clocks can spoil a shift, or make the only one that is long enough. So there is a
//! spare year, and two spare periods in each year. Each task, or group of tasks that lags tie
//! together, that does not fit the shifts of every season may wait for a change of its own. If a
//! machine and an operator meet in one season only, no time is sufficient for a task that pauses.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::groups::Groups;
use super::seasons::{Season, common_period, lcm};
use super::work;
use crate::context::SearchContext;
use crate::model::{Model, Wide, Zone};

/// The same weekday of a month comes round within this many weeks.
const WEEKS_PER_YEAR: Wide = 53;

/// Sums saturate, and are then far past any limit.
#[derive(Debug)]
pub(super) struct Sufficient {
    period: Wide,
    last_event: Wide,
    /// The longest time from there to the end, if the clocks never change.
    length: Wide,
    last_deadline: Wide,
    /// `None` if no shift follows the clocks.
    year: Option<Wide>,
    /// How long tasks may wait for changes of the clocks, once that is known.
    wait: Option<Wide>,
}

impl Sufficient {
    /// An end past `limit` need not be sufficient.
    pub fn new(model: &Model, limit: Wide) -> Self {
        let period = common_period(model.shifts());
        let mut length = period.saturating_mul(model.tasks.len() as Wide);
        if length <= limit {
            let mut seasons = Season::all_of(model, period);
            let pauses = model.tasks.iter().flat_map(|task| {
                seasons.iter_mut().map(|season| season.longest_pauses(task)).max()
            });
            length = pauses.fold(length + work::total(model), Wide::saturating_add);
        }
        let stops = model.downtimes().flat_map(|downtime| &downtime.stops);
        let events = model.windows().map(|window| window.release).chain(stops.map(|stop| stop.1));
        let deadlines = model.windows().map(|window| window.deadline.unwrap_or(Wide::MAX));
        let zone = model.zone.as_ref().filter(|_| model.shifts().any(|each| each.is_local));
        Self {
            period,
            last_event: events.max().unwrap_or(0),
            length,
            last_deadline: deadlines.max().unwrap_or(0),
            year: zone.map(|zone| zone.week.saturating_mul(WEEKS_PER_YEAR)),
            wait: (length > limit).then_some(0),
        }
    }

    /// The time, which also keeps each schedule that starts all its tasks by `reach`. It is
    /// sufficient only after [`Self::wait_for_the_clocks`], and no greater before.
    pub fn end(&self, reach: Wide) -> Wide {
        let steady = self.length.saturating_add(self.last_event.max(reach));
        let spare = self.year.map_or(0, |year| {
            let years = year.saturating_add(self.wait.unwrap_or(0));
            let periods = (steady / year).saturating_add(2).saturating_mul(2);
            years.saturating_add(periods.saturating_mul(self.period))
        });
        steady.saturating_add(spare).min(self.last_deadline)
    }

    /// Allows for the tasks and groups that do not fit the shifts of every season.
    pub fn wait_for_the_clocks(&mut self, model: &Model, context: &mut dyn SearchContext) {
        let Some(zone) = model.zone.as_ref().filter(|_| self.year.is_some()) else { return };
        if self.wait.is_some() || self.end(0) == self.last_deadline {
            return;
        }
        let (groups, mut seasons) = (Groups::new(model), Season::all_of(model, self.period));
        let waiting = (0..groups.count()).filter(|&group| {
            !seasons.iter_mut().all(|season| match groups.free_task(group) {
                Some(task) => season.fits(task),
                None => groups.fits_in(season, group, context),
            })
        });
        let wait = recurrence(zone, self.period).saturating_mul(waiting.count() as Wide);
        let mut resumable = model.tasks.iter().filter(|task| task.is_resumable);
        let may_pause_for_a_season = resumable
            .any(|task| !seasons.iter_mut().map(|season| season.possible_ways(task)).all_equal());
        self.wait = Some(if may_pause_for_a_season { Wide::MAX } else { wait });
    }

    /// Whether some task may have to wait for a change of the clocks.
    pub fn waits_for_the_clocks(&self) -> bool {
        self.wait.is_some_and(|wait| wait > 0)
    }
}

/// The longest wait for a change of the clocks of some kind that meets the shifts in some way.
/// `Wide::MAX` unless each way occurs among the changes that are known.
fn recurrence(zone: &Zone, period: Wide) -> Wide {
    let cycle = lcm(period, zone.week);
    let mut latest: BTreeMap<_, BTreeMap<Wide, Wide>> = BTreeMap::new();
    let mut longest = zone.week.saturating_mul(WEEKS_PER_YEAR);
    for (&(_, old), &(time, new)) in zone.offsets.iter().zip(&zone.offsets[1..]) {
        let of_kind = latest.entry((old, new, time.rem_euclid(zone.week))).or_default();
        longest = longest.max(time - of_kind.insert(time.rem_euclid(cycle), time).unwrap_or(0));
    }
    let is_complete = latest.values().all(|phases| phases.len() as Wide == cycle / zone.week);
    if is_complete { longest } else { Wide::MAX }
}
