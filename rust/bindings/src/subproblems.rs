//! Subproblems, and the inbox through which their solves hear of each other.

use std::sync::Arc;

use osched_core::model::{Cost, Time};
use osched_core::solve::{self, Inbox, Lit, SignedVar, Subproblem};
use pyo3::prelude::*;

use crate::RefusedError;
use crate::input::PlainOptions;
use crate::listener::{Callbacks, run_detached, run_or_raise};
use crate::model::PyModel;
use crate::output::{PlainOutcome, PlainSchedule, schedule_of};

/// Decisions and clauses. A literal is its variable times 2³², plus its bound plus 2³¹.
type PlainSubproblem = (Vec<u64>, Vec<Vec<u64>>);

fn plain_subproblem(subproblem: &Subproblem) -> PlainSubproblem {
    let code =
        |lit: &Lit| (u64::from(lit.var.raw()) << 32) + (i64::from(lit.bound) + (1 << 31)) as u64;
    let codes = |lits: &Vec<Lit>| lits.iter().map(code).collect();
    (codes(&subproblem.decisions), subproblem.clauses.iter().map(codes).collect())
}

fn subproblem_of((decisions, clauses): PlainSubproblem) -> PyResult<Subproblem> {
    let lit = |code: u64| match code >> 32 {
        var @ ..0x8000_0000 => {
            Ok(SignedVar::from_raw(var as u32).at_least((code as i64 - (1 << 31)) as Time))
        }
        _ => Err(RefusedError::new_err("the subproblem is not one of this model")),
    };
    let lits = |codes: Vec<u64>| codes.into_iter().map(lit).collect::<PyResult<Vec<_>>>();
    let clauses = clauses.into_iter().map(lits).collect::<PyResult<_>>()?;
    Ok(Subproblem { decisions: lits(decisions)?, clauses })
}

fn ratings_of(bytes: &[u8]) -> Vec<f32> {
    bytes.as_chunks().0.iter().map(|&chunk| f32::from_le_bytes(chunk)).collect()
}

/// What a running solve is told from other threads.
#[pyclass(module = "osched._core", name = "Inbox", frozen)]
pub struct PyInbox(pub Arc<Inbox>);

#[pymethods]
impl PyInbox {
    #[new]
    fn new() -> Self {
        Self(Arc::default())
    }

    fn offer(&self, cost: Cost, schedule: PlainSchedule) {
        self.0.offer(schedule_of(schedule, cost));
    }

    fn raise_bound(&self, bound: Cost) {
        self.0.raise_bound(bound);
    }

    fn stop(&self) {
        self.0.stop();
    }
}

#[derive(IntoPyObject)]
pub struct PlainSurvey {
    signature: u64,
    proof_share: f64,
}

#[pyfunction]
pub fn survey(py: Python<'_>, model: &PyModel, options: PlainOptions) -> PyResult<PlainSurvey> {
    let (options, raised) = options.convert();
    let solve::Survey { signature, proof_share } =
        run_or_raise(py, &raised, |_| solve::survey(&model.model, &options))?;
    Ok(PlainSurvey { signature, proof_share })
}

#[pyfunction]
pub fn prove(
    py: Python<'_>,
    model: &PyModel,
    options: PlainOptions,
    callbacks: Callbacks,
    signature: u64,
    subproblem: PlainSubproblem,
    ratings: &[u8],
) -> PyResult<(PlainOutcome, Option<PlainSubproblem>, Vec<u8>)> {
    let (options, raised) = options.convert();
    let (subproblem, ratings) = (subproblem_of(subproblem)?, ratings_of(ratings));
    let (verdict, interrupted) = run_detached(py, callbacks, &raised, |observer| {
        solve::prove(&model.model, &options, signature, (&subproblem, &ratings), observer)
    })?;
    Ok((
        PlainOutcome::new(verdict.outcome, interrupted),
        verdict.rest.as_ref().map(plain_subproblem),
        verdict.ratings.iter().flat_map(|rating| rating.to_le_bytes()).collect(),
    ))
}

#[pyfunction]
pub fn split(
    py: Python<'_>,
    model: &PyModel,
    options: PlainOptions,
    subproblem: PlainSubproblem,
    ratings: &[u8],
    parts: usize,
) -> PyResult<Vec<PlainSubproblem>> {
    let (options, raised) = options.convert();
    let (subproblem, ratings) = (subproblem_of(subproblem)?, ratings_of(ratings));
    let pieces = run_or_raise(py, &raised, |_| {
        solve::split(&model.model, &options, (&subproblem, &ratings), parts)
    })?;
    Ok(pieces.iter().map(plain_subproblem).collect())
}
