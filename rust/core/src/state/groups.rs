//! Resource groups: up to eight small resources, none with an optional interval, that share the
//! vectors of one pass. Any other resource is filtered alone, with a lane for each of its tasks.

use index_vec::{IndexVec, index_vec};

use super::{Direction, SignedVar, Unaries, Unary};
use crate::compile::ResourceId;

/// The lanes of a group: two for each resource.
pub const LANES: usize = 16;
/// Larger resources fill vectors by themselves.
pub const MOST_MEMBERS: usize = 24;
/// The kernel wakes resources by the bits of one word, so those past the 56th stay alone.
pub const MOST_GROUPS: usize = 7;
/// Up to this many members, a set of them fits a 16-bit lane.
pub const MOST_NARROW_MEMBERS: usize = 15;

/// The resources of each group. There are as few as can be, of about the same size.
pub(super) fn partition(unaries: &Unaries, vars: usize) -> Vec<Vec<ResourceId>> {
    let mut rest = by_size(unaries, vars);
    // Large resources need wide lanes, and a vector of those is best filled with four of them.
    let is_wide = rest.last().is_some_and(|&id| unaries[id].size() > MOST_NARROW_MEMBERS);
    let unit = if is_wide { 4 } else { 1 };
    let groups_left = (1..=rest.len().div_ceil(LANES / 2)).rev();
    let take = |left: usize| {
        rest.drain(..(rest.len() / left).next_multiple_of(unit).min(rest.len())).collect()
    };
    groups_left.map(take).collect()
}

/// The resources that may be grouped, by size. The mirror links a start to two of them at most.
fn by_size(unaries: &Unaries, vars: usize) -> Vec<ResourceId> {
    let mut uses: IndexVec<SignedVar, u8> = index_vec![0; vars];
    let mut fits = |unary: &&Unary| {
        let starts = || Direction::BOTH.into_iter().flat_map(|way| unary.starts(way));
        let is_small = (2..=MOST_MEMBERS).contains(&unary.size()) && unary.optional.is_empty();
        is_small && {
            starts().for_each(|start| uses[start.var] = uses[start.var].saturating_add(1));
            starts().all(|start| uses[start.var] <= 2)
        }
    };
    let mut small: Vec<&Unary> = unaries.iter().filter(&mut fits).collect();
    small.sort_by_key(|unary| unary.size());
    small.iter().take(MOST_GROUPS * LANES / 2).map(|unary| unary.id).collect()
}
