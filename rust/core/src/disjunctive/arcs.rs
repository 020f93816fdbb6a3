//! Arcs between starts: `start(to) >= start(from) + lag`, in both directions of time.
//!
//! A pushed bound is explained by the bound that pushed it. Each event costs its task's degree.

use index_vec::{IndexVec, index_vec};

use crate::compile::{Arc, Problem};
use crate::model::Time;
use crate::state::{ArcId, Conflict, Lit, Reason, SignedVar, State};

#[derive(Clone, Copy, Debug)]
struct Push {
    target: SignedVar,
    lag: Time,
    arc: ArcId,
}

#[derive(Clone, Debug)]
pub(crate) struct Arcs {
    arcs: IndexVec<ArcId, Arc>,
    /// By the signed start that pushes: its first push, which is all that most have, and the rest.
    firsts: IndexVec<SignedVar, (Push, bool)>,
    others: IndexVec<SignedVar, Vec<Push>>,
}

impl Arcs {
    pub fn new(problem: &Problem) -> Self {
        let arcs: IndexVec<ArcId, Arc> = problem.arcs.iter().copied().collect();
        let mut pushes: IndexVec<SignedVar, _> = index_vec![Vec::new(); 2 * problem.task_count()];
        for (arc, &Arc { from, to, lag }) in arcs.iter_enumerated() {
            let (from, to) = (SignedVar::start(from), SignedVar::start(to));
            pushes[from].push(Push { target: to, lag, arc });
            pushes[-to].push(Push { target: -from, lag, arc });
        }
        let first = |(var, pushes): (SignedVar, &mut Vec<Push>)| {
            let idle = Push { target: var, lag: 0, arc: ArcId::new(0) };
            (pushes.pop().unwrap_or(idle), !pushes.is_empty())
        };
        let firsts = pushes.iter_mut_enumerated().map(first).collect();
        Self { arcs, firsts, others: pushes }
    }

    #[inline(always)]
    pub fn is_start(&self, var: SignedVar) -> bool {
        var.index() < self.firsts.len()
    }

    /// Passes on the bound of a signed start.
    #[inline(always)]
    pub fn propagate(&self, state: &mut State, var: SignedVar) -> Result<(), Conflict> {
        let (bound, (first, has_others)) = (state.lower(var), self.firsts[var]);
        state.set(first.target.at_least(bound + first.lag), Reason::Arc(first.arc))?;
        if has_others {
            for push in &self.others[var] {
                state.set(push.target.at_least(bound + push.lag), Reason::Arc(push.arc))?;
            }
        }
        Ok(())
    }

    /// The bound from which the arc gives `lit`.
    pub fn explain(&self, arc: ArcId, lit: Lit) -> Lit {
        let Arc { from, to, lag } = self.arcs[arc];
        let (from, to) = (SignedVar::start(from), SignedVar::start(to));
        (if lit.var == to { from } else { -to }).at_least(lit.bound - lag)
    }
}
