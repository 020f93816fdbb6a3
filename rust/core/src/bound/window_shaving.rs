//! Shaving of windows that can be paused between any two tasks.

use super::root_shaving::shave_window;
use crate::context::{SearchContext, Ticks};
use crate::engine::{Engine, Halt};
use crate::model::{Cost, TaskId};
use crate::state::{Direction, Lit, SignedVar};

/// Goes round the tasks until a whole round has shaved nothing.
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

    /// Whether there is nothing more to shave.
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
