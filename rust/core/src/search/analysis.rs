//! Conflict analysis: the first-UIP clause over bounds and orders, with recursive minimisation
//! (Sörensson and Biere 2009). Each inference is explained only up to the bound that is needed.

use super::activity::Activity;
use crate::context::Ticks;
use crate::engine::Engine;
use crate::model::Time;
use crate::state::{Lit, SignedVar, State};

const DEEPEST_MINIMISATION: usize = 30;

/// A set of positions on the trail. It always holds position 0, the root.
#[derive(Clone, Debug, Default)]
struct Positions(Vec<u64>);

impl Positions {
    fn reset(&mut self, events: usize) {
        self.0.clear();
        self.0.resize(events / 64 + 1, 0);
        self.0[0] = 1;
    }

    /// Tells whether it is new.
    #[inline(always)]
    fn insert(&mut self, position: usize) -> bool {
        let (word, bit) = (&mut self.0[position / 64], 1 << (position % 64));
        let is_new = *word & bit == 0;
        *word |= bit;
        is_new
    }

    /// The last one before a position that is not 0.
    #[inline(always)]
    fn before(&self, position: usize) -> usize {
        let mut index = position / 64;
        let mut word = self.0[index] & ((1 << (position % 64)) - 1);
        while word == 0 {
            index -= 1;
            word = self.0[index];
        }
        64 * index + word.ilog2() as usize
    }
}

/// A true literal, and the position of the event that made it true.
#[derive(Clone, Copy, Debug)]
struct Need {
    lit: Lit,
    position: usize,
}

/// What minimisation has found out about the bounds of one event.
#[derive(Clone, Copy, Debug)]
struct Redundancy {
    /// The greatest that follows from the clause's literals.
    implied: Time,
    /// The least for which that could not be shown.
    not_implied: Time,
}

impl Redundancy {
    const NONE: Self = Self { implied: Time::MIN, not_implied: Time::MAX };
}

/// A learnt clause, and the buffers that built it.
#[derive(Clone, Debug, Default)]
pub(super) struct Analysis {
    /// The asserted literal, then the literal that became false last, then the others.
    pub clause: Vec<Lit>,
    /// The level at which it asserts its first literal.
    pub level: usize,
    /// How many levels it spans.
    pub glue: u32,
    /// The events that have had a part in the conflict.
    seen: Positions,
    /// By position, the greatest bound that the conflict still needs from the event.
    needed: Vec<Time>,
    redundancies: Vec<Redundancy>,
    visited: Vec<usize>,
    /// What the conflict needs from below its level, latest first.
    earlier: Vec<Need>,
    /// By signed variable, the position and the bound of its literal in the clause. The UIP has
    /// position 0, since any other literal may rest on it.
    in_clause: Vec<(u32, Time)>,
    listed: Vec<SignedVar>,
    has_level: Vec<bool>,
    reasons: Vec<Lit>,
    ticks: Ticks,
}

const NOT_IN_CLAUSE: (u32, Time) = (0, Time::MIN);

impl Analysis {
    /// Analyses the engine's conflict, and leaves the engine fit only to backtrack. Returns `false`
    /// if the conflict follows from the root alone.
    pub fn analyse(&mut self, engine: &mut Engine, activity: &mut Activity) -> bool {
        let events = engine.state.trail().len();
        if self.needed.len() < events {
            self.needed.resize(events, Time::MIN);
            self.redundancies.resize(events, Redundancy::NONE);
        }
        self.in_clause.resize(engine.state.signed_var_count(), NOT_IN_CLAUSE);
        self.seen.reset(events);
        self.reasons.clear();
        engine.credit(engine.state.conflict().1);
        engine.explain_conflict(&mut self.reasons);
        self.need_reasons(&engine.state, activity);

        // An explanation may lie wholly below the current level.
        let mut uip = self.take_need(&engine.state, self.seen.before(events));
        let level = engine.state.trail()[uip.position].level as usize;
        if level == 0 {
            self.needed.clear();
            self.redundancies.clear();
            return false;
        }
        let level_start = engine.state.start_of_level(level);
        while self.seen.before(uip.position) >= level_start {
            // Later events are done with, and would only lie in the way to the bounds of the past.
            engine.state.undo_after(uip.position);
            engine.credit(engine.state.trail()[uip.position].reason);
            engine.explain(uip.position, uip.lit, &mut self.reasons);
            self.need_reasons(&engine.state, activity);
            uip = self.take_need(&engine.state, self.seen.before(uip.position));
        }
        engine.state.undo_after(level_start);
        self.gather_earlier(&engine.state, uip);
        self.minimise(engine, activity);
        self.write_clause(&engine.state, uip.lit);
        engine.charge(std::mem::take(&mut self.ticks));
        true
    }

    #[inline(always)]
    fn take_need(&mut self, state: &State, position: usize) -> Need {
        let bound = std::mem::replace(&mut self.needed[position], Time::MIN);
        Need { lit: state.trail()[position].lit.var.at_least(bound), position }
    }

    /// Marks the events behind `reasons`.
    #[inline(always)]
    fn need_reasons(&mut self, state: &State, activity: &mut Activity) {
        self.ticks += 6 + self.reasons.len() as Ticks;
        for &lit in &self.reasons {
            let position = state.cause(lit);
            activity.bump_if(self.seen.insert(position), lit.var);
            self.needed[position] = self.needed[position].max(lit.bound);
        }
        self.reasons.clear();
    }

