//! Propagation alone, destructive bounds and the enumeration of solutions.

use osched_core::model::Time;
use osched_core::solve::{Cursor, Halt, Level, Limits, Observer, Query, Rules};
use pyo3::prelude::*;

use crate::RefusedError;
use crate::heuristic::PlainHeuristic;
use crate::input::{Seconds, rules_of, span};
use crate::listener::{Callbacks, Raised, run_detached, run_or_raise};
use crate::model::PyModel;
use crate::output::{PlainOutcome, PlainSchedule, PlainSnapshot, plain_schedule};

/// A model under some rules and a makespan, and how far its solutions have been listed.
#[pyclass(module = "osched._core", name = "Query")]
pub struct PyQuery {
    model: Py<PyModel>,
    rules: Rules,
    makespan: Option<Time>,
    cursor: Cursor,
}

#[pymethods]
impl PyQuery {
    #[new]
    fn new(model: Py<PyModel>, rules: &Bound<'_, PyAny>, makespan: Option<Time>) -> PyResult<Self> {
        Ok(Self { model, rules: rules_of(rules)?, makespan, cursor: Cursor::default() })
    }

    /// The fixpoint, or `None` if the rules fail. Running out of time raises `TimeoutError`.
    fn propagate(&self, py: Python<'_>, seconds: Seconds) -> PyResult<Option<PlainSnapshot>> {
        let query = self.within(seconds);
        match run_or_raise(py, &Raised::default(), |observer| query.propagate(observer))? {
            Ok(snapshot) => Ok(Some(snapshot.into())),
            Err(Halt::Conflict) => Ok(None),
            Err(Halt::Interrupted) => Err(pyo3::exceptions::PyTimeoutError::new_err(
                "the time limit came before the fixpoint",
            )),
        }
    }

    fn lower_bound(
        &self,
        py: Python<'_>,
        level: usize,
        seconds: Seconds,
    ) -> PyResult<PlainOutcome> {
        let level = Level::ALL.get(level.wrapping_sub(1));
        let &level = level.ok_or_else(|| RefusedError::new_err("unknown level"))?;
        let query = self.within(seconds);
        let work = |observer: &mut Observer| query.lower_bound(level, observer);
        let (outcome, interrupted) =
            run_detached(py, Callbacks::default(), &Raised::default(), work)?;
        Ok(PlainOutcome::new(outcome, interrupted))
    }

    /// Up to `most` more solutions, and whether they are the last.
    fn solutions(
        &mut self,
        py: Python<'_>,
        heuristic: PlainHeuristic,
        most: usize,
        seconds: Seconds,
    ) -> PyResult<(Vec<PlainSchedule>, bool)> {
        let (raised, mut cursor) = (Raised::default(), self.cursor.clone());
        let (heuristic, query) = (heuristic.convert(&raised), self.within(seconds));
        let found = run_or_raise(py, &raised, |observer| {
            query.solutions(&heuristic, &mut cursor, most, observer)
        })?;
        self.cursor = cursor;
        Ok((found.iter().map(plain_schedule).collect(), self.cursor.is_finished))
    }
}

impl PyQuery {
    fn within(&self, seconds: Seconds) -> Query<'_> {
        let limits = Limits { time: span(seconds), ..Limits::default() };
        Query { model: &self.model.get().model, rules: self.rules, makespan: self.makespan, limits }
    }
}
