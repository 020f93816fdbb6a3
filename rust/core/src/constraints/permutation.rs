//! One order of the jobs on all machines.
//!
//! Each pair of jobs has a Boolean that equals their order on every machine where both take time.
//! Unless some machine sees all jobs, these Booleans are also kept transitive. Each pair of jobs is
//! a constraint.

use itertools::Itertools;

use crate::compile::{Owner, Problem, Workshop};
use crate::context::Ticks;
use crate::engine::{Context, Propagator, Watches};
use crate::state::{Conflict, Direction, Lit, SignedVar, State, Unaries, pairs};

#[derive(Clone, Debug)]
pub(super) struct Permutation {
    /// By machine and job: its member.
    members: Vec<Vec<Option<u16>>>,
    first_var: SignedVar,
    /// The pairs of jobs, in the order of their variables from `first_var` on.
    pairs: Vec<(usize, usize)>,
    needs_transitivity: bool,
}

impl Permutation {
    pub fn new(problem: &Problem, workshop: &Workshop, state: &mut State) -> Self {
        // Only jobs that meet others are numbered.
        let tasks = problem.resources.iter().flat_map(|resource| &resource.tasks);
        let met = tasks.map(|&task| workshop.operations[task].job).sorted().dedup().collect_vec();
        let machines = problem.resources.iter().filter(|r| matches!(r.owner, Owner::Machine(_)));
        let members = machines.clone().map(|resource| {
            let mut members = vec![None; met.len()];
            for (&task, member) in resource.tasks.iter().zip(0..) {
                members[met.partition_point(|&job| job < workshop.operations[task].job)] =
                    Some(member);
            }
            members
        });
        let (first_var, pairs) =
            (SignedVar::new(state.signed_var_count()), Vec::from_iter(pairs(met.len())));
        for _ in &pairs {
            state.add_var(0, 1);
        }
        let needs_transitivity = machines.clone().all(|resource| resource.tasks.len() < met.len());
        Self { members: members.collect(), first_var, pairs, needs_transitivity }
    }

    fn precedes(&self, first: usize, second: usize) -> Lit {
        let (low, high) = (first.min(second), first.max(second));
        let lit = (self.first_var + (high * (high - 1) + 2 * low)).at_least(1);
        if first < second { lit } else { !lit }
    }

    /// On each machine that the two jobs share, the literal that puts them in this order.
    fn orders(&self, unaries: &Unaries, first: usize, second: usize) -> impl Iterator<Item = Lit> {
        unaries.iter().zip(&self.members).filter_map(move |(unary, members)| {
            let (first, second) = (members[first]?.into(), members[second]?.into());
            Some(unary.precedes(Direction::Forward, first, second))
        })
    }
}

impl Propagator for Permutation {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for (pair, &(low, high)) in self.pairs.iter().enumerate() {
            let lits = self.orders(&state.unaries, low, high).chain([self.precedes(low, high)]);
            lits.for_each(|lit| watches.bounds(lit.var, pair));
        }
    }

    fn propagate(&mut self, pair: usize, context: &mut Context) -> Result<(), Conflict> {
        let (Context { state, unaries, .. }, (low, high)) = (context, self.pairs[pair]);
        let in_order = self.precedes(low, high);
        if !state.is_fixed(in_order.var) {
            // That wakes this constraint again, for the other machines.
            let known = self.orders(unaries, low, high).find(|order| state.is_fixed(order.var));
            return match known {
                Some(order) if state.is_true(order) => state.imply(in_order, &[order]),
                Some(order) => state.imply(!in_order, &[!order]),
                None => Ok(()),
            };
        }
        let (first, second) = if state.is_true(in_order) { (low, high) } else { (high, low) };
        let lit = self.precedes(first, second);
        state.ticks += self.members.len() as Ticks;
        self.orders(unaries, first, second).try_for_each(|order| state.imply(order, &[lit]))?;
        let jobs = self.members.first().filter(|_| self.needs_transitivity).map_or(0, Vec::len);
        state.ticks += jobs as Ticks;
        for third in (0..jobs).filter(|&third| third != first && third != second) {
            for (link, ends) in
                [((third, first), (third, second)), ((second, third), (first, third))]
            {
                let link = self.precedes(link.0, link.1);
                if state.is_true(link) {
                    state.imply(self.precedes(ends.0, ends.1), &[lit, link])?;
                }
            }
        }
        Ok(())
    }
}
