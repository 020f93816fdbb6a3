//! The members of each lane in the order of their earliest starts, sorted without a branch.

use super::{MOST_ROWS, Row};
use crate::propagate::lanes::Lanes;

/// The members of one rank.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Ranked {
    pub est: Row,
    pub duration: Row,
    /// The successors in a sweep, and the latest end in a screening.
    pub extra: Row,
}

impl Ranked {
    #[inline(always)]
    pub fn get<L: Lanes>(&self, first: usize) -> [L; 3] {
        [self.est.get(first), self.duration.get(first), self.extra.get(first)]
    }

    #[inline(always)]
    fn set<L: Lanes>(&mut self, first: usize, mask: L::Mask, if_set: [L; 3], if_clear: [L; 3]) {
        self.est.set(first, L::select(mask, if_set[0], if_clear[0]));
        self.duration.set(first, L::select(mask, if_set[1], if_clear[1]));
        self.extra.set(first, L::select(mask, if_set[2], if_clear[2]));
    }
}

#[inline(always)]
pub(super) fn sort<L: Lanes>(ranked: &mut [Ranked; MOST_ROWS], network: &[[u8; 2]], first: usize) {
    for &[low, high] in network {
        let (low, high) = (low as usize % MOST_ROWS, high as usize % MOST_ROWS);
        let (a, b) = (ranked[low].get::<L>(first), ranked[high].get(first));
        let is_swapped = a[0].above(b[0]);
        ranked[low].set(first, is_swapped, b, a);
        ranked[high].set(first, is_swapped, a, b);
    }
}

/// The comparators of Batcher's merge exchange (Knuth, Algorithm 5.2.2M).
pub(super) fn sorting_network(size: usize) -> Vec<[u8; 2]> {
    let (mut network, top) = (Vec::new(), size.next_power_of_two() / 2);
    let halves =
        |from: usize| std::iter::successors(Some(from), |n| Some(n / 2)).take_while(|&n| n > 0);
    for bit in halves(top) {
        let merges = halves(top).take_while(|&span| span > bit).map(|span| (span - bit, bit));
        for (distance, wanted) in std::iter::once((bit, 0)).chain(merges) {
            let lows = (0..size.saturating_sub(distance)).filter(|low| low & bit == wanted);
            network.extend(lows.map(|low| [low as u8, (low + distance) as u8]));
        }
    }
    network
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_networks_sort() {
        let mut rng = fastrand::Rng::with_seed(0);
        for size in 1..=MOST_ROWS {
            for _ in 0..200 {
                let mut values: Vec<u8> = (0..size).map(|_| rng.u8(..40)).collect();
                for [low, high] in sorting_network(size).iter().map(|pair| pair.map(usize::from)) {
                    (values[low], values[high]) =
                        (values[low].min(values[high]), values[low].max(values[high]));
                }
                assert!(values.is_sorted(), "size {size}");
            }
        }
    }
}
