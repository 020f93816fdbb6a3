//! The kernel's three stages, cheapest first: arcs, sweeps of pairs, and the rules on sets.

use super::lanes::{Kernel, Lanes};
use super::{
    Disjunctive, Pass, Rule, Scratch, Sides, Windows, detectable, edge_finding, not_last, overload,
    precedences,
};
use crate::compile::ResourceId;
use crate::context::Ticks;
use crate::state::{Conflict, Direction, Reason, SignedVar, State, members};

/// Arcs follow up on this many of their own events at once. A cycle of them would never end.
const MOST_EVENTS_CHASED: usize = 64;

/// What a call of [`Disjunctive::sweep`] did.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Progress {
    /// No resource was waiting.
    Idle,
    Swept,
    /// It gave up short of a fixpoint, so the bounds may be going round a cycle.
    Slow,
}

impl Disjunctive {
    #[inline(always)]
    pub fn has_events(&self, state: &State) -> bool {
        self.next_event < state.trail().len()
    }

    /// Passes the events so far to the arcs and the graph, and wakes their resources.
    #[inline(never)]
    pub fn follow_events(&mut self, state: &mut State) -> Result<(), Conflict> {
        let (first, last) = (self.next_event, state.trail().len() + MOST_EVENTS_CHASED);
        let mut position = first;
        while position < state.trail().len().min(last) {
            let lit = state.trail()[position].lit;
            if self.arcs.is_start(lit.var) {
                self.follow_bound(state, lit.var)?;
            } else if let Some(order) = state.orders().meaning(lit.var) {
                self.wakeups.after_order(order.resource);
                if let Some(graph) = &mut self.graph {
                    let before = state.trail().len();
                    let result = graph.add_order(state, lit, order);
                    self.tallies[Rule::PrecedenceGraph as usize].count(before, state, result)?;
                }
            } else if let Some(presence) = state.orders().presence_of(lit.var)
                && lit == state.orders().presence(presence)
            {
                self.wakeups.after_presence(presence);
            }
            position += 1;
        }
        self.next_event = position;
        state.ticks += 2 * (position - first) as Ticks;
        Ok(())
    }

    #[inline(always)]
    pub fn follow_bound(&mut self, state: &mut State, start: SignedVar) -> Result<(), Conflict> {
        self.wakeups.after_bound(start);
        self.arcs.propagate(state, start)
    }

    /// Runs pairs and precedence energy on the next resource group or resource that waits.
    #[inline(always)]
    pub fn sweep(&mut self, state: &mut State) -> Result<Progress, Conflict> {
        if let Some(group) = self.wakeups.next_group_sweep() {
            return self.sweep_group(state, group);
        }
        let Some((resource, direction)) = self.wakeups.next_sweep() else {
            return Ok(Progress::Idle);
        };
        self.instruction_set.run(Sweep(self, state, resource, direction)).map(|()| Progress::Swept)
    }

    #[inline(never)]
    fn sweep_group(&mut self, state: &mut State, index: usize) -> Result<Progress, Conflict> {
        let (before, tally) = (self.next_event, &mut self.tallies[Rule::Precedences as usize]);
        // The sweeps have drawn on their own events, so the kernel need not follow those.
        let mut skip_events = |state: &mut State| {
            self.next_event = state.trail().len();
            state.ticks += (self.next_event - before) as Ticks;
        };
        if let Some(untrailed) = &mut self.untrailed {
            let others = std::iter::from_fn(|| self.wakeups.next_group_sweep());
            let waiting = others.fold(1 << index, |set, other| set | 1 << other);
            let result = untrailed.run(&mut self.groups, waiting, self.instruction_set, state);
            let Some(swept) = tally.count(before, state, result)? else {
                return Ok(Progress::Slow);
            };
            skip_events(state);
            members(&[swept])
                .for_each(|group| self.wakeups.check_group(group, &self.groups[group].resources));
            return Ok(Progress::Swept);
        }
        let (group, mut is_complete) = (&mut self.groups[index], false);
        if self.rules.precedence_energy {
            state.ticks += group.ticks();
            is_complete = group.sweep(self.instruction_set, state);
            let result = group.set_orders(state, Reason::Pair).and_then(|()| {
                if self.graph.is_none() {
                    skip_events(state);
                }
                group.set_starts(state, Reason::Predecessors)
            });
            tally.count(before, state, result)?;
        }
        if !is_complete {
            group.resources.iter().for_each(|&resource| self.wakeups.sweep_both_ways(resource));
        }
        Ok(Progress::Swept)
    }

