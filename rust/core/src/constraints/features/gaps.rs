//! Setups, and tasks that may hold a resource for longer than their least duration.
//!
//! A task that follows another starts no earlier than that one's end plus a gap, and an order that
//! does not fit is reversed. Setups need not obey the triangle inequality, so the gap is the
//! shortest way between the two families through any other tasks. The full setup applies once no
//! task can come between the two. A pass is quadratic, with a lane per member.

use super::ConditionalArc;
use super::tours::Tours;
use crate::compile::{Arc, Owner, Previous, Resource, Setups, Workshop};
use crate::context::Ticks;
use crate::disjunctive::lanes::{Kernel, Lanes, WIDEST};
use crate::model::{TaskId, Time};
use crate::state::{Conflict, Direction, Lit, State, Unary, members};

/// With more families on a machine, a cheaper and weaker bound stands in for the shortest ways.
const MOST_FOR_SHORTEST_PATHS: usize = 150;

/// The gaps of one resource.
#[derive(Debug)]
pub(super) struct Gaps {
    stride: usize,
    /// By direction, earlier member and later member.
    least: [Vec<Time>; 2],
    /// Each member's least start.
    initial: Vec<Time>,
    /// The setups that are longer than their gaps: the member before, if any, and the one after.
    direct: Vec<(Option<u16>, u16, Time)>,
    tours: Option<Tours>,
}

/// By class, with a last row for the start of time: the least idle and busy time up to each class.
fn shortest_ways(mut ways: Vec<Vec<Time>>, durations: &[Time]) -> Vec<Vec<Time>> {
    let classes = 0..durations.len();
    if durations.len() <= MOST_FOR_SHORTEST_PATHS {
        for via in classes {
            let onward = ways[via].clone();
            for row in &mut ways {
                let through = row[via] + durations[via];
                row.iter_mut()
                    .zip(&onward)
                    .for_each(|(w, &on)| *w = through.saturating_add(on).min(*w));
            }
        }
        return ways;
    }
    let entries = classes.clone().map(|to| classes.clone().map(|from| ways[from][to]).min());
    let entries: Vec<Time> = entries.flatten().collect();
    for row in &mut ways {
        let exit =
            row.iter().zip(durations).map(|(way, duration)| way + duration).min().unwrap_or(0);
        row.iter_mut()
            .zip(&entries)
            .for_each(|(way, &entry)| *way = exit.saturating_add(entry).min(*way));
    }
    ways
}

impl Gaps {
    /// `None` if the resource's own rules cover it.
    pub fn new(workshop: &Workshop, resource: &Resource) -> Option<Self> {
        let setups = match resource.owner {
            Owner::Machine(machine) => &workshop.setups[machine],
            Owner::Job(_) => &Setups::default(),
        };
        if setups.is_empty() && !resource.intervals.iter().any(|interval| interval.is_elastic) {
            return None;
        }
        let family =
            |&task: &TaskId| workshop.operations[task].family.filter(|_| !setups.is_empty());
        let mut families: Vec<_> = resource.tasks.iter().map(family).collect();
        families.sort_unstable();
        families.dedup();
        let class = |task| families.partition_point(|&other| other < family(task));
        let classes: Vec<usize> = resource.tasks.iter().map(class).collect();
        let mut durations = vec![Time::MAX; families.len()];
        for (&class, interval) in classes.iter().zip(&resource.intervals) {
            durations[class] = durations[class].min(interval.duration);
        }
        let rows = families.iter().map(|&family| Previous::Task(family)).chain([Previous::Nothing]);
        let exact: Vec<Vec<Time>> =
            rows.map(|from| families.iter().map(|&to| setups.time(from, to)).collect()).collect();
        let ways = shortest_ways(exact.clone(), &durations);

        let (size, stride) = (classes.len(), classes.len().next_multiple_of(WIDEST));
        let mut gaps = Self {
            stride,
            least: [vec![0; size * stride], vec![0; size * stride]],
            initial: classes.iter().map(|&class| ways[families.len()][class]).collect(),
            direct: Vec::new(),
            tours: Tours::new(&classes, &shortest_ways(exact.clone(), &vec![0; families.len()])),
        };
        for (later, &to) in classes.iter().enumerate() {
            for earlier in (0..=size).filter(|&earlier| earlier != later) {
                let from = classes.get(earlier).copied().unwrap_or(families.len());
                if earlier < size {
                    gaps.least[0][earlier * stride + later] = ways[from][to];
                    gaps.least[1][later * stride + earlier] = ways[from][to];
                }
                if exact[from][to] > ways[from][to] {
                    let earlier = (earlier < size).then_some(earlier as u16);
                    gaps.direct.push((earlier, later as u16, exact[from][to]));
                }
            }
        }
        Some(gaps)
    }

    /// The effort of a pass.
    pub fn ticks(&self) -> Ticks {
        let size = self.initial.len();
        let tours = self.tours.as_ref().map_or(0, |_| size * size / 3);
        (20 + 8 * size + size * size.div_ceil(8) + tours + self.direct.len() / 2) as Ticks
    }

