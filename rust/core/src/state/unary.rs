//! The variables of one resource.

use index_vec::{IndexVec, index_vec};

use super::mirror::Layout;
use super::{Direction, Lit, SignedVar, State, TimeVar, members};
use crate::compile::{Interval, Problem, Resource, ResourceId, TimePoint};
use crate::model::{TaskId, Time};

/// The variables of all resources.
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
    /// The resource.
    pub id: ResourceId,
    /// Each member's task.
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
    pub(super) fn new(
        problem: &Problem,
        id: ResourceId,
        [first_order, first_presence]: [SignedVar; 2],
    ) -> Self {
        let Resource { tasks, intervals, .. } = &problem.resources[id];
        let duration = |member: usize| {
            intervals
                .get(member)
                .map_or(problem.durations[tasks[member]], |interval| interval.duration)
        };
        let end = |task: TaskId| match &problem.workshop {
            Some(workshop) => workshop.operations[task].end,
            None => TimePoint { task, offset: problem.durations[task] },
        };
        let forward = tasks.iter().map(|&task| TimeVar::start(task));
        let backward = tasks.iter().map(|&task| -TimeVar::of(end(task)));
        let presence = |interval: &Interval| {
            interval.presence.map(|s| (first_presence + 2 * s.index()).at_least(1))
        };
        Self {
            id,
            tasks: tasks.clone(),
            durations: (0..tasks.len()).map(duration).collect(),
            optional: (0..intervals.len())
                .filter(|&member| intervals[member].presence.is_some())
                .collect(),
            presences: intervals.iter().map(presence).collect(),
            starts: [forward.collect(), backward.collect()],
            first_order,
            layout: Layout::default(),
        }
    }

    /// The literal that puts a member on the resource, unless it is always there.
    #[inline(always)]
    pub fn presence(&self, member: usize) -> Option<Lit> {
        *self.presences.get(member)?
    }

    /// Whether a member is known to be on the resource.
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
        [Some(self.precedes(direction, first, second)), self.presence(first), self.presence(second)]
            .into_iter()
            .flatten()
    }

    /// The pairs of present members whose order is known, the earlier first.
    pub fn known_orders(&self, state: &State) -> impl Iterator<Item = (usize, usize)> {
        let successors = |first| members(state.successors(self, Direction::Forward, first));
        let pairs = (0..self.size())
            .flat_map(move |first| successors(first).map(move |second| (first, second)));
        pairs.filter(|&(first, second)| {
            self.is_present(state, first) && self.is_present(state, second)
        })
    }

    /// A member's start.
    #[inline(always)]
    pub fn start(&self, direction: Direction, member: usize) -> TimeVar {
        self.starts(direction)[member]
    }

    /// A member's end.
    #[inline(always)]
    pub fn end(&self, direction: Direction, member: usize) -> TimeVar {
        -self.start(!direction, member)
    }

    /// How many members it has.
    pub fn size(&self) -> usize {
        self.tasks.len()
    }

    /// Each member's start.
    pub fn starts(&self, direction: Direction) -> &[TimeVar] {
        &self.starts[direction as usize]
    }

    /// A member's earliest start.
    pub fn est(&self, state: &State, direction: Direction, member: usize) -> Time {
        self.start(direction, member).lower(state)
    }

    /// A member's latest end.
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

    /// The literal "member `first` precedes member `second`".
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
