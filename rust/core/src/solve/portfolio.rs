//! One thread's algorithms, and how it shares its time between them.
//!
//! Time is counted in ticks, so one thread always takes the same turns.

use strum::{EnumCount, IntoEnumIterator};

use super::Options;
use super::clause_pool::ClausePool;
use super::lower_bound_search::LowerBoundSearch;
use super::shared_bounds::Handle;
use super::shares::{Role, Shares};
use crate::compile::Problem;
use crate::context::{SearchContext, Ticks};
use crate::counters::Counters;
use crate::improve::LocalSearchPortfolio;
use crate::model::Model;
use crate::search::{DepthFirst, ExactSearch, FailureDirected, Learning, SharedPrefix, WithPrefix};

const SHORTEST_TURN: Ticks = 10_000;
const LONGEST_TURN: Ticks = 1_000_000;

/// Turns grow with the time spent.
pub(super) fn turn_length(spent: Ticks) -> Ticks {
    (spent / 16).clamp(SHORTEST_TURN, LONGEST_TURN)
}

enum Worker<'a> {
    /// With the number of the pool's clauses that it has seen.
    Exact(Box<dyn ExactSearch + 'a>, usize),
    Local(Box<LocalSearchPortfolio<'a>>),
    Bound(Box<LowerBoundSearch<'a>>),
}

/// What the portfolios of all threads share.
#[derive(Debug, Default)]
pub(super) struct SharedWork {
    clauses: ClausePool,
    prefix: SharedPrefix,
}

/// The algorithms of one thread. Each is built when its first turn comes.
pub(super) struct Portfolio<'a> {
    pub model: &'a Model,
    pub problem: &'a Problem,
    pub options: &'a Options,
    pub thread: usize,
    pub threads: usize,
    pub shared: &'a SharedWork,
}

impl<'a> Portfolio<'a> {
    /// Works until the solve is over, or until no algorithm covers the problem.
    pub fn run(&self, context: &mut Handle) -> Counters {
        let Self { problem, options, thread, threads, .. } = *self;
        let mut shares = Shares::new(problem, options.settings.search, thread, threads);
        let mut workers: [Option<Worker>; Role::COUNT] = Default::default();
        let ceiling = problem.ceiling();
        shares.has_schedule = context.limit() < ceiling;
        while !context.is_over()
            && let Some(role) = shares.next_turn()
        {
            let (began, limit) = (context.spent(), context.limit());
            if workers[role as usize].is_none() {
                workers[role as usize] = self.new_worker(role, &shares, context);
            }
            let turn = turn_length(began);
            match &mut workers[role as usize] {
                Some(Worker::Exact(search, seen)) => {
                    self.shared.clauses.trade(seen, search.exchange());
                    search.advance(context, turn);
                }
                Some(Worker::Local(search)) => search.advance(context, turn),
                Some(Worker::Bound(bound_search)) => {
                    bound_search.advance(context, turn);
                    shares.is_bound_search_easy = bound_search.is_easy();
                }
                None => shares.give_up(role),
            }
            shares.has_schedule = context.limit() < ceiling;
            shares.record(role, context.spent() - began, context.limit() < limit);
        }
        let mut counters = Counters::default();
        for (role, worker) in Role::iter().zip(&workers) {
            match worker {
                Some(Worker::Exact(search, _)) => search.report(&mut counters),
                Some(Worker::Bound(bound_search)) => bound_search.report(&mut counters),
                Some(Worker::Local(_)) => {}
                None => continue,
            }
            counters.add(format!("{role}.work"), shares.work(role));
        }
        counters
    }

    fn new_worker(&self, role: Role, shares: &Shares, context: &mut Handle) -> Option<Worker<'a>> {
        let Self { model, problem, options, thread, threads, shared } = *self;
        let seed = fastrand::Rng::with_seed(options.seed).u64(..) ^ thread as u64;
        if role == Role::LocalSearch {
            return Some(Worker::Local(LocalSearchPortfolio::new(model, problem, seed)?.into()));
        }
        let Ok(engine) = options.settings.engine(problem) else {
            context.raise_bound(problem.ceiling() + 1);
            return None;
        };
        let search: Box<dyn ExactSearch> = match role {
            Role::LowerBoundSearch => {
                return Some(Worker::Bound(Box::new(LowerBoundSearch::new(engine, seed))));
            }
            Role::Learning => Box::new(Learning::new(engine, seed)),
            _ => {
                let brancher = FailureDirected::new(&engine, seed);
                let (number, count) = (threads - 1 - thread, shares.directed_threads(threads));
                let brancher = Box::new(WithPrefix::new(brancher, &shared.prefix, number, count));
                Box::new(DepthFirst::new(engine, brancher, FailureDirected::RESTARTS, true))
            }
        };
        Some(Worker::Exact(search, 0))
    }
}
