//! `osched.Settings` and `osched.Rules`, read by attribute.

use std::str::FromStr;

use osched_core::solve::{Branching, Rules, Settings};
use pyo3::prelude::*;

use crate::RefusedError;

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

pub fn settings_of(settings: &Bound<'_, PyAny>) -> PyResult<Settings> {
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
    name.extract::<&str>()?
        .parse()
        .map_err(|_| RefusedError::new_err(format!("unknown choice {name}")))
}
