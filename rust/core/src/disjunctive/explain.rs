//! Explanations of the kernel's inferences, built on demand.

use super::{Disjunctive, PastResource, edge_finding, not_last, overload, precedences};
use crate::state::{Lit, Past, Reason, Slot};

impl Disjunctive {
    /// Appends why a rule of the kernel set `lit` or, without one, failed.
    #[inline(always)]
    pub fn explain(
        &mut self,
        reason: Reason,
        lit: Option<Lit>,
        past: Past,
        reasons: &mut Vec<Lit>,
    ) {
        let (unaries, candidates) = (&self.unaries, &mut self.candidates);
        let resource = |Slot { resource, direction, .. }| {
            let unary = &unaries[resource];
            PastResource { past, unary, direction, assumed: None }
        };
        let lit = || lit.expect("the rule set a literal");
        let order = || {
            let order = past.state.orders().meaning(lit().var).expect("the rule set an order");
            (order.resource, order.first as usize, order.second as usize)
        };
        // The resource, and the members that the rule names besides its block of candidates.
        let (id, named) = match reason {
            Reason::Arc(arc) => return reasons.push(self.arcs.explain(arc, lit())),
            Reason::Path => {
                let (id, first, second) = order();
                let graph = self.graph.as_ref().expect("only the graph finds paths");
                let tasks = &unaries[id].tasks;
                return graph.explain(past, tasks[first], tasks[second], reasons);
            }
            Reason::Pair => {
                let (id, first, second) = order();
                reasons.extend(precedences::explain_pair(past, &unaries[id], first, second));
                candidates.clear();
                (id, [Some(first), Some(second)])
            }
            Reason::Predecessors(slot) => {
                let member = slot.member.into();
                precedences::explain_start(&resource(slot), member, lit(), candidates, reasons);
                (slot.resource, [Some(member), None])
            }
            Reason::Overload(slot) => {
                overload::explain(&resource(slot), slot.member.into(), candidates, reasons);
                (slot.resource, [None; 2])
            }
            Reason::EdgeFinding(slot) => {
                let (id, first, second) = order();
                let pair = [(first, second), (second, first)][slot.direction as usize];
                let last = slot.member.into();
                edge_finding::explain(&resource(slot), pair, last, candidates, reasons);
                (id, [Some(first), Some(second)])
            }
            Reason::NotLast(slot) => {
                not_last::explain(&resource(slot), slot.member.into(), lit(), candidates, reasons);
                (slot.resource, [Some(slot.member.into()), None])
            }
            _ => unreachable!("{reason:?} has no explanation"),
        };
        // A resource's rule holds only because these members are present.
        if !unaries[id].optional.is_empty() {
            let members = candidates.iter().map(|window| window.member as usize);
            let members = members.chain(named.into_iter().flatten());
            reasons.extend(members.filter_map(|member| unaries[id].presence(member)));
        }
    }
}