    /// Lists what is needed besides the UIP: only the latest, so strongest, bound on each variable.
    fn gather_earlier(&mut self, state: &State, uip: Need) {
        self.earlier.clear();
        self.has_level.clear();
        self.has_level.resize(state.level() + 1, false);
        self.in_clause[uip.lit.var.index()] = (0, uip.lit.bound);
        self.listed.push(uip.lit.var);
        let mut position = self.seen.before(uip.position);
        while position != 0 {
            let (need, level) = (self.take_need(state, position), state.trail()[position].level);
            let holder = &mut self.in_clause[need.lit.var.index()];
            self.has_level[level as usize] = true;
            if *holder == NOT_IN_CLAUSE && level > 0 {
                *holder = (position as u32, need.lit.bound);
                self.listed.push(need.lit.var);
                self.earlier.push(need);
            }
            position = self.seen.before(position);
        }
    }

    /// Drops from `earlier` what the rest of the clause implies, and bumps what lies one step
    /// behind the literals that stay (Liang et al. 2016).
    fn minimise(&mut self, engine: &mut Engine, activity: &mut Activity) {
        let mut earlier = std::mem::take(&mut self.earlier);
        // Oldest first: a literal may rest on earlier ones and on the UIP only, so never on itself.
        earlier.reverse();
        earlier.retain(|&need| {
            if engine.state.trail()[need.position].reason.is_posted() {
                return true;
            }
            let stays = !self.has_implied_reasons(engine, need, need.position, 0);
            for &lit in self.reasons.iter().filter(|_| stays) {
                activity.bump_if(self.seen.insert(engine.state.cause(lit)), lit.var);
            }
            self.reasons.clear();
            stays
        });
        self.earlier = earlier;
        for var in self.listed.drain(..) {
            self.in_clause[var.index()] = NOT_IN_CLAUSE;
        }
        for position in self.visited.drain(..) {
            self.redundancies[position] = Redundancy::NONE;
        }
    }

    /// Whether the clause's literals before `tested`, and the UIP, imply the reasons of a need,
    /// which it appends to `reasons`.
    fn has_implied_reasons(
        &mut self,
        engine: &mut Engine,
        Need { lit, position }: Need,
        tested: usize,
        depth: usize,
    ) -> bool {
        let first = self.reasons.len();
        engine.explain(position, lit, &mut self.reasons);
        let last = self.reasons.len();
        self.ticks += 8 + (last - first) as Ticks;
        for index in first..last {
            let lit = self.reasons[index];
            let (holder, bound) = self.in_clause[lit.var.index()];
            if ((holder as usize) < tested) & (bound >= lit.bound) {
                continue;
            }
            let position = engine.state.cause(lit);
            let (event, known) = (&engine.state.trail()[position], self.redundancies[position]);
            if (event.level == 0) | (known.implied >= lit.bound) {
                continue;
            }
            let is_hopeless = (known.not_implied <= lit.bound)
                | !self.has_level[event.level as usize]
                | event.reason.is_posted();
            if is_hopeless || depth >= DEEPEST_MINIMISATION {
                return false;
            }
            let is_implied =
                self.has_implied_reasons(engine, Need { lit, position }, tested, depth + 1);
            self.reasons.truncate(last);
            self.visited.push(position);
            if !is_implied {
                self.redundancies[position].not_implied = lit.bound;
                return false;
            }
            self.redundancies[position].implied = lit.bound;
        }
        true
    }

    fn write_clause(&mut self, state: &State, uip: Lit) {
        self.clause.clear();
        self.clause.push(!uip);
        self.clause.extend(self.earlier.iter().rev().map(|need| !need.lit));
        let level = |need: &Need| state.trail()[need.position].level as usize;
        self.level = self.earlier.last().map_or(0, level);
        self.glue = 1 + self.earlier.chunk_by(|a, b| level(a) == level(b)).count() as u32;
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::compile::Problem;
    use crate::disjunctive::Rules;
    use crate::testing::job_shop;

    #[test]
    fn a_literal_is_dropped_only_if_the_very_bound_that_it_needs_is_implied() {
        let model = job_shop(&Vec::from_iter((0..5).map(|machine| vec![(machine, 10)])));
        let problem = Problem::new(&model).unwrap();
        let mut engine = Engine::new(&problem, Rules::default()).unwrap();
        let [a, b, c, d, e] = [0, 1, 2, 3, 4].map(|task| SignedVar::start(task.into()));
        engine.decide(a.at_least(10)).unwrap();
        engine.state.shift(b.at_least(10), &[a.at_least(10)]).unwrap();
        engine.state.imply(c.at_least(1), &[b.at_least(5)]).unwrap();
        engine.state.imply(d.at_least(1), &[b.at_least(6)]).unwrap();
        engine.decide(e.at_least(1)).unwrap();
        let reasons = [a.at_least(5), c.at_least(1), d.at_least(1), e.at_least(1)];
        engine.state.imply(b.at_least(problem.horizon), &reasons).unwrap_err();

        let (mut analysis, mut activity) = (Analysis::default(), Activity::new(&engine, 0));
        assert!(analysis.analyse(&mut engine, &mut activity));
        assert_eq!(analysis.clause, [e.at_most(0), d.at_most(0), a.at_most(4)]);
        assert_eq!((analysis.level, analysis.glue), (1, 2));
    }
}
