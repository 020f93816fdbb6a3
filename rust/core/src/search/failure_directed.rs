//! Failure-directed branching on order literals, after Vilím, Laborie and Shaw (2015).
//!
//! Each branch of each pair has a rating: low if it tends to fail or to shrink the windows, by the
//! standard of its depth. The pair with the least sum is chosen.
//!
//! The paper also splits start windows; orders alone take half the failures. The paper takes the
//! lower branch first; we take the higher, which leads to better schedules sooner.

use fastrand::Rng;
use index_vec::IndexVec;

use super::open_pairs::OpenPairs;
use super::{Brancher, Node, Restarts, SplitResult};
use crate::context::{SearchContext, Ticks};
use crate::engine::Engine;
use crate::state::{Lit, PairId};

/// A rating starts here, less the weighted durations as shares of the longest.
const FIRST_RATING: f32 = 1.05;
const SHORTER_WEIGHT: f32 = 0.4;
const LONGER_WEIGHT: f32 = 0.1;
/// A branch that fails scores 0. Any other scores this, plus the fourth root of the share left.
const SURVIVAL_SCORE: f32 = 1.0;
/// How much of a new score goes into its depth's mean, and into its branch's rating.
const MEAN_RATE: f32 = 0.1;
const RATING_RATE: f32 = 0.005;
const FIRST_CUTOFF: f64 = 300.0;
const CUTOFF_GROWTH: f64 = 1.2;

#[derive(Clone, Debug)]
pub struct FailureDirected {
    open: OpenPairs,
    /// For the pair's own literal, and for its negation.
    ratings: IndexVec<PairId, [f32; 2]>,
    /// By depth, a running mean of the scores.
    means: Vec<f32>,
}

impl FailureDirected {
    /// The restarts that suit it.
    pub const RESTARTS: Restarts =
        Restarts::Geometric { first: FIRST_CUTOFF, factor: CUTOFF_GROWTH };

    /// Ratings that start lower for pairs of long tasks, with ties broken by the seed.
    pub fn new(engine: &Engine, seed: u64) -> Self {
        let mut rng = Rng::with_seed(seed);
        let (orders, durations) = (engine.state.orders(), &engine.problem.durations);
        let longest = durations.iter().copied().max().unwrap_or(0).max(1) as f32;
        let initial = |pair: usize| {
            let (a, b) = engine.decided_tasks(pair.into());
            let shorter = durations[a].min(durations[b]) as f32 / longest;
            let longer = durations[a].max(durations[b]) as f32 / longest;
            let rating = FIRST_RATING - SHORTER_WEIGHT * shorter - LONGER_WEIGHT * longer;
            [(); 2].map(|()| rating + 0.01 * rng.f32())
        };
        let ratings = (0..orders.decision_count()).map(initial).collect();
        Self { open: OpenPairs::new(engine), ratings, means: Vec::new() }
    }

    pub fn ratings(&self) -> Vec<f32> {
        self.ratings.raw.as_flattened().to_vec()
    }

    /// Goes on from the ratings of another search of the problem. Any others are ignored.
    pub fn with_ratings(mut self, ratings: &[f32]) -> Self {
        let own = self.ratings.raw.as_flattened_mut();
        if own.len() == ratings.len() && ratings.iter().all(|rating| rating.is_finite()) {
            own.copy_from_slice(ratings);
        }
        self
    }

    /// The literals of up to `count` open decisions, best first.
    pub(super) fn best_rated(&self, engine: &mut Engine, count: usize) -> Vec<Lit> {
        let mut open = OpenPairs::new(engine).update(engine).to_vec();
        let sum = |&pair: &PairId| self.ratings[pair][0] + self.ratings[pair][1];
        open.sort_by(|a, b| sum(a).total_cmp(&sum(b)));
        open.iter().take(count).map(|&pair| engine.state.orders().lit(pair)).collect()
    }

    /// The higher branch of the best-rated open decision.
    pub(super) fn choose(&mut self, engine: &mut Engine) -> Option<Lit> {
        let open = self.open.update(engine);
        engine.charge(10 + open.len() as Ticks / 2);
        let mut best = (f32::INFINITY, *open.first()?);
        for &pair in open {
            let [own, negated] = self.ratings[pair];
            if own + negated < best.0 {
                best = (own + negated, pair);
            }
        }
        let ([own, negated], lit) = (self.ratings[best.1], engine.state.orders().lit(best.1));
        Some(if own > negated { lit } else { !lit })
    }
}

impl Brancher for FailureDirected {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        Ok(Node::choice_or_leaf(self.choose(engine), engine))
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], has_failed: bool) {
        let Some(pair) = engine.state.orders().decision(branch[0].var) else { return };
        let score =
            if has_failed { 0.0 } else { SURVIVAL_SCORE + remaining_share(engine).sqrt().sqrt() };
        let depth = engine.state.level();
        if self.means.len() <= depth {
            self.means.resize(depth + 1, 1.0);
        }
        let mean = &mut self.means[depth];
        *mean += MEAN_RATE * (score - *mean);
        let rating = &mut self.ratings[pair][branch[0].var.index() % 2];
        *rating += RATING_RATE * (score / mean.max(0.01) - *rating);
    }
}

/// The product of the windows' sizes, as a share of what it was before the current level.
fn remaining_share(engine: &Engine) -> f32 {
    let (state, starts) = (&engine.state, 2 * engine.problem.task_count());
    let mut share = 1.0f32;
    for event in &state.trail()[state.start_of_level(state.level())..] {
        let beyond = state.upper(event.lit.var) + 1;
        let ratio = (beyond - event.lit.bound) as f32 / (beyond - event.old) as f32;
        share *= if event.lit.var.index() < starts { ratio } else { 1.0 };
        share = share.max(1e-20);
    }
    share
}
