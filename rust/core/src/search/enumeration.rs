//! All solutions, a few at a time.
//!
//! A solution is a value for each integer variable and an order for each pair, with every task as
//! early as those orders allow. Between two calls, only the path to the last solution is kept.

use super::{Brancher, DepthFirst, Node, Probe, Restarts, SplitResult};
use crate::context::{SearchContext, Ticks};
use crate::counters::Counters;
use crate::engine::{Engine, Halt};
use crate::model::Schedule;
use crate::state::Lit;

/// With a solution in hand, a call ends after this much effort: some twenty milliseconds.
const TICKS_PER_CALL: Ticks = 2_000_000;

/// Where an enumeration stands.
#[derive(Clone, Debug, Default)]
pub struct Cursor {
    /// By level, the branches left at the last solution, the one that leads to it first.
    path: Option<Vec<Node>>,
    /// Whether every solution has been given.
    pub is_finished: bool,
}

impl Cursor {
    /// Up to `most` more solutions within `limit`. The arguments must be alike in each call.
    ///
    /// Unless the context ends or the rule gives up, no solutions means that there are no more.
    pub fn advance(
        &mut self,
        engine: Engine,
        brancher: impl Brancher,
        most: usize,
        context: &mut dyn SearchContext,
    ) -> Vec<Schedule> {
        let replay =
            self.path.clone().map(|path| path.into_iter().chain([Node::DeadEnd]).collect());
        let collector = Collector {
            inner: brancher,
            replay: Vec::into_iter(replay.unwrap_or_default()),
            path: Vec::new(),
            last_path: &mut self.path,
            solutions: Vec::new(),
            most,
            until: context.spent() + TICKS_PER_CALL,
        };
        let limit = context.limit();
        let mut probe = Probe::new(context, limit);
        let search = DepthFirst::new(engine, Box::new(collector), Restarts::Never, false);
        let solutions = search.finish(&mut probe, &mut Counters::default()).solutions;
        self.is_finished = probe.is_refuted();
        solutions
    }
}

struct Collector<'a, S> {
    inner: S,
    replay: std::vec::IntoIter<Node>,
    path: Vec<Node>,
    last_path: &'a mut Option<Vec<Node>>,
    solutions: Vec<Schedule>,
    most: usize,
    until: Ticks,
}

impl<S: Brancher> Brancher for Collector<'_, S> {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult {
        let count = self.solutions.len();
        if count >= self.most || (count > 0 && context.spent() >= self.until) {
            return Err(Halt::Interrupted);
        }
        self.path.truncate(engine.state.level());
        let node = self.replay.next().map_or_else(|| self.inner.split(engine, context), Ok)?;
        if let Node::Solved(schedule) = node {
            let values = engine.values().expect("a solution fixes every variable");
            self.solutions.push(Schedule { values, ..schedule });
            engine.charge((engine.problem.task_count() + 5 * self.path.len()) as Ticks);
            *self.last_path = Some(self.path.clone());
            return Ok(Node::DeadEnd);
        }
        self.path.push(node.clone());
        Ok(node)
    }

    fn observe(&mut self, engine: &Engine, branch: &[Lit], _: bool) {
        let node = &mut self.path[engine.state.level() - 1];
        if matches!(node, Node::Split(_, second) if second == branch) {
            *node = Node::Forced(branch.to_vec());
        }
    }
}
