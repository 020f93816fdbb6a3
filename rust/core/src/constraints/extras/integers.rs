//! The model's integer variables in the engine, and the constraints that wait on them.

use super::all_different::AllDifferent;
use super::{Extras, Owner, relations};
use crate::constraints::Domain;
use crate::context::Ticks;
use crate::counters::Rule;
use crate::engine::Engine;
use crate::model::{Comparison, Relation, Value, Variables};
use crate::state::{Conflict, Fifo, State};

/// An integer variable. Its domain holds places in its list of values.
#[derive(Clone, Debug)]
pub struct Integer {
    /// The places of the values that are left.
    pub domain: Domain,
    /// The values that it began with, in increasing order.
    pub values: Vec<Value>,
    /// The constraints to wake at any change, and those to wake once it is fixed.
    watchers: [Vec<usize>; 2],
}

impl Integer {
    /// Its value, if only one is left.
    pub fn value(&self, state: &State) -> Option<Value> {
        self.domain.is_fixed(state).then(|| self.values[self.domain.least(state)])
    }

    /// The place of a value, if the value is left.
    pub fn number_of(&self, state: &State, value: Value) -> Option<usize> {
        self.values.binary_search(&value).ok().filter(|&n| self.domain.contains(state, n))
    }
}

/// Constraints are numbered through the relations and then the groups.
#[derive(Clone, Debug)]
pub(super) struct Integers {
    variables: Vec<Integer>,
    relations: Vec<Relation>,
    groups: Vec<AllDifferent>,
    pub agenda: Fifo,
}

impl Integers {
    pub fn new() -> Self {
        Self {
            variables: Vec::new(),
            relations: Vec::new(),
            groups: Vec::new(),
            agenda: Fifo::new(0),
        }
    }

    pub fn read_change(&mut self, state: &mut State, variable: usize) -> Result<(), Conflict> {
        let Integer { domain, watchers, .. } = &self.variables[variable];
        domain.tighten(state)?;
        let woken = &watchers[..1 + usize::from(domain.is_fixed(state))];
        woken.iter().flatten().for_each(|&constraint| self.agenda.push(constraint));
        Ok(())
    }

    pub fn filter(
        &mut self,
        state: &mut State,
        constraint: usize,
        ticks: &mut Ticks,
    ) -> (Rule, Result<(), Conflict>) {
        let Some(&relation) = self.relations.get(constraint) else {
            let group = &mut self.groups[constraint - self.relations.len()];
            return (Rule::AllDifferent, group.filter(state, ticks));
        };
        *ticks += 4;
        if relation.comparison == Comparison::Equal {
            let size = |variable: usize| self.variables[variable].values.len() as Ticks;
            *ticks += size(relation.left) + size(relation.right);
        }
        (Rule::Relations, relations::filter(state, &self.variables, relation))
    }
}

impl Engine<'_> {
    /// Adds the model's integer variables, once, before the first propagation.
    pub fn add_variables(&mut self, variables: &Variables) {
        if variables.domains.is_empty() {
            return;
        }
        let state = &mut self.state;
        let extras = self.extras.get_or_insert_with(|| {
            Box::new(Extras::new(self.problem, &self.unaries, &self.rules, state))
        });
        extras.claim_new_vars(state, None);
        let mut all = Vec::with_capacity(variables.domains.len());
        for values in &variables.domains {
            let domain = Domain::new(state, values.len());
            extras.claim_new_vars(state, Some(Owner::Integer(all.len())));
            all.push(Integer { domain, values: values.clone(), watchers: Default::default() });
        }
        let relations = variables.relations.clone();
        for (constraint, relation) in relations.iter().enumerate() {
            let when = usize::from(relation.comparison == Comparison::Different);
            all[relation.left].watchers[when].push(constraint);
            all[relation.right].watchers[when].push(constraint);
        }
        let mut groups = Vec::new();
        for group in &variables.all_different {
            group.iter().for_each(|&v| all[v].watchers[0].push(relations.len() + groups.len()));
            let members: Vec<_> =
                group.iter().map(|&v| (all[v].domain, &all[v].values[..])).collect();
            groups.push(AllDifferent::new(&members));
        }
        let mut agenda = Fifo::new(relations.len() + groups.len());
        (0..relations.len() + groups.len()).for_each(|constraint| agenda.push(constraint));
        extras.integers = Integers { variables: all, relations, groups, agenda };
    }

    /// The model's integer variables.
    pub fn integers(&self) -> &[Integer] {
        self.extras.as_ref().map_or(&[], |extras| &extras.integers.variables)
    }

    /// The values of the integer variables, if all are fixed.
    pub fn values(&self) -> Option<Vec<Value>> {
        self.integers().iter().map(|integer| integer.value(&self.state)).collect()
    }
}
