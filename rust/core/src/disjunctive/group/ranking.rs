//! The members of each lane in the order of their earliest starts, sorted without a branch.

use super::{MOST_ROWS, Row};
use crate::disjunctive::lanes::Lanes;
use crate::state::MOST_MEMBERS;

/// The members of one rank.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Ranked {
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
    fn set<L: Lanes>(&mut self, first: usize, [est, duration, extra]: [L; 3]) {
        self.est.set(first, est);
        self.duration.set(first, duration);
        self.extra.set(first, extra);
    }
}

/// The comparators of Batcher's merge exchange (Knuth, Algorithm 5.2.2M).
#[derive(Clone, Debug)]
pub(crate) struct Network {
    comparators: [[u8; 2]; MOST_COMPARATORS],
    count: usize,
}

/// Enough for any group.
const MOST_COMPARATORS: usize = 6 * MOST_MEMBERS;

impl Network {
    pub const fn new(size: usize) -> Self {
        let (mut comparators, mut count) = ([[0; 2]; MOST_COMPARATORS], 0);
        let top = size.next_power_of_two() / 2;
        let (mut bit, mut span, mut distance, mut wanted) = (top, top, top, 0);
        while bit > 0 {
            let mut low = 0;
            while low + distance < size {
                if low & bit == wanted {
                    comparators[count] = [low as u8, (low + distance) as u8];
                    count += 1;
                }
                low += 1;
            }
            (bit, span, distance, wanted) = match span == bit {
                true => (bit / 2, top, bit / 2, 0),
                false => (bit, span / 2, span - bit, bit),
            };
        }
        Self { comparators, count }
    }

    #[inline(always)]
    pub fn sort<L: Lanes>(&self, ranked: &mut [Ranked; MOST_ROWS], first: usize) {
        for &[low, high] in &self.comparators[..self.count] {
            let (low, high) = (low as usize % MOST_ROWS, high as usize % MOST_ROWS);
            let (a, b) = in_order::<L>(ranked[low].get(first), ranked[high].get(first));
            ranked[low].set(first, a);
            ranked[high].set(first, b);
        }
    }
}

/// Sorts up to eight rows in registers, with each comparator written out.
#[inline(always)]
pub fn sort_unrolled<L: Lanes, const SIZE: usize>(ranked: &mut [Ranked; MOST_ROWS], first: usize) {
    let mut rows = [[L::splat(0); 3]; SIZE];
    for (row, ranked) in rows.iter_mut().zip(ranked.iter()) {
        *row = ranked.get(first);
    }
    macro_rules! compare {
        ($($step:literal)*) => {
            const { assert!(Network::new(SIZE).count <= [$($step),*].len()) };
            $(if const { Network::new(SIZE).count > $step } {
                let [low, high] = const { Network::new(SIZE).comparators[$step] };
                let (low, high) = (low as usize, high as usize);
                (rows[low], rows[high]) = in_order(rows[low], rows[high]);
            })*
        };
    }
    compare!(0 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16 17 18);
    for (row, ranked) in rows.into_iter().zip(ranked) {
        ranked.set(first, row);
    }
}

#[inline(always)]
fn in_order<L: Lanes>(a: [L; 3], b: [L; 3]) -> ([L; 3], [L; 3]) {
    let swaps = a[0].above(b[0]);
    (
        [L::select(swaps, b[0], a[0]), L::select(swaps, b[1], a[1]), L::select(swaps, b[2], a[2])],
        [a[0].max(b[0]), L::select(swaps, a[1], b[1]), L::select(swaps, a[2], b[2])],
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_networks_sort() {
        let mut rng = fastrand::Rng::with_seed(0);
        for size in 1..=MOST_MEMBERS {
            let Network { comparators, count } = Network::new(size);
            for _ in 0..200 {
                let mut values: Vec<u8> = (0..size).map(|_| rng.u8(..40)).collect();
                for [low, high] in comparators[..count].iter().map(|pair| pair.map(usize::from)) {
                    (values[low], values[high]) =
                        (values[low].min(values[high]), values[low].max(values[high]));
                }
                assert!(values.is_sorted(), "size {size}");
            }
        }
    }
}
