//! The vector steps of the overlap kernel, once for each instruction set.

use super::strips::{BOXES, Extent, Extents};

/// Where the lows and the highs of some strips start.
#[derive(Clone, Copy)]
pub struct Ends {
    pub lows: *const i16,
    pub highs: *const i16,
}

impl Ends {
    #[inline(always)]
    pub fn skip(self, strips: isize) -> Self {
        Self { lows: self.lows.wrapping_offset(strips), highs: self.highs.wrapping_offset(strips) }
    }
}

/// A hint, which only x86-64 takes.
#[inline(always)]
#[cfg_attr(not(target_arch = "x86_64"), expect(unused_variables))]
pub fn prefetch<T>(items: &[T]) {
    #[cfg(target_arch = "x86_64")]
    for offset in (0..size_of_val(items).min(4096)).step_by(64) {
        use std::arch::x86_64::{_MM_HINT_T1, _mm_prefetch};
        // SAFETY: every x86-64 has it, and it never faults.
        unsafe { _mm_prefetch::<_MM_HINT_T1>(items.as_ptr().cast::<i8>().wrapping_add(offset)) };
    }
}

/// A 16-bit number for each of some strips. Sums and differences saturate, unless they are named as wrapping.
///
/// # Safety
/// Every method needs the instruction set of the type, and `load` reads `STRIPS` numbers.
pub trait Lanes: Copy {
    const STRIPS: usize;
    /// Wide enough to add up the lanes of a whole piece.
    type Sum: Copy;
    unsafe fn load(from: *const i16) -> Self;
    unsafe fn splat(value: i16) -> Self;
    unsafe fn minus(self, other: Self) -> Self;
    unsafe fn plus(self, other: Self) -> Self;
    unsafe fn wrapping_minus(self, other: Self) -> Self;
    unsafe fn least(self) -> i16;
    /// The first lane that holds this value.
    unsafe fn position(self, value: i16) -> Option<usize>;
    /// Of lanes that are not negative, and never under zero.
    unsafe fn lessened(self, by: Self) -> Self;
    unsafe fn min(self, other: Self) -> Self;
    unsafe fn max(self, other: Self) -> Self;
    unsafe fn zero() -> Self::Sum;
    unsafe fn added_to(self, sum: Self::Sum) -> Self::Sum;
    unsafe fn total(sum: Self::Sum) -> u32;
    unsafe fn totals(sums: [Self::Sum; 8]) -> [u32; 8];
    /// A bit for each box that overlaps `extent`.
    unsafe fn overlapping(boxes: &Extents, extent: Extent) -> u32;
}

/// Methods that are one expression each, always inlined so that they take the caller's instruction set.
macro_rules! steps {
    ($(fn $name:ident($($arguments:tt)*) -> $result:ty $body:block)*) => {$(
        #[inline(always)]
        #[allow(unused_unsafe)]
        unsafe fn $name($($arguments)*) -> $result {
            // SAFETY: as the trait's callers promise.
            unsafe { $body }
        }
    )*};
}

/// Eight lanes in plain Rust, for a processor without AVX2.
#[derive(Clone, Copy)]
pub struct Portable([i16; 8]);

impl Portable {
    #[inline(always)]
    fn with(self, other: Self, each: impl Fn(i16, i16) -> i16) -> Self {
        Self(std::array::from_fn(|lane| each(self.0[lane], other.0[lane])))
    }
}

impl Lanes for Portable {
    const STRIPS: usize = 8;
    type Sum = [u32; 8];

    steps! {
        fn load(from: *const i16) -> Self { Self(from.cast::<[i16; 8]>().read()) }
        fn splat(value: i16) -> Self { Self([value; 8]) }
        fn minus(self, other: Self) -> Self { self.with(other, i16::saturating_sub) }
        fn plus(self, other: Self) -> Self { self.with(other, i16::saturating_add) }
        fn wrapping_minus(self, other: Self) -> Self { self.with(other, i16::wrapping_sub) }
        fn least(self) -> i16 { self.0.into_iter().fold(i16::MAX, i16::min) }
        fn position(self, value: i16) -> Option<usize> { self.0.iter().position(|&lane| lane == value) }
        fn lessened(self, by: Self) -> Self { self.with(by, |a, b| (a as u16).saturating_sub(b as u16) as i16) }
        fn min(self, other: Self) -> Self { self.with(other, i16::min) }
        fn max(self, other: Self) -> Self { self.with(other, i16::max) }
        fn zero() -> [u32; 8] { [0; 8] }
        fn added_to(self, sum: [u32; 8]) -> [u32; 8] {
            std::array::from_fn(|lane| sum[lane].wrapping_add(self.0[lane] as u32))
        }
        fn total(sum: [u32; 8]) -> u32 { sum.into_iter().fold(0, u32::wrapping_add) }
        fn totals(sums: [[u32; 8]; 8]) -> [u32; 8] { sums.map(|sum| Self::total(sum)) }
    }

