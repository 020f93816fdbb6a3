//! The last tier of the fixpoint: the rules that build no explanations, and the variables that only
//! they need. All of those live on the engine's trail.

mod all_different;
mod channelling;
mod components;
mod domain;
mod energetic;
mod exclusion;
mod forbidden;
mod gain;
mod holes;
mod integers;
mod makespan_bound;
mod relations;
mod shaving;
mod snapshot;

use index_vec::{IndexVec, index_vec};

use crate::compile::{Problem, ResourceId};
use crate::context::Ticks;
use crate::counters::{Counters, Rule, Tallies};
use crate::disjunctive::{PositionShaving, Rules};
use crate::engine::{Engine, Halt};
use crate::model::{TaskId, Time, Value};
use crate::state::{Conflict, Direction, Fifo, Reason, SignedVar, State, Unary};
use all_different::AllDifferent;
pub(crate) use components::Components;
pub use domain::Domain;
use forbidden::ForbiddenIntervals;
use gain::{Gain, Sizes};
use holes::Holes;
pub use integers::Integer;
use integers::Integers;
use shaving::Shaver;
pub use snapshot::Snapshot;

/// One member's window, in one direction of time.
#[derive(Clone, Copy, Debug)]
struct Span {
    member: usize,
    est: Time,
    lct: Time,
    duration: Time,
}

fn sorted_spans(state: &State, unary: &Unary, direction: Direction, spans: &mut Vec<Span>) {
    spans.clear();
    spans.extend(unary.durations.iter().enumerate().map(|(member, &duration)| Span {
        member,
        est: unary.est(state, direction, member),
        lct: unary.lct(state, direction, member),
        duration,
    }));
    spans.sort_unstable_by_key(|span| span.est);
}

/// What a variable of this tier belongs to.
#[derive(Clone, Copy, Debug)]
enum Owner {
    Makespan,
    Holes(TaskId),
    Position(ResourceId, Domain),
    Integer(usize),
}

/// The work on a resource, from the cheapest to the dearest.
#[derive(Clone, Copy, Debug)]
enum Stage {
    Channelling,
    Windows,
    AllDifferent,
    Shaving,
}

const STAGES: [Stage; 4] =
    [Stage::Channelling, Stage::Windows, Stage::AllDifferent, Stage::Shaving];

/// The rules' own data. A table is empty while its rule is off.
#[derive(Clone, Debug)]
pub(crate) struct Extras {
    /// Its upper bound is the limit. It is the first variable of this tier.
    makespan: SignedVar,
    /// By variable, counted from `makespan`. A search's own variables have none.
    owners: Vec<Option<Owner>>,
    resources_of: IndexVec<TaskId, Vec<ResourceId>>,
    holes: IndexVec<TaskId, Holes>,
    positions: IndexVec<ResourceId, Vec<Domain>>,
    permutations: IndexVec<ResourceId, AllDifferent>,
    forbidden: IndexVec<ResourceId, ForbiddenIntervals>,
    integers: Integers,
    gain: Option<Gain>,
    next_event: usize,
    /// By stage: the resources that wait for it, if it is on.
    agendas: [Option<Fifo>; 4],
    is_idle: bool,
    spans: Vec<Span>,
    shaver: Shaver,
    tallies: Tallies,
}

impl Extras {
    /// The tier, if any of its rules is on.
    pub fn for_rules(
        problem: &Problem,
        unaries: &IndexVec<ResourceId, Unary>,
        rules: &Rules,
        state: &mut State,
    ) -> Option<Box<Self>> {
        rules.unexplained().map(|_| Box::new(Self::new(problem, unaries, rules, state)))
    }

    fn new(
        problem: &Problem,
        unaries: &IndexVec<ResourceId, Unary>,
        rules: &Rules,
        state: &mut State,
    ) -> Self {
        let shaves = rules.position_shaving != PositionShaving::None;
        let reads_windows =
            rules.makespan_bound || rules.forbidden_intervals || rules.exclusion || rules.energetic;
        let stages = [rules.has_positions(), reads_windows, rules.has_positions(), shaves];
        let mut extras = Self {
            makespan: state.add_var(0, problem.horizon),
            owners: vec![Some(Owner::Makespan)],
            resources_of: index_vec![Vec::new(); problem.task_count()],
            holes: IndexVec::new(),
            positions: IndexVec::new(),
            permutations: IndexVec::new(),
            forbidden: IndexVec::new(),
            integers: Integers::new(),
            gain: shaves.then(Gain::default),
            next_event: state.trail().len(),
            agendas: stages.map(|is_on| is_on.then(|| Fifo::new(unaries.len()))),
            is_idle: false,
            spans: Vec::new(),
            shaver: Shaver::default(),
            tallies: Tallies::default(),
        };
        for unary in unaries {
            unary.tasks.iter().for_each(|&task| extras.resources_of[task].push(unary.id));
            extras.wake(&STAGES, unary.id);
            if rules.forbidden_intervals {
                extras.forbidden.push(ForbiddenIntervals::new(unary, problem.task_count()));
            }
            if rules.has_positions() {
                extras.add_positions(state, unary);
            }
        }
        for task in problem.tasks().filter(|_| rules.position_shaving == PositionShaving::Holes) {
            extras.holes.push(Holes::new(state));
            extras.claim_new_vars(state, Some(Owner::Holes(task)));
        }
        extras
    }

