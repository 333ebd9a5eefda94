//! The squeeze's view of a piece and of a hide: the ends of each run, in arrays that go from strip to strip.

use std::ops::Range;

use super::Runs;
use super::runs::Run;

/// The most units from the bottom of a hide to its top.
pub const TALLEST: i32 = i16::MAX as i32 - 1;
/// The strips of a tile: a whole number of vectors.
pub(super) const BLOCK: usize = 32;
/// The most boxes that a kernel compares at once.
pub(super) const BOXES: usize = 16;

/// Ends that overlap nothing.
const NO_LOW: i16 = i16::MAX;
const NO_HIGH: i16 = i16::MIN;

/// Where the lower left corner of a footprint lies, in strips and units.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq)]
pub struct Spot {
    pub x: i32,
    pub y: i32,
}

/// A box in strips and units; the far ends are outside it.
#[derive(Debug, Clone, Copy)]
pub(super) struct Extent {
    pub left: i32,
    pub right: i32,
    pub bottom: i32,
    pub top: i32,
}

impl Extent {
    pub const NOWHERE: Self = Self { left: i32::MAX, right: i32::MIN, bottom: i32::MAX, top: i32::MIN };
}

/// Boxes laid out so that a vector compares [`BOXES`] of them at once.
#[derive(Debug, Clone, Copy)]
#[repr(C, align(64))]
pub(super) struct Extents {
    pub left: [i32; BOXES],
    pub right: [i32; BOXES],
    pub bottom: [i32; BOXES],
    pub top: [i32; BOXES],
}

impl Extents {
    const NOWHERE: Self = Self {
        left: [i32::MAX; BOXES],
        right: [i32::MIN; BOXES],
        bottom: [i32::MAX; BOXES],
        top: [i32::MIN; BOXES],
    };

    pub fn set(groups: &mut Vec<Self>, index: usize, extent: Extent) {
        if groups.len() <= index / BOXES {
            groups.resize(index / BOXES + 1, Self::NOWHERE);
        }
        let (group, lane) = (&mut groups[index / BOXES], index % BOXES);
        group.left[lane] = extent.left;
        group.right[lane] = extent.right;
        group.bottom[lane] = extent.bottom;
        group.top[lane] = extent.top;
    }
}

/// Runs that touch from one strip to the next, one in each.
struct Chain {
    left: usize,
    runs: Vec<Run>,
}

fn chains(runs: &Runs, height: i32) -> Vec<Chain> {
    let mut chains: Vec<Chain> = Vec::new();
    let (mut open, mut still_open) = (Vec::<usize>::new(), Vec::new());
    for (strip, runs) in runs.strips().enumerate() {
        let clipped = runs.iter().map(|run| Run { low: run.low.max(0), high: run.high.min(height) });
        for run in clipped.filter(|run| run.low < run.high) {
            let touches = |&chain: &usize| {
                chains[chain].runs.last().is_some_and(|last| last.low <= run.high && run.low <= last.high)
            };
            let chain = open.iter().position(touches).map(|place| open.remove(place)).unwrap_or_else(|| {
                chains.push(Chain { left: strip, runs: Vec::new() });
                chains.len() - 1
            });
            chains[chain].runs.push(run);
            still_open.push(chain);
        }
        std::mem::swap(&mut open, &mut still_open);
        still_open.clear();
    }
    chains
}

fn extent_of(left: usize, runs: &[Run]) -> Extent {
    Extent {
        left: left as i32,
        right: (left + runs.len()) as i32,
        bottom: runs.iter().map(|run| run.low).min().unwrap_or(0),
        top: runs.iter().map(|run| run.high).max().unwrap_or(0),
    }
}

/// One chain of a footprint.
#[derive(Debug, Clone, Copy)]
pub(super) struct Slab {
    pub extent: Extent,
    /// The index, in the footprint's lows and highs, that strip 0 would have.
    pub origin: i32,
}

/// The slabs of a part of a piece, and the grade of [`Obstacles`] that it must keep off.
#[derive(Debug, Clone, Copy)]
pub(super) struct Part {
    pub grade: u32,
    pub slabs: (u32, u32),
}

/// A piece at one angle.
#[derive(Debug)]
pub struct Footprint {
    pub width: i32,
    pub height: i32,
    /// The lows of every slab, then as many highs. A block of empty strips lies either side of each slab.
    pub(super) ends: Box<[i16]>,
    /// The body's come first.
    pub(super) slabs: Box<[Slab]>,
    body_slabs: usize,
    pub(super) parts: Box<[Part]>,
}

