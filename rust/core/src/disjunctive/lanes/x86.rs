//! The vectors of AVX2 and AVX-512.

use std::arch::x86_64 as arch;

use super::{CELL_ROWS, Cell, Cells, Kernel, Lanes, Time};

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn run_avx2<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx2>()
}

#[target_feature(enable = "avx2,bmi1,bmi2")]
pub fn run_narrow<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Narrow>()
}

#[target_feature(enable = "avx512f,avx2,bmi1,bmi2")]
pub fn run_avx512<K: Kernel>(kernel: K) -> K::Output {
    kernel.run::<Avx512>()
}

/// The shuffle that takes lanes 1, 0, 3 and 2 of each four.
const SWAPS: i32 = 0b10_11_00_01;
/// The shuffle that swaps the two middle quarters.
const MIDDLE_SWAP: i32 = 0b11_01_10_00;

macro_rules! intrinsics {
    ($(fn $name:ident $arguments:tt -> $output:ty $body:block)*) => {$(
        #[inline(always)]
        fn $name $arguments -> $output {
            // SAFETY: the type is private and is named only by `run_` functions that have
            // the features. Loads and stores first cut their slice to the vector's length.
            unsafe { $body }
        }
    )*};
}

#[derive(Clone, Copy)]
struct Avx2(arch::__m256i);

impl Lanes for Avx2 {
    const WIDTH: usize = 8;
    /// The sign bit of each lane. That of a comparison fills the lane.
    type Mask = arch::__m256i;

