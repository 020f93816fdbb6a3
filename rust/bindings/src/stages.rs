//! A solve whose stages, one for each objective, a Python function carries out, as on a cluster.

use std::ops::ControlFlow;

use osched_core::model::Cost;
use osched_core::solve::{self, Options, Outcome, StopReason};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::input::{PlainHint, PlainOptions};
use crate::model::PyModel;
use crate::output::PlainOutcome;

/// The options in which a stage differs from the whole solve.
#[derive(IntoPyObject)]
struct StageOptions {
    time_limit: Option<f64>,
    work_limit: Option<u64>,
    target: Option<Cost>,
    start: Vec<Option<PlainHint>>,
}

impl From<&Options> for StageOptions {
    fn from(Options { limits, start, .. }: &Options) -> Self {
        let start = start.iter().map(|hint| {
            hint.map(|it| (it.start, it.machine.map(Into::into), it.operator.map(Into::into)))
        });
        let time_limit = limits.time.map(|time| time.as_secs_f64());
        Self { time_limit, work_limit: limits.work, target: limits.target, start: start.collect() }
    }
}

#[pyfunction]
pub fn solve_in_stages(
    model: &PyModel,
    options: PlainOptions,
    solve_stage: &Bound<'_, PyAny>,
) -> PyResult<PlainOutcome> {
    let (options, mut interrupted) = (options.convert().0, false);
    let silence = &mut |_| ControlFlow::Continue(());
    let outcome = solve::solve_in_stages(&model.model, &options, silence, |limits, options, _| {
        match solve_stage.call1((limits, StageOptions::from(options))) {
            // The schedule of the earlier stages is not lost to Ctrl-C.
            Err(error)
                if !limits.is_empty()
                    && error.is_instance_of::<PyKeyboardInterrupt>(solve_stage.py()) =>
            {
                interrupted = true;
                Ok(Outcome { stop_reason: StopReason::Observer, ..Outcome::default() })
            }
            answer => {
                let plain: PlainOutcome = answer?.extract()?;
                interrupted |= plain.stop_reason == "interrupted";
                PyResult::Ok(plain.into())
            }
        }
    })?;
    Ok(PlainOutcome::new(outcome, interrupted))
}
