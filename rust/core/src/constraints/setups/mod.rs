//! Setups, and tasks that may hold a resource for longer than their least duration.
//!
//! A task that follows another starts no earlier than that one's end plus their transition time,
//! and an order that does not fit is reversed. The full setup applies once no task can come between
//! the two. A pass is quadratic, with a lane per member.

mod tours;
mod transitions;

use std::rc::Rc;

use crate::compile::{Arc, Problem, Workshop};
use crate::disjunctive::lanes::{Kernel, Lanes};
use crate::engine::{ConditionalArc, Context, Propagator, Watches};
use crate::model::Time;
use crate::state::Direction::Forward;
use crate::state::{Conflict, Direction, Lit, State, Unary, members};
use transitions::Transitions;

/// Each resource that has transition times is a constraint.
#[derive(Clone, Debug)]
pub(super) struct Setups {
    transitions: Rc<[Option<Transitions>]>,
    buffers: Buffers,
}

impl Setups {
    pub fn new(problem: &Problem, workshop: &Workshop) -> Self {
        let transitions = problem.resources.iter().map(|own| Transitions::new(workshop, own));
        Self { transitions: transitions.collect(), buffers: Buffers::default() }
    }
}

impl Propagator for Setups {
    fn subscribe(&self, state: &State, watches: &mut Watches) {
        for unary in state.unaries.iter().filter(|own| self.transitions[own.id.index()].is_some()) {
            watches.intervals(unary);
            watches.orders(unary);
        }
    }

    fn propagate(&mut self, resource: usize, context: &mut Context) -> Result<(), Conflict> {
        let Context { state, unaries, reasons, instruction_set, .. } = context;
        let Some(transitions) = &self.transitions[resource] else { return Ok(()) };
        let (unary, buffers) = (&unaries[resource], &mut self.buffers);
        state.ticks += transitions.ticks();
        instruction_set.run(Pass {
            transitions,
            unary,
            direction: Forward,
            state,
            buffers,
            reasons,
        })
    }

    fn implied_arcs(&self, state: &State, arcs: &mut Vec<ConditionalArc>) {
        for (unary, transitions) in state.unaries.iter().zip(&*self.transitions) {
            let Some(Transitions { least, stride, direct, .. }) = transitions else { continue };
            let arc = |earlier: usize, later: usize, time: Time| {
                let end = unary.end(Forward, earlier).point();
                Arc { from: end.task, to: unary.tasks[later], lag: end.offset + time }
            };
            for (earlier, later) in unary.known_orders(state) {
                let conditions = unary.order_conditions(Forward, earlier, later).collect();
                arcs.push((arc(earlier, later, least[0][earlier * stride + later]), conditions));
            }
            for &(earlier, later, setup) in direct {
                let (Some(earlier), mut conditions) = (earlier, Vec::new()) else { continue };
                if are_adjacent(state, unary, Some(earlier.into()), later.into(), &mut conditions) {
                    arcs.push((arc(earlier.into(), later.into(), setup), conditions));
                }
            }
        }
    }
}

/// Whether `later` directly follows `earlier`, or is first. If so, the reasons are appended.
fn are_adjacent(
    state: &State,
    unary: &Unary,
    earlier: Option<usize>,
    later: usize,
    reasons: &mut Vec<Lit>,
) -> bool {
    let precedes = |first, second| unary.precedes(Forward, first, second);
    match earlier {
        Some(earlier) => reasons.extend(unary.order_conditions(Forward, earlier, later)),
        None => reasons.extend(unary.presence(later)),
    }
    let mut others = (0..unary.size()).filter(|&other| other != later && Some(other) != earlier);
    reasons.iter().all(|&lit| state.is_true(lit))
        && others.all(|other| {
            let absent = unary.presence(other).map(|lit| !lit);
            let ways = [absent, Some(precedes(later, other)), earlier.map(|k| precedes(other, k))];
            let reason = ways.into_iter().flatten().find(|&lit| state.is_true(lit));
            reasons.extend(reason);
            reason.is_some()
        })
}

/// By member, padded to whole vectors. Nothing exceeds the bounds of one that is not present.
#[derive(Clone, Debug, Default)]
struct Buffers {
    est: Vec<Time>,
    lst: Vec<Time>,
    present: Vec<usize>,
}

struct Pass<'a> {
    transitions: &'a Transitions,
    unary: &'a Unary,
    direction: Direction,
    state: &'a mut State,
    buffers: &'a mut Buffers,
    reasons: &'a mut Vec<Lit>,
}

