//! A second copy of the starts and the orders, in the layout that the vectors load. Every event and
//! its undoing update it.
//!
//! Each member of a resource has, in each direction, a bit set of its known successors. Small
//! resources are gathered in groups, where each resource and direction has a lane and each member a
//! row, and where the members' earliest starts lie beside their sets.

use index_vec::{IndexVec, index_vec};

use super::groups::{self, LANES};
use super::trail::Bounds;
use super::{Direction, SignedVar, State, TimeVar, Unaries, Unary};
use crate::compile::ResourceId;
use crate::model::Time;

/// Where the sets of a resource's members lie.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Layout {
    pub first_word: usize,
    pub direction_stride: usize,
    pub member_stride: usize,
}

#[derive(Clone, Debug)]
pub struct ResourceGroup {
    /// Resource `r` has lane `2r` going forward and the next going backward.
    pub resources: Vec<ResourceId>,
    /// The size of the largest resource.
    pub rows: usize,
    first_word: usize,
}

/// When a variable's bound changes, `old ^ new` times each factor is flipped in each word.
/// One rule for all variables keeps a branch that cannot be predicted out of every event.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Link {
    words: [u32; 2],
    factors: [u32; 2],
}

#[derive(Clone, Debug)]
pub(super) struct VectorMirror {
    /// Word 0 takes the flips that have no other place.
    words: Vec<u32>,
    pub links: IndexVec<SignedVar, Link>,
    groups: Vec<ResourceGroup>,
}

impl VectorMirror {
    /// Lays out the resources, with every pair open.
    pub fn new(unaries: &mut Unaries, lower: &Bounds) -> Self {
        let links = index_vec![Link::default(); lower.len()];
        let mut mirror = Self { words: vec![0], links, groups: Vec::new() };
        for resources in groups::partition(unaries, lower.len()) {
            mirror.add_group(resources, unaries, lower);
        }
        for unary in unaries {
            if unary.layout.first_word == 0 {
                let (first_word, member_stride) = (mirror.words.len(), unary.words());
                let direction_stride = unary.size() * member_stride;
                unary.layout = Layout { first_word, direction_stride, member_stride };
                mirror.words.resize(first_word + 2 * direction_stride, 0);
            }
            mirror.link_orders(unary);
        }
        mirror
    }

    fn add_group(&mut self, resources: Vec<ResourceId>, unaries: &mut Unaries, lower: &Bounds) {
        let rows = resources.iter().map(|&id| unaries[id].size()).max().unwrap_or(0);
        let first_word = self.words.len();
        self.words.resize(first_word + 2 * rows * LANES, 0);
        for (place, &id) in resources.iter().enumerate() {
            let (unary, lane) = (&mut unaries[id], first_word + 2 * place);
            let first_word = lane + rows * LANES;
            unary.layout = Layout { first_word, direction_stride: 1, member_stride: LANES };
            for direction in Direction::BOTH {
                for (member, &TimeVar { var, .. }) in unary.starts(direction).iter().enumerate() {
                    let (word, link) =
                        (lane + direction as usize + member * LANES, &mut self.links[var]);
                    let free = usize::from(link.words[0] != 0);
                    (link.words[free], link.factors[free]) = (word as u32, 1);
                    self.words[word] = lower[var].cast_unsigned();
                }
            }
        }
        self.groups.push(ResourceGroup { resources, rows, first_word });
    }

    fn link_orders(&mut self, unary: &Unary) {
        for first in 0..unary.size() {
            for second in (0..unary.size()).filter(|&second| second != first) {
                let lit = unary.precedes(Direction::Forward, first, second);
                // The bound goes from 0 to 1 or from -1 to 0, so `old ^ new` is its own inverse.
                let change = (lit.bound ^ (lit.bound - 1)).cast_unsigned();
                let cells =
                    [(Direction::Forward, first, second), (Direction::Backward, second, first)];
                self.links[lit.var] = Link {
                    words: cells.map(|(way, row, bit)| (unary.row(way, row) + bit / 32) as u32),
                    factors: cells.map(|(_, _, bit)| change.wrapping_mul(1 << (bit % 32))),
                };
            }
        }
    }

    /// Follows a bound from one value to the other, in either direction.
    #[inline(always)]
    pub fn follow(&mut self, var: SignedVar, old: Time, new: Time) {
        let (Link { words, factors }, change) = (self.links[var], (old ^ new).cast_unsigned());
        self.words[words[0] as usize] ^= change.wrapping_mul(factors[0]);
        self.words[words[1] as usize] ^= change.wrapping_mul(factors[1]);
    }
}

impl State {
    /// The members known to follow `member`, as a bit set.
    #[inline(always)]
    pub fn successors(&self, unary: &Unary, direction: Direction, member: usize) -> &[u32] {
        &self.mirror.words[unary.row(direction, member)..][..unary.words()]
    }

    /// Words that begin with the successors of member 0, and the distance to the next member's.
    #[inline(always)]
    pub fn all_successors(&self, unary: &Unary, direction: Direction) -> (&[u32], usize) {
        (&self.mirror.words[unary.row(direction, 0)..], unary.layout.member_stride)
    }

    pub fn groups(&self) -> &[ResourceGroup] {
        &self.mirror.groups
    }

    /// By member of a group: the lower bounds of the starts' variables, and the successors.
    #[inline(always)]
    pub fn group_rows(&self, group: usize) -> (&[[u32; LANES]], &[[u32; LANES]]) {
        let ResourceGroup { rows, first_word, .. } = self.mirror.groups[group];
        self.mirror.words[first_word..].as_chunks().0[..2 * rows].split_at(rows)
    }
}
