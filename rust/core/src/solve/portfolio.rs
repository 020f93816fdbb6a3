//! One thread's algorithms, and how it shares its time between them.
//!
//! Time is counted in ticks, so one thread always takes the same turns.

use strum::{EnumCount, IntoEnumIterator};

use super::Options;
use super::ascent::Ascent;
use super::clause_pool::{ClausePool, Subscription};
use super::shares::{Role, Shares};
use crate::improve::{Forms, Team};
use crate::model::{Problem, Shop};
use crate::propagate::{Counters, Engine};
use crate::run::{Run, Ticks};
use crate::search::{DepthFirst, ExactSearch, FailureDirected, Fork, Forked, Learning};

const SHORTEST_TURN: Ticks = 10_000;
const LONGEST_TURN: Ticks = 1_000_000;

/// Turns grow with the time spent.
pub(super) fn turn_length(spent: Ticks) -> Ticks {
    (spent / 16).clamp(SHORTEST_TURN, LONGEST_TURN)
}

enum Worker<'a> {
    Exact(Box<dyn ExactSearch + 'a>, Subscription<'a>),
    Local(Box<Team<'a>>),
    Ascent(Box<Ascent<'a>>),
}

/// What the portfolios of all threads share.
#[derive(Debug, Default)]
pub(super) struct Commons {
    clauses: ClausePool,
    fork: Fork,
    pub forms: Forms,
}

/// The algorithms of one thread. Each is built when its first turn comes.
pub(super) struct Portfolio<'a> {
    shop: &'a Shop,
    problem: &'a Problem,
    options: &'a Options,
    thread: usize,
    threads: usize,
    commons: &'a Commons,
    shares: Shares,
    workers: [Option<Worker<'a>>; Role::COUNT],
}

impl<'a> Portfolio<'a> {
    pub fn new(
        shop: &'a Shop,
        problem: &'a Problem,
        options: &'a Options,
        (thread, threads): (usize, usize),
        commons: &'a Commons,
    ) -> Self {
        let shares = Shares::new(problem, options.settings.search, thread, threads);
        Self {
            shop,
            problem,
            options,
            thread,
            threads,
            commons,
            shares,
            workers: Default::default(),
        }
    }

    /// Works until the run is over, or until no algorithm covers the problem.
    pub fn run(mut self, run: &mut dyn Run) -> Counters {
        let ceiling = self.problem.ceiling();
        self.shares.has_schedule = run.limit() < ceiling;
        while !run.is_over()
            && let Some(role) = self.shares.next_turn()
        {
            let (began, limit) = (run.spent(), run.limit());
            if self.workers[role as usize].is_none() {
                self.workers[role as usize] = self.hire(role, run);
            }
            let turn = turn_length(began);
            match &mut self.workers[role as usize] {
                Some(Worker::Exact(search, subscription)) => {
                    subscription.trade(search.exchange());
                    search.advance(run, turn);
                }
                Some(Worker::Local(search)) => search.advance(run, turn),
                Some(Worker::Ascent(ascent)) => {
                    ascent.advance(run, turn);
                    self.shares.is_ascent_easy = ascent.is_easy();
                }
                None => self.shares.give_up(role),
            }
            self.shares.has_schedule = run.limit() < ceiling;
            self.shares.record(role, run.spent() - began, run.limit() < limit);
        }
        let mut counters = Counters::default();
        for (role, worker) in Role::iter().zip(&self.workers) {
            match worker {
                Some(Worker::Exact(search, _)) => search.report(&mut counters),
                Some(Worker::Ascent(ascent)) => ascent.report(&mut counters),
                Some(Worker::Local(_)) => {}
                None => continue,
            }
            counters.add(format!("{role}.work"), self.shares.work(role));
        }
        counters
    }

    fn hire(&self, role: Role, run: &mut dyn Run) -> Option<Worker<'a>> {
        let seed = fastrand::Rng::with_seed(self.options.seed).u64(..) ^ self.thread as u64;
        if role == Role::LocalSearch {
            return Team::new(self.shop, self.problem, &self.commons.forms, seed)
                .map(Box::new)
                .map(Worker::Local);
        }
        let settings = &self.options.settings;
        let Ok(engine) = Engine::new(self.problem, settings.rules, settings.symmetry_cut) else {
            run.raise_bound(self.problem.ceiling() + 1);
            return None;
        };
        let search: Box<dyn ExactSearch> = match role {
            Role::Ascent => return Some(Worker::Ascent(Box::new(Ascent::new(engine, seed)))),
            Role::Learning => Box::new(Learning::new(engine, seed)),
            _ => {
                let brancher = FailureDirected::new(&engine, seed);
                let (number, count) =
                    (self.threads - 1 - self.thread, self.shares.directed_threads(self.threads));
                let brancher = Forked::new(brancher, &self.commons.fork, number, count);
                Box::new(DepthFirst::new(engine, brancher, FailureDirected::RESTARTS, true))
            }
        };
        Some(Worker::Exact(search, self.commons.clauses.subscribe()))
    }
}
