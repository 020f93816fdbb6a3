//! The options that Python hands over, as `_core.pyi` describes them.

use std::num::NonZero;
use std::thread::available_parallelism;
use std::time::Duration;

use osched_core::model::{Cost, Hint, Time};
use osched_core::solve::{Limits, Options, Settings};
use pyo3::prelude::*;

use crate::heuristic::{PlainHeuristic, Raised};
use crate::settings::settings_of;
use crate::subproblems::PyInbox;

/// How many cores this process may use, given its affinity and its container's quota.
#[pyfunction]
pub fn cores() -> usize {
    available_parallelism().map_or(1, NonZero::get)
}

/// A start, a machine and an operator.
pub type PlainHint = (Time, Option<usize>, Option<usize>);

/// The arguments of `Model.solve`, in steps and whole costs.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct PlainOptions {
    #[pyo3(from_py_with = settings_of)]
    settings: Settings,
    heuristic: PlainHeuristic,
    threads: Option<usize>,
    seed: u64,
    time_limit: Option<f64>,
    work_limit: Option<u64>,
    gap_limit: Option<f64>,
    stall_limit: Option<f64>,
    target: Option<Cost>,
    start: Vec<Option<PlainHint>>,
    #[pyo3(default)]
    inbox: Option<Py<PyInbox>>,
}

impl PlainOptions {
    /// The options, and where an exception in their selector will be left.
    pub fn convert(self) -> (Options, Raised) {
        let raised = Raised::default();
        // A span too long for a `Duration` is no limit.
        let span = |seconds| Duration::try_from_secs_f64(seconds).ok();
        let hint = |(start, machine, operator): PlainHint| Hint {
            start,
            machine: machine.map(Into::into),
            operator: operator.map(Into::into),
        };
        let options = Options {
            settings: self.settings,
            heuristic: self.heuristic.convert(&raised),
            threads: self.threads.unwrap_or_else(cores),
            seed: self.seed,
            start: self.start.into_iter().map(|plain| plain.map(hint)).collect(),
            inbox: self.inbox.map(|inbox| inbox.get().0.clone()),
            limits: Limits {
                time: self.time_limit.and_then(span),
                work: self.work_limit,
                gap: self.gap_limit,
                stall: self.stall_limit.and_then(span),
                target: self.target,
            },
        };
        (options, raised)
    }
}
