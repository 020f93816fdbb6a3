//! Shaving at the root (Torres and Lopez 2000, §4.2): what propagation refutes, is false.
//!
//! Each function makes one round, and leaves the engine at a fixpoint.

use crate::context::{SearchContext, Ticks};
use crate::engine::{Engine, Halt};
use crate::model::{Cost, TaskId};
use crate::state::{Direction, Lit, PairId, Reason, SignedVar};

/// Tries each open pair in both orders.
pub fn shave_pairs(engine: &mut Engine, context: &mut dyn SearchContext) -> Result<(), Halt> {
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

/// Bisects each end of a window for the longest stretch in which the task cannot start.
pub fn shave_window(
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

/// Shaving of windows that can be paused. It goes round the tasks until a round shaves nothing.
#[derive(Debug)]
pub struct Shaver<'a> {
    engine: Engine<'a>,
    limit: Cost,
    next: usize,
    tasks_left: usize,
}

impl<'a> Shaver<'a> {
    /// From the root of an engine, for costs up to `limit`.
    pub fn new(mut engine: Engine<'a>, limit: Cost) -> Self {
        engine.disable_explanations();
        Self { tasks_left: engine.problem.task_count(), engine, limit, next: 0 }
    }

    pub fn is_done(&self) -> bool {
        self.tasks_left == 0
    }

    /// Works for about `ticks`, and appends each bound that it finds as a clause.
    pub fn advance(
        &mut self,
        context: &mut dyn SearchContext,
        ticks: Ticks,
        clauses: &mut Vec<Vec<Lit>>,
    ) -> Result<(), Halt> {
        let (until, count) =
            (context.spent().saturating_add(ticks), self.engine.problem.task_count());
        self.engine.restrict(self.limit)?;
        self.engine.propagate(context)?;
        while context.spent() < until && !self.is_done() {
            let task = TaskId::new(self.next % count);
            let vars = Direction::BOTH.map(|direction| SignedVar::start(task).facing(direction));
            let window = |engine: &Engine| vars.map(|var| var.at_least(engine.state.lower(var)));
            let before = window(&self.engine);
            shave_window(&mut self.engine, task, context)?;
            (self.next, self.tasks_left) = (self.next + 1, self.tasks_left - 1);
            if window(&self.engine) != before {
                clauses.extend(window(&self.engine).map(|lit| vec![lit]));
                self.tasks_left = count;
            }
        }
        Ok(())
    }
}
