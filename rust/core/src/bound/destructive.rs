//! Destructive lower bounds (Torres and Lopez 2000, §4.2): to refute a limit U proves U + 1.
//!
//! LB1 refutes by propagation. LB2 adds one round of shaving, of pairs and then of windows. LB3
//! then searches the orders of the tightest resource, for a limited number of failures.
//!
//! The paper does not say how limits are chosen. Here each level starts from the bound of the level
//! below, doubles its stride until a limit survives, and then bisects.

use super::shaving::{shave_pairs, shave_window};
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Cost;
use crate::search::{DepthFirst, Probe, Rank, Restarts};

/// The failures that LB3 allows for each limit, as in the paper.
const MOST_FAILURES: u64 = 15_000;

/// How much effort goes into refuting a limit.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// LB1.
    Propagation,
    /// LB2.
    Shaving,
    /// LB3.
    Sequencing,
}

impl Level {
    /// All levels, in the paper's order.
    pub const ALL: [Self; 3] = [Self::Propagation, Self::Shaving, Self::Sequencing];
}

/// Raises the context's lower bound as far as `level` can, from the root of an engine.
pub fn destructive_bound(root: &Engine, level: Level, context: &mut dyn SearchContext) {
    for level in Level::ALL.into_iter().filter(|&lower| lower <= level) {
        let (mut stride, mut survivor): (Cost, _) = (0, None);
        while !context.is_over() && survivor.is_none_or(|survivor| context.lower_bound() < survivor)
        {
            let limit = match survivor {
                Some(survivor) => context.lower_bound().midpoint(survivor - 1),
                None => context.lower_bound().saturating_add(stride).min(context.limit()),
            };
            stride = stride.saturating_mul(2).saturating_add(1);
            match try_to_refute(root.clone(), level, limit, context) {
                Ok(()) => survivor = Some(limit),
                Err(Halt::Conflict) => context.raise_bound(limit + 1),
                Err(Halt::Interrupted) => return,
            }
        }
    }
}

fn try_to_refute(
    mut engine: Engine,
    level: Level,
    limit: Cost,
    context: &mut dyn SearchContext,
) -> Result<(), Halt> {
    engine.restrict(limit)?;
    engine.propagate(context)?;
    if level >= Level::Shaving {
        shave_pairs(&mut engine, context)?;
        engine.problem.tasks().try_for_each(|task| shave_window(&mut engine, task, context))?;
    }
    if level >= Level::Sequencing {
        let brancher = Rank::new(&mut engine).only_the_tightest(MOST_FAILURES);
        let mut probe = Probe::new(context, limit);
        let search = DepthFirst::new(engine, Box::new(brancher), Restarts::Never, false);
        search.finish(&mut probe, &mut Counters::default());
        if probe.is_refuted() {
            return Err(Halt::Conflict);
        }
    }
    Ok(())
}
