//! The variables of one resource.

use index_vec::{IndexVec, index_vec};
use itertools::Itertools;

use super::mirror::Layout;
use super::{Direction, Lit, SignedVar, State, TimeVar, members};
use crate::compile::{Interval, Problem, Resource, ResourceId, TimePoint};
use crate::model::{TaskId, Time};

pub type Unaries = IndexVec<ResourceId, Unary>;

/// By task: its resources, each with the task's number as a member.
pub fn memberships(unaries: &Unaries, tasks: usize) -> IndexVec<TaskId, Vec<(ResourceId, usize)>> {
    let mut memberships = index_vec![Vec::new(); tasks];
    for unary in unaries {
        for (member, &task) in unary.tasks.iter().enumerate() {
            memberships[task].push((unary.id, member));
        }
    }
    memberships
}

/// A resource's tasks, called its members and numbered from 0, with their variables.
#[derive(Clone, Debug)]
pub struct Unary {
    pub id: ResourceId,
    pub tasks: Vec<TaskId>,
    /// Each member's least duration, which is positive.
    pub durations: Vec<Time>,
    /// The members that may run elsewhere.
    pub optional: Vec<usize>,
    presences: Vec<Option<Lit>>,
    /// By direction and member.
    starts: [Vec<TimeVar>; 2],
    first_order: SignedVar,
    pub(super) layout: Layout,
}

impl Unary {
    /// Its order variables begin at `orders`, and the problem's presence literals at `presences`.
    pub fn new(problem: &Problem, id: ResourceId, orders: SignedVar, presences: SignedVar) -> Self {
        let Resource { tasks, intervals, .. } = &problem.resources[id];
        let duration = |member: usize| match intervals.get(member) {
            Some(interval) => interval.duration,
            None => problem.durations[tasks[member]],
        };
        let end = |task: TaskId| match &problem.workshop {
            Some(workshop) => workshop.operations[task].end,
            None => TimePoint { task, offset: problem.durations[task] },
        };
        let forward = tasks.iter().map(|&task| TimeVar::start(task));
        let backward = tasks.iter().map(|&task| -TimeVar::of(end(task)));
        let presence = |own: &Interval| Some((presences + 2 * own.presence?.index()).at_least(1));
        Self {
            id,
            tasks: tasks.clone(),
            durations: (0..tasks.len()).map(duration).collect(),
            optional: intervals.iter().positions(|own| own.presence.is_some()).collect(),
            presences: intervals.iter().map(presence).collect(),
            starts: [forward.collect(), backward.collect()],
            first_order: orders,
            layout: Layout::default(),
        }
    }

    /// The literal that puts a member on the resource, unless it is always there.
    #[inline(always)]
    pub fn presence(&self, member: usize) -> Option<Lit> {
        *self.presences.get(member)?
    }

    #[inline(always)]
    pub fn is_present(&self, state: &State, member: usize) -> bool {
        self.presence(member).is_none_or(|lit| state.is_true(lit))
    }

    /// What makes `first` end before `second` starts. An order binds only members that are present.
    pub fn order_conditions(
        &self,
        direction: Direction,
        first: usize,
        second: usize,
    ) -> impl Iterator<Item = Lit> + use<> {
        let order = self.precedes(direction, first, second);
        [Some(order), self.presence(first), self.presence(second)].into_iter().flatten()
    }

    /// The pairs of present members whose order is known, the earlier first.
    pub fn known_orders(&self, state: &State) -> impl Iterator<Item = (usize, usize)> {
        let is_present = |&member: &usize| self.is_present(state, member);
        (0..self.size()).filter(is_present).flat_map(move |first| {
            let later = members(state.successors(self, Direction::Forward, first));
            later.filter(is_present).map(move |second| (first, second))
        })
    }

    #[inline(always)]
    pub fn start(&self, direction: Direction, member: usize) -> TimeVar {
        self.starts(direction)[member]
    }

    #[inline(always)]
    pub fn end(&self, direction: Direction, member: usize) -> TimeVar {
        -self.start(!direction, member)
    }

    pub fn size(&self) -> usize {
        self.tasks.len()
    }

    pub fn starts(&self, direction: Direction) -> &[TimeVar] {
        &self.starts[direction as usize]
    }

    pub fn est(&self, state: &State, direction: Direction, member: usize) -> Time {
        self.start(direction, member).lower(state)
    }

    pub fn lct(&self, state: &State, direction: Direction, member: usize) -> Time {
        -self.est(state, !direction, member)
    }

    /// The literal "the member starts at `time` or later".
    pub fn starts_from(&self, direction: Direction, member: usize, time: Time) -> Lit {
        self.start(direction, member).at_least(time)
    }

    /// The literal "the member ends at `time` or earlier".
    pub fn ends_by(&self, direction: Direction, member: usize, time: Time) -> Lit {
        self.starts_from(!direction, member, -time)
    }

    pub fn precedes(&self, direction: Direction, first: usize, second: usize) -> Lit {
        debug_assert_ne!(first, second);
        let (low, high) = (first.min(second), first.max(second));
        let negated = usize::from(first > second) ^ direction as usize;
        (self.first_order + (high * (high - 1) + 2 * low + negated)).at_least(1 - negated as Time)
    }

    /// How many words a set of members takes.
    pub fn words(&self) -> usize {
        self.size().div_ceil(32)
    }

    /// Where the set of a member's known successors begins.
    pub(super) fn row(&self, direction: Direction, member: usize) -> usize {
        let Layout { first_word, direction_stride, member_stride } = self.layout;
        first_word + direction as usize * direction_stride + member * member_stride
    }
}
