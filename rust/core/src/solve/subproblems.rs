//! A proof in parts, for many processes: each searches a [`Subproblem`], and splits a hard one.
//!
//! Every call takes the same shop and settings, and the best schedule through the options' inbox.

use super::horizon::Horizon;
use super::portfolio::turn_length;
use super::rounds::{Rounds, in_rounds, too_large_to_share};
use super::shares::{Role, Shares};
use super::{Observer, Options, Outcome, SolveError, SolveResult, StopReason};
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Model;
use crate::search::{DepthFirst, ExactSearch, FailureDirected, Learning, Subproblem};

/// Rises whenever a variable changes its meaning, or a cut or a clause of the root keeps other
/// schedules: what was closed before is then no longer known to be.
const SUBPROBLEM_VERSION: u64 = 2;
/// How many clauses of each search go with what is left of a subproblem.
const CLAUSES_KEPT: usize = 2000;

/// How a shop lends itself to a proof in parts.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Survey {
    /// Subproblems mean the same under equal signatures.
    pub signature: u64,
    /// The part of the time that is best given to subproblems, and not to improving searches.
    pub proof_share: f64,
}

/// The end of the search of a subproblem.
#[derive(Clone, Debug)]
pub struct Verdict {
    /// Its status and its lower bound are those of the whole shop.
    pub outcome: Outcome,
    /// Holds every schedule of the subproblem that beats the outcome's. `None` if there is none.
    pub rest: Option<Subproblem>,
    /// For the next call.
    pub ratings: Vec<f32>,
}

/// Looks at a shop before its proof is shared out.
pub fn survey(model: &Model, options: &Options) -> SolveResult<Survey> {
    let round = Horizon::new(model)?.single_round();
    let problem = round.map(|round| Problem::new(&round.model)).transpose()?;
    refuse_other_methods(options)?;
    // Subproblems would not carry over from one round to the next.
    let Some(problem) = problem else { return Ok(Survey { signature: 0, proof_share: 0.0 }) };
    let proof_share = Shares::new(&problem, options.settings.search, 0, 1).lasting_proof_share();
    Ok(Survey { signature: signature(&problem, options), proof_share })
}

fn signature(problem: &Problem, options: &Options) -> u64 {
    let mut words = vec![SUBPROBLEM_VERSION, options.settings.symmetry_cut as u64];
    words.extend([problem.task_count(), problem.presence_count()].map(|count| count as u64));
    for resource in &problem.resources {
        words.push(resource.tasks.len() as u64);
        words.extend(resource.tasks.iter().map(|task| u64::from(task.raw())));
    }
    // FNV-1a by words: the standard library's hash may change between releases.
    let mix = |hash: u64, word: &u64| (hash ^ word).wrapping_mul(0x0100_0000_01B3);
    words.iter().fold(0xCBF2_9CE4_8422_2325, mix) >> 11
}

/// Searches a subproblem on one thread, until it is closed or the solve is over. It must have
/// been made under the same signature.
pub fn prove(
    model: &Model,
    options: &Options,
    made_under: u64,
    (subproblem, ratings): (&Subproblem, &[f32]),
    observer: &mut Observer,
) -> SolveResult<Verdict> {
    let (mut rest, mut ratings) = (Some(subproblem.clone()), ratings.to_vec());
    let outcome = in_rounds(model, options, Rounds::Single, observer, |_, problem, context| {
        // Builds of one version may differ in the cut, and two cuts together can lose all optima.
        if signature(problem, options) != made_under {
            let cause = "a worker has another build of osched, which divides proofs differently";
            return Err(SolveError::Refused(format!("{cause}. Install the same everywhere")));
        }
        let mut counters = Counters::default();
        let engine = engine_for(problem, options, subproblem)?;
        let posted = engine.and_then(|mut e| subproblem.post(&mut e).ok().map(|()| e));
        rest = posted.and_then(|engine| {
            let clauses = search(engine, options, &mut ratings, context, &mut counters)?;
            Some(Subproblem { decisions: subproblem.decisions.clone(), clauses })
        });
        Ok(counters)
    })?;
    let rest = rest.filter(|_| outcome.stop_reason != StopReason::Proof);
    Ok(Verdict { outcome, rest, ratings })
}

/// Up to `parts` subproblems that together hold each schedule of this one that beats the inbox's.
pub fn split(
    model: &Model,
    options: &Options,
    (subproblem, ratings): (&Subproblem, &[f32]),
    parts: usize,
) -> SolveResult<Vec<Subproblem>> {
    let mut pieces = vec![subproblem.clone()];
    let mut observer = |_| std::ops::ControlFlow::Continue(());
    in_rounds(model, options, Rounds::Single, &mut observer, |_, problem, context| {
        pieces = engine_for(problem, options, subproblem)?.map_or_else(Vec::new, |engine| {
            let ratings = FailureDirected::new(&engine, options.seed).with_ratings(ratings);
            subproblem.split(engine, &ratings, context.limit(), parts)
        });
        Ok(Counters::default())
    })?;
    Ok(pieces)
}

fn refuse_other_methods(options: &Options) -> SolveResult<()> {
    let refusal = |_| Err(SolveError::Refused("only the default method splits a proof".into()));
    options.settings.depth_first_setting().map_or(Ok(()), refusal)
}

/// The root of the whole problem, or `None` if it has no schedule.
fn engine_for<'a>(
    problem: &'a Problem,
    options: &Options,
    subproblem: &Subproblem,
) -> SolveResult<Option<Engine<'a>>> {
    refuse_other_methods(options)?;
    let settings = &options.settings;
    if Shares::new(problem, settings.search, 0, 1).lasting_proof_share() == 0.0 {
        return Err(too_large_to_share());
    }
    match settings.engine(problem) {
        Ok(engine) if !subproblem.fits(&engine) => {
            Err(SolveError::Refused("the subproblem is not one of this model".into()))
        }
        engine => Ok(engine.ok()),
    }
}

/// Runs both exact searches. Unless one closes the subproblem, it returns what they have learnt.
fn search(
    engine: Engine,
    options: &Options,
    ratings: &mut Vec<f32>,
    context: &mut dyn SearchContext,
    counters: &mut Counters,
) -> Option<Vec<Vec<crate::state::Lit>>> {
    let mut shares = Shares::new(engine.problem, options.settings.search, 0, 1);
    [Role::LocalSearch, Role::LowerBoundSearch].into_iter().for_each(|role| shares.give_up(role));
    let brancher = FailureDirected::new(&engine, options.seed).with_ratings(ratings);
    let mut directed =
        DepthFirst::new(engine.clone(), Box::new(brancher), FailureDirected::RESTARTS, true);
    let mut learning = Learning::new(engine, options.seed);
    let mut result = Ok(());
    while result.is_ok()
        && !context.is_over()
        && let Some(role) = shares.next_turn()
    {
        let began = context.spent();
        result = match role {
            Role::Learning => learning.search(context, turn_length(began)),
            _ => directed.search(context, turn_length(began)),
        };
        shares.record(role, context.spent() - began, false);
    }
    *ratings = directed.brancher.ratings();
    directed.report(counters);
    learning.report(counters);
    if result == Err(Halt::Conflict) {
        return None;
    }
    let limit = context.limit().max(0);
    let mut clauses = directed.export_clauses(limit, CLAUSES_KEPT).ok()?;
    clauses.extend(learning.export_clauses(limit, CLAUSES_KEPT).ok()?);
    clauses.iter_mut().for_each(|clause| clause.sort_unstable());
    clauses.sort_unstable();
    clauses.dedup();
    Some(clauses)
}
