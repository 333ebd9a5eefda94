//! The two vector steps of the overlap kernel, once for each instruction set.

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

/// A running sum of depths.
///
/// # Safety
/// Every method needs the instruction set of the type, and `add_depths` reads `STRIPS` strips from both ends.
pub trait Lanes: Copy {
    const STRIPS: usize;
    unsafe fn zero() -> Self;
    /// Adds, for each strip, how far `moving`, raised by `rise`, must slide along it to clear `fixed`.
    unsafe fn add_depths(self, moving: Ends, rise: i16, fixed: Ends) -> Self;
    unsafe fn total(self) -> u32;
    /// A bit for each box that overlaps `extent`.
    unsafe fn overlapping(boxes: &Extents, extent: Extent) -> u32;
}

#[derive(Clone, Copy)]
pub struct Portable([u32; 8]);

impl Lanes for Portable {
    const STRIPS: usize = 8;

    #[inline(always)]
    unsafe fn zero() -> Self {
        Self([0; 8])
    }

    #[inline(always)]
    unsafe fn add_depths(self, moving: Ends, rise: i16, fixed: Ends) -> Self {
        // SAFETY: as the caller promises.
        let [lows, highs, fixed_lows, fixed_highs] = [moving.lows, moving.highs, fixed.lows, fixed.highs]
            .map(|ends| unsafe { ends.cast::<[i16; 8]>().read() });
        Self(std::array::from_fn(|lane| {
            let down = highs[lane].saturating_add(rise).saturating_sub(fixed_lows[lane]);
            let up = fixed_highs[lane].saturating_sub(lows[lane].saturating_add(rise));
            self.0[lane].wrapping_add(down.min(up).max(0) as u32)
        }))
    }

    #[inline(always)]
    unsafe fn total(self) -> u32 {
        self.0.into_iter().fold(0, u32::wrapping_add)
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

    use super::{Ends, Extent, Extents, Lanes};

    impl Lanes for __m256i {
        const STRIPS: usize = 16;

        #[inline(always)]
        unsafe fn zero() -> Self {
            unsafe { _mm256_setzero_si256() }
        }

        #[inline(always)]
        unsafe fn add_depths(self, moving: Ends, rise: i16, fixed: Ends) -> Self {
            unsafe {
                let rise = _mm256_set1_epi16(rise);
                let highs = _mm256_adds_epi16(_mm256_loadu_si256(moving.highs.cast()), rise);
                let lows = _mm256_adds_epi16(_mm256_loadu_si256(moving.lows.cast()), rise);
                let down = _mm256_subs_epi16(highs, _mm256_loadu_si256(fixed.lows.cast()));
                let up = _mm256_subs_epi16(_mm256_loadu_si256(fixed.highs.cast()), lows);
                let depths = _mm256_max_epi16(_mm256_min_epi16(down, up), Self::zero());
                _mm256_add_epi32(self, _mm256_madd_epi16(depths, _mm256_set1_epi16(1)))
            }
        }

        #[inline(always)]
        unsafe fn total(self) -> u32 {
            unsafe {
                let four = _mm_add_epi32(_mm256_castsi256_si128(self), _mm256_extracti128_si256::<1>(self));
                let two = _mm_add_epi32(four, _mm_unpackhi_epi64(four, four));
                _mm_cvtsi128_si32(_mm_add_epi32(two, _mm_shuffle_epi32::<1>(two))) as u32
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

    impl Lanes for __m512i {
        const STRIPS: usize = 32;

        #[inline(always)]
        unsafe fn zero() -> Self {
            unsafe { _mm512_setzero_si512() }
        }

        #[inline(always)]
        unsafe fn add_depths(self, moving: Ends, rise: i16, fixed: Ends) -> Self {
            unsafe {
                let rise = _mm512_set1_epi16(rise);
                let highs = _mm512_adds_epi16(_mm512_loadu_si512(moving.highs.cast()), rise);
                let lows = _mm512_adds_epi16(_mm512_loadu_si512(moving.lows.cast()), rise);
                let down = _mm512_subs_epi16(highs, _mm512_loadu_si512(fixed.lows.cast()));
                let up = _mm512_subs_epi16(_mm512_loadu_si512(fixed.highs.cast()), lows);
                let depths = _mm512_max_epi16(_mm512_min_epi16(down, up), Self::zero());
                _mm512_add_epi32(self, _mm512_madd_epi16(depths, _mm512_set1_epi16(1)))
            }
        }

        #[inline(always)]
        unsafe fn total(self) -> u32 {
            unsafe { _mm512_reduce_add_epi32(self) as u32 }
        }

        #[inline(always)]
        unsafe fn overlapping(boxes: &Extents, extent: Extent) -> u32 {
            unsafe {
                let across = _mm512_cmplt_epi32_mask(
                    _mm512_load_epi32(boxes.left.as_ptr()),
                    _mm512_set1_epi32(extent.right),
                ) & _mm512_cmpgt_epi32_mask(
                    _mm512_load_epi32(boxes.right.as_ptr()),
                    _mm512_set1_epi32(extent.left),
                );
                let along = _mm512_cmplt_epi32_mask(
                    _mm512_load_epi32(boxes.bottom.as_ptr()),
                    _mm512_set1_epi32(extent.top),
                ) & _mm512_cmpgt_epi32_mask(
                    _mm512_load_epi32(boxes.top.as_ptr()),
                    _mm512_set1_epi32(extent.bottom),
                );
                u32::from(across & along)
            }
        }
    }
}
