//! How searches add to the engine's clauses, and thin them out.

use super::Engine;
use crate::state::{Conflict, Lit, PairId, Reason, SignedVar};

impl Engine<'_> {
    /// Adds a clause whose first literal is open and whose others are false, the second having
    /// become so last, and makes the first true. `glue` is the number of levels that it spanned.
    pub fn learn(&mut self, lits: &[Lit], glue: u32) -> Result<(), Conflict> {
        #[cfg(test)]
        super::audit::clause(self, lits);
        self.clauses.decay();
        let reason = match lits {
            [_] => Reason::Learnt,
            _ => Reason::Clause(self.clauses.add(&self.state, lits, glue)),
        };
        self.state.set(lits[0], reason)
    }

    /// At the root, adds any clause that holds within the current limit. With no glue, it stays.
    pub fn add_clause(&mut self, mut lits: Vec<Lit>, glue: u32) -> Result<(), Conflict> {
        debug_assert_eq!(self.state.level(), 0);
        #[cfg(test)]
        super::audit::clause(self, &lits);
        if lits.iter().any(|&lit| self.state.is_true(lit)) {
            return Ok(());
        }
        lits.retain(|&lit| !self.state.is_false(lit));
        // Of two bounds on one variable, the weaker is enough.
        lits.sort_unstable();
        lits.dedup_by_key(|lit| lit.var);
        let reason = if glue == 0 { Reason::Model } else { Reason::Learnt };
        match lits[..] {
            [] => self.state.fail(reason),
            [lit] => self.state.set(lit, reason),
            _ => {
                self.clauses.add(&self.state, &lits, glue);
                Ok(())
            }
        }
    }

    /// Credits the clause behind an inference, if there is one, with a part in a conflict.
    #[inline]
    pub fn credit(&mut self, reason: Reason) {
        if let Reason::Clause(clause) = reason {
            self.clauses.bump(clause);
        }
    }

    /// How many clauses there are that may be dropped.
    pub fn clause_count(&self) -> usize {
        self.clauses.droppable()
    }

    /// At the root's fixpoint, drops all but the `keep` most useful clauses.
    pub fn reduce_clauses(&mut self, keep: usize) {
        self.charge(self.clauses.literal_count() as u64 / 2);
        self.clauses.reduce(&self.state, keep);
    }

    /// At the root's fixpoint: its bounds and orders as unit clauses, and the `most` best clauses.
    pub fn export_clauses(&mut self, most: usize) -> Vec<Vec<Lit>> {
        self.reduce_clauses(most);
        let (state, starts) = (&self.state, 2 * self.problem.task_count());
        let bounds = (0..starts).map(SignedVar::new).map(|var| var.at_least(state.lower(var)));
        let decisions = (0..state.orders().decision_count()).map(PairId::new);
        let branches = decisions.map(|pair| state.orders().lit(pair)).flat_map(|lit| [lit, !lit]);
        let facts = bounds.chain(branches.filter(|&lit| state.is_true(lit)));
        facts.map(|lit| vec![lit]).chain(self.clauses.learnt().map(<[Lit]>::to_vec)).collect()
    }
}