impl Footprint {
    /// `body` meets other pieces. Each part meets the obstacles of its grade; `None` is the body itself.
    pub fn new(body: &Runs, parts: &[(usize, Option<Runs>)], (width, height): (i32, i32)) -> Self {
        let (mut lows, mut highs, mut slabs) = (vec![NO_LOW; BLOCK], vec![NO_HIGH; BLOCK], Vec::new());
        let mut add = |runs: &Runs| {
            let first = slabs.len() as u32;
            for Chain { left, runs } in chains(runs, height.min(TALLEST)) {
                slabs.push(Slab { extent: extent_of(left, &runs), origin: lows.len() as i32 - left as i32 });
                lows.extend(runs.iter().map(|run| run.low as i16).chain([NO_LOW; BLOCK]));
                highs.extend(runs.iter().map(|run| run.high as i16).chain([NO_HIGH; BLOCK]));
            }
            (first, slabs.len() as u32)
        };
        let body = add(body);
        let part = |(grade, runs): &(usize, Option<Runs>)| Part {
            grade: *grade as u32,
            slabs: runs.as_ref().map_or(body, &mut add),
        };
        let parts = parts.iter().map(part).collect();
        Self {
            width,
            height,
            ends: [lows, highs].concat().into(),
            slabs: slabs.into(),
            body_slabs: body.1 as usize,
            parts,
        }
    }

    /// Starts to bring the footprint into the cache.
    #[inline]
    pub fn prefetch(&self) {
        super::lanes::prefetch(&self.slabs);
        super::lanes::prefetch(&self.parts);
        super::lanes::prefetch(&self.ends);
    }

    pub fn bytes(&self) -> usize {
        size_of::<Self>() + size_of_val(&*self.ends) + size_of_val(&*self.slabs)
    }

    #[inline(always)]
    pub(super) fn extent(&self) -> Extent {
        Extent { left: 0, right: self.width, bottom: 0, top: self.height }
    }

    #[inline(always)]
    pub(super) fn body(&self) -> &[Slab] {
        &self.slabs[..self.body_slabs]
    }
}

/// The stretch of a chain that lies in one block of strips.
#[derive(Debug, Clone)]
#[repr(C, align(64))]
pub(super) struct Tile {
    pub lows: [i16; BLOCK],
    pub highs: [i16; BLOCK],
}

/// All of a hide that parts of one grade must keep off.
#[derive(Debug, Default)]
pub struct Obstacles {
    /// The tiles are in order of block.
    pub(super) tiles: Vec<Tile>,
    pub(super) extents: Vec<Extents>,
    /// The first tile of each block, and then the number of tiles.
    block_starts: Vec<u32>,
}

impl Obstacles {
    pub fn new(blocked: &Runs) -> Self {
        let mut found = Vec::new();
        for chain in chains(blocked, TALLEST) {
            let (mut left, mut rest) = (chain.left, &chain.runs[..]);
            while !rest.is_empty() {
                let (runs, after) = rest.split_at(rest.len().min(BLOCK - left % BLOCK));
                let mut tile = Tile { lows: [NO_LOW; BLOCK], highs: [NO_HIGH; BLOCK] };
                for (lane, run) in (left % BLOCK..).zip(runs) {
                    (tile.lows[lane], tile.highs[lane]) = (run.low as i16, run.high as i16);
                }
                found.push((extent_of(left, runs), tile));
                (left, rest) = (left + runs.len(), after);
            }
        }
        found.sort_by_key(|(extent, _)| extent.left);
        let first_from =
            |strip: usize| found.partition_point(|(extent, _)| (extent.left as usize) < strip) as u32;
        let block_starts =
            (0..=blocked.strips().count().div_ceil(BLOCK)).map(|block| first_from(block * BLOCK)).collect();
        let mut extents = Vec::new();
        for (index, (extent, _)) in found.iter().enumerate() {
            Extents::set(&mut extents, index, *extent);
        }
        Self { tiles: found.into_iter().map(|(_, tile)| tile).collect(), extents, block_starts }
    }

    /// The groups of `extents` that hold every tile on the strips of this box.
    #[inline(always)]
    pub(super) fn groups_across(&self, extent: Extent) -> Range<usize> {
        let first_tile =
            |block: usize| self.block_starts.get(block).map_or(self.tiles.len(), |&tile| tile as usize);
        first_tile(extent.left as usize / BLOCK) / BOXES
            ..first_tile((extent.right as usize).div_ceil(BLOCK)).div_ceil(BOXES)
    }
}
