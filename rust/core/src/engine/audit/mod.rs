//! Checks on whole searches, which the engine calls in test builds.
//!
//! While an [`Audit`] of a plain problem is open, every engine of that problem, on any thread, has
//! each explanation proved by [`refutation`], and is held to some known schedules, the witnesses.
//! A witness within the root's bounds must satisfy every clause, and one within a node's bounds
//! must survive its propagation. So only a limit, a cut or a decision can exclude one.

mod refutation;
mod tests;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, RwLock, Weak};

use super::{Engine, Halt};
use crate::compile::Problem;
use crate::model::Time;
use crate::state::{Lit, Reason, SignedVar, State};
use crate::testing::unlimited_run;

static OPEN: RwLock<Vec<Weak<Audit>>> = RwLock::new(Vec::new());

/// Each task's start.
type Witness = Arc<[Time]>;

/// The witnesses of one problem, and how much has been checked.
pub(super) struct Audit {
    problem: Problem,
    witnesses: RwLock<Vec<Witness>>,
    explanations: AtomicU64,
    /// These two count only while some witness is within the bounds.
    clauses: AtomicU64,
    fixpoints: AtomicU64,
}

impl Audit {
    /// It stays open until it is dropped.
    fn open(problem: Problem) -> Arc<Self> {
        let [explanations, clauses, fixpoints] = Default::default();
        let witnesses = RwLock::default();
        let audit = Arc::new(Self { problem, witnesses, explanations, clauses, fixpoints });
        let mut open = OPEN.write().unwrap();
        open.retain(|other| other.strong_count() > 0);
        open.push(Arc::downgrade(&audit));
        audit
    }

    fn of(engine: &Engine) -> Option<Arc<Self>> {
        let theirs = engine.problem;
        let is_same = |audit: &Arc<Self>| {
            let ours = &audit.problem;
            (&ours.durations, &ours.releases, &ours.deadlines, &ours.arcs)
                == (&theirs.durations, &theirs.releases, &theirs.deadlines, &theirs.arcs)
        };
        let found = OPEN.read().unwrap().iter().filter_map(Weak::upgrade).find(is_same);
        found.filter(|_| theirs.workshop.is_none() && engine.queue.propagators.is_empty())
    }

    /// The witnesses within the bounds as they were before the event at `position`.
    fn witnesses_before(&self, engine: &Engine, position: usize) -> Vec<Witness> {
        let witnesses = self.witnesses.read().unwrap();
        witnesses.iter().filter(|witness| is_within(engine, witness, position)).cloned().collect()
    }

    fn require_no_witness_obeys(&self, engine: &Engine, nogood: &[Lit]) {
        for witness in self.witnesses.read().unwrap().iter() {
            let is_excluded = nogood.iter().all(|&lit| holds(engine, witness, lit))
                && is_within(engine, witness, root_end(&engine.state));
            assert!(!is_excluded, "the nogood {nogood:?} excludes the schedule {witness:?}");
        }
    }
}

/// The position of the first event above the root.
fn root_end(state: &State) -> usize {
    state.trail().partition_point(|event| event.level == 0)
}

fn holds(engine: &Engine, starts: &[Time], lit: Lit) -> bool {
    let (variable, parity) = (lit.var.index() / 2, lit.var.index() % 2);
    let value = match engine.ordered_tasks(lit) {
        Some((a, b)) => Time::from(starts[a.index()] < starts[b.index()]) - parity as Time,
        None => starts[variable] * [1, -1][parity],
    };
    value >= lit.bound
}

fn is_within(engine: &Engine, starts: &[Time], position: usize) -> bool {
    let mut vars = (0..engine.state.signed_var_count()).map(SignedVar::new);
    vars.all(|var| holds(engine, starts, var.at_least(engine.state.lower_before(var, position).0)))
}

/// Checks that `reasons` held before `position`, and imply `lit` or, without one, a failure.
pub(super) fn explanation(engine: &Engine, position: usize, lit: Option<Lit>, reasons: &[Lit]) {
    let Some(audit) = Audit::of(engine) else { return };
    let state = &engine.state;
    let reason = state.trail().get(position).map_or(state.conflict().1, |event| event.reason);
    assert!(
        reasons.iter().all(|lit| state.lower_before(lit.var, position).0 >= lit.bound),
        "{reason:?} gives {reasons:?}, which did not all hold before {lit:?}"
    );
    let nogood: Vec<Lit> = reasons.iter().copied().chain(lit.map(|lit| !lit)).collect();
    assert!(
        refutation::is_refuted(engine, reason, &nogood),
        "{reason:?} gives {reasons:?}, which do not imply {lit:?}"
    );
    audit.explanations.fetch_add(1, Relaxed);
}

/// Checks a learnt clause, a nogood, or one that comes from another search.
pub(super) fn clause(engine: &Engine, lits: &[Lit]) {
    let Some(audit) = Audit::of(engine) else { return };
    audit.require_no_witness_obeys(engine, &lits.iter().map(|&lit| !lit).collect::<Vec<_>>());
    let root = root_end(&engine.state);
    let is_seen = audit.witnesses.read().unwrap().iter().any(|w| is_within(engine, w, root));
    audit.clauses.fetch_add(is_seen.into(), Relaxed);
    // Above the root it is a learnt one. Without precedence energy, explanations outrun the rules.
    if engine.state.level() > 0 && engine.rules.precedence_energy {
        assert!(is_rederived(engine.clone(), lits), "the clause {lits:?} does not follow");
    }
}

/// Whether propagation from the root refutes a clause's negation. This sees a clause that is one
/// step too strong, which would seldom exclude a witness.
fn is_rederived(mut engine: Engine, lits: &[Lit]) -> bool {
    engine.backtrack(0);
    engine.state.push_level();
    lits.iter().any(|&lit| engine.state.set(!lit, Reason::Decision).is_err())
        || engine.propagate(&mut unlimited_run()) == Err(Halt::Conflict)
}

/// Checks all that has been inferred since the last decision or limit.
pub(super) fn propagation(engine: &Engine, result: Result<(), Halt>) {
    let Some(audit) = Audit::of(engine) else { return };
    let last_given = engine.state.trail().iter().rposition(|event| event.reason.is_posted());
    let position = last_given.unwrap_or(0) + 1;
    let witnesses = audit.witnesses_before(engine, position);
    for witness in &witnesses {
        let mut events = engine.state.trail()[position..].iter();
        let wrong = events.find(|event| !holds(engine, witness, event.lit));
        assert!(wrong.is_none(), "{wrong:?} excludes the schedule {witness:?}");
        let conflict = engine.state.conflict();
        assert!(result != Err(Halt::Conflict), "{conflict:?} excludes the schedule {witness:?}");
    }
    audit.fixpoints.fetch_add((!witnesses.is_empty()).into(), Relaxed);
}
