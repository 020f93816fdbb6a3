//! The Booleans: an order for each pair of tasks on a resource, and the presence literals.

use index_vec::IndexVec;

use super::{Lit, SignedVar, State, Unaries, Unary};
use crate::compile::{Choice, PresenceId, Problem, ResourceId};
use crate::model::index_type;

index_type! {
    /// A pair of tasks on a resource. The numbers after those stand for presence literals.
    PairId
}

/// What an order literal says: on `resource`, member `first` precedes member `second`.
#[derive(Clone, Copy, Debug)]
pub struct Order {
    pub resource: ResourceId,
    pub first: u16,
    pub second: u16,
}

#[derive(Clone, Debug)]
pub struct Orders {
    first_var: SignedVar,
    /// By signed variable, counted from `first_var`.
    meanings: Vec<Order>,
    presence_count: usize,
}

impl Orders {
    /// Lays out the order variables after the tasks' starts, and the presence literals after those.
    pub(super) fn new(problem: &Problem) -> (Self, Unaries) {
        let first_var = SignedVar::new(2 * problem.task_count());
        let mut meanings = Vec::with_capacity(2 * problem.pair_count());
        let mut unaries = IndexVec::with_capacity(problem.resources.len());
        let first_presence = first_var + 2 * problem.pair_count();
        for resource in problem.resources.indices() {
            let unary = Unary::new(problem, resource, first_var + meanings.len(), first_presence);
            let order = |a: usize, b: usize| Order { resource, first: a as u16, second: b as u16 };
            pairs(unary.size()).for_each(|(a, b)| meanings.extend([order(a, b), order(b, a)]));
            unaries.push(unary);
        }
        (Self { first_var, meanings, presence_count: problem.presence_count() }, unaries)
    }

    pub fn pair_count(&self) -> usize {
        self.meanings.len() / 2
    }

    /// How many pairs and presence literals there are: all that a search must decide.
    pub fn decision_count(&self) -> usize {
        self.pair_count() + self.presence_count
    }

    /// The literal that says that an optional interval is present.
    pub fn presence(&self, presence: PresenceId) -> Lit {
        self.lit(PairId::new(self.pair_count() + presence.index()))
    }

    /// The presence literal that a variable is, if it is one.
    pub fn presence_of(&self, var: SignedVar) -> Option<PresenceId> {
        self.decision(var)?.index().checked_sub(self.pair_count()).map(PresenceId::new)
    }

    /// The pair or the presence literal that a variable decides, if any.
    pub fn decision(&self, var: SignedVar) -> Option<PairId> {
        let index = var.index().wrapping_sub(self.first_var.index()) / 2;
        (index < self.decision_count()).then(|| PairId::new(index))
    }

    /// The literal that puts a pair's lower-numbered member first. Its negation is the other order.
    pub fn lit(&self, pair: PairId) -> Lit {
        (self.first_var + 2 * pair.index()).at_least(1)
    }

    /// What raising this variable says, if it is an order variable.
    pub fn meaning(&self, var: SignedVar) -> Option<Order> {
        self.meanings.get(var.index().wrapping_sub(self.first_var.index())).copied()
    }
}

impl State {
    /// The literal that takes a machine or an operator, unless the task has no other.
    pub fn presence(&self, choice: &Choice) -> Option<Lit> {
        choice.presence.map(|presence| self.orders().presence(presence))
    }

    pub fn is_left(&self, choice: &Choice) -> bool {
        self.presence(choice).is_none_or(|lit| !self.is_false(lit))
    }

    pub fn chosen<'a>(&self, choices: &'a [Choice]) -> Option<&'a Choice> {
        choices.iter().find(|choice| self.presence(choice).is_none_or(|lit| self.is_true(lit)))
    }
}

/// All pairs of numbers below `count`, each with the lower first, in the order of their variables.
pub fn pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|high| (0..high).map(move |low| (low, high)))
}

pub fn contains(set: &[u32], member: usize) -> bool {
    set[member / 32] >> (member % 32) & 1 == 1
}

/// The members of a bit set, in increasing order.
#[inline(always)]
pub fn members(set: &[u32]) -> impl Iterator<Item = usize> {
    let (mut index, mut rest) = (0, set.first().copied().unwrap_or(0));
    std::iter::from_fn(
        #[inline(always)]
        move || {
            while rest == 0 {
                index += 1;
                rest = *set.get(index)?;
            }
            let bit = rest.trailing_zeros() as usize;
            rest &= rest - 1;
            Some(32 * index + bit)
        },
    )
}
