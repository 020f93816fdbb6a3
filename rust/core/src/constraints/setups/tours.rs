//! Precedence energy with setups (after Vilím and Barták 2002).
//!
//! The known predecessors of a task that start from some time on must all be done before it, and so
//! must a tour of setups through their families that ends at its own. The shortest tour through
//! each set of families is tabled. A pass is quadratic, and the predecessors explain the bound.

use super::{Buffers, Pass};
use crate::model::{MAX_TIME, Time};
use crate::state::{Conflict, contains};

/// The table doubles with each family. Those that are cheapest to enter are left out.
const MOST_FAMILIES: usize = 8;

/// By set of families and last family. The last column is for any end.
type Lengths = Vec<[Time; MOST_FAMILIES + 1]>;

#[derive(Debug)]
pub(super) struct Tours {
    /// By member: the bit of its family, if that is tabled.
    bits: Vec<Option<u8>>,
    /// By direction.
    lengths: [Lengths; 2],
}

impl Tours {
    /// From each member's class, and the least total setup on any way from one class to another.
    /// `None` if no tour takes time.
    pub fn new(classes: &[usize], ways: &[Vec<Time>]) -> Option<Self> {
        let all = 0..ways.first()?.len();
        let entry =
            |to: usize| all.clone().filter(|&from| from != to).map(|from| ways[from][to]).min();
        let mut tabled: Vec<usize> = all.clone().collect();
        tabled.sort_by_cached_key(|&class| std::cmp::Reverse(entry(class)));
        tabled.truncate(MOST_FAMILIES);
        let lengths = [
            shortest_tours(tabled.len(), |from, to| ways[tabled[from]][tabled[to]]),
            shortest_tours(tabled.len(), |from, to| ways[tabled[to]][tabled[from]]),
        ];
        let bit = |class| tabled.iter().position(|other| other == class).map(|bit| bit as u8);
        let longest = lengths[0].last()?[..tabled.len()].iter().max();
        (longest > Some(&0)).then(|| Self { bits: classes.iter().map(bit).collect(), lengths })
    }

    /// Follows a sweep, which leaves the present members sorted by earliest start.
    pub fn filter(&self, pass: &mut Pass) -> Result<(), Conflict> {
        let Pass { unary, direction, ref mut state, ref mut reasons, .. } = *pass;
        let Buffers { present, est, .. } = &*pass.buffers;
        for (rank, &member) in present.iter().enumerate().skip(2) {
            let predecessors = state.successors(unary, !direction, member);
            let is_predecessor = |&&other: &&usize| contains(predecessors, other);
            let last = self.bits[member].map_or(MOST_FAMILIES, usize::from);
            let (mut load, mut set, mut best) = (0, 0, (est[member], None));
            for &other in present[..rank].iter().rev().filter(is_predecessor) {
                load += unary.durations[other];
                set |= self.bits[other].map_or(0, |bit| 1 << bit);
                let end =
                    (est[other] + load).saturating_add(self.lengths[direction as usize][set][last]);
                if end > best.0 {
                    best = (end, Some(other));
                }
            }
            let (start, Some(first)) = best else { continue };
            reasons.clear();
            reasons.extend(unary.presence(member));
            let from_first = present[..rank].iter().skip_while(|&&other| other != first);
            for &other in from_first.filter(is_predecessor) {
                reasons.push(unary.precedes(direction, other, member));
                reasons.push(unary.starts_from(direction, other, est[first]));
                reasons.extend(unary.presence(other));
            }
            state.imply(unary.starts_from(direction, member, start.min(MAX_TIME + 1)), reasons)?;
        }
        Ok(())
    }
}

/// Held and Karp's recursion. The ways obey the triangle inequality, so each family is met once.
fn shortest_tours(count: usize, way: impl Fn(usize, usize) -> Time) -> Lengths {
    let mut lengths = vec![[0 as Time; MOST_FAMILIES + 1]; 1 << count];
    for set in 1_usize..1 << count {
        let inside = (0..count).filter(|family| set >> family & 1 == 1);
        for last in inside.clone() {
            lengths[set][last] = lengths[set ^ 1 << last][last];
        }
        for last in (0..count).filter(|family| set >> family & 1 == 0) {
            let tours =
                inside.clone().map(|from| lengths[set][from].saturating_add(way(from, last)));
            lengths[set][last] = tours.min().unwrap_or(0);
        }
        lengths[set][MOST_FAMILIES] = inside.map(|last| lengths[set][last]).min().unwrap_or(0);
    }
    lengths
}
