//! `osched._core`: converts plain Python data, calls the solver and converts the answer.

mod heuristic;
mod input;
mod listener;
mod model;
mod output;
mod query;
mod review;
mod settings;
mod snapshot;
mod stages;
mod subproblems;

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind};

use osched_core::model::{MAX_COST, MAX_TIME, ModelError};
use osched_core::solve::{MOST_SHIFTS, Observer, SolveError};
use pyo3::create_exception;
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use heuristic::Raised;
use input::PlainOptions;
use listener::{Callbacks, Listener};
use model::PyModel;
use output::PlainOutcome;

create_exception!(osched._core, RefusedError, PyValueError, "The solver does not take this input.");
create_exception!(
    osched._core,
    LimitError,
    PyValueError,
    "Holds which limit on time is passed, a time and a task."
);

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

/// Runs the solver without the GIL, and tells whether the user pressed Ctrl-C.
fn run_detached<T: Send>(
    py: Python<'_>,
    callbacks: Callbacks,
    raised: &Raised,
    work: impl FnOnce(&mut Observer) -> Result<T, SolveError> + Send,
) -> PyResult<(T, bool)> {
    let mut listener = Listener::new(callbacks);
    let answer =
        py.detach(|| catch_unwind(AssertUnwindSafe(|| work(&mut |event| listener.hear(event)))));
    let answer = answer.map_err(bug)?.map_err(refusal)?;
    Ok((answer, listener.finish(py, raised.take())?))
}

/// For work whose answer cannot say that it was cut short: Ctrl-C is raised.
fn run_or_raise<T: Send>(
    py: Python<'_>,
    raised: &Raised,
    work: impl FnOnce(&mut Observer) -> Result<T, SolveError> + Send,
) -> PyResult<T> {
    match run_detached(py, Callbacks::default(), raised, work)? {
        (_, true) => Err(PyKeyboardInterrupt::new_err(())),
        (answer, false) => Ok(answer),
    }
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

fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let message = panic.downcast_ref::<String>().map(String::as_str);
    let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    PyRuntimeError::new_err(format!("this is a bug in osched, please report it: {message}"))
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
