//! `osched._core`: converts plain Python data, calls the solver and converts the answer.

mod heuristic;
mod input;
mod listener;
mod model;
mod output;
mod query;
mod review;
mod stages;
mod subproblems;

use osched_core::model::{MAX_COST, MAX_TIME, ModelError};
use osched_core::solve::{MOST_SHIFTS, SolveError};
use pyo3::create_exception;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use input::PlainOptions;
use listener::{Callbacks, run_detached};
use model::PyModel;
use output::PlainOutcome;

create_exception!(osched._core, RefusedError, PyValueError, "The solver does not take this input.");
create_exception!(osched._core, LimitError, PyValueError, "Holds a limit, a time and a task.");

/// Solves a model without holding the GIL.
#[pyfunction]
fn solve(
    py: Python<'_>,
    model: &PyModel,
    options: PlainOptions,
    callbacks: Callbacks,
) -> PyResult<PlainOutcome> {
    let (options, raised) = options.convert();
    let (outcome, interrupted) = run_detached(py, callbacks, &raised, |observer| {
        osched_core::solve::solve(&model.model, &options, observer)
    })?;
    Ok(PlainOutcome::new(outcome, interrupted))
}

fn refusal(error: impl Into<SolveError>) -> PyErr {
    match error.into() {
        SolveError::Model(ModelError::Time(time)) => LimitError::new_err(("time", time, 0)),
        SolveError::Model(ModelError::Period(time)) => LimitError::new_err(("period", time, 0)),
        SolveError::Model(ModelError::Horizon { task, total }) => {
            LimitError::new_err(("horizon", total, task.raw()))
        }
        SolveError::Unrolling(end) => LimitError::new_err(("unrolling", end, 0)),
        other => RefusedError::new_err(other.to_string()),
    }
}

#[pymodule]
fn _core(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("VERSION", env!("CARGO_PKG_VERSION"))?;
    module.add("DEBUG_BUILD", cfg!(debug_assertions))?;
    module.add("MAX_COST", MAX_COST)?;
    module.add("MOST_SHIFTS", MOST_SHIFTS)?;
    module.add("MAX_STEPS", MAX_TIME)?;
    module.add("RefusedError", module.py().get_type::<RefusedError>())?;
    module.add("LimitError", module.py().get_type::<LimitError>())?;
    module.add_class::<PyModel>()?;
    module.add_function(wrap_pyfunction!(stages::solve_in_stages, module)?)?;
    module.add_function(wrap_pyfunction!(review::analyse, module)?)?;
    module.add_function(wrap_pyfunction!(review::infeasible_core, module)?)?;
    module.add_function(wrap_pyfunction!(review::requirements, module)?)?;
    module.add_function(wrap_pyfunction!(review::violations, module)?)?;
    module.add_class::<query::PyQuery>()?;
    module.add_class::<subproblems::PyInbox>()?;
    module.add_function(wrap_pyfunction!(input::cores, module)?)?;
    module.add_function(wrap_pyfunction!(subproblems::survey, module)?)?;
    module.add_function(wrap_pyfunction!(subproblems::prove, module)?)?;
    module.add_function(wrap_pyfunction!(subproblems::split, module)?)?;
    module.add_function(wrap_pyfunction!(solve, module)?)
}
