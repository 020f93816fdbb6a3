//! Explanations of inferences and conflicts, built on demand.

use super::Engine;
use crate::disjunctive::past::Past;
use crate::disjunctive::{edge_finding, not_last, overload, precedences};
use crate::state::{Direction, Lit, Reason, Slot};

impl Engine<'_> {
    /// Appends literals that were true before the event at `position` and that imply `lit`, which
    /// is that event's literal or a weaker one.
    #[inline(always)]
    pub fn explain(&mut self, position: usize, lit: Lit, reasons: &mut Vec<Lit>) {
        #[cfg(test)]
        let first = reasons.len();
        match self.state.trail()[position].reason {
            // The commonest reason is not worth a call.
            Reason::Arc(arc) => reasons.push(self.arcs.explain(arc, lit)),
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
        let (state, candidates) = (&self.state, &mut self.candidates);
        let past = |Slot { resource, direction, .. }| Past {
            state,
            unary: &self.unaries[resource],
            direction,
            position,
            assumed: None,
        };
        let inferred = lit;
        let lit = || lit.expect("the rule set a literal");
        let order = || {
            let order = state.orders().meaning(lit().var).expect("the rule set an order");
            (&self.unaries[order.resource], order.first as usize, order.second as usize)
        };
        match reason {
            Reason::Decision
            | Reason::Model
            | Reason::Limit
            | Reason::Symmetry
            | Reason::Learnt => unreachable!("what is posted is not explained"),
            Reason::Unexplained => unreachable!("an engine that learns keeps its reasons"),
            Reason::Clause(clause) => {
                let others =
                    self.clauses.lits(clause).iter().filter(|other| other.var != lit().var);
                reasons.extend(others.map(|&other| !other));
            }
            Reason::Arc(arc) => reasons.push(self.arcs.explain(arc, lit())),
            Reason::Pair => {
                let (unary, first, second) = order();
                reasons.extend(precedences::explain_pair(state, unary, (first, second), position));
            }
            Reason::Predecessors(slot) => {
                precedences::explain_start(
                    &past(slot),
                    slot.member.into(),
                    lit(),
                    candidates,
                    reasons,
                );
            }
            Reason::Overload(slot) => {
                overload::explain(&past(slot), slot.member.into(), candidates, reasons)
            }
            Reason::EdgeFinding(slot) => {
                let (_, first, second) = order();
                let pair = if slot.direction == Direction::Forward {
                    (first, second)
                } else {
                    (second, first)
                };
                edge_finding::explain(&past(slot), pair, slot.member.into(), candidates, reasons);
            }
            Reason::NotLast(slot) => {
                not_last::explain(&past(slot), slot.member.into(), lit(), candidates, reasons)
            }
            Reason::Path => {
                let (unary, first, second) = order();
                let graph = self.graph.as_ref().expect("only the graph finds paths");
                graph.explain(state, unary.tasks[first], unary.tasks[second], position, reasons);
            }
            Reason::Cycle => reasons.extend(&self.cycle),
            Reason::Stored(place) => reasons.extend(state.stored(place).0),
            Reason::Shifted(place) => {
                let ((stored, bound), first) = (state.stored(place), reasons.len());
                reasons.extend(stored);
                reasons[first].bound -= bound - lit().bound;
            }
            Reason::Cost(goal) => {
                let features = self.features.as_ref().expect("only a workshop has goals");
                features.explain_cost(goal, state, (inferred, position), reasons);
            }
        }
        if self.features.is_some() {
            self.explain_presences(inferred, reason, reasons);
        }
    }

    /// A resource's rule holds because the members that it names are present.
    fn explain_presences(&mut self, lit: Option<Lit>, reason: Reason, reasons: &mut Vec<Lit>) {
        let order = lit.and_then(|lit| self.state.orders().meaning(lit.var));
        let (resource, own) = match (reason, order) {
            (Reason::Pair | Reason::EdgeFinding(_), Some(order)) => {
                (order.resource, [Some(order.first), Some(order.second)])
            }
            (Reason::Predecessors(slot) | Reason::NotLast(slot), _) => {
                (slot.resource, [Some(slot.member), None])
            }
            (Reason::Overload(slot), _) => (slot.resource, [None; 2]),
            _ => return,
        };
        let block = self.candidates.drain().filter(|_| reason != Reason::Pair);
        let named = block.chain(own.into_iter().flatten().map(usize::from));
        reasons.extend(named.filter_map(|member| self.unaries[resource].presence(member)));
    }
}
