//! Runs the solver without the GIL, passes its events to Python callbacks and watches for Ctrl-C.

use std::any::Any;
use std::ops::ControlFlow;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::{Arc, OnceLock};

use osched_core::solve::{Event, Observer, SolveResult};
use pyo3::exceptions::{PyKeyboardInterrupt, PyRuntimeError};
use pyo3::prelude::*;

use crate::output::{plain_progress, plain_schedule};
use crate::refusal;

/// Holds the exception that ended a selector until the solver has wound down.
pub type Raised = Arc<OnceLock<PyErr>>;

/// Each takes the progress and the schedule, if any, and returns whether to stop.
#[derive(Default, FromPyObject)]
#[pyo3(from_item_all)]
pub struct Callbacks {
    on_schedule: Option<Py<PyAny>>,
    on_bound: Option<Py<PyAny>>,
    on_heartbeat: Option<Py<PyAny>>,
}

impl Callbacks {
    /// Whether to stop. It takes the GIL only for a callback or a heartbeat.
    fn hear(&self, event: Event) -> PyResult<bool> {
        let (callback, progress, schedule) = match &event {
            Event::Schedule(progress, best) => (&self.on_schedule, progress, Some(best)),
            Event::Bound(progress) => (&self.on_bound, progress, None),
            Event::Heartbeat(progress) => (&self.on_heartbeat, progress, None),
        };
        if callback.is_none() && !matches!(event, Event::Heartbeat(_)) {
            return Ok(false);
        }
        let wants_to_stop = Python::try_attach(|py| {
            py.check_signals()?;
            let Some(callback) = callback else { return Ok(false) };
            let schedule = schedule.map(|best| plain_schedule(best));
            callback.call1(py, (plain_progress(*progress), schedule))?.is_truthy(py)
        });
        // `None`: the interpreter is shutting down.
        wants_to_stop.unwrap_or(Ok(true))
    }
}

/// Also tells whether the user pressed Ctrl-C. Any other exception is raised once the work ends.
pub fn run_detached<T: Send>(
    py: Python<'_>,
    callbacks: Callbacks,
    raised: &Raised,
    work: impl FnOnce(&mut Observer) -> SolveResult<T> + Send,
) -> PyResult<(T, bool)> {
    let mut from_callback = None;
    let mut observer = |event| {
        let should_stop = callbacks.hear(event).map_err(|error| from_callback = Some(error));
        if should_stop == Ok(false) { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    };
    let answer = py.detach(|| catch_unwind(AssertUnwindSafe(|| work(&mut observer))));
    let answer = answer.map_err(bug)?.map_err(refusal)?;
    // A signal since the last heartbeat would otherwise be raised in place of the result.
    let late = py.check_signals().err();
    let all: Vec<_> = from_callback.iter().chain(raised.get()).chain(&late).collect();
    let other = all.iter().find(|error| !error.is_instance_of::<PyKeyboardInterrupt>(py));
    other.map_or(Ok((answer, !all.is_empty())), |error| Err(error.clone_ref(py)))
}

/// For work whose answer cannot say that it was cut short: Ctrl-C is raised.
pub fn run_or_raise<T: Send>(
    py: Python<'_>,
    raised: &Raised,
    work: impl FnOnce(&mut Observer) -> SolveResult<T> + Send,
) -> PyResult<T> {
    match run_detached(py, Callbacks::default(), raised, work)? {
        (_, true) => Err(PyKeyboardInterrupt::new_err(())),
        (answer, false) => Ok(answer),
    }
}

fn bug(panic: Box<dyn Any + Send>) -> PyErr {
    let message = panic.downcast_ref::<String>().map(String::as_str);
    let message = message.or(panic.downcast_ref::<&str>().copied()).unwrap_or("a panic");
    PyRuntimeError::new_err(format!("this is a bug in osched, please report it: {message}"))
}
