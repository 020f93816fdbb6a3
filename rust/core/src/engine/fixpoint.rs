//! The loop that runs the rules, cheapest first, until none has anything to add.

use super::{Engine, Halt};
use crate::compile::ResourceId;
use crate::constraints::features::{Parts, Tier};
use crate::context::{SearchContext, Ticks};
use crate::counters::Rule;
use crate::disjunctive::lanes::{Kernel, Lanes};
use crate::disjunctive::{
    Pass, Rules, Scratch, Sides, Windows, detectable, edge_finding, not_last, overload, precedences,
};
use crate::state::{Conflict, Direction, Reason, SignedVar, members};

/// The engine reports its effort, and looks at the limits, in lots of this size.
const TICKS_PER_REPORT: Ticks = 5_000;
/// Arcs follow up on this many of their own events at once. A cycle of them would never end.
const MOST_EVENTS_CHASED: usize = 64;

impl Engine<'_> {
    /// Runs the rules to their fixpoint. After a conflict, backtrack before calling it again.
    pub fn propagate(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        let result = self.reach_fixpoint(context);
        if let Some(extras) = &mut self.extras {
            extras.conclude(&self.state, result);
        }
        #[cfg(test)]
        super::audit::propagation(self, result);
        result?;
        if self.state.level() == 0 {
            self.state.forget_root_events();
            self.rewind();
        }
        Ok(())
    }

    fn reach_fixpoint(&mut self, context: &mut dyn SearchContext) -> Result<(), Halt> {
        let began = self.state.trail().len();
        let mut patience = 15 * self.problem.task_count() + self.state.signed_var_count() / 2;
        let mut rules = self.rules;
        loop {
            if self.unreported >= TICKS_PER_REPORT {
                context.spend(std::mem::take(&mut self.unreported));
                if context.is_over() {
                    return Err(Halt::Interrupted);
                }
            }
            if self.state.trail().len() - began > patience {
                self.check_cycles(patience, &mut rules)?;
                patience *= 2;
            }
            if self.next_event < self.state.trail().len() {
                self.dispatch_events()?;
            } else if self.has_work(Tier::Tasks) {
                self.step(Tier::Tasks, &rules)?;
            } else if let Some(group) = self.wakeups.next_group_sweep() {
                if self.untrailed.is_some() {
                    self.settle_batches(group, patience, &mut rules)?;
                } else {
                    self.sweep_group(group, &rules)?;
                }
            } else if let Some((resource, direction)) = self.wakeups.next_sweep() {
                let rules = &rules;
                self.instruction_set.run(OneSweep { engine: self, resource, direction, rules })?;
            } else if self.has_work(Tier::Gaps) {
                self.step(Tier::Gaps, &rules)?;
            } else if self.next_for_clauses < self.next_event && self.clauses.len() > 0 {
                self.propagate_clauses()?;
            } else if let Some(resource) = self.wakeups.next_set_check() {
                self.instruction_set.run(SetCheck { engine: self, resource, rules: &rules })?;
            } else if let Some((group, places)) = self.wakeups.next_group_check() {
                self.screen(group, places, &rules);
            } else if self.has_work(Tier::Absence) {
                self.step(Tier::Absence, &rules)?;
            } else if let Some(extras) = &mut self.extras
                && extras.has_work(&self.state)
            {
                extras.step(&mut self.state, &self.unaries, &rules, &mut self.unreported)?;
            } else {
                return Ok(());
            }
        }
    }

    #[inline(always)]
    fn has_work(&self, tier: Tier) -> bool {
        self.features.as_ref().is_some_and(|features| features.has_work(tier, &self.state))
    }

    #[inline(never)]
    fn step(&mut self, tier: Tier, rules: &Rules) -> Result<(), Conflict> {
        let parts = Parts {
            state: &mut self.state,
            unaries: &self.unaries,
            resources_of: &self.resources_of,
            wakeups: &mut self.wakeups,
            windows: &mut self.windows,
            candidates: &mut self.candidates,
            rules,
            instruction_set: self.instruction_set,
            ticks: &mut self.unreported,
        };
        self.features.as_mut().map_or(Ok(()), |features| features.step(tier, parts))
    }

    /// Passes the events so far to the arcs and the graph, and wakes their resources.
    #[inline(never)]
    fn dispatch_events(&mut self) -> Result<(), Conflict> {
        let (first, last) = (self.next_event, self.state.trail().len() + MOST_EVENTS_CHASED);
        let mut position = first;
        while position < self.state.trail().len().min(last) {
            let lit = self.state.trail()[position].lit;
            if lit.var.index() < 2 * self.resources_of.len() {
                self.pass_on(lit.var)?;
            } else if let Some(order) = self.state.orders().meaning(lit.var) {
                self.wakeups.after_order(order.resource);
                if let Some(graph) = &mut self.graph {
                    let (before, state) = (self.state.trail().len(), &mut self.state);
                    let result =
                        graph.add_order(state, &self.unaries, (lit, order), &mut self.unreported);
                    self.tallies.count(Rule::PrecedenceGraph, before, state, result)?;
                }
            }
            position += 1;
        }
        self.next_event = position;
        self.unreported += 2 * (position - first) as Ticks;
        Ok(())
    }

    /// Passes on a bound of a start.
    #[inline(always)]
    pub(crate) fn pass_on(&mut self, var: SignedVar) -> Result<(), Conflict> {
        self.wakeups.after_bound(var, &self.resources_of);
        self.arcs.propagate(&mut self.state, var)
    }

    /// Visits the watches of each variable that has moved, once for all its moves.
    fn propagate_clauses(&mut self) -> Result<(), Conflict> {
        let (first, state) = (self.next_for_clauses, &mut self.state);
        let before = state.trail().len();
        self.next_for_clauses = before;
        let result = (first..before).try_for_each(|position| {
            let event = &state.trail()[position];
            let (var, old) = (event.lit.var, event.old);
            if event.previous as usize >= first || !self.clauses.is_watched(var) {
                return Ok(());
            }
            self.clauses.propagate(state, var, old, &mut self.unreported)
        });
        self.tallies.count(Rule::Clauses, before, state, result)
    }

    #[inline(never)]
    fn sweep_group(&mut self, group: usize, rules: &Rules) -> Result<(), Conflict> {
        let (state, before) = (&mut self.state, self.next_event);
        let group_rules = &mut self.groups[group];
        if !rules.precedence_energy {
            self.wakeups.sweep_singly(&state.groups()[group]);
            return Ok(());
        }
        self.unreported += group_rules.ticks();
        let is_complete = group_rules.sweep(self.instruction_set, state);
        let result = group_rules.set_orders(state, Reason::Pair).and_then(|()| {
            // The sweep has drawn on these orders in both directions, so only the graph needs them.
            if self.graph.is_none() {
                self.next_event = state.trail().len();
                self.unreported += (self.next_event - before) as Ticks;
            }
            group_rules.set_starts(state, Reason::Predecessors)
        });
        if result.is_ok() && !is_complete {
            self.wakeups.sweep_singly(&state.groups()[group]);
        }
        self.tallies.count(Rule::Precedences, before, state, result)
    }

    /// Sweeps this group and all others that wait, in the draft.
    #[inline(never)]
    fn settle_batches(
        &mut self,
        group: usize,
        patience: usize,
        rules: &mut Rules,
    ) -> Result<(), Conflict> {
        let Some(untrailed) = &mut self.untrailed else { return Ok(()) };
        let (state, before, mut waiting) = (&mut self.state, self.next_event, 1 << group);
        while let Some(other) = self.wakeups.next_group_sweep() {
            waiting |= 1 << other;
        }
        let (set, ticks) = (self.instruction_set, &mut self.unreported);
        let result = untrailed.settle(&mut self.groups, waiting, set, (state, ticks));
        self.tallies.count(Rule::Precedences, before, state, result.map(drop))?;
        let Some(swept) = result? else { return self.check_cycles(patience, rules) };
        // The groups have drawn on these events. Clauses and extras read the trail by themselves.
        self.next_event = state.trail().len();
        self.unreported += (self.next_event - before) as Ticks;
        members(&[swept]).for_each(|group| self.wakeups.check_group(group, &state.groups()[group]));
        Ok(())
    }

    /// Passes on to the rules on sets those resources of a group on which they may find something.
    fn screen(&mut self, group: usize, mut places: u32, rules: &Rules) {
        let group = &mut self.groups[group];
        let screening_covers_rules =
            !rules.detectable_precedences && rules.not_first_not_last == Sides::None;
        if screening_covers_rules && rules.edge_finding == Sides::None && !rules.overload {
            return;
        }
        if screening_covers_rules {
            self.unreported += 2 * group.ticks();
            places = group.screen(self.instruction_set, &self.state);
        }
        members(&[places]).for_each(|place| self.wakeups.check_singly(group.resource(place)));
    }

    #[inline(always)]
    fn sweep<L: Lanes>(
        &mut self,
        resource: ResourceId,
        direction: Direction,
        rules: &Rules,
    ) -> Result<(), Conflict> {
        let (unary, before) = (&self.unaries[resource], self.state.trail().len());
        self.unreported += quadratic_ticks(unary.size());
        let mut pass = Pass { state: &mut self.state, unary, direction, rules };
        self.windows.load::<L>(&pass);
        let result = precedences::filter::<L>(&mut pass, &self.windows, &mut self.scratch);
        self.tallies.count(Rule::Precedences, before, &self.state, result)
    }

    /// Runs the rules on sets until one prunes, which wakes the resource again.
    #[inline(always)]
    fn check_sets<L: Lanes>(
        &mut self,
        resource: ResourceId,
        rules: &Rules,
    ) -> Result<(), Conflict> {
        let (unary, before) = (&self.unaries[resource], self.state.trail().len());
        let (windows, scratch) = (&mut self.windows, &mut self.scratch);
        for direction in Direction::BOTH {
            let wanted = [
                (
                    Rule::Overload,
                    rules.overload && direction == Direction::Forward,
                    overload::filter as TreeRule,
                ),
                (Rule::DetectablePrecedences, rules.detectable_precedences, detectable::filter),
                (
                    Rule::NotFirstNotLast,
                    rules.not_first_not_last.has_last(direction),
                    not_last::filter,
                ),
            ];
            let finds_edges = rules.edge_finding.has_last(direction);
            if !finds_edges && wanted.iter().all(|&(_, is_on, _)| !is_on) {
                continue;
            }
            let mut pass = Pass { state: &mut self.state, unary, direction, rules };
            windows.load::<L>(&pass);
            if finds_edges {
                let result = if unary.size() <= self.most_for_lanes {
                    self.unreported += quadratic_ticks(unary.size());
                    edge_finding::filter_with_lanes::<L>(&mut pass, windows)
                } else {
                    self.unreported += tree_ticks(unary.size());
                    edge_finding::filter_with_tree(&mut pass, windows, scratch)
                };
                self.tallies.count(Rule::EdgeFinding, before, pass.state, result)?;
            }
            for (rule, is_on, filter) in wanted {
                if is_on && pass.state.trail().len() == before {
                    self.unreported += tree_ticks(unary.size());
                    let result = filter(&mut pass, windows, scratch);
                    self.tallies.count(rule, before, pass.state, result)?;
                }
            }
            if self.state.trail().len() > before {
                break;
            }
        }
        Ok(())
    }
}

type TreeRule = fn(&mut Pass, &Windows, &mut Scratch) -> Result<(), Conflict>;

fn quadratic_ticks(size: usize) -> Ticks {
    (8 + 2 * size + size * size.div_ceil(8) / 2) as Ticks
}

fn tree_ticks(size: usize) -> Ticks {
    (2 * size * size.ilog2() as usize) as Ticks
}

struct OneSweep<'a, 'b> {
    engine: &'b mut Engine<'a>,
    resource: ResourceId,
    direction: Direction,
    rules: &'b Rules,
}

impl Kernel for OneSweep<'_, '_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        self.engine.sweep::<L>(self.resource, self.direction, self.rules)
    }
}

struct SetCheck<'a, 'b> {
    engine: &'b mut Engine<'a>,
    resource: ResourceId,
    rules: &'b Rules,
}

impl Kernel for SetCheck<'_, '_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(self) -> Self::Output {
        self.engine.check_sets::<L>(self.resource, self.rules)
    }
}
