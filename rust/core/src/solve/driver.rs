//! From a shop to an outcome: the first bound and schedule, then the threads.

use std::panic::resume_unwind;
use std::sync::Arc;
use std::thread;

use index_vec::IndexVec;

use super::method;
use super::portfolio::{Portfolio, SharedWork};
use super::rounds::{Rounds, in_rounds};
use super::settings::MOST_PAIRS;
use super::shared_bounds::SharedBounds;
use super::{
    FirstSchedule, Inbox, Limits, Observer, Outcome, Search, Settings, StopReason, solve_in_stages,
};
use crate::bound::first_bound;
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::improve::{crosh, crosh_iterations, first_schedule, list_schedules, lpt, warm_start};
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

/// Minimises the model's objectives, in their order. The crate's documentation has an example.
pub fn solve(
    model: &Model,
    options: &Options,
    observer: &mut Observer,
) -> Result<Outcome, SolveError> {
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
) -> Result<Outcome, SolveError> {
    let mut is_start_due = !options.start.is_empty();
    in_rounds(model, options, rounds, observer, |round, problem, bounds, context| {
        let (model, shared, mut counters) =
            (&round.model, SharedWork::default(), Counters::default());
        if is_start_due
            && let Some((schedule, how)) = warm_start(model, problem, &options.start, context)
        {
            is_start_due = schedule.makespan > round.end;
            if !is_start_due {
                counters.add(format!("start.{how}"), 1);
            }
            context.offer(schedule);
        }
        prepare(model, problem, options, context);
        if !context.is_over() {
            counters.merge(work(model, problem, options, (bounds, &shared), context));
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
fn work(
    model: &Model,
    problem: &Problem,
    options: &Options,
    (bounds, shared): (&SharedBounds, &SharedWork),
    context: &mut dyn SearchContext,
) -> Counters {
    let affordable = match options.settings.search {
        Search::Portfolio => MOST_TASKS_OF_ALL_THREADS / problem.task_count().max(1),
        _ => MOST_PAIRS / (problem.order_count() + problem.task_count()).max(1),
    };
    let threads = method::useful_threads(options).min(affordable).max(1);
    let work_as = |place: (usize, usize), context: &mut dyn SearchContext| {
        let _stop = StopOnDrop(bounds);
        if method::is_custom(&options.settings) {
            return method::search(problem, options, place.0, bounds.values(), context);
        }
        Portfolio::new(model, problem, options, place, shared).run(context)
    };
    thread::scope(|scope| {
        let spawn = |index| {
            let work_as = &work_as;
            thread::Builder::new()
                .spawn_scoped(scope, move || work_as((index, threads), &mut bounds.handle(None)))
                .ok()
        };
        let others: Vec<_> =
            (1..threads).take_while(|_| !context.is_over()).map_while(spawn).collect();
        // If the system refuses a thread, the first runs every algorithm, so that it can finish.
        let mut counters =
            work_as((0, if others.len() + 1 == threads { threads } else { 1 }), context);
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
