//! The overlap kernel: how deep a piece lies in its neighbours and in the hide's obstacles.
//!
//! Depth is the sum, over strips, of how far one shape must slide along the strip to clear the other.
//! Unlike area, it still slopes when a small flaw is wholly covered.

use std::ops::ControlFlow;

use super::Instructions;
use super::instructions::Set;
use super::lanes::{Ends, Lanes, Portable};
use super::strips::{BLOCK, BOXES, Extent, Extents, Footprint, Obstacles, Slab, Spot};

/// What a piece overlaps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Other {
    Piece(usize),
    Hide,
}

/// One hide with pieces on it. Every piece lies between 0 and [`super::TALLEST`] in y.
pub struct Scene<'a> {
    /// By grade; none for a plain sheet.
    obstacles: &'a [Obstacles],
    pieces: Vec<(&'a Footprint, Spot)>,
    extents: Vec<Extents>,
    instructions: Instructions,
}

impl<'a> Scene<'a> {
    pub fn new(obstacles: &'a [Obstacles], instructions: Instructions) -> Self {
        Self { obstacles, pieces: Vec::new(), extents: Vec::new(), instructions }
    }

    /// Moves a piece, or adds one if `index` is the next.
    pub fn set(&mut self, index: usize, footprint: &'a Footprint, at: Spot) {
        match self.pieces.get_mut(index) {
            Some(piece) => *piece = (footprint, at),
            None => self.pieces.push((footprint, at)),
        }
        Extents::set(&mut self.extents, index, footprint.extent_at(at));
    }

    /// Nothing meets this piece until it is `set` again.
    pub fn lift(&mut self, index: usize) {
        Extents::set(&mut self.extents, index, Extent::NOWHERE);
    }

    /// Tells `meet` each depth that is not zero, until it breaks.
    #[inline(always)]
    pub fn depths(
        &self,
        footprint: &Footprint,
        at: Spot,
        meet: impl FnMut(Other, u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: an `Instructions` is only ever made for a set that this processor has.
        unsafe {
            match self.instructions.set() {
                Set::Portable => self.depths_portable(footprint, at, meet),
                #[cfg(target_arch = "x86_64")]
                Set::Avx2 => self.depths_avx2(footprint, at, meet),
                #[cfg(target_arch = "x86_64")]
                Set::Avx512 => self.depths_avx512(footprint, at, meet),
            }
        }
    }

    #[inline(never)]
    unsafe fn depths_portable(
        &self,
        footprint: &Footprint,
        at: Spot,
        meet: impl FnMut(Other, u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: it needs no instruction set.
        unsafe { self.depths_on::<Portable>(footprint, at, meet) }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    unsafe fn depths_avx2(
        &self,
        footprint: &Footprint,
        at: Spot,
        meet: impl FnMut(Other, u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: enabled above.
        unsafe { self.depths_on::<std::arch::x86_64::__m256i>(footprint, at, meet) }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx512f,avx512bw")]
    unsafe fn depths_avx512(
        &self,
        footprint: &Footprint,
        at: Spot,
        meet: impl FnMut(Other, u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        // SAFETY: enabled above.
        unsafe { self.depths_on::<std::arch::x86_64::__m512i>(footprint, at, meet) }
    }

    #[inline(always)]
    unsafe fn depths_on<L: Lanes>(
        &self,
        footprint: &Footprint,
        at: Spot,
        mut meet: impl FnMut(Other, u32) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        let extent = footprint.extent_at(at);
        // SAFETY: as the caller promises.
        unsafe {
            for (group, extents) in self.extents.iter().enumerate() {
                for lane in Bits(L::overlapping(extents, extent)) {
                    let index = group * BOXES + lane;
                    let (other, other_at) = self.pieces[index];
                    match between::<L>(footprint, at.x - other_at.x, at.y - other_at.y, other) {
                        0 => {}
                        depth => meet(Other::Piece(index), depth)?,
                    }
                }
            }
            if self.obstacles.is_empty() {
                return ControlFlow::Continue(());
            }
            let mut sum = L::zero();
            for part in &footprint.parts {
                for slab in &footprint.slabs[part.slabs.0 as usize..part.slabs.1 as usize] {
                    sum = against(sum, footprint, slab, at, &self.obstacles[part.grade as usize]);
                }
            }
            match sum.total() {
                0 => ControlFlow::Continue(()),
                depth => meet(Other::Hide, depth),
            }
        }
    }
}

/// The ends of a slab from its strip 0. A block may be read from any strip within a block of the slab.
#[inline(always)]
fn ends_of(footprint: &Footprint, slab: &Slab) -> Ends {
    let lows = footprint.ends.as_ptr();
    Ends { lows, highs: lows.wrapping_add(footprint.ends.len() / 2) }.skip(slab.origin as isize)
}

#[inline(always)]
unsafe fn between<L: Lanes>(moving: &Footprint, x: i32, y: i32, fixed: &Footprint) -> u32 {
    // SAFETY: each read starts on a strip that both slabs have.
    unsafe {
        let mut sum = L::zero();
        for slab in &moving.slabs[..moving.body_slabs] {
            let (extent, ends) = (slab.extent.moved(x, y), ends_of(moving, slab).skip(-x as isize));
            for other in &fixed.slabs[..fixed.body_slabs] {
                let (mut strip, end) =
                    (extent.left.max(other.extent.left), extent.right.min(other.extent.right));
                let other_ends = ends_of(fixed, other);
                while strip < end {
                    sum =
                        sum.add_depths(ends.skip(strip as isize), y as i16, other_ends.skip(strip as isize));
                    strip += L::STRIPS as i32;
                }
            }
        }
        sum.total()
    }
}

#[inline(always)]
unsafe fn against<L: Lanes>(
    mut sum: L,
    footprint: &Footprint,
    slab: &Slab,
    at: Spot,
    obstacles: &Obstacles,
) -> L {
    let (extent, ends) = (slab.extent.moved(at.x, at.y), ends_of(footprint, slab).skip(-at.x as isize));
    let first_tile =
        |block: usize| obstacles.block_starts.get(block).map_or(obstacles.tiles.len(), |&tile| tile as usize);
    let tiles = first_tile(extent.left as usize / BLOCK)..first_tile((extent.right as usize).div_ceil(BLOCK));
    for group in tiles.start / BOXES..tiles.end.div_ceil(BOXES) {
        let extents = &obstacles.extents[group];
        // SAFETY: a tile that overlaps the slab shares a strip with it, so its block is within a block of it.
        unsafe {
            for lane in Bits(L::overlapping(extents, extent)) {
                let tile = &obstacles.tiles[group * BOXES + lane];
                let tile = Ends { lows: tile.lows.as_ptr(), highs: tile.highs.as_ptr() };
                let block = ends.skip((extents.left[lane] & !(BLOCK as i32 - 1)) as isize);
                for step in 0..BLOCK / L::STRIPS {
                    let strip = (step * L::STRIPS) as isize;
                    sum = sum.add_depths(block.skip(strip), at.y as i16, tile.skip(strip));
                }
            }
        }
    }
    sum
}

/// The places of the set bits, lowest first.
struct Bits(u32);

impl Iterator for Bits {
    type Item = usize;

    #[inline(always)]
    fn next(&mut self) -> Option<usize> {
        let lowest = (self.0 != 0).then(|| self.0.trailing_zeros() as usize % BOXES);
        self.0 &= self.0.wrapping_sub(1);
        lowest
    }
}
