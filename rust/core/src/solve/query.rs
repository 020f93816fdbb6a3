//! The questions about a shop besides its best schedule: what propagation alone finds, a
//! destructive lower bound, and all its solutions.

use std::time::Instant;

use super::horizon::Horizon;
use super::settings::{objection_to_features, objection_to_size};
use super::shared_bounds::SharedBounds;
use super::{Limits, Observer, SolveError, SolveResult};
use crate::bound::{Level, destructive_bound};
use crate::check::check;
use crate::compile::Problem;
use crate::context::SearchContext;
use crate::counters::Counters;
use crate::disjunctive::Rules;
use crate::engine::{Engine, Halt, Snapshot};
use crate::model::{Cost, MAX_TIME, Model, Schedule, Time, Wide};
use crate::search::{Cursor, Heuristic, UserBranching};

/// A shop under some rules. The observer of a query hears heartbeats and bounds, and may stop it.
#[derive(Clone, Copy, Debug)]
pub struct Query<'a> {
    /// The shop.
    pub model: &'a Model,
    /// The filtering rules.
    pub rules: Rules,
    /// The time by which all tasks end.
    pub makespan: Option<Time>,
    /// When to stop short of an answer.
    pub limits: Limits,
}

impl Query<'_> {
    /// The fixpoint of the rules, or why there is none.
    ///
    /// Without a makespan, tasks end by the latest deadline or the horizon, whichever is later.
    pub fn propagate(&self, observer: &mut Observer) -> SolveResult<Result<Snapshot, Halt>> {
        let mut answer = Err(Halt::Conflict);
        self.ask(observer, |mut engine, context| {
            engine.add_variables(&self.model.variables);
            let root = engine.restrict(context.limit()).map_err(Halt::from);
            answer = root.and_then(|()| engine.propagate(context)).map(|()| engine.snapshot());
        })?;
        Ok(answer)
    }

    /// An outcome without a schedule, whose lower bound is the destructive one. The bound is valid
    /// whenever the query stops.
    pub fn lower_bound(&self, level: Level, observer: &mut Observer) -> SolveResult {
        self.ask(observer, |engine, context| destructive_bound(&engine, level, context))
    }

    /// Up to `most` more solutions. The heuristic must not branch on starts.
    pub fn solutions(
        &self,
        heuristic: &Heuristic,
        cursor: &mut Cursor,
        most: usize,
        observer: &mut Observer,
    ) -> SolveResult<Vec<Schedule>> {
        let mut found = None;
        self.ask(observer, |mut engine, context| {
            engine.add_variables(&self.model.variables);
            found = Some(cursor.advance(engine, UserBranching::new(heuristic), most, context));
        })?;
        cursor.is_finished |= found.is_none();
        for schedule in found.iter().flatten() {
            assert_eq!(check(self.model, schedule), Ok(()), "the solver built a wrong schedule");
            assert!(self.model.variables.admit(&schedule.values), "the solver gave wrong values");
        }
        Ok(found.unwrap_or_default())
    }

    /// Hands the root to `work`, unless the arcs and windows alone admit no schedule.
    fn ask(
        &self,
        observer: &mut Observer,
        work: impl FnOnce(Engine, &mut dyn SearchContext),
    ) -> SolveResult {
        let began = Instant::now();
        let deadlines = self.model.windows().filter_map(|window| window.deadline);
        let latest = self.makespan.map(Wide::from).or(deadlines.max()).unwrap_or(0);
        // The horizon keeps some schedule, but a window must keep every start up to the makespan.
        let latest = latest.clamp(0, MAX_TIME.into()) as Time;
        let mut horizon = Horizon::new(self.model)?;
        horizon.keep_starts_by(latest);
        // Shifts without a stop between them are no objection.
        let round = horizon.single_round();
        let model = round.as_ref().map_or(self.model, |round| &round.model);
        let refuse = |why: Option<String>| why.map(SolveError::Refused).map_or(Ok(()), Err);
        refuse(objection_to_features(model, "this query"))?;
        let problem = Problem::reaching(model, latest)?;
        refuse(objection_to_size(&problem, &self.rules))?;
        let limit = self.makespan.map_or(problem.horizon, |time| time.clamp(-1, problem.horizon));
        let shared = SharedBounds::new(self.model, limit.into(), self.limits, began);
        let mut context = shared.handle(Some(observer));
        match Engine::new(&problem, self.rules) {
            Ok(engine) => work(engine, &mut context),
            Err(_) => context.raise_bound(Cost::from(limit) + 1),
        }
        context.notify();
        Ok(shared.outcome(Counters::default()))
    }
}
