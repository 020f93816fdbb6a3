//! Vectors of times. Each rule is written once, against [`Lanes`], and runs on AVX2 or AVX-512 if
//! the processor has them, or else on plain arrays. The intrinsics are the only `unsafe` code.
//!
//! A lane holds a member of a resource, or a resource of a group. Arithmetic never panics, since
//! unused lanes hold leftovers: it wraps on 32 bits, and saturates on the narrow lanes of 16.

mod portable;
#[cfg(target_arch = "x86_64")]
#[allow(unsafe_code, reason = "intrinsics; docs/benchmarks.md measures what they gain")]
mod x86;

use portable::Portable;

use crate::model::Time;

/// No implementation has more lanes.
pub(crate) const WIDEST: usize = 16;

/// Narrow lanes hold times up to this either way. A sum that saturates is then still past every
/// window, and no more than the true sum, so what it implies is true.
pub(crate) const LATEST_NARROW: Time = i16::MAX as Time - 1;

/// The number of a cell, which holds an even lane and the next. Any such number is in range.
pub(crate) type Cell = u8;
pub(crate) const MOST_CELLS: usize = Cell::MAX as usize + 1;

const CELL_ROWS: usize = 2 * MOST_CELLS / WIDEST;

/// Rows of `WIDEST` lanes, in a form that only the kind of vector that put them there can read.
#[derive(Clone, Debug)]
#[repr(align(64))]
pub(crate) struct Cells([Time; 2 * MOST_CELLS]);

impl Default for Cells {
    fn default() -> Self {
        Self([0; 2 * MOST_CELLS])
    }
}

/// A vector of times.
pub(crate) trait Lanes: Copy {
    const WIDTH: usize;
    /// A truth value per lane.
    type Mask: Copy;

    fn splat(value: Time) -> Self;
    fn load(values: &[Time]) -> Self;
    fn load_bits(words: &[u32]) -> Self;
    fn store(self, values: &mut [Time]);
    /// Puts it aside, in a form that only [`Self::restore`] reads.
    #[inline(always)]
    fn save(self, space: &mut [Time]) {
        self.store(space);
    }
    #[inline(always)]
    fn restore(space: &[Time]) -> Self {
        Self::load(space)
    }
    /// Fills a row of cells from lane `first` on.
    #[inline(always)]
    fn put(self, cells: &mut Cells, row: usize, first: usize) {
        self.store(&mut cells.0[row % CELL_ROWS * WIDEST + first..]);
    }
    #[inline(always)]
    fn take(cells: &Cells, row: usize, first: usize) -> Self {
        Self::load(&cells.0[row % CELL_ROWS * WIDEST + first..])
    }
    /// The first `WIDTH / 2` of the cells with these numbers.
    #[inline(always)]
    fn gather(cells: &Cells, numbers: &[Cell]) -> Self {
        let mut pairs = [[0; 2]; WIDEST / 2];
        for (pair, &number) in pairs.iter_mut().zip(&numbers[..Self::WIDTH / 2]) {
            *pair = cells.0.as_chunks().0[usize::from(number)];
        }
        Self::load(pairs.as_flattened())
    }
    /// Swaps each even lane with the next.
    fn mirrored(self) -> Self;
    fn plus(self, other: Self) -> Self;
    fn minus(self, other: Self) -> Self;
    fn max(self, other: Self) -> Self;
    /// The intersection and the difference of bit sets.
    fn within(self, other: Self) -> Self;
    fn without(self, other: Self) -> Self;
    /// Whether bit sets of up to 31 members share one.
    fn meets(self, other: Self) -> Self::Mask;
    fn above(self, other: Self) -> Self::Mask;
    fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self;
    /// Adds one, or `other`, in the lanes in which a comparison holds.
    fn count(self, mask: Self::Mask) -> Self;
    fn plus_where(self, mask: Self::Mask, other: Self) -> Self;
    fn opposite(mask: Self::Mask) -> Self::Mask;
    fn both(mask: Self::Mask, other: Self::Mask) -> Self::Mask;
    /// The mask of the low `WIDTH` bits.
    fn mask(bits: u32) -> Self::Mask;
    fn bits(mask: Self::Mask) -> u32;
}

/// Work that is compiled once per instruction set. `run` must be `#[inline(always)]`.
pub(crate) trait Kernel {
    type Output;
    fn run<L: Lanes>(self) -> Self::Output;
}

/// An instruction set that this processor has.
#[derive(Clone, Copy, Debug)]
pub(crate) struct InstructionSet(Kind);

#[derive(Clone, Copy, Debug)]
enum Kind {
    Portable,
    #[cfg(target_arch = "x86_64")]
    Avx2,
    #[cfg(target_arch = "x86_64")]
    Avx512,
}

impl InstructionSet {
    /// Those that this processor has, slowest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let native = {
            use std::arch::is_x86_feature_detected as has;
            let avx2 = has!("avx2") && has!("bmi1") && has!("bmi2");
            [avx2.then_some(Kind::Avx2), (avx2 && has!("avx512f")).then_some(Kind::Avx512)]
        };
        #[cfg(not(target_arch = "x86_64"))]
        let native = [None];
        std::iter::once(Kind::Portable).chain(native.into_iter().flatten()).map(Self)
    }

    pub fn fastest() -> Self {
        Self::available().last().unwrap_or(Self(Kind::Portable))
    }

    /// Like [`Self::run`], on narrow lanes where the processor has them.
    #[allow(unsafe_code, reason = "calls code compiled for features detected at run time")]
    pub fn run_narrow<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Kind::Portable => kernel.run::<Portable>(),
            // SAFETY: `available` detected the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 | Kind::Avx512 => unsafe { x86::run_narrow(kernel) },
        }
    }

    #[allow(unsafe_code, reason = "calls code compiled for features detected at run time")]
    pub fn run<K: Kernel>(self, kernel: K) -> K::Output {
        match self.0 {
            Kind::Portable => kernel.run::<Portable>(),
            // SAFETY: `available` detected the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx2 => unsafe { x86::run_avx2(kernel) },
            // SAFETY: `available` detected the features.
            #[cfg(target_arch = "x86_64")]
            Kind::Avx512 => unsafe { x86::run_avx512(kernel) },
        }
    }
}
