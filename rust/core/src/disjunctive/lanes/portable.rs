//! Plain arrays, which the compiler maps to whatever vectors every processor of the target has.

use super::{Lanes, Time};

#[derive(Clone, Copy)]
pub(crate) struct Portable([Time; 8]);

impl Portable {
    #[inline(always)]
    fn zip(self, other: Self, combine: impl Fn(Time, Time) -> Time) -> Self {
        Self(std::array::from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }
}

macro_rules! inlined {
    ($($function:item)*) => {$(#[inline(always)] $function)*};
}

impl Lanes for Portable {
    const WIDTH: usize = 8;
    /// All ones or all zeros in each lane.
    type Mask = Self;

    inlined! {
        fn splat(value: Time) -> Self { Self([value; 8]) }
        fn load(values: &[Time]) -> Self { Self(std::array::from_fn(|lane| values[..8][lane])) }
        fn load_bits(words: &[u32]) -> Self {
            Self(std::array::from_fn(|lane| words[..8][lane].cast_signed()))
        }
        fn mirrored(self) -> Self { Self(std::array::from_fn(|lane| self.0[lane ^ 1])) }
        fn within(self, other: Self) -> Self { self.zip(other, |a, b| a & b) }
        fn without(self, other: Self) -> Self { self.zip(other, |a, b| a & !b) }
        fn meets(self, other: Self) -> Self { self.within(other).above(Self::splat(0)) }
        fn plus_where(self, mask: Self, other: Self) -> Self { self.plus(mask.within(other)) }
        fn opposite(mask: Self) -> Self { Self::splat(-1).without(mask) }
        fn store(self, values: &mut [Time]) { values[..8].copy_from_slice(&self.0); }
        fn plus(self, other: Self) -> Self { self.zip(other, Time::wrapping_add) }
        fn minus(self, other: Self) -> Self { self.zip(other, Time::wrapping_sub) }
        fn max(self, other: Self) -> Self { self.zip(other, Time::max) }
        fn above(self, other: Self) -> Self { self.zip(other, |a, b| -Time::from(a > b)) }
        fn select(mask: Self, if_set: Self, if_clear: Self) -> Self {
            Self::both(mask, if_set).zip(mask.zip(if_clear, |mask, b| !mask & b), |a, b| a | b)
        }
        fn count(self, mask: Self) -> Self { self.minus(mask) }
        fn both(mask: Self, other: Self) -> Self { mask.zip(other, |a, b| a & b) }
        fn mask(bits: u32) -> Self {
            Self(std::array::from_fn(|lane| -Time::from(bits & (1 << lane) != 0)))
        }
        fn bits(mask: Self) -> u32 {
            (0..8).fold(0, |bits, lane| bits | (mask.0[lane] as u32 & (1 << lane)))
        }
    }
}
