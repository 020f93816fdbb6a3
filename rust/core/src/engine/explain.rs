//! Explanations of inferences and conflicts, built on demand.

use super::Engine;
use crate::state::{Lit, Past, Reason};

impl Engine<'_> {
    /// Appends literals that were true before the event at `position` and that imply `lit`, which
    /// is that event's literal or a weaker one.
    #[inline(always)]
    pub fn explain(&mut self, position: usize, lit: Lit, reasons: &mut Vec<Lit>) {
        #[cfg(test)]
        let first = reasons.len();
        match self.state.trail()[position].reason {
            // The commonest reason is not worth a call.
            Reason::Arc(arc) => reasons.push(self.kernel.arcs.explain(arc, lit)),
            reason => self.explain_inference(Some(lit), reason, position, reasons),
        }
        #[cfg(test)]
        super::audit::explanation(self, position, Some(lit), &reasons[first..]);
    }

    /// Appends true literals that together caused the last conflict.
    pub fn explain_conflict(&mut self, reasons: &mut Vec<Lit>) {
        let (lit, reason) = self.state.conflict();
        let weakest = lit.map(|lit| match reason {
            Reason::Clause(_) => lit,
            _ => lit.var.at_least(self.state.upper(lit.var) + 1),
        });
        self.explain_inference(weakest, reason, self.state.trail().len(), reasons);
        reasons.extend(weakest.map(|lit| !lit));
        #[cfg(test)]
        super::audit::explanation(self, self.state.trail().len(), None, reasons);
    }

    fn explain_inference(
        &mut self,
        lit: Option<Lit>,
        reason: Reason,
        position: usize,
        reasons: &mut Vec<Lit>,
    ) {
        let (state, inferred) = (&self.state, || lit.expect("the rule set a literal"));
        let past = Past { state, position };
        match reason {
            Reason::Clause(clause) => {
                let others = self.clauses.lits(clause).iter().filter(|l| l.var != inferred().var);
                reasons.extend(others.map(|&other| !other));
            }
            Reason::Cycle => reasons.extend(&self.cycle),
            Reason::Stored(place) => reasons.extend(state.stored(place).0),
            Reason::Shifted(place) => {
                let ((stored, bound), first) = (state.stored(place), reasons.len());
                reasons.extend(stored);
                reasons[first].bound -= bound - inferred().bound;
            }
            Reason::Propagator(id, note) => {
                self.queue.propagators[usize::from(id)].explain(note, lit, past, reasons);
            }
            _ => self.kernel.explain(reason, lit, past, reasons),
        }
    }
}
