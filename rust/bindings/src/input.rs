//! The options that Python hands over, as `_core.pyi` describes them.

use std::num::NonZero;
use std::str::FromStr;
use std::thread::available_parallelism;
use std::time::Duration;

use osched_core::model::{Cost, Hint, Time};
use osched_core::solve::{Branching, Limits, Options, Rules, Settings};
use pyo3::prelude::*;

use crate::RefusedError;
use crate::heuristic::PlainHeuristic;
use crate::listener::Raised;
use crate::subproblems::PyInbox;

/// How many cores this process may use, given its affinity and its container's quota.
#[pyfunction]
pub fn cores() -> usize {
    available_parallelism().map_or(1, NonZero::get)
}

/// A limit on time, if there is one.
pub type Seconds = Option<f64>;

/// A span too long for a `Duration` is no limit.
pub fn span(seconds: Seconds) -> Option<Duration> {
    Duration::try_from_secs_f64(seconds?).ok()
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
                time: span(self.time_limit),
                work: self.work_limit,
                gap: self.gap_limit,
                stall: span(self.stall_limit),
                target: self.target,
            },
        };
        (options, raised)
    }
}

/// A struct from the attributes of the same names: plain values, then variants by their names, and
/// then the fields that are given.
macro_rules! read {
    ($object:ident as $type:ident { $($plain:ident),*; $($named:ident),*; $($rest:tt)* }) => {
        $type {
            $($plain: $object.getattr(pyo3::intern!($object.py(), stringify!($plain)))?.extract()?,)*
            $($named: variant(&$object.getattr(pyo3::intern!($object.py(), stringify!($named)))?)?,)*
            $($rest)*
        }
    };
}

pub fn rules_of(rules: &Bound<'_, PyAny>) -> PyResult<Rules> {
    Ok(read!(rules as Rules {
        pairs, precedence_energy, overload, detectable_precedences, quadratic_not_first,
        precedence_graph, makespan_bound, forbidden_intervals, exclusion, energetic, positions;
        edge_finding, not_first_not_last, position_shaving;
    }))
}

fn settings_of(settings: &Bound<'_, PyAny>) -> PyResult<Settings> {
    // A branching without a name is an `osched.Heuristic`, which comes with the options.
    let branching = settings.getattr("branching")?;
    let is_named = branching.extract::<&str>().is_ok();
    Ok(read!(settings as Settings {
        crosh_iterations, slack_roots, restart_scale, restart_factor, nogoods, bisection;
        search, symmetry_cut, first_schedule, restarts, discrepancy;
        rules: rules_of(&settings.getattr("rules")?)?,
        branching: if is_named { variant(&branching)? } else { Branching::Heuristic },
    }))
}

/// The variant of an enumeration that has this name.
pub fn variant<T: FromStr>(name: &Bound<'_, PyAny>) -> PyResult<T> {
    let variant = name.extract::<&str>()?.parse();
    variant.map_err(|_| RefusedError::new_err(format!("unknown choice {name}")))
}
