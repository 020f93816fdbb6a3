//! A user's branching: a static order of choices, or a selector that sees each node.
//!
//! Whatever the user leaves open is finished here, so an open node never passes for a solution:
//! first the variable with the fewest values, then the pair of least biased slack.

use std::fmt::Debug;
use std::sync::Arc;

use super::{Brancher, Node, Slack, SlackMeasure, SplitResult};
use crate::context::{SearchContext, Ticks};
use crate::engine::{Engine, Halt, Snapshot};
use crate::model::{TaskId, Time, Value};
use crate::state::{Direction, SignedVar, Unary};

/// What a call of a selector counts as, so that limits on work hold.
const TICKS_PER_CALL: Ticks = 5_000;

/// Something to branch on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    /// An integer variable.
    Variable(usize),
    /// A task's start.
    Start(TaskId),
    /// The order of two tasks that share a resource.
    Order(TaskId, TaskId),
}

/// The value that is tried first, where no selector names one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, strum::EnumString)]
#[strum(serialize_all = "snake_case")]
pub enum ValueOrder {
    /// The least value, the earliest start, or the pair as written.
    #[default]
    Min,
    /// The greatest value, the latest start, or the pair reversed.
    Max,
    /// Like `Min`, but a pair takes the order that keeps more slack.
    Slack,
}

/// A user's code.
pub trait Selector: Debug + Send + Sync {
    /// Whether it picks the choices. If not, it only names values.
    fn picks_choices(&self) -> bool;

    /// A choice, and perhaps the value to try first: a variable's value, a start, or the number of
    /// the task that goes first. `given` is the static order's choice. An error ends the search.
    fn select(
        &self,
        node: Snapshot,
        given: Option<Choice>,
    ) -> Result<Option<(Choice, Option<Value>)>, Halt>;
}

/// A user's branching.
#[derive(Clone, Debug, Default)]
pub struct Heuristic {
    /// The first of these that is open is chosen.
    pub order: Vec<Choice>,
    /// The value that is tried first.
    pub values: ValueOrder,
    /// Code that picks choices, values or both.
    pub selector: Option<Arc<dyn Selector>>,
}

/// The branching rule that follows a [`Heuristic`].
#[derive(Clone, Debug)]
pub struct UserBranching<'a> {
    heuristic: &'a Heuristic,
    /// By level: how many choices at the head of the order are settled there.
    settled: Vec<usize>,
    finisher: Slack,
}

impl<'a> UserBranching<'a> {
    /// The rule. The heuristic must name only tasks and variables that the engine has.
    pub fn new(heuristic: &'a Heuristic) -> Self {
        Self { heuristic, settled: Vec::new(), finisher: Slack::new(SlackMeasure::Biased(2.0)) }
    }

    /// The split of an open choice. A value that is not left gives way to the value order.
    fn split_on(&self, engine: &Engine, choice: Choice, value: Option<Value>) -> Option<Node> {
        let (state, takes_max) = (&engine.state, self.heuristic.values == ValueOrder::Max);
        match choice {
            Choice::Variable(variable) => {
                let integer = &engine.integers[variable];
                let domain = Some(integer.domain).filter(|domain| !domain.is_fixed(state))?;
                let end = if takes_max { domain.greatest(state) } else { domain.least(state) };
                let number = value.and_then(|value| integer.number_of(state, value)).unwrap_or(end);
                let equal = vec![domain.at_least(number), domain.below(number + 1)];
                Some(Node::Split(equal, vec![domain.lacks(number)]))
            }
            Choice::Start(task) => {
                let start = Some(SignedVar::start(task)).filter(|&start| !state.is_fixed(start))?;
                let (est, lst) = (state.est(task), state.lst(task));
                let end = if takes_max { lst } else { est };
                let time = value.map_or(end, |time| time.clamp(est.into(), lst.into()) as Time);
                let lit = if time == est { start.at_most(est) } else { start.at_least(time) };
                Some(Node::either(lit))
            }
            Choice::Order(first, second) => {
                let (unary, i, j) = open_order(engine, first, second)?;
                let is_kept = match (value, self.heuristic.values) {
                    (Some(leader), _) => leader == Value::from(first.raw()),
                    (None, ValueOrder::Slack) => {
                        SlackMeasure::Min.keeps_order(SlackMeasure::Min.slacks(state, unary, i, j))
                    }
                    (None, _) => !takes_max,
                };
                let lit = unary.precedes(Direction::Forward, i, j);
                Some(Node::either(if is_kept { lit } else { !lit }))
            }
        }
    }
}

/// A resource on which two tasks have no order yet, and their places among its members.
fn open_order<'a>(engine: &'a Engine, a: TaskId, b: TaskId) -> Option<(&'a Unary, usize, usize)> {
    engine.unaries.iter().find_map(|unary| {
        let (i, j) = (unary.tasks.binary_search(&a).ok()?, unary.tasks.binary_search(&b).ok()?);
        let is_open =
            i != j && !engine.state.is_fixed(unary.precedes(Direction::Forward, i, j).var);
        is_open.then_some((unary, i, j))
    })
}

impl Brancher for UserBranching<'_> {
    fn split(&mut self, engine: &mut Engine, context: &mut dyn SearchContext) -> SplitResult {
        self.settled.resize(engine.state.level(), 0);
        let settled = self.settled.last().copied().unwrap_or(0);
        let mut order = self.heuristic.order[settled..].iter().enumerate();
        let found = order.find_map(|(skipped, &choice)| {
            Some((skipped, choice, self.split_on(engine, choice, None)?))
        });
        let skipped = found.as_ref().map_or(self.heuristic.order.len() - settled, |found| found.0);
        self.settled.push(settled + skipped);
        engine.charge(((1 + skipped) * engine.unaries.len() + engine.integers.len()) as Ticks);
        let (given, mut node) = found.map(|(_, choice, node)| (choice, node)).unzip();

        let selector = self.heuristic.selector.as_ref();
        if let Some(selector) = selector.filter(|s| given.is_some() || s.picks_choices()) {
            let answer = selector.select(engine.snapshot(), given)?;
            context.spend(TICKS_PER_CALL + engine.state.orders().pair_count() as Ticks);
            node = answer.and_then(|(choice, value)| self.split_on(engine, choice, value));
        }
        let smallest_variable = || {
            let sizes = engine.integers.iter().map(|v| v.domain.numbers(&engine.state).count());
            let (variable, _) = sizes.enumerate().filter(|v| v.1 > 1).min_by_key(|v| v.1)?;
            self.split_on(engine, Choice::Variable(variable), None)
        };
        node.or_else(smallest_variable).map_or_else(|| self.finisher.split(engine, context), Ok)
    }
}
