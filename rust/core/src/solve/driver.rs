//! From a shop to an outcome: the first bound and schedule, then the threads.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread;
use std::time::Duration;

use index_vec::IndexVec;
use itertools::Itertools;

use super::lexicographic::solve_in_stages;
use super::portfolio::{Portfolio, SharedWork};
use super::rounds::{Rounds, in_rounds};
use super::settings::{Branching, FirstSchedule, MOST_PAIRS, Search, Settings};
use super::shared_bounds::{Handle, SharedBounds};
use super::{Inbox, Observer, Outcome, StopReason, method};
use crate::bound::first_bound;
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::improve::{Builder, crosh, crosh_iterations, first_schedule, list_schedules, lpt};
use crate::model::{Hint, Model, ModelError, TaskId, Time};
use crate::search::Heuristic;

/// Each thread keeps up to a kilobyte per task, so large shops use fewer than they may.
const MOST_TASKS_OF_ALL_THREADS: usize = 4_000_000;

/// Everything about a solve but the shop.
#[derive(Clone, Debug, Default)]
pub struct Options {
    /// The method.
    pub settings: Settings,
    /// A user's branching, which the settings may ask for.
    pub heuristic: Heuristic,
    /// How many threads may work, the calling one included. 0 counts as 1.
    pub threads: usize,
    /// With one thread and no limit on time, the same seed gives the same run.
    pub seed: u64,
    /// When to stop short of a proof.
    pub limits: Limits,
    /// By task, a schedule to start from. Empty if there is none.
    pub start: IndexVec<TaskId, Option<Hint>>,
    /// Schedules and bounds from elsewhere.
    pub inbox: Option<Arc<Inbox>>,
}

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

/// Why a solve has no outcome.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum SolveError {
    /// The shop is not well formed.
    #[error(transparent)]
    Model(#[from] ModelError),
    /// The settings are unsound on this shop, or do not cover it.
    #[error("{0}")]
    Refused(String),
    /// No schedule ends by this time, past which the shifts are too many or the times too great.
    #[error("no schedule ends by {0}, which is as far as the shifts can be unrolled")]
    Unrolling(Time),
}

/// What a solve or a query gives.
pub type SolveResult<T = Outcome> = Result<T, SolveError>;

/// Minimises the model's objectives, in their order. The crate's documentation has an example.
pub fn solve(model: &Model, options: &Options, observer: &mut Observer) -> SolveResult {
    if model.secondary_objectives.is_empty() {
        return solve_in(model, options, Rounds::Growing, observer);
    }
    solve_in_stages(model, options, observer, |limits, options, observer| {
        solve_in(&model.stage(limits), options, Rounds::Growing, observer)
    })
}

pub(super) fn solve_in(
    model: &Model,
    options: &Options,
    rounds: Rounds,
    observer: &mut Observer,
) -> SolveResult {
    let mut is_start_due = !options.start.is_empty();
    in_rounds(model, options, rounds, observer, |round, problem, context| {
        let (model, mut counters) = (&round.model, Counters::default());
        if is_start_due
            && let Some((schedule, how)) =
                Builder::new(model, problem).warm_start(&options.start, context)
        {
            is_start_due = schedule.makespan > round.end;
            if !is_start_due {
                counters.add(format!("start.{how}"), 1);
            }
            context.offer(schedule);
        }
        prepare(model, problem, options, context);
        if !context.is_over() {
            counters.merge(work(model, problem, options, context));
        }
        Ok(counters)
    })
}

fn prepare(model: &Model, problem: &Problem, options: &Options, context: &mut dyn SearchContext) {
    context.raise_bound(first_bound(problem));
    if context.is_over() {
        return;
    }
    match options.settings.first_schedule {
        FirstSchedule::None => {}
        FirstSchedule::Lpt => lpt(problem, context),
        FirstSchedule::Crosh => {
            let iterations = options.settings.crosh_iterations.unwrap_or(crosh_iterations(problem));
            crosh(problem, iterations, options.seed, context);
        }
        FirstSchedule::Auto => {
            if problem.workshop.is_none() {
                first_schedule(problem, context);
            }
            if problem.workshop.is_some() || context.best().is_none() {
                list_schedules(model, problem, context);
            }
        }
    }
}

/// Runs the method on each thread, the first on this one, until the solve is over.
fn work(model: &Model, problem: &Problem, options: &Options, context: &mut Handle) -> Counters {
    let (settings, bounds, shared) = (&options.settings, context.shared, &SharedWork::default());
    let affordable = match settings.search {
        Search::Portfolio => MOST_TASKS_OF_ALL_THREADS / problem.task_count().max(1),
        _ => MOST_PAIRS / (problem.order_count() + problem.task_count()).max(1),
    };
    // A method that draws no lots would repeat itself on each thread.
    let is_random = matches!(settings.branching, Branching::FailureDirected | Branching::Profile);
    let threads = if is_random { options.threads.min(affordable).max(1) } else { 1 };
    let work_as = |thread, threads, context: &mut Handle| {
        let _stop = StopOnDrop(bounds);
        if settings.depth_first_setting().is_some() {
            let seed = options.seed.wrapping_add(thread as u64);
            return method::search(problem, options, seed, context);
        }
        Portfolio { model, problem, options, thread, threads, shared }.run(context)
    };
    thread::scope(|scope| {
        let spawn = |index| {
            let work = move || work_as(index, threads, &mut bounds.handle(None));
            thread::Builder::new().spawn_scoped(scope, work).ok()
        };
        let others = (1..threads).take_while(|_| !context.is_over()).map_while(spawn).collect_vec();
        // If the system refuses a thread, the first runs every algorithm, so that it can finish.
        let sharers = if others.len() + 1 == threads { threads } else { 1 };
        let mut counters = work_as(0, sharers, context);
        for other in others {
            counters.merge(other.join().unwrap_or_else(|panic| resume_unwind(panic)));
        }
        counters
    })
}

/// Ends the solve when a thread ends, so that a panic in one does not leave the others running.
struct StopOnDrop<'a>(&'a SharedBounds<'a>);

impl Drop for StopOnDrop<'_> {
    fn drop(&mut self) {
        self.0.stop(StopReason::Exhausted);
    }
}
