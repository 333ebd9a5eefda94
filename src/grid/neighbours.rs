//! One hide with pieces on it, and the overlap kernel that measures a piece against them all.

use std::ops::ControlFlow;

use super::Instructions;
use super::depth::{self, Bits, Spots};
use super::instructions::Set;
use super::lanes::{Lanes, Portable};
use super::strips::{BOXES, Extent, Extents, Footprint, Obstacles, Spot};

/// What a piece overlaps.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Other {
    Piece(usize),
    Hide,
}

/// Every piece lies between 0 and [`super::TALLEST`] in y.
pub struct Neighbours<'a> {
    /// By grade; none for a plain sheet.
    obstacles: &'a [Obstacles],
    pieces: Vec<(&'a Footprint, Spot)>,
    extents: Vec<Extents>,
    instructions: Instructions,
}

/// [`Neighbours::depths`] compiled for one instruction set, which the caller must have.
macro_rules! depths_for {
    ($name:ident, $lanes:ty, $attribute:meta) => {
        #[$attribute]
        unsafe fn $name<const N: usize, const PLACES: usize>(
            &self,
            footprint: &Footprint,
            at: Spots<N>,
            mut meet: impl FnMut(Other, [u32; PLACES]) -> ControlFlow<()>,
        ) -> ControlFlow<()> {
            let swept = at.sweep(footprint.extent());
            // SAFETY: as the caller promises.
            unsafe {
                // Four groups to a mask, since each loop over bits ends in a wrong guess.
                for (chunk, groups) in self.extents.chunks(4).enumerate() {
                    let mut near = 0;
                    for (group, extents) in groups.iter().enumerate() {
                        near |= u64::from(<$lanes>::overlapping(extents, swept)) << (group * BOXES);
                    }
                    for bit in Bits(near) {
                        let index = chunk * 4 * BOXES + bit;
                        let depths = depth::in_piece::<$lanes, N, PLACES>(footprint, at, self.pieces[index]);
                        meet(Other::Piece(index), depths)?;
                    }
                }
                if !self.obstacles.is_empty()
                    && let Some(depths) = depth::in_hide::<$lanes, N, PLACES>(footprint, at, self.obstacles)
                {
                    meet(Other::Hide, depths)?;
                }
            }
            ControlFlow::Continue(())
        }
    };
}

impl<'a> Neighbours<'a> {
    pub fn new(obstacles: &'a [Obstacles], instructions: Instructions) -> Self {
        Self { obstacles, pieces: Vec::new(), extents: Vec::new(), instructions }
    }

    /// Moves a piece, or adds one if `index` is the next.
    pub fn set(&mut self, index: usize, footprint: &'a Footprint, at: Spot) {
        match self.pieces.get_mut(index) {
            Some(piece) => *piece = (footprint, at),
            None => self.pieces.push((footprint, at)),
        }
        Extents::set(&mut self.extents, index, Spots::from(at).sweep(footprint.extent()));
    }

    /// Nothing meets this piece until it is `set` again.
    pub fn lift(&mut self, index: usize) {
        Extents::set(&mut self.extents, index, Extent::NOWHERE);
    }

    /// Tells `meet` the depth at each place in everything that the piece comes near, until it breaks.
    #[inline(always)]
    pub fn depths<const N: usize, const PLACES: usize>(
        &self,
        footprint: &Footprint,
        at: Spots<N>,
        meet: impl FnMut(Other, [u32; PLACES]) -> ControlFlow<()>,
    ) -> ControlFlow<()> {
        const { assert!(PLACES == N * N) };
        // SAFETY: an `Instructions` is only ever made for a set that this processor has.
        unsafe {
            match self.instructions.set() {
                Set::Portable => self.depths_portable(footprint, at, meet),
                #[cfg(target_arch = "x86_64")]
                Set::Avx2 => self.depths_avx2(footprint, at, meet),
            }
        }
    }

    depths_for!(depths_portable, Portable, inline(never));
    #[cfg(target_arch = "x86_64")]
    depths_for!(depths_avx2, std::arch::x86_64::__m256i, target_feature(enable = "avx2"));
}