impl Pass<'_> {
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self) -> Result<(), Conflict> {
        let (unary, direction, stride) = (self.unary, self.direction, self.transitions.stride);
        let Buffers { est, lst, present } = &mut *self.buffers;
        for bounds in [&mut *est, &mut *lst] {
            bounds.clear();
            bounds.resize(stride, Time::MAX);
        }
        for &member in &*present {
            let start = unary.start(direction, member);
            (est[member], lst[member]) = (start.lower(self.state), start.upper(self.state));
        }
        // In order of time, each push is passed on in the same sweep.
        present.sort_unstable_by_key(|&member| est[member]);
        for index in 0..self.buffers.present.len() {
            let earlier = self.buffers.present[index];
            let end = unary.end(direction, earlier).lower(self.state);
            let lags = &self.transitions.least[direction as usize][earlier * stride..];
            for first in (0..unary.size()).step_by(L::WIDTH) {
                let known =
                    |way| self.state.successors(unary, way, earlier)[first / 32] >> (first % 32);
                let itself = 1u32.unbounded_shl((earlier as u32).wrapping_sub(first as u32));
                let reach = L::splat(end).plus(L::load(&lags[first..]));
                let pushed = L::bits(reach.above(L::load(&self.buffers.est[first..])));
                let too_late = L::bits(reach.above(L::load(&self.buffers.lst[first..])));
                let (pushed, open) =
                    (pushed & known(direction), !(known(direction) | known(!direction)));
                for later in members(&[pushed]).map(|lane| first + lane) {
                    self.push(earlier, later, lags[later])?;
                }
                for other in members(&[too_late & open & !itself]).map(|lane| first + lane) {
                    self.reverse(earlier, other, lags[other])?;
                }
            }
        }
        Ok(())
    }

    fn push(&mut self, earlier: usize, later: usize, lag: Time) -> Result<(), Conflict> {
        let (unary, direction) = (self.unary, self.direction);
        let end = unary.end(direction, earlier);
        let time = end.lower(self.state);
        self.buffers.est[later] = time + lag;
        self.reasons.clear();
        self.reasons.push(end.at_least(time));
        self.reasons.extend(unary.order_conditions(direction, earlier, later));
        self.state.shift(unary.start(direction, later).at_least(time + lag), self.reasons)
    }

    /// Puts `member` after `other`, which could not start in time after it.
    fn reverse(&mut self, member: usize, other: usize, lag: Time) -> Result<(), Conflict> {
        let (unary, direction) = (self.unary, self.direction);
        let (end, start) = (unary.end(direction, member), unary.start(direction, other));
        let time = end.lower(self.state).midpoint(start.upper(self.state).saturating_add(1 - lag));
        self.reasons.clear();
        self.reasons.extend([end.at_least(time), start.at_most(time + lag - 1)]);
        self.reasons.extend([member, other].into_iter().filter_map(|k| unary.presence(k)));
        self.state.imply(unary.precedes(direction, other, member), self.reasons)
    }

    fn apply_initial_setups(&mut self) -> Result<(), Conflict> {
        for &member in &self.buffers.present {
            let lit = self.unary.starts_from(Forward, member, self.transitions.initial[member]);
            self.state.imply(lit, self.unary.presence(member).as_slice())?;
        }
        Ok(())
    }

    fn apply_direct_setups(&mut self) -> Result<(), Conflict> {
        let (unary, state, reasons) = (self.unary, &mut *self.state, &mut *self.reasons);
        for &(earlier, later, setup) in &self.transitions.direct {
            let start = unary.start(Forward, later.into());
            let end = earlier.map(|earlier| unary.end(Forward, earlier.into()));
            let lit = start.at_least(end.map_or(0, |end| end.lower(state)) + setup);
            let back = end.map(|end| end.at_most(start.upper(state) - setup));
            if state.is_true(lit) && back.is_none_or(|back| state.is_true(back)) {
                continue;
            }
            reasons.clear();
            reasons.extend(end.map(|end| end.at_least(end.lower(state))));
            if !are_adjacent(state, unary, earlier.map(usize::from), later.into(), reasons) {
                continue;
            }
            let Some(back) = back else {
                state.imply(lit, reasons)?;
                continue;
            };
            state.shift(lit, reasons)?;
            reasons[0] = start.at_most(start.upper(state));
            state.shift(back, reasons)?;
        }
        Ok(())
    }
}

impl Kernel for Pass<'_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Self::Output {
        let present = (0..self.unary.size()).filter(|&k| self.unary.is_present(self.state, k));
        self.buffers.present.clear();
        self.buffers.present.extend(present);
        self.apply_initial_setups()?;
        for direction in Direction::BOTH {
            let before = self.state.trail().len();
            self.direction = direction;
            self.sweep::<L>()?;
            let is_at_rest = self.state.trail().len() == before;
            if is_at_rest && let Some(tours) = &self.transitions.tours {
                tours.filter(&mut self)?;
            }
        }
        self.apply_direct_setups()
    }
}
