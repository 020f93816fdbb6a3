//! Subsumption between nogoods (Malapert et al. 2009, §4.3): a new nogood replaces each older one
//! that holds all its literals.

use crate::context::Ticks;
use crate::state::Lit;

/// The nogoods that no other subsumes, as clauses.
#[derive(Clone, Debug, Default)]
pub(super) struct Nogoods {
    /// Each has one bit per literal, which rules out most pairs at once, and its sorted literals.
    clauses: Vec<(u128, Vec<Lit>)>,
    /// How many have been dropped, and how many of those the engine still holds.
    pub subsumed: u64,
    stale: usize,
}

impl Nogoods {
    /// Adds a clause, and returns the effort.
    pub fn add(&mut self, clause: &[Lit]) -> Ticks {
        let mut clause = clause.to_vec();
        clause.sort_unstable();
        let signature = clause.iter().fold(0, |bits, lit| bits | 1 << (lit.var.index() % 127));
        let count = self.clauses.len();
        self.clauses.retain(|(other_signature, other)| {
            signature & !other_signature != 0
                || clause.iter().any(|lit| other.binary_search(lit).is_err())
        });
        self.stale += count - self.clauses.len();
        self.subsumed += (count - self.clauses.len()) as u64;
        self.clauses.push((signature, clause));
        count as Ticks / 4
    }

    /// The clauses to rebuild the engine's store from, once enough are stale to pay for it.
    pub fn survivors_if_few(&mut self) -> Option<Vec<Vec<Lit>>> {
        (4 * self.stale > self.clauses.len()).then(|| {
            self.stale = 0;
            self.clauses.iter().map(|(_, clause)| clause.clone()).collect()
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::state::SignedVar;

    #[test]
    fn a_nogood_replaces_exactly_its_supersets() {
        let clause = |vars: &[usize]| -> Vec<Lit> {
            vars.iter().map(|&var| SignedVar::new(var).at_least(1)).collect()
        };
        let mut store = Nogoods::default();
        // Variables 3 and 130 share a bit of the signature.
        for vars in [&[1, 2, 3][..], &[1, 130], &[2, 3], &[3, 1]] {
            store.add(&clause(vars));
        }
        let survivors = [clause(&[1, 130]), clause(&[2, 3]), clause(&[1, 3])];
        assert_eq!(store.survivors_if_few(), Some(survivors.to_vec()));
        assert_eq!((store.subsumed, store.survivors_if_few()), (1, None));
    }
}