    intrinsics! {
        fn splat(value: Time) -> Self { Self(arch::_mm256_set1_epi32(value)) }
        fn load(values: &[Time]) -> Self {
            Self(arch::_mm256_loadu_si256(values[..8].as_ptr().cast()))
        }
        fn load_bits(words: &[u32]) -> Self {
            Self(arch::_mm256_loadu_si256(words[..8].as_ptr().cast()))
        }
        fn mirrored(self) -> Self { Self(arch::_mm256_shuffle_epi32::<SWAPS>(self.0)) }
        fn within(self, other: Self) -> Self { Self(arch::_mm256_and_si256(self.0, other.0)) }
        fn without(self, other: Self) -> Self {
            Self(arch::_mm256_andnot_si256(other.0, self.0))
        }
        fn meets(self, other: Self) -> Self::Mask {
            arch::_mm256_cmpgt_epi32(self.within(other).0, arch::_mm256_setzero_si256())
        }
        fn plus_where(self, mask: Self::Mask, other: Self) -> Self {
            Self(arch::_mm256_add_epi32(self.0, other.within(Self(mask)).0))
        }
        fn opposite(mask: Self::Mask) -> Self::Mask {
            arch::_mm256_xor_si256(mask, arch::_mm256_set1_epi32(-1))
        }
        fn store(self, values: &mut [Time]) -> () {
            arch::_mm256_storeu_si256(values[..8].as_mut_ptr().cast(), self.0)
        }
        fn plus(self, other: Self) -> Self { Self(arch::_mm256_add_epi32(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(arch::_mm256_sub_epi32(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(arch::_mm256_max_epi32(self.0, other.0)) }
        fn above(self, other: Self) -> Self::Mask { arch::_mm256_cmpgt_epi32(self.0, other.0) }
        fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self {
            Self(arch::_mm256_castps_si256(arch::_mm256_blendv_ps(
                arch::_mm256_castsi256_ps(if_clear.0),
                arch::_mm256_castsi256_ps(if_set.0),
                arch::_mm256_castsi256_ps(mask),
            )))
        }
        fn count(self, mask: Self::Mask) -> Self {
            Self(arch::_mm256_sub_epi32(self.0, mask))
        }
        fn both(mask: Self::Mask, other: Self::Mask) -> Self::Mask {
            arch::_mm256_and_si256(mask, other)
        }
        fn mask(bits: u32) -> Self::Mask {
            let shifts = arch::_mm256_setr_epi32(31, 30, 29, 28, 27, 26, 25, 24);
            arch::_mm256_sllv_epi32(arch::_mm256_set1_epi32(bits as i32), shifts)
        }
        fn bits(mask: Self::Mask) -> u32 {
            arch::_mm256_movemask_ps(arch::_mm256_castsi256_ps(mask)) as u32
        }
    }
}

#[derive(Clone, Copy)]
struct Avx512(arch::__m512i);

impl Lanes for Avx512 {
    const WIDTH: usize = 16;
    type Mask = u16;

    intrinsics! {
        fn splat(value: Time) -> Self { Self(arch::_mm512_set1_epi32(value)) }
        fn load(values: &[Time]) -> Self {
            Self(arch::_mm512_loadu_si512(values[..16].as_ptr().cast()))
        }
        fn load_bits(words: &[u32]) -> Self {
            Self(arch::_mm512_loadu_si512(words[..16].as_ptr().cast()))
        }
        fn mirrored(self) -> Self { Self(arch::_mm512_shuffle_epi32::<SWAPS>(self.0)) }
        fn within(self, other: Self) -> Self { Self(arch::_mm512_and_si512(self.0, other.0)) }
        fn without(self, other: Self) -> Self {
            Self(arch::_mm512_andnot_si512(other.0, self.0))
        }
        fn meets(self, other: Self) -> u16 { arch::_mm512_test_epi32_mask(self.0, other.0) }
        fn plus_where(self, mask: u16, other: Self) -> Self {
            Self(arch::_mm512_mask_add_epi32(self.0, mask, self.0, other.0))
        }
        fn opposite(mask: u16) -> u16 { arch::_mm512_knot(mask) }
        fn store(self, values: &mut [Time]) -> () {
            arch::_mm512_storeu_si512(values[..16].as_mut_ptr().cast(), self.0)
        }
        fn plus(self, other: Self) -> Self { Self(arch::_mm512_add_epi32(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(arch::_mm512_sub_epi32(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(arch::_mm512_max_epi32(self.0, other.0)) }
        fn above(self, other: Self) -> u16 { arch::_mm512_cmpgt_epi32_mask(self.0, other.0) }
        fn select(mask: u16, if_set: Self, if_clear: Self) -> Self {
            Self(arch::_mm512_mask_blend_epi32(mask, if_clear.0, if_set.0))
        }
        fn count(self, mask: u16) -> Self {
            Self(arch::_mm512_mask_sub_epi32(self.0, mask, self.0, arch::_mm512_set1_epi32(-1)))
        }
        fn both(mask: u16, other: u16) -> u16 { arch::_mm512_kand(mask, other) }
        fn mask(bits: u32) -> u16 { arch::_mm512_int2mask(bits as i32) }
        fn bits(mask: u16) -> u32 { arch::_mm512_mask2int(mask) as u32 }
    }
}

/// Sixteen times of 16 bits, whose arithmetic saturates. Packing leaves the lanes in the order 0-3,
/// 8-11, 4-7, 12-15, and unpacking undoes that. A cell is one word.
#[derive(Clone, Copy)]
struct Narrow(arch::__m256i);

impl Lanes for Narrow {
    const WIDTH: usize = 16;
    /// All ones or all zeros in each lane.
    type Mask = arch::__m256i;

    #[inline(always)]
    fn gather(cells: &Cells, numbers: &[Cell]) -> Self {
        let mut words = [0; 8];
        for (word, place) in words.iter_mut().zip([0, 1, 4, 5, 2, 3, 6, 7]) {
            *word = cells.0[usize::from(numbers[..8][place])];
        }
        Self(Avx2::load(&words).0)
    }

    intrinsics! {
        fn splat(value: Time) -> Self {
            Self(arch::_mm256_set1_epi16(value.clamp(i16::MIN.into(), i16::MAX.into()) as i16))
        }
        fn load(values: &[Time]) -> Self {
            Self(arch::_mm256_packs_epi32(Avx2::load(values).0, Avx2::load(&values[8..]).0))
        }
        fn load_bits(words: &[u32]) -> Self {
            Self(arch::_mm256_packs_epi32(Avx2::load_bits(words).0, Avx2::load_bits(&words[8..]).0))
        }
        fn store(self, values: &mut [Time]) -> () {
            let signs = arch::_mm256_srai_epi16::<15>(self.0);
            Avx2(arch::_mm256_unpacklo_epi16(self.0, signs)).store(values);
            Avx2(arch::_mm256_unpackhi_epi16(self.0, signs)).store(&mut values[8..]);
        }
        fn save(self, space: &mut [Time]) -> () {
            arch::_mm256_storeu_si256(space[..8].as_mut_ptr().cast(), self.0)
        }
        fn restore(space: &[Time]) -> Self {
            Self(arch::_mm256_loadu_si256(space[..8].as_ptr().cast()))
        }
        fn put(self, cells: &mut Cells, row: usize, _first: usize) -> () {
            let in_order = arch::_mm256_permute4x64_epi64::<MIDDLE_SWAP>(self.0);
            Avx2(in_order).store(&mut cells.0[row % CELL_ROWS * 8..]);
        }
        fn take(cells: &Cells, row: usize, _first: usize) -> Self {
            let in_order = Avx2::load(&cells.0[row % CELL_ROWS * 8..]).0;
            Self(arch::_mm256_permute4x64_epi64::<MIDDLE_SWAP>(in_order))
        }
        fn mirrored(self) -> Self {
            let low = arch::_mm256_shufflelo_epi16::<SWAPS>(self.0);
            Self(arch::_mm256_shufflehi_epi16::<SWAPS>(low))
        }
        fn within(self, other: Self) -> Self { Self(arch::_mm256_and_si256(self.0, other.0)) }
        fn without(self, other: Self) -> Self { Self(arch::_mm256_andnot_si256(other.0, self.0)) }
        fn meets(self, other: Self) -> Self::Mask {
            arch::_mm256_cmpgt_epi16(self.within(other).0, arch::_mm256_setzero_si256())
        }
        fn plus_where(self, mask: Self::Mask, other: Self) -> Self {
            self.plus(Self(arch::_mm256_and_si256(other.0, mask)))
        }
        fn opposite(mask: Self::Mask) -> Self::Mask {
            arch::_mm256_xor_si256(mask, arch::_mm256_set1_epi16(-1))
        }
        fn plus(self, other: Self) -> Self { Self(arch::_mm256_adds_epi16(self.0, other.0)) }
        fn minus(self, other: Self) -> Self { Self(arch::_mm256_subs_epi16(self.0, other.0)) }
        fn max(self, other: Self) -> Self { Self(arch::_mm256_max_epi16(self.0, other.0)) }
        fn above(self, other: Self) -> Self::Mask { arch::_mm256_cmpgt_epi16(self.0, other.0) }
        fn select(mask: Self::Mask, if_set: Self, if_clear: Self) -> Self {
            Self(arch::_mm256_blendv_epi8(if_clear.0, if_set.0, mask))
        }
        fn count(self, mask: Self::Mask) -> Self { Self(arch::_mm256_sub_epi16(self.0, mask)) }
        fn both(mask: Self::Mask, other: Self::Mask) -> Self::Mask {
            arch::_mm256_and_si256(mask, other)
        }
        fn mask(bits: u32) -> Self::Mask {
            let halves = arch::_mm256_packs_epi32(Avx2::mask(bits), Avx2::mask(bits >> 8));
            arch::_mm256_srai_epi16::<15>(halves)
        }
        fn bits(mask: Self::Mask) -> u32 {
            let low = Avx2::bits(arch::_mm256_unpacklo_epi16(mask, mask));
            low | Avx2::bits(arch::_mm256_unpackhi_epi16(mask, mask)) << 8
        }
    }
}