    fn add_positions(&mut self, state: &mut State, unary: &Unary) {
        let places: Vec<Value> = (0..unary.size() as Value).collect();
        let mut variables = Vec::new();
        for _ in 0..unary.size() {
            let domain = Domain::new(state, unary.size());
            self.claim_new_vars(state, Some(Owner::Position(unary.id, domain)));
            variables.push((domain, &places[..]));
        }
        self.permutations.push(AllDifferent::new(&variables));
        self.positions.push(variables.iter().map(|variable| variable.0).collect());
    }

    /// Gives an owner to the variables added since the last call.
    fn claim_new_vars(&mut self, state: &State, owner: Option<Owner>) {
        self.owners.resize((state.signed_var_count() - self.makespan.index()) / 2, owner);
    }

    pub fn restrict(&self, state: &mut State, limit: Time) -> Result<(), Conflict> {
        state.set(self.makespan.at_most(limit), Reason::Limit)
    }

    /// The state is back at a fixpoint.
    pub fn rewind(&mut self, state: &State) {
        self.next_event = state.trail().len();
        if !std::mem::replace(&mut self.is_idle, true) {
            self.agendas.iter_mut().flatten().for_each(Fifo::clear);
            self.integers.agenda.clear();
        }
    }

    pub fn has_work(&self, state: &State) -> bool {
        !self.is_idle || self.next_event < state.trail().len()
    }

    /// Reads the new events, or else runs the cheapest waiting rule.
    #[inline(never)]
    pub fn step(
        &mut self,
        state: &mut State,
        unaries: &IndexVec<ResourceId, Unary>,
        rules: &Rules,
        ticks: &mut Ticks,
    ) -> Result<(), Conflict> {
        let before = state.trail().len();
        self.is_idle = false;
        if self.next_event < before {
            let first = std::mem::replace(&mut self.next_event, before);
            *ticks += 2 * (before - first) as Ticks;
            return (first..before).try_for_each(|at| self.read_event(state, unaries.len(), at));
        }
        if let Some(constraint) = self.integers.agenda.pop() {
            let (rule, result) = self.integers.filter(state, constraint, ticks);
            return self.tallies.count(rule, before, state, result);
        }
        let mut agendas = self.agendas.iter_mut().zip(STAGES);
        let Some((unary, stage)) =
            agendas.find_map(|(agenda, stage)| Some((&unaries[agenda.as_mut()?.pop()?], stage)))
        else {
            self.is_idle = true;
            return Ok(());
        };
        let size = unary.size() as Ticks;
        let (rule, result) = match stage {
            Stage::Windows => return self.filter_windows(state, unary, rules, ticks),
            Stage::Channelling => {
                *ticks += size * size / 2;
                (Rule::Positions, channelling::filter(state, unary, &self.positions[unary.id]))
            }
            Stage::AllDifferent => {
                (Rule::Positions, self.permutations[unary.id].filter(state, ticks))
            }
            // The engine rests its redundant rules while bounds creep.
            Stage::Shaving if rules.position_shaving == PositionShaving::None => return Ok(()),
            Stage::Shaving => {
                *ticks += 3 * size * size;
                if self.gain.as_ref().is_some_and(|gain| gain.unshaved.is_none()) {
                    let sizes = self.sizes(state);
                    self.gain.iter_mut().for_each(|gain| gain.unshaved = Some(sizes));
                }
                let positions = &self.positions[unary.id];
                (
                    Rule::PositionShaving,
                    self.shaver.filter(state, unary, positions, &mut self.holes),
                )
            }
        };
        self.tallies.count(rule, before, state, result)
    }