    /// Runs the rules on sets on the next resource that waits, or screens the next resource group
    /// for them. Tells whether there was one.
    #[inline(always)]
    pub fn check_sets(&mut self, state: &mut State) -> Result<bool, Conflict> {
        if let Some(resource) = self.wakeups.next_set_check() {
            return self.instruction_set.run(SetCheck(self, state, resource)).map(|()| true);
        }
        let Some((group, mut places)) = self.wakeups.next_group_check() else { return Ok(false) };
        let (group, rules) = (&mut self.groups[group], &self.rules);
        // A screening covers only edge finding and overload checking.
        if !rules.detectable_precedences && rules.not_first_not_last == Sides::None {
            if rules.edge_finding == Sides::None && !rules.overload {
                return Ok(true);
            }
            state.ticks += 2 * group.ticks();
            places = group.screen(self.instruction_set, state);
        }
        members(&[places]).for_each(|place| self.wakeups.check_singly(group.resources[place]));
        Ok(true)
    }
}

fn quadratic_ticks(size: usize) -> Ticks {
    (8 + 2 * size + size * size.div_ceil(8) / 2) as Ticks
}

fn tree_ticks(size: usize) -> Ticks {
    (2 * size * size.ilog2() as usize) as Ticks
}

/// Pairs and precedence energy on one resource, in one direction.
struct Sweep<'a>(&'a mut Disjunctive, &'a mut State, ResourceId, Direction);

impl Kernel for Sweep<'_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self(kernel, state, resource, direction) = self;
        let (unary, before) = (&kernel.unaries[resource], state.trail().len());
        state.ticks += quadratic_ticks(unary.size());
        kernel.windows.load::<L>(state, unary, direction);
        let mut pass = Pass { state, unary, direction, rules: &kernel.rules };
        let result = precedences::filter::<L>(&mut pass, &kernel.windows, &mut kernel.scratch);
        kernel.tallies[Rule::Precedences as usize].count(before, state, result)
    }
}

/// The rules on sets on one resource, until one prunes, which wakes the resource again.
struct SetCheck<'a>(&'a mut Disjunctive, &'a mut State, ResourceId);

type TreeRule = fn(&mut Pass, &Windows, &mut Scratch) -> Result<(), Conflict>;

impl Kernel for SetCheck<'_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        let Self(kernel, state, resource) = self;
        let Disjunctive { rules, unaries, windows, scratch, tallies, .. } = kernel;
        let (unary, before) = (&unaries[resource], state.trail().len());
        for direction in Direction::BOTH {
            let checks_load = rules.overload && direction == Direction::Forward;
            let finds_not_last = rules.not_first_not_last.has_last(direction);
            let tree_rules: [(_, _, TreeRule); 3] = [
                (Rule::Overload, checks_load, overload::filter),
                (Rule::DetectablePrecedences, rules.detectable_precedences, detectable::filter),
                (Rule::NotFirstNotLast, finds_not_last, not_last::filter),
            ];
            let finds_edges = rules.edge_finding.has_last(direction);
            if !finds_edges && tree_rules.iter().all(|&(_, is_on, _)| !is_on) {
                continue;
            }
            windows.load::<L>(state, unary, direction);
            let mut pass = Pass { state, unary, direction, rules };
            if finds_edges {
                let result = if unary.size() <= kernel.most_for_lanes {
                    pass.state.ticks += quadratic_ticks(unary.size());
                    edge_finding::filter_with_lanes::<L>(&mut pass, windows)
                } else {
                    pass.state.ticks += tree_ticks(unary.size());
                    edge_finding::filter_with_tree(&mut pass, windows, scratch)
                };
                tallies[Rule::EdgeFinding as usize].count(before, pass.state, result)?;
            }
            for (rule, is_on, filter) in tree_rules {
                if is_on && pass.state.trail().len() == before {
                    pass.state.ticks += tree_ticks(unary.size());
                    let result = filter(&mut pass, windows, scratch);
                    tallies[rule as usize].count(before, pass.state, result)?;
                }
            }
            if state.trail().len() > before {
                break;
            }
        }
        Ok(())
    }
}
