//! One thread's algorithms, and how it shares its time between them.
//!
//! Time is counted in ticks, so one thread always takes the same turns.

use strum::{EnumCount, IntoEnumIterator};

use super::Options;
use super::clause_pool::{ClausePool, Subscription};
use super::lower_bound_search::LowerBoundSearch;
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
    Exact(Box<dyn ExactSearch + 'a>, Subscription<'a>),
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
    model: &'a Model,
    problem: &'a Problem,
    options: &'a Options,
    thread: usize,
    threads: usize,
    shared: &'a SharedWork,
    shares: Shares,
    workers: [Option<Worker<'a>>; Role::COUNT],
}

impl<'a> Portfolio<'a> {
    pub fn new(
        model: &'a Model,
        problem: &'a Problem,
        options: &'a Options,
        (thread, threads): (usize, usize),
        shared: &'a SharedWork,
    ) -> Self {
        let shares = Shares::new(problem, options.settings.search, thread, threads);
        Self {
            model,
            problem,
            options,
            thread,
            threads,
            shared,
            shares,
            workers: Default::default(),
        }
    }

    /// Works until the solve is over, or until no algorithm covers the problem.
    pub fn run(mut self, context: &mut dyn SearchContext) -> Counters {
        let ceiling = self.problem.ceiling();
        self.shares.has_schedule = context.limit() < ceiling;
        while !context.is_over()
            && let Some(role) = self.shares.next_turn()
        {
            let (began, limit) = (context.spent(), context.limit());
            if self.workers[role as usize].is_none() {
                self.workers[role as usize] = self.new_worker(role, context);
            }
            let turn = turn_length(began);
            match &mut self.workers[role as usize] {
                Some(Worker::Exact(search, subscription)) => {
                    subscription.trade(search.exchange());
                    search.advance(context, turn);
                }
                Some(Worker::Local(search)) => search.advance(context, turn),
                Some(Worker::Bound(bound_search)) => {
                    bound_search.advance(context, turn);
                    self.shares.is_bound_search_easy = bound_search.is_easy();
                }
                None => self.shares.give_up(role),
            }
            self.shares.has_schedule = context.limit() < ceiling;
            self.shares.record(role, context.spent() - began, context.limit() < limit);
        }
        let mut counters = Counters::default();
        for (role, worker) in Role::iter().zip(&self.workers) {
            match worker {
                Some(Worker::Exact(search, _)) => search.report(&mut counters),
                Some(Worker::Bound(bound_search)) => bound_search.report(&mut counters),
                Some(Worker::Local(_)) => {}
                None => continue,
            }
            counters.add(format!("{role}.work"), self.shares.work(role));
        }
        counters
    }

    fn new_worker(&self, role: Role, context: &mut dyn SearchContext) -> Option<Worker<'a>> {
        let seed = fastrand::Rng::with_seed(self.options.seed).u64(..) ^ self.thread as u64;
        if role == Role::LocalSearch {
            return LocalSearchPortfolio::new(self.model, self.problem, seed)
                .map(Box::new)
                .map(Worker::Local);
        }
        let settings = &self.options.settings;
        let Ok(engine) = settings.engine(self.problem) else {
            context.raise_bound(self.problem.ceiling() + 1);
            return None;
        };
        let search: Box<dyn ExactSearch> = match role {
            Role::LowerBoundSearch => {
                return Some(Worker::Bound(Box::new(LowerBoundSearch::new(engine, seed))));
            }
            Role::Learning => Box::new(Learning::new(engine, seed)),
            _ => {
                let brancher = FailureDirected::new(&engine, seed);
                let (number, count) =
                    (self.threads - 1 - self.thread, self.shares.directed_threads(self.threads));
                let brancher = WithPrefix::new(brancher, &self.shared.prefix, number, count);
                Box::new(DepthFirst::new(engine, brancher, FailureDirected::RESTARTS, true))
            }
        };
        Some(Worker::Exact(search, self.shared.clauses.subscribe()))
    }
}
