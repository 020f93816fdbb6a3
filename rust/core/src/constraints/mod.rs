//! The propagators, and the lowering that gives a problem's engine those that it needs.
//!
//! Those of workshops explain their inferences, so both exact searches use them. The papers' rules
//! in `positions` and `redundant` do not, and nor do the constraints on integer variables.

mod calendars;
mod cost;
mod integers;
mod modes;
mod optional;
mod permutation;
mod positions;
mod redundant;
mod setups;
mod transport;
mod workload;

use crate::compile::{Problem, Workshop};
use crate::disjunctive::{PositionShaving, Rules};
use crate::engine::Engine;
use crate::engine::Priority::{AfterSets, Auxiliary, BeforeClauses, BeforePairs, Redundant};
use crate::model::{Value, Variables};
use crate::state::{Conflict, Domain, Integer};
use cost::CostLimits;
pub(crate) use integers::Components;
use integers::{AllDifferent, Relations};
use modes::Modes;
use optional::OptionalIntervals;
use permutation::Permutation;
use positions::{Channelling, Shaving, StartHoles};
use redundant::{Energetic, Exclusion, ForbiddenIntervals, MakespanBound};
use setups::Setups;
use transport::Transports;
pub use workload::Workload;

impl<'a> Engine<'a> {
    /// The root of a problem, with windows and arcs posted but the rules not yet run.
    ///
    /// Checkpoints hold clauses, so the variables that propagators add must keep their order.
    pub fn new(problem: &'a Problem, rules: Rules) -> Result<Self, Conflict> {
        let mut engine = Self::disjunctive(problem, rules)?;
        if let Some(workshop) = &problem.workshop {
            engine.add_workshop(workshop)?;
        }
        engine.add_papers_rules(rules);
        Ok(engine)
    }

    /// The names are the keys of `stats.counters`, which users read.
    fn add_workshop(&mut self, workshop: &'a Workshop) -> Result<(), Conflict> {
        if workshop.is_permutation {
            let permutation = Permutation::new(self.problem, workshop, &mut self.state);
            self.add_propagator("timing", BeforePairs, permutation);
        }
        self.add_propagator("timing", BeforePairs, Modes(workshop));
        if let Some(transports) = Transports::new(workshop, &self.state) {
            self.add_propagator("transport", BeforePairs, transports);
        }
        self.add_propagator("gaps", BeforeClauses, Setups::new(self.problem, workshop));
        self.add_propagator("costs", BeforeClauses, CostLimits::new(workshop));
        if self.problem.minimises_makespan()
            && let Some(workload) = Workload::new(workshop, &self.distances)
        {
            self.add_propagator("workload", AfterSets, workload);
        }
        self.add_propagator("absence", AfterSets, OptionalIntervals::new(&self.unaries));
        workshop.clauses.iter().try_for_each(|clause| {
            let lits = clause.iter().map(|&(presence, is_true)| {
                let lit = self.state.orders().presence(presence);
                if is_true { lit } else { !lit }
            });
            self.add_clause(lits.collect(), 0)
        })
    }

    fn add_papers_rules(&mut self, rules: Rules) {
        if rules.has_positions() {
            self.positions = positions::add_domains(&mut self.state);
            self.add_propagator("positions", Auxiliary, Channelling(self.positions.clone()));
            self.add_propagator("positions", Auxiliary, positions::all_different(&self.positions));
        }
        if rules.forbidden_intervals {
            let forbidden = ForbiddenIntervals::new(&self.unaries, self.problem.task_count());
            self.add_propagator("forbidden_intervals", Redundant, forbidden);
        }
        if rules.makespan_bound {
            let bound = MakespanBound(self.state.add_var(0, self.problem.horizon), Vec::new());
            self.add_propagator("makespan_bound", Redundant, bound);
        }
        if rules.exclusion {
            self.add_propagator("exclusion", Redundant, Exclusion::default());
        }
        if rules.energetic {
            self.add_propagator("energetic", Redundant, Energetic::default());
        }
        if rules.position_shaving == PositionShaving::Holes {
            self.state.allow_holes(self.problem.task_count());
            self.add_propagator("position_shaving", Auxiliary, StartHoles);
        }
        if rules.position_shaving != PositionShaving::None {
            let shaving = Shaving::new(self.positions.clone(), self.problem.task_count());
            self.add_propagator("position_shaving", Redundant, shaving);
        }
    }

    /// Adds the model's integer variables, once, before the first propagation.
    pub fn add_variables(&mut self, variables: &Variables) {
        let integer = |values: &Vec<Value>| Integer {
            domain: Domain::new(&mut self.state, values.len()),
            values: values.clone(),
        };
        self.integers = variables.domains.iter().map(integer).collect();
        let member =
            |&index: &usize| (self.integers[index].domain, &self.integers[index].values[..]);
        let groups = variables.all_different.iter().map(|group| group.iter().map(member).collect());
        let all_different = AllDifferent::new(groups);
        let relations = Relations::new(self.integers.clone(), &variables.relations);
        self.add_propagator("relations", Auxiliary, relations);
        self.add_propagator("all_different", Auxiliary, all_different);
    }
}

#[cfg(test)]
pub(crate) mod paper_tests;
#[cfg(test)]
mod workshop_tests;
