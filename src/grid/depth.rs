//! How deep one shape lies in another, at one place or at a small grid of places at once.
//!
//! Depth is the sum, over strips, of how far one shape must slide along the strip to clear the other.
//! Unlike area, it still slopes when a small flaw is wholly covered.
//!
//! # Safety
//! Everything here needs the instruction set of its [`Lanes`].

use super::lanes::{Ends, Lanes};
use super::strips::{BLOCK, BOXES, Extent, Footprint, Obstacles, Slab, Spot};

/// Every one of `xs` with every one of `ys`, both rising. Place `i` is `xs[i / N]` with `ys[i % N]`.
#[derive(Debug, Clone, Copy)]
pub struct Spots<const N: usize> {
    pub xs: [i32; N],
    pub ys: [i32; N],
}

impl From<Spot> for Spots<1> {
    fn from(at: Spot) -> Self {
        Self { xs: [at.x], ys: [at.y] }
    }
}

impl<const N: usize> Spots<N> {
    #[inline(always)]
    pub fn get(&self, place: usize) -> Spot {
        Spot { x: self.xs[place / N], y: self.ys[place % N] }
    }

    #[inline(always)]
    fn seen_from(mut self, origin: Spot) -> Self {
        for step in 0..N {
            self.xs[step] -= origin.x;
            self.ys[step] -= origin.y;
        }
        self
    }

    /// All that a box covers at any of the places.
    #[inline(always)]
    pub(super) fn sweep(&self, extent: Extent) -> Extent {
        Extent {
            left: extent.left + self.xs[0],
            right: extent.right + self.xs[N - 1],
            bottom: extent.bottom + self.ys[0],
            top: extent.top + self.ys[N - 1],
        }
    }
}

/// Running sums of depth, one for each place.
struct Sums<L: Lanes, const N: usize>([[L::Sum; N]; N]);

impl<L: Lanes, const N: usize> Sums<L, N> {
    /// Adds one vector of strips from `strip`, which the slab reaches into at one of the places at least.
    #[inline(always)]
    unsafe fn add(&mut self, moving: (&Slab, Ends), at: &Spots<N>, strip: i32, fixed: Ends) {
        let (slab, ends) = moving;
        let (lowest, highest) = (at.ys[0], at.ys[N - 1]);
        // SAFETY: a read starts at most a vector before the slab, or at its end, and empty strips lie there.
        unsafe {
            let fixed_lows = L::load(fixed.lows).minus(L::splat(highest as i16));
            let fixed_highs = L::load(fixed.highs).minus(L::splat(lowest as i16));
            for across in 0..N {
                let mut own = strip - at.xs[across];
                if N > 1 {
                    own = own.max(slab.extent.left - L::STRIPS as i32).min(slab.extent.right);
                }
                let ends = ends.skip(own as isize);
                let down = L::load(ends.highs).minus(fixed_lows).max(L::splat(0));
                let up = fixed_highs.minus(L::load(ends.lows)).max(L::splat(0));
                for along in 0..N {
                    let y = at.ys[along];
                    let down =
                        if along == N - 1 { down } else { down.lessened(L::splat((highest - y) as i16)) };
                    let up = if along == 0 { up } else { up.lessened(L::splat((y - lowest) as i16)) };
                    self.0[across][along] = down.min(up).added_to(self.0[across][along]);
                }
            }
        }
    }

    #[inline(always)]
    unsafe fn totals<const PLACES: usize>(&self) -> [u32; PLACES] {
        let (sums, mut totals) = (self.0.as_flattened(), [0; PLACES]);
        let (eights, rest) = sums.as_chunks::<8>();
        // SAFETY: as the caller promises.
        unsafe {
            for (index, &eight) in eights.iter().enumerate() {
                totals[index * 8..][..8].copy_from_slice(&L::totals(eight));
            }
            for (index, &sum) in rest.iter().enumerate() {
                totals[eights.len() * 8 + index] = L::total(sum);
            }
        }
        totals
    }
}

/// The ends of a slab from its strip 0.
#[inline(always)]
fn ends_of(footprint: &Footprint, slab: &Slab) -> Ends {
    let lows = footprint.ends.as_ptr();
    Ends { lows, highs: lows.wrapping_add(footprint.ends.len() / 2) }.skip(slab.origin as isize)
}

#[inline(always)]
pub(super) unsafe fn in_piece<L: Lanes, const N: usize, const PLACES: usize>(
    moving: &Footprint,
    at: Spots<N>,
    (fixed, fixed_at): (&Footprint, Spot),
) -> [u32; PLACES] {
    let at = at.seen_from(fixed_at);
    // SAFETY: each read of the fixed slab starts on one of its strips.
    unsafe {
        let mut sums = Sums::<L, N>([[L::zero(); N]; N]);
        for slab in moving.body() {
            let (swept, ends) = (at.sweep(slab.extent), ends_of(moving, slab));
            for other in fixed.body() {
                let mut strip = swept.left.max(other.extent.left);
                let is_level = (swept.bottom < other.extent.top) & (other.extent.bottom < swept.top);
                let end = if is_level { swept.right.min(other.extent.right) } else { strip };
                let other_ends = ends_of(fixed, other);
                while strip < end {
                    sums.add((slab, ends), &at, strip, other_ends.skip(strip as isize));
                    strip += L::STRIPS as i32;
                }
            }
        }
        sums.totals()
    }
}

/// `obstacles` are by grade. `None` if the piece comes near none of them.
#[inline(always)]
pub(super) unsafe fn in_hide<L: Lanes, const N: usize, const PLACES: usize>(
    moving: &Footprint,
    at: Spots<N>,
    obstacles: &[Obstacles],
) -> Option<[u32; PLACES]> {
    // SAFETY: a tile that overlaps the slab shares a strip with it, so its block is within a block of it.
    unsafe {
        let (mut sums, mut is_near) = (Sums::<L, N>([[L::zero(); N]; N]), false);
        for part in &moving.parts {
            let obstacles = &obstacles[part.grade as usize];
            for slab in &moving.slabs[part.slabs.0 as usize..part.slabs.1 as usize] {
                let (swept, ends) = (at.sweep(slab.extent), ends_of(moving, slab));
                for group in obstacles.groups_across(swept) {
                    let extents = &obstacles.extents[group];
                    for lane in Bits(L::overlapping(extents, swept).into()) {
                        let tile = &obstacles.tiles[group * BOXES + lane];
                        let tile = Ends { lows: tile.lows.as_ptr(), highs: tile.highs.as_ptr() };
                        let block = extents.left[lane % BOXES] & !(BLOCK as i32 - 1);
                        for step in (0..BLOCK / L::STRIPS).map(|step| step * L::STRIPS) {
                            sums.add((slab, ends), &at, block + step as i32, tile.skip(step as isize));
                        }
                        is_near = true;
                    }
                }
            }
        }
        if is_near { Some(sums.totals()) } else { None }
    }
}

/// The places of the set bits, lowest first.
pub(super) struct Bits(pub u64);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}
