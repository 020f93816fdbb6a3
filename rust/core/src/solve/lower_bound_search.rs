//! Raises the lower bound by refuting one target cost after another.
//!
//! Propagation alone bisects first. Then each target gets a search of its own, since what a search
//! learns under a target does not hold above it. Shaving joins in on a hard one. A tight target
//! also guides the search: where the bound is nearly the optimum, this finds the optimum far sooner
//! than descending to it.

use crate::bound::Shaver;
use crate::context::{SearchContext, Ticks};
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Cost;
use crate::search::{ExactSearch, Learning, Probe};

/// A search is easy while it has cost fewer ticks than this per pair of tasks.
const EASY_TICKS_PER_PAIR: Ticks = 1500;
/// A shop with fewer pairs gets less in proportion, since a descent soon proves it anyway.
const SMALL_PAIRS: Ticks = 600;
/// Once search has refuted a target, the bound is seldom tight, and ticks count this many times.
const WEIGHT_AFTER_REFUTATION: Ticks = 12;
/// The same on an open shop, whose optimum is more often near the bound.
const OPEN_WEIGHT_AFTER_REFUTATION: Ticks = 4;
/// The step between targets halves when a refutation costs this many times the one before.
const STEEP_GROWTH: f64 = 4.0;
/// It doubles when a refutation costs less than this many times the one before.
const FLAT_GROWTH: f64 = 1.5;
/// The share of shaving in a target that is no longer easy.
const SHAVING_SHARE: f64 = 0.3;
/// The first step, in mean costs of a task.
const FIRST_STEP: f64 = 0.02;

struct Attempt<'a> {
    search: Learning<'a>,
    shaver: Option<Shaver<'a>>,
    target: Cost,
    /// The effort so far, and the part of it that went to shaving.
    ticks: Ticks,
    shaving_ticks: Ticks,
}

/// A search that can be paused between any two turns.
pub(super) struct LowerBoundSearch<'a> {
    /// At its root, under no target.
    engine: Engine<'a>,
    seed: u64,
    /// The least target that propagation is known not to refute.
    least_unrefuted: Cost,
    attempt: Option<Attempt<'a>>,
    step: Cost,
    last_ticks: Ticks,
    /// How many times a tick counts towards the end of the easy phase.
    tick_weight: Ticks,
    counters: Counters,
}

impl<'a> LowerBoundSearch<'a> {
    pub fn new(engine: Engine<'a>, seed: u64) -> Self {
        // The ceiling is about the cost of running all tasks one after another.
        let mean = engine.problem.ceiling() as f64 / engine.problem.task_count().max(1) as f64;
        Self {
            engine,
            seed,
            least_unrefuted: Cost::MAX,
            attempt: None,
            step: ((FIRST_STEP * mean) as Cost).max(1),
            last_ticks: 0,
            tick_weight: 1,
            counters: Counters::default(),
        }
    }

    /// Whether the targets so far have fallen to little search.
    pub fn is_easy(&self) -> bool {
        let ticks = self.attempt.as_ref().map_or(0, |attempt| attempt.ticks);
        ticks.max(self.last_ticks) * self.tick_weight < self.easy_ticks()
    }

    fn easy_ticks(&self) -> Ticks {
        let pairs = self.engine.state.orders().pair_count() as Ticks;
        EASY_TICKS_PER_PAIR * (10 + pairs * pairs.min(SMALL_PAIRS) / SMALL_PAIRS)
    }

    /// Works for about `ticks`.
    pub fn advance(&mut self, context: &mut dyn SearchContext, ticks: Ticks) {
        let until = context.spent().saturating_add(ticks);
        while context.spent() < until && !context.is_over() {
            if context.lower_bound() < self.least_unrefuted {
                self.bisect_by_propagation(context);
            } else {
                self.search(until - context.spent(), context);
            }
        }
    }

    fn bisect_by_propagation(&mut self, context: &mut dyn SearchContext) {
        // The solve's own limit holds for good, so it goes to the root.
        let mut target = context.limit();
        if self.least_unrefuted < Cost::MAX {
            target = target.min(context.lower_bound().midpoint(self.least_unrefuted - 1));
            self.engine.state.push_level();
        }
        let result = self.engine.restrict(target).map_err(Halt::from);
        match result.and_then(|()| self.engine.propagate(context)) {
            Err(Halt::Conflict) => context.raise_bound(target + 1),
            _ => self.least_unrefuted = target,
        }
        self.engine.backtrack(0);
    }

    fn search(&mut self, ticks: Ticks, context: &mut dyn SearchContext) {
        let mut attempt = self.attempt.take().unwrap_or_else(|| {
            context.spend(50 + 2 * self.engine.state.signed_var_count() as Ticks);
            let (low, high) = (context.lower_bound(), context.limit());
            let target = low.saturating_add(self.step - 1).min(low.midpoint(high));
            let search = Learning::new(self.engine.clone(), self.seed);
            Attempt { search, shaver: None, target, ticks: 0, shaving_ticks: 0 }
        });
        let began = context.spent();
        let may_shave = (attempt.shaving_ticks as f64)
            < SHAVING_SHARE * attempt.ticks.saturating_sub(self.easy_ticks()) as f64;
        if may_shave && !attempt.shaver.as_ref().is_some_and(Shaver::is_done) {
            let new_shaver = || Shaver::new(self.engine.clone(), attempt.target);
            let shaver = attempt.shaver.get_or_insert_with(new_shaver);
            let inbox = &mut attempt.search.exchange().inbox;
            if shaver.advance(context, ticks, inbox) == Err(Halt::Conflict) {
                context.raise_bound(attempt.target + 1);
            }
            attempt.shaving_ticks += context.spent() - began;
        } else if attempt.target <= context.limit() {
            let mut probe = Probe::new(context, attempt.target);
            attempt.search.advance(&mut probe, ticks);
            if probe.is_refuted() {
                context.raise_bound(attempt.target + 1);
            }
        }
        attempt.ticks += context.spent() - began;
        if (context.lower_bound()..=context.limit()).contains(&attempt.target) {
            self.attempt = Some(attempt);
            return;
        }
        let growth = attempt.ticks as f64 / self.last_ticks.max(self.easy_ticks() / 8) as f64;
        if growth < FLAT_GROWTH {
            self.step = self.step.saturating_mul(2);
        } else if growth > STEEP_GROWTH {
            self.step = (self.step / 2).max(1);
        }
        self.last_ticks = attempt.ticks;
        if context.lower_bound() > attempt.target {
            let is_open = self.engine.problem.is_open_shop();
            self.tick_weight =
                if is_open { OPEN_WEIGHT_AFTER_REFUTATION } else { WEIGHT_AFTER_REFUTATION };
        }
        attempt.search.report(&mut self.counters);
    }

    pub fn report(&self, counters: &mut Counters) {
        counters.merge(self.counters.clone());
        self.attempt.iter().for_each(|attempt| attempt.search.report(counters));
    }
}
