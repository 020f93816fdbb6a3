//! Shaving at the root (Torres and Lopez 2000, §4.2): what propagation refutes, is false.
//!
//! Each function makes one round, and leaves the engine at a fixpoint.

use crate::context::SearchContext;
use crate::engine::{Engine, Halt};
use crate::model::TaskId;
use crate::state::{Direction, Lit, PairId, Reason, SignedVar};

/// Tries each open pair in both orders.
pub(super) fn shave_pairs(
    engine: &mut Engine,
    context: &mut dyn SearchContext,
) -> Result<(), Halt> {
    for pair in (0..engine.state.orders().pair_count()).map(PairId::new) {
        let lit = engine.state.orders().lit(pair);
        for order in [lit, !lit] {
            if !engine.state.is_fixed(lit.var) {
                shave(engine, order, context)?;
            }
        }
    }
    Ok(())
}

/// Shaves each task's window.
pub(super) fn shave_windows(
    engine: &mut Engine,
    context: &mut dyn SearchContext,
) -> Result<(), Halt> {
    engine.problem.tasks().try_for_each(|task| shave_window(engine, task, context))
}

/// Bisects each end of a window for the longest stretch in which the task cannot start.
pub(super) fn shave_window(
    engine: &mut Engine,
    task: TaskId,
    context: &mut dyn SearchContext,
) -> Result<(), Halt> {
    for start in Direction::BOTH.map(|direction| SignedVar::start(task).facing(direction)) {
        // Most ends hold, which one try at the very end shows.
        let mut survivor = engine.state.upper(start);
        let mut time = engine.state.lower(start);
        while time < survivor {
            if !shave(engine, start.at_most(time), context)? {
                survivor = time;
            }
            survivor = survivor.min(engine.state.upper(start));
            let least = engine.state.lower(start);
            time = least + (survivor - least).max(0) / 2;
        }
    }
    Ok(())
}

/// Makes a literal false if propagation refutes it, and tells whether it did.
fn shave(engine: &mut Engine, lit: Lit, context: &mut dyn SearchContext) -> Result<bool, Halt> {
    let trial = engine.decide(lit).map_err(Halt::from).and_then(|()| engine.propagate(context));
    engine.backtrack(0);
    if trial != Err(Halt::Conflict) {
        return trial.map(|()| false);
    }
    engine.state.set(!lit, Reason::Learnt)?;
    engine.propagate(context).map(|()| true)
}
