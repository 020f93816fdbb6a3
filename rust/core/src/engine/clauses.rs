//! Learnt clauses and nogoods, propagated through two watched literals (Moskewicz et al. 2001).

use index_vec::IndexVec;

use super::Engine;
use crate::context::Ticks;
use crate::counters::Tally;
use crate::model::Time;
use crate::state::{ClauseId, Conflict, Event, Lit, PairId, Reason, SignedVar, State};

/// Clauses over at most this many levels are the last to go. Those of the problem have no glue.
const PRECIOUS_GLUE: u32 = 2;

#[derive(Clone, Copy, Debug)]
struct Watch {
    /// The watched literal is false once the variable of this list reaches this bound.
    trigger: Time,
    clause: ClauseId,
    /// Another literal of the clause. While it is true, the clause need not be read.
    blocker: Lit,
}

#[derive(Clone, Copy, Debug)]
struct Usage {
    clause: ClauseId,
    /// How many levels its literals spanned when it was learnt (Audemard and Simon 2009).
    glue: u32,
    activity: f32,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Clauses {
    /// Each clause is a header, then its literals with the two watched ones first. The header is
    /// shaped like a literal: `var` holds the length and `bound` the index into `usages`.
    arena: Vec<Lit>,
    usages: Vec<Usage>,
    watches: IndexVec<SignedVar, Vec<Watch>>,
    bump: f32,
    permanent: usize,
    /// The first event that the watches have not seen.
    pub next_event: usize,
    pub tally: Tally,
}

impl Clauses {
    pub fn new() -> Self {
        Self { bump: 1.0, next_event: 1, ..Self::default() }
    }

    pub fn lits(&self, clause: ClauseId) -> &[Lit] {
        &self.arena[clause.index() + 1..][..self.arena[clause.index()].var.index()]
    }

    /// Stores a clause over distinct signed variables and watches its first two literals.
    fn add(&mut self, state: &State, lits: &[Lit], glue: u32) -> ClauseId {
        self.watches.resize(state.signed_var_count(), Vec::new());
        let clause = ClauseId::new(self.arena.len());
        self.arena.push(SignedVar::new(lits.len()).at_least(self.usages.len() as Time));
        self.arena.extend_from_slice(lits);
        self.permanent += usize::from(glue == 0);
        self.usages.push(Usage { clause, glue, activity: self.bump });
        self.watch(lits[0], clause, lits[1]);
        self.watch(lits[1], clause, lits[0]);
        clause
    }

    #[inline(always)]
    fn watch(&mut self, lit: Lit, clause: ClauseId, blocker: Lit) {
        self.watches[(!lit).var].push(Watch { trigger: (!lit).bound, clause, blocker });
    }

    /// Visits the watches of each variable that has moved, once for all its moves, and tells
    /// whether there was anything to do.
    #[inline(always)]
    pub fn propagate(&mut self, state: &mut State) -> Result<bool, Conflict> {
        let (first, end) = (self.next_event, state.trail().len());
        if first == end || self.usages.is_empty() {
            return Ok(false);
        }
        self.next_event = end;
        let result = (first..end).try_for_each(|position| {
            let Event { lit, old, previous, .. } = state.trail()[position];
            if previous as usize >= first || self.watches.get(lit.var).is_none_or(Vec::is_empty) {
                return Ok(());
            }
            self.visit(state, lit.var, old)
        });
        self.tally.count(end, state, result).map(|()| true)
    }

    /// Visits the clauses in which a watched literal became false when `var` rose from `old`.
    fn visit(&mut self, state: &mut State, var: SignedVar, old: Time) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.watches[var]);
        let span = state.lower(var).abs_diff(old);
        state.ticks += 1 + watches.len() as Ticks / 4;
        let mut result = Ok(());
        let mut index = 0;
        while let Some(&Watch { trigger, clause, blocker }) = watches.get(index) {
            index += 1;
            // One unpredictable branch instead of three.
            let is_triggered = (trigger.wrapping_sub(old).wrapping_sub(1) as u32) < span;
            if !is_triggered | state.is_true(blocker) {
                continue;
            }
            state.ticks += 4;
            let length = self.arena[clause.index()].var.index();
            let lits = &mut self.arena[clause.index() + 1..][..length];
            let falsified = lits[usize::from(lits[0].var != -var)];
            let other = lits[usize::from(lits[0].var == -var)];
            (lits[0], lits[1]) = (other, falsified);
            if state.is_true(other) {
                watches[index - 1].blocker = other;
            } else if let Some(free) = lits[2..].iter().position(|&lit| !state.is_false(lit)) {
                lits.swap(1, 2 + free);
                let replacement = lits[1];
                self.watch(replacement, clause, other);
                index -= 1;
                watches.swap_remove(index);
            } else {
                watches[index - 1].blocker = other;
                result = state.set(other, Reason::Clause(clause));
                if result.is_err() {
                    break;
                }
            }
        }
        self.watches[var] = watches;
        result
    }

    /// Makes earlier uses count for less than later ones.
    fn decay(&mut self) {
        self.bump *= 1.001;
        if self.bump > 1e20 {
            self.usages.iter_mut().for_each(|usage| usage.activity /= self.bump);
            self.bump = 1.0;
        }
    }

    /// At the root's fixpoint: keeps the `keep` best clauses, less all that the root decides.
    fn reduce(&mut self, state: &State, keep: usize) {
        debug_assert_eq!(state.trail().len(), 1, "no event may refer to a clause");
        let mut old = std::mem::replace(self, Self::new());
        (self.bump, self.tally) = (old.bump, old.tally);
        self.watches = std::mem::take(&mut old.watches);
        self.watches.raw.fill(Vec::new());
        let is_open =
            |usage: &&Usage| !old.lits(usage.clause).iter().any(|&lit| state.is_true(lit));
        let mut ranked: Vec<&Usage> = old.usages.iter().filter(is_open).collect();
        let worth = |&Usage { glue, activity, .. }: &Usage| {
            if glue <= PRECIOUS_GLUE { f32::MAX } else { activity / glue as f32 }
        };
        ranked
            .sort_by(|a, b| (b.glue == 0).cmp(&(a.glue == 0)).then(worth(b).total_cmp(&worth(a))));
        let keep = keep + ranked.partition_point(|usage| usage.glue == 0);
        let mut lits = Vec::new();
        for usage in ranked.into_iter().take(keep) {
            lits.clear();
            lits.extend(old.lits(usage.clause).iter().filter(|&&lit| !state.is_false(lit)));
            self.add(state, &lits, usage.glue);
            self.usages.last_mut().expect("just added").activity = usage.activity;
        }
    }
}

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
            let Clauses { arena, usages, bump, .. } = &mut self.clauses;
            usages[arena[clause.index()].bound as usize].activity += *bump;
        }
    }

    /// How many clauses there are that may be dropped.
    pub fn clause_count(&self) -> usize {
        self.clauses.usages.len() - self.clauses.permanent
    }

    /// At the root's fixpoint, drops all but the `keep` most useful clauses.
    pub fn reduce_clauses(&mut self, keep: usize) {
        self.charge(self.clauses.arena.len() as u64 / 2);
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
        let learnt = self.clauses.usages.iter().filter(|usage| usage.glue > 0);
        let learnt = learnt.map(|usage| self.clauses.lits(usage.clause).to_vec());
        facts.map(|lit| vec![lit]).chain(learnt).collect()
    }
}
