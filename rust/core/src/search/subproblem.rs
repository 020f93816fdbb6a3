//! Parts of a search space that can be searched apart, and how one is split.
//!
//! Only the decisions narrow a subproblem. Its clauses follow from them and from the limit, so they
//! save work, and any of them may be dropped.

use super::FailureDirected;
use crate::context::{LocalContext, Ticks};
use crate::engine::{Engine, Halt};
use crate::model::Cost;
use crate::state::{Conflict, Lit, Reason, SignedVar};

/// How many of the best-rated decisions are tried both ways before one is split on.
const CANDIDATES: usize = 12;
/// What a difference between two branches counts, beside their sum. Uneven parts idle workers.
const IMBALANCE_WEIGHT: f32 = 3.0;

/// The schedules that agree with some decisions. The default is the whole problem.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Subproblem {
    /// Literals that a search could have decided.
    pub decisions: Vec<Lit>,
    /// What holds in each of its schedules that is better than the best one known.
    pub clauses: Vec<Vec<Lit>>,
}

/// A subproblem in the making.
struct Part {
    decisions: Vec<Lit>,
    /// The logarithm of the product of its windows, or `None` if it has nothing left to decide.
    size: Option<f32>,
}

impl Subproblem {
    /// Whether its literals are about this engine's variables, in a range that cannot overflow.
    pub fn fits(&self, engine: &Engine) -> bool {
        let lits = self.clauses.iter().flatten().chain(&self.decisions);
        lits.into_iter().all(|lit| {
            lit.var.index() < engine.state.signed_var_count()
                && lit.bound.unsigned_abs() <= 1 + crate::model::MAX_TIME.unsigned_abs()
        })
    }

    /// Narrows an engine at its root to this subproblem.
    pub fn post(&self, engine: &mut Engine) -> Result<(), Conflict> {
        self.decisions.iter().try_for_each(|&lit| engine.state.set(lit, Reason::Decision))?;
        let mut clauses = self.clauses.iter();
        clauses.try_for_each(|clause| engine.add_clause(clause.clone(), clause.len() as u32))
    }

    /// Up to `parts` subproblems that together hold all its schedules within `limit`, and share
    /// none. `engine` is at the root of the whole problem.
    pub fn split(
        &self,
        mut engine: Engine,
        ratings: &FailureDirected,
        limit: Cost,
        parts: usize,
    ) -> Vec<Self> {
        let posted = self.post(&mut engine).and_then(|()| engine.restrict(limit));
        if posted.is_err() || !propagates(&mut engine) {
            return Vec::new();
        }
        let mut pieces = vec![Part { decisions: Vec::new(), size: Some(0.0) }];
        while pieces.len() < parts
            && let Some(largest) = largest(&pieces)
        {
            let Part { decisions, .. } = pieces.swap_remove(largest);
            engine.backtrack(0);
            if decisions.iter().all(|&lit| survives(&mut engine, lit)) {
                pieces.extend(children(&mut engine, ratings, decisions));
            }
        }
        pieces.iter().map(|piece| self.narrowed(&piece.decisions)).collect()
    }

    fn narrowed(&self, decisions: &[Lit]) -> Self {
        let is_open = |clause: &&Vec<Lit>| !clause.iter().any(|lit| decisions.contains(lit));
        Self {
            decisions: [&self.decisions, decisions].concat(),
            clauses: self.clauses.iter().filter(is_open).cloned().collect(),
        }
    }
}

fn largest(pieces: &[Part]) -> Option<usize> {
    let sizes = pieces.iter().enumerate().filter_map(|(index, piece)| Some((index, piece.size?)));
    sizes.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(index, _)| index)
}

/// The surviving branches of the candidate that leaves least and divides this node most evenly.
fn children(engine: &mut Engine, ratings: &FailureDirected, decisions: Vec<Lit>) -> Vec<Part> {
    let level = engine.state.level();
    let mut best = None;
    let candidates = ratings.best_rated(engine, CANDIDATES);
    let needed = candidates.is_empty().then(|| engine.branch()).flatten();
    for lit in candidates.into_iter().chain(needed) {
        let branches = [lit, !lit].map(|branch| {
            let size = survives(engine, branch).then(|| log_size(engine));
            engine.backtrack(level);
            (branch, size)
        });
        let left = match branches.map(|(_, size)| size) {
            [Some(a), Some(b)] => a + b + IMBALANCE_WEIGHT * (a - b).abs(),
            sizes => sizes.iter().map(|size| size.unwrap_or(-1e30)).sum(),
        };
        if best.is_none_or(|(least, _)| left < least) {
            best = Some((left, branches));
        }
    }
    let Some((_, branches)) = best else { return vec![Part { decisions, size: None }] };
    let piece = |(lit, size)| Part { decisions: [&decisions[..], &[lit]].concat(), size };
    branches.into_iter().filter(|branch| branch.1.is_some()).map(piece).collect()
}

fn log_size(engine: &Engine) -> f32 {
    let starts = engine.problem.tasks().map(SignedVar::start);
    starts.map(|var| ((engine.state.upper(var) - engine.state.lower(var) + 1) as f32).ln()).sum()
}

fn survives(engine: &mut Engine, lit: Lit) -> bool {
    engine.decide(lit).is_ok() && propagates(engine)
}

fn propagates(engine: &mut Engine) -> bool {
    engine.propagate(&mut LocalContext::new(Cost::MAX, Ticks::MAX)) != Err(Halt::Conflict)
}
