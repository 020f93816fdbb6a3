//! All-different, to domain consistency, by Régin's method of matchings.
//!
//! Keep a matching of every variable to a value. Variable `x` can take the value of `y` exactly
//! when the two lie on a cycle of "can take the value of", where one more node stands for the free
//! values. A call is linear in the sizes of the domains, once more for each variable that has lost
//! its value. The matching stays valid on backtracking, so it is not on the trail.

use itertools::Itertools;

use super::components::Components;
use crate::context::Ticks;
use crate::engine::{Context, Propagator, Watches};
use crate::model::Value;
use crate::state::{Conflict, Domain, Reason, State};

/// Each group of variables is a constraint.
#[derive(Clone, Debug)]
pub(crate) struct AllDifferent(Vec<Matching>);

impl AllDifferent {
    /// Takes each variable's domain, and the values that its numbers stand for.
    pub fn new<'a>(groups: impl Iterator<Item = Vec<(Domain, &'a [Value])>>) -> Self {
        Self(groups.map(|variables| Matching::new(&variables)).collect())
    }
}

impl Propagator for AllDifferent {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for (group, matching) in self.0.iter().enumerate() {
            let vars = matching.domains.iter().flat_map(|domain| domain.vars(state));
            vars.for_each(|var| watches.lower_bound(var, group));
        }
    }

    fn propagate(&mut self, group: usize, context: &mut Context) -> Result<(), Conflict> {
        self.0[group].filter(context.state)
    }
}

#[derive(Clone, Debug)]
struct Matching {
    domains: Vec<Domain>,
    /// By variable and number in its domain: the value's rank among the values of all variables.
    ranks: Vec<Vec<u32>>,
    /// By variable: the number that it is matched to.
    matched: Vec<Option<usize>>,
    /// By rank: the variable that is matched to it.
    holders: Vec<Option<usize>>,
    components: Components,
    /// For the search for a free value: by variable, who would take its value, as which number.
    takers: Vec<Option<(usize, usize)>>,
    queue: Vec<usize>,
}

impl Matching {
    fn new(variables: &[(Domain, &[Value])]) -> Self {
        let all = variables.iter().flat_map(|v| v.1).copied().sorted().dedup().collect_vec();
        let rank = |value: &Value| all.partition_point(|other| other < value) as u32;
        Self {
            domains: variables.iter().map(|variable| variable.0).collect(),
            ranks: variables.iter().map(|v| v.1.iter().map(rank).collect()).collect(),
            matched: vec![None; variables.len()],
            holders: vec![None; all.len()],
            components: Components::default(),
            takers: vec![None; variables.len()],
            queue: Vec::new(),
        }
    }

    fn filter(&mut self, state: &mut State) -> Result<(), Conflict> {
        let count = self.domains.len();
        for variable in 0..count {
            let domain = self.domains[variable];
            if let Some(number) = self.matched[variable].take_if(|n| !domain.contains(state, *n)) {
                self.holders[self.ranks[variable][number] as usize] = None;
            }
        }
        for variable in 0..count {
            if self.matched[variable].is_none() && !self.augment(state, variable) {
                return state.fail(Reason::Unexplained);
            }
        }

        let holder = |variable: usize, n: usize| self.holders[self.ranks[variable][n] as usize];
        self.components.clear();
        for (variable, domain) in self.domains.iter().enumerate() {
            let targets = domain.numbers(state).map(|n| holder(variable, n).unwrap_or(count));
            self.components.add_node(targets);
        }
        self.components.add_node(0..count);
        state.ticks += self.components.edge_count() as Ticks;
        let component = self.components.label();
        for (variable, domain) in self.domains.iter().enumerate() {
            for number in domain.least(state)..=domain.greatest(state) {
                if holder(variable, number).is_some_and(|y| component[y] != component[variable]) {
                    domain.remove(state, number)?;
                }
            }
        }
        Ok(())
    }

    /// Matches one more variable, by shifting values along a shortest path to a free one.
    fn augment(&mut self, state: &State, unmatched: usize) -> bool {
        self.queue.drain(..).for_each(|variable| self.takers[variable] = None);
        self.queue.push(unmatched);
        let mut next = 0;
        while let Some(&variable) = self.queue.get(next) {
            next += 1;
            for number in self.domains[variable].numbers(state) {
                let Some(holder) = self.holders[self.ranks[variable][number] as usize] else {
                    let mut shift = Some((variable, number));
                    while let Some((taker, number)) = shift {
                        self.matched[taker] = Some(number);
                        self.holders[self.ranks[taker][number] as usize] = Some(taker);
                        shift = self.takers[taker];
                    }
                    return true;
                };
                if self.takers[holder].is_none() {
                    self.takers[holder] = Some((variable, number));
                    self.queue.push(holder);
                }
            }
        }
        false
    }
}