    /// Appends the arcs that the known orders imply.
    pub fn arcs(&self, state: &State, unary: &Unary, arcs: &mut Vec<ConditionalArc>) {
        let mut add = |earlier: usize, later: usize, gap: Time, conditions: Vec<Lit>| {
            let end = unary.end(Direction::Forward, earlier).point();
            arcs.push((
                Arc { from: end.task, to: unary.tasks[later], lag: end.offset + gap },
                conditions,
            ));
        };
        for (earlier, later) in unary.known_orders(state) {
            let gap = self.least[0][earlier * self.stride + later];
            add(
                earlier,
                later,
                gap,
                unary.order_conditions(Direction::Forward, earlier, later).collect(),
            );
        }
        for &(earlier, later, setup) in &self.direct {
            let (earlier, later, mut conditions) =
                (earlier.map(usize::from), later.into(), Vec::new());
            if are_adjacent(state, unary, earlier, later, &mut conditions) {
                earlier
                    .into_iter()
                    .for_each(|earlier| add(earlier, later, setup, conditions.clone()));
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
    let precedes = |first, second| unary.precedes(Direction::Forward, first, second);
    match earlier {
        Some(earlier) => reasons.extend(unary.order_conditions(Direction::Forward, earlier, later)),
        None => reasons.extend(unary.presence(later)),
    }
    reasons.iter().all(|&lit| state.is_true(lit))
        && (0..unary.size()).filter(|&other| other != later && Some(other) != earlier).all(
            |other| {
                let absent = unary.presence(other).map(|lit| !lit);
                let excuses =
                    [absent, Some(precedes(later, other)), earlier.map(|k| precedes(other, k))];
                let excuse = excuses.into_iter().flatten().find(|&lit| state.is_true(lit));
                reasons.extend(excuse);
                excuse.is_some()
            },
        )
}

/// By member, padded to whole vectors. Nothing exceeds the bounds of one that is not present.
#[derive(Clone, Debug, Default)]
pub(super) struct Buffers {
    est: Vec<Time>,
    lst: Vec<Time>,
    present: Vec<usize>,
}

pub(super) struct GapsPass<'a> {
    pub gaps: &'a Gaps,
    pub unary: &'a Unary,
    pub state: &'a mut State,
    pub buffers: &'a mut Buffers,
    pub reasons: &'a mut Vec<Lit>,
}

impl GapsPass<'_> {
    #[inline(always)]
    fn sweep<L: Lanes>(&mut self, direction: Direction) -> Result<(), Conflict> {
        let (unary, stride) = (self.unary, self.gaps.stride);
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
            let gaps = &self.gaps.least[direction as usize][earlier * stride..];
            for first in (0..unary.size()).step_by(L::WIDTH) {
                let known =
                    |way| self.state.successors(unary, way, earlier)[first / 32] >> (first % 32);
                let itself = 1u32.unbounded_shl((earlier as u32).wrapping_sub(first as u32));
                let reach = L::splat(end).plus(L::load(&gaps[first..]));
                let pushed = L::bits(reach.above(L::load(&self.buffers.est[first..])));
                let too_late = L::bits(reach.above(L::load(&self.buffers.lst[first..])));
                let (pushed, open) =
                    (pushed & known(direction), !(known(direction) | known(!direction)));
                for later in members(&[pushed]).map(|lane| first + lane) {
                    self.push(direction, earlier, later, gaps[later])?;
                }
                for other in members(&[too_late & open & !itself]).map(|lane| first + lane) {
                    self.reverse(direction, earlier, other, gaps[other])?;
                }
            }
        }
        Ok(())
    }

    fn push(
        &mut self,
        direction: Direction,
        earlier: usize,
        later: usize,
        gap: Time,
    ) -> Result<(), Conflict> {
        let end = self.unary.end(direction, earlier);
        let time = end.lower(self.state);
        self.buffers.est[later] = time + gap;
        self.reasons.clear();
        self.reasons.push(end.at_least(time));
        self.reasons.extend(self.unary.order_conditions(direction, earlier, later));
        self.state.shift(self.unary.start(direction, later).at_least(time + gap), self.reasons)
    }

    /// Puts `member` after `other`, which could not start in time after it.
    fn reverse(
        &mut self,
        direction: Direction,
        member: usize,
        other: usize,
        gap: Time,
    ) -> Result<(), Conflict> {
        let (end, start) = (self.unary.end(direction, member), self.unary.start(direction, other));
        let time = end.lower(self.state).midpoint(start.upper(self.state).saturating_add(1 - gap));
        self.reasons.clear();
        self.reasons.extend([end.at_least(time), start.at_most(time + gap - 1)]);
        self.reasons.extend([member, other].into_iter().filter_map(|k| self.unary.presence(k)));
        self.state.imply(self.unary.precedes(direction, other, member), self.reasons)
    }

    fn apply_initial_gaps(&mut self) -> Result<(), Conflict> {
        for &member in &self.buffers.present {
            let lit =
                self.unary.start(Direction::Forward, member).at_least(self.gaps.initial[member]);
            self.state.imply(lit, self.unary.presence(member).as_slice())?;
        }
        Ok(())
    }

    fn apply_direct_setups(&mut self) -> Result<(), Conflict> {
        let (unary, state, reasons) = (self.unary, &mut *self.state, &mut *self.reasons);
        for &(earlier, later, setup) in &self.gaps.direct {
            let start = unary.start(Direction::Forward, later.into());
            let end = earlier.map(|earlier| unary.end(Direction::Forward, earlier.into()));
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

impl Kernel for GapsPass<'_> {
    type Output = Result<(), Conflict>;

    #[inline(always)]
    fn run<L: Lanes>(mut self) -> Self::Output {
        let present = (0..self.unary.size()).filter(|&k| self.unary.is_present(self.state, k));
        self.buffers.present.clear();
        self.buffers.present.extend(present);
        self.apply_initial_gaps()?;
        for direction in Direction::BOTH {
            let before = self.state.trail().len();
            self.sweep::<L>(direction)?;
            if let Some(tours) =
                self.gaps.tours.as_ref().filter(|_| self.state.trail().len() == before)
            {
                let windows = (&self.buffers.present[..], &self.buffers.est[..]);
                tours.filter(self.state, (self.unary, direction), windows, self.reasons)?;
            }
        }
        self.apply_direct_setups()
    }
}
