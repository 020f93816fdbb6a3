//! Ranking the first task on the tightest resource (Torres and Lopez 2000, §4.1), in O(n²).
//!
//! The resource of least slack is sequenced from its start. Of the tasks that can come next, the
//! one of earliest start, then of earliest latest start, either precedes all unranked tasks or does
//! not come next. In that case it starts after one of the other candidates ends.

use index_vec::IndexVec;

use super::{Brancher, Node, SplitResult, open_pairs};
use crate::compile::ResourceId;
use crate::context::{SearchContext, Ticks};
use crate::engine::{Engine, Halt};
use crate::model::Time;
use crate::state::Direction::Forward;
use crate::state::{Direction, Lit, SignedVar, State, Unary, members};

#[derive(Clone, Debug, Default)]
pub struct Rank {
    /// By resource and member: its lower bound is a number of tasks that precede the member.
    least_places: IndexVec<ResourceId, Vec<SignedVar>>,
    /// By level: the resource that was being sequenced.
    path: Vec<ResourceId>,
    /// If only one resource is sequenced: the failures that are still allowed.
    failures_left: Option<u64>,
    unranked: Vec<usize>,
    /// By member: how many unranked members are known to follow it, and to precede it.
    counts: Vec<[usize; 2]>,
}

impl Rank {
    /// Adds the rule's variables to the engine.
    pub fn new(engine: &mut Engine) -> Self {
        let state = &mut engine.state;
        let places =
            |u: &Unary| u.tasks.iter().map(|_| state.add_var(0, u.size() as Time)).collect();
        Self { least_places: engine.unaries.iter().map(places).collect(), ..Self::default() }
    }

    /// Interrupts the search once the first resource is sequenced, or after so many failures.
    pub fn only_the_tightest(self, failures: u64) -> Self {
        Self { failures_left: Some(failures), ..self }
    }

    /// Leaves out the members that precede all others, for as long as there is one.
    fn find_unranked(&mut self, state: &State, unary: &Unary) {
        let known = |member, direction| members(state.successors(unary, direction, member));
        self.unranked.clear();
        self.unranked.extend(0..unary.size());
        self.counts.clear();
        self.counts.extend((0..unary.size()).map(|m| Direction::BOTH.map(|d| known(m, d).count())));
        let mut ranked = 0;
        while let Some(place) =
            self.unranked.iter().position(|&m| self.counts[m][0] + ranked + 1 == unary.size())
        {
            self.unranked.remove(place);
            ranked += 1;
        }
        self.unranked.iter().for_each(|&member| self.counts[member][1] -= ranked);
    }

    /// The span of the unranked tasks, less their load.
    fn slack(&mut self, state: &State, unary: &Unary) -> Time {
        self.find_unranked(state, unary);
        let (mut est, mut lct, mut load) = (Time::MAX, 0, 0);
        for &member in &self.unranked {
            est = est.min(unary.est(state, Forward, member));
            lct = lct.max(unary.lct(state, Forward, member));
            load += unary.durations[member];
        }
        lct - est - load
    }

    /// Whether all other unranked tasks can end in time after this one, by a test of their load.
    fn fits_first(&self, state: &State, unary: &Unary, member: usize) -> bool {
        let ect = unary.est(state, Forward, member) + unary.durations[member];
        let (mut lct, mut load) = (0, 0);
        for &other in self.unranked.iter().filter(|&&other| other != member) {
            if state.lst(unary.tasks[other]) < ect {
                return false;
            }
            lct = lct.max(unary.lct(state, Forward, other));
            load += unary.durations[other];
        }
        ect <= lct - load
    }

    fn split_resource(&mut self, state: &State, unary: &Unary) -> Node {
        self.find_unranked(state, unary);
        let (places, place) = (&self.least_places[unary.id], unary.size() - self.unranked.len());
        let can_be_next = |&member: &usize| {
            self.counts[member][1] == 0
                && state.lower(places[member]) <= place as Time
                && self.fits_first(state, unary, member)
        };
        let candidates: Vec<usize> = self.unranked.iter().copied().filter(can_be_next).collect();
        let window =
            |member: usize| (state.est(unary.tasks[member]), state.lst(unary.tasks[member]));
        let Some(&next) = candidates.iter().min_by_key(|&&member| window(member)) else {
            return Node::DeadEnd;
        };
        let others = self.unranked.iter().filter(|&&other| other != next);
        let first = others.map(|&other| unary.precedes(Forward, next, other)).collect();
        let rivals = candidates.iter().filter(|&&other| other != next);
        match rivals.map(|&other| window(other).0 + unary.durations[other]).min() {
            None => Node::Forced(first),
            Some(ect) => {
                let later = places[next].at_least(place as Time + 1);
                Node::Split(first, vec![later, unary.starts_from(Forward, next, ect)])
            }
        }
    }
}

impl Brancher for Rank {
    fn split(&mut self, engine: &mut Engine, _: &mut dyn SearchContext) -> SplitResult {
        let state = &engine.state;
        let is_open = |unary: &&Unary| open_pairs(state, unary).next().is_some();
        self.path.truncate(state.level());
        let mut current = self.path.last().map(|&id| &engine.unaries[id]).filter(is_open);
        let mut effort = current.map_or(state.orders().pair_count(), |unary| unary.size().pow(2));
        if current.is_none() && (self.path.is_empty() || self.failures_left.is_none()) {
            current = engine.unaries.iter().filter(is_open).min_by_key(|u| self.slack(state, u));
            effort += engine.problem.task_count();
        }
        let Some(unary) = current else {
            let is_whole = self.failures_left.is_none();
            return is_whole.then(|| Node::choice_or_leaf(None, engine)).ok_or(Halt::Interrupted);
        };
        self.path.push(unary.id);
        let node = self.split_resource(state, unary);
        engine.charge(effort as Ticks);
        if self.failures_left == Some(0) { Err(Halt::Interrupted) } else { Ok(node) }
    }

    fn observe(&mut self, _: &Engine, _: &[Lit], has_failed: bool) {
        self.failures_left = self.failures_left.map(|left| left.saturating_sub(has_failed.into()));
    }
}