    #[inline(always)]
    unsafe fn overlapping(boxes: &Extents, extent: Extent) -> u32 {
        (0..BOXES).fold(0, |mask, lane| {
            let across = (boxes.left[lane] < extent.right) & (extent.left < boxes.right[lane]);
            let along = (boxes.bottom[lane] < extent.top) & (extent.bottom < boxes.top[lane]);
            mask | u32::from(across & along) << lane
        })
    }
}

// SAFETY, throughout: as the trait's callers promise.
#[cfg(target_arch = "x86_64")]
mod x86 {
    use std::arch::x86_64::*;

    use super::{Extent, Extents, Lanes};

    impl Lanes for __m256i {
        const STRIPS: usize = 16;
        type Sum = Self;

        steps! {
            fn load(from: *const i16) -> Self { _mm256_loadu_si256(from.cast()) }
            fn splat(value: i16) -> Self { _mm256_set1_epi16(value) }
            fn minus(self, other: Self) -> Self { _mm256_subs_epi16(self, other) }
            fn plus(self, other: Self) -> Self { _mm256_adds_epi16(self, other) }
            fn wrapping_minus(self, other: Self) -> Self { _mm256_sub_epi16(self, other) }
            fn least(self) -> i16 {
                // The instruction takes unsigned numbers, which sort alike once the sign bit is flipped.
                let eight = _mm_min_epi16(_mm256_castsi256_si128(self), _mm256_extracti128_si256::<1>(self));
                _mm_cvtsi128_si32(_mm_minpos_epu16(_mm_xor_si128(eight, _mm_set1_epi16(i16::MIN)))) as i16 ^ i16::MIN
            }
            fn position(self, value: i16) -> Option<usize> {
                let bytes = _mm256_movemask_epi8(_mm256_cmpeq_epi16(self, Self::splat(value)));
                if bytes == 0 { None } else { Some(bytes.trailing_zeros() as usize / 2) }
            }
            fn lessened(self, by: Self) -> Self { _mm256_subs_epu16(self, by) }
            fn min(self, other: Self) -> Self { _mm256_min_epi16(self, other) }
            fn max(self, other: Self) -> Self { _mm256_max_epi16(self, other) }
            fn zero() -> Self { _mm256_setzero_si256() }
            fn added_to(self, sum: Self) -> Self { _mm256_add_epi32(sum, _mm256_madd_epi16(self, Self::splat(1))) }
            fn total(sum: Self) -> u32 {
                let four = _mm_add_epi32(_mm256_castsi256_si128(sum), _mm256_extracti128_si256::<1>(sum));
                let two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
                _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two))) as u32
            }
            fn totals(sums: [Self; 8]) -> [u32; 8] {
                let [a, b, c, d, e, f, g, h] = sums;
                let first = _mm256_hadd_epi32(_mm256_hadd_epi32(a, b), _mm256_hadd_epi32(c, d));
                let second = _mm256_hadd_epi32(_mm256_hadd_epi32(e, f), _mm256_hadd_epi32(g, h));
                let crossed = _mm256_permute2x128_si256::<0x21>(first, second);
                std::mem::transmute(_mm256_add_epi32(_mm256_blend_epi32::<0xF0>(first, second), crossed))
            }
        }

        #[inline(always)]
        unsafe fn overlapping(boxes: &Extents, extent: Extent) -> u32 {
            let mut mask = 0;
            for first in [0, 8] {
                unsafe {
                    let left = _mm256_load_si256(boxes.left[first..].as_ptr().cast());
                    let right = _mm256_load_si256(boxes.right[first..].as_ptr().cast());
                    let bottom = _mm256_load_si256(boxes.bottom[first..].as_ptr().cast());
                    let top = _mm256_load_si256(boxes.top[first..].as_ptr().cast());
                    let across = _mm256_and_si256(
                        _mm256_cmpgt_epi32(_mm256_set1_epi32(extent.right), left),
                        _mm256_cmpgt_epi32(right, _mm256_set1_epi32(extent.left)),
                    );
                    let along = _mm256_and_si256(
                        _mm256_cmpgt_epi32(_mm256_set1_epi32(extent.top), bottom),
                        _mm256_cmpgt_epi32(top, _mm256_set1_epi32(extent.bottom)),
                    );
                    mask |= (_mm256_movemask_ps(_mm256_castsi256_ps(_mm256_and_si256(across, along))) as u32)
                        << first;
                }
            }
            mask
        }
    }
}