    fn read_event(
        &mut self,
        state: &mut State,
        resources: usize,
        at: usize,
    ) -> Result<(), Conflict> {
        let var = state.trail()[at].lit.var;
        if var.index() < 2 * self.resources_of.len() {
            return self.read_start(state, TaskId::new(var.index() / 2));
        }
        if let Some(order) = state.orders().meaning(var) {
            self.wake(&[Stage::Channelling, Stage::Shaving], order.resource);
            return Ok(());
        }
        let owner = self.owners.get(var.index().wrapping_sub(self.makespan.index()) / 2);
        match owner.copied().flatten() {
            Some(Owner::Makespan) if var != self.makespan => {
                (0..resources).for_each(|resource| self.wake(&[Stage::Windows], resource.into()));
                Ok(())
            }
            Some(Owner::Holes(task)) => self.read_start(state, task),
            Some(Owner::Position(resource, domain)) => {
                self.wake(&[Stage::Channelling, Stage::AllDifferent, Stage::Shaving], resource);
                domain.tighten(state)
            }
            Some(Owner::Integer(variable)) => self.integers.read_change(state, variable),
            Some(Owner::Makespan) | None => Ok(()),
        }
    }

    fn read_start(&mut self, state: &mut State, task: TaskId) -> Result<(), Conflict> {
        for index in 0..self.resources_of[task].len() {
            self.wake(&[Stage::Windows, Stage::Shaving], self.resources_of[task][index]);
        }
        self.holes.get(task).map_or(Ok(()), |holes| holes.tighten(state, task))
    }

    fn wake(&mut self, stages: &[Stage], resource: ResourceId) {
        for &stage in stages {
            self.agendas[stage as usize]
                .iter_mut()
                .for_each(|agenda| agenda.push(resource.index()));
        }
    }

    /// Runs the rules that read only a resource's windows and the limit.
    fn filter_windows(
        &mut self,
        state: &mut State,
        unary: &Unary,
        rules: &Rules,
        ticks: &mut Ticks,
    ) -> Result<(), Conflict> {
        let (size, spans) = (unary.size() as Ticks, &mut self.spans);
        let mut context = |is_on: bool, rule, cost, filter: &mut dyn FnMut(&mut State) -> _| {
            if !is_on {
                return Ok(());
            }
            let before = state.trail().len();
            *ticks += cost;
            let result = filter(state);
            self.tallies.count(rule, before, state, result)
        };
        context(rules.forbidden_intervals, Rule::ForbiddenIntervals, 2 * size, &mut |state| {
            self.forbidden[unary.id].filter(state, unary, state.upper(self.makespan))
        })?;
        context(rules.makespan_bound, Rule::MakespanBound, 2 * size, &mut |state| {
            sorted_spans(state, unary, Direction::Forward, spans);
            makespan_bound::filter(state, spans, self.makespan)
        })?;
        let cubic = size * size * size.div_ceil(16);
        context(rules.exclusion, Rule::Exclusion, cubic, &mut |state| {
            Direction::BOTH.into_iter().try_for_each(|direction| {
                sorted_spans(state, unary, direction, spans);
                exclusion::filter(state, unary, direction, spans)
            })
        })?;
        context(rules.energetic, Rule::Energetic, cubic, &mut |state| {
            sorted_spans(state, unary, Direction::Forward, spans);
            energetic::filter(state, unary, spans)
        })
    }

    /// A propagation has ended.
    pub fn conclude(&mut self, state: &State, result: Result<(), Halt>) {
        if let Some(mut gain) = self.gain.take() {
            gain.count(state.level(), result.map(|()| self.sizes(state)));
            self.gain = Some(gain);
        }
    }

    fn sizes(&self, state: &State) -> Sizes {
        let starts = self.resources_of.indices().map(|task| match self.holes.get(task) {
            Some(holes) => holes.count_starts(state, task),
            None => u64::from(state.lst(task).abs_diff(state.est(task))) + 1,
        });
        let orders = state.orders();
        let open = (0..orders.pair_count()).filter(|&p| !state.is_fixed(orders.lit(p.into()).var));
        let positions = self.positions.iter().flatten().map(|d| d.numbers(state).count() as u64);
        [starts.sum(), open.count() as u64, positions.sum()]
    }

    pub fn report(&self, counters: &mut Counters) {
        self.tallies.report(counters);
        self.gain.iter().for_each(|gain| gain.report(counters));
    }
}

impl Engine<'_> {
    /// By member of a resource, its position there. It is empty unless the rules keep positions.
    pub fn positions(&self, resource: ResourceId) -> &[Domain] {
        let positions = self.extras.as_ref().and_then(|extras| extras.positions.get(resource));
        positions.map_or(&[], Vec::as_slice)
    }
}

#[cfg(test)]
pub(crate) mod tests;
