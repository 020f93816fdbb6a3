//! `osched.Settings` and `osched.Rules`, read by attribute.

use std::str::FromStr;

use osched_core::disjunctive::Rules;
use osched_core::solve::{Branching, Settings};
use pyo3::prelude::*;

use crate::RefusedError;

/// The fields of `osched.Rules`. They go back to Python as a dictionary.
#[derive(FromPyObject, IntoPyObject)]
pub struct PlainRules {
    pairs: bool,
    precedence_energy: bool,
    overload: bool,
    detectable_precedences: bool,
    edge_finding: String,
    not_first_not_last: String,
    quadratic_not_first: bool,
    precedence_graph: bool,
    makespan_bound: bool,
    forbidden_intervals: bool,
    exclusion: bool,
    energetic: bool,
    positions: bool,
    position_shaving: String,
}

impl TryFrom<PlainRules> for Rules {
    type Error = PyErr;

    fn try_from(plain: PlainRules) -> PyResult<Self> {
        Ok(Self {
            pairs: plain.pairs,
            precedence_energy: plain.precedence_energy,
            overload: plain.overload,
            detectable_precedences: plain.detectable_precedences,
            edge_finding: choice("edge_finding", &plain.edge_finding)?,
            not_first_not_last: choice("not_first_not_last", &plain.not_first_not_last)?,
            quadratic_not_first: plain.quadratic_not_first,
            precedence_graph: plain.precedence_graph,
            makespan_bound: plain.makespan_bound,
            forbidden_intervals: plain.forbidden_intervals,
            exclusion: plain.exclusion,
            energetic: plain.energetic,
            positions: plain.positions,
            position_shaving: choice("position_shaving", &plain.position_shaving)?,
        })
    }
}

impl From<Rules> for PlainRules {
    fn from(rules: Rules) -> Self {
        Self {
            pairs: rules.pairs,
            precedence_energy: rules.precedence_energy,
            overload: rules.overload,
            detectable_precedences: rules.detectable_precedences,
            edge_finding: <&str>::from(rules.edge_finding).into(),
            not_first_not_last: <&str>::from(rules.not_first_not_last).into(),
            quadratic_not_first: rules.quadratic_not_first,
            precedence_graph: rules.precedence_graph,
            makespan_bound: rules.makespan_bound,
            forbidden_intervals: rules.forbidden_intervals,
            exclusion: rules.exclusion,
            energetic: rules.energetic,
            positions: rules.positions,
            position_shaving: <&str>::from(rules.position_shaving).into(),
        }
    }
}

/// The fields of `osched.Settings`.
#[derive(FromPyObject)]
pub struct PlainSettings {
    search: String,
    rules: PlainRules,
    symmetry_cut: String,
    first_schedule: String,
    crosh_iterations: Option<u32>,
    /// `None` stands for an `osched.Heuristic`, which comes with the options.
    #[pyo3(from_py_with = name_if_any)]
    branching: Option<String>,
    slack_roots: [f64; 2],
    restarts: String,
    restart_scale: Option<f64>,
    restart_factor: Option<f64>,
    nogoods: bool,
    discrepancy: String,
    bisection: bool,
}

fn name_if_any(value: &Bound<'_, PyAny>) -> PyResult<Option<String>> {
    Ok(value.extract().ok())
}

impl TryFrom<PlainSettings> for Settings {
    type Error = PyErr;

    fn try_from(plain: PlainSettings) -> PyResult<Self> {
        Ok(Self {
            search: choice("search", &plain.search)?,
            rules: plain.rules.try_into()?,
            symmetry_cut: choice("symmetry_cut", &plain.symmetry_cut)?,
            first_schedule: choice("first_schedule", &plain.first_schedule)?,
            crosh_iterations: plain.crosh_iterations,
            branching: match plain.branching {
                Some(name) => choice("branching", &name)?,
                None => Branching::Heuristic,
            },
            slack_roots: plain.slack_roots,
            restarts: choice("restarts", &plain.restarts)?,
            restart_scale: plain.restart_scale,
            restart_factor: plain.restart_factor,
            nogoods: plain.nogoods,
            discrepancy: choice("discrepancy", &plain.discrepancy)?,
            bisection: plain.bisection,
        })
    }
}

/// The variant of an enumeration that has this name.
pub fn choice<T: FromStr>(setting: &str, name: &str) -> PyResult<T> {
    name.parse().map_err(|_| RefusedError::new_err(format!("unknown {setting} {name:?}")))
}
