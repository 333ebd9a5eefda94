//! The distance from any point to a solid, by a grid that names the nearest edge.

#[cfg(target_arch = "x86_64")]
use std::arch::x86_64::*;

use super::instructions::{Instructions, Set};
use crate::geometry::{Bounds, Point, Ring};

/// Distances in the grid are whole numbers of this share of a cell.
const STEPS_A_CELL: f32 = 32.0;
/// A point that is far from its cell's edge gets a distance that is a little long, rather than a long walk.
const LONGEST_WALK: usize = 24;

const HAS_RIVAL: u32 = 1 << 31;

/// A straight part of the boundary, with the solid on its left.
#[derive(Debug, Clone, Copy)]
struct FieldEdge {
    from: [f32; 2],
    along: [f32; 2],
    length: f32,
    before: u32,
    after: u32,
    /// Whether the solid has a point, and not a hollow, where this edge starts.
    starts_convex: bool,
}

/// How a point lies to a solid.
#[derive(Debug, Clone, Copy)]
pub struct Nearest {
    /// It is negative inside the solid.
    pub distance: f32,
    /// The step of length 1 in which the distance grows.
    pub normal: [f32; 2],
}

/// A signed distance field. The grid only rules points out and starts a search; distances are to real edges.
#[derive(Debug, Clone)]
pub struct DistanceField {
    edges: Vec<FieldEdge>,
    origin: [f32; 2],
    per_cell: f32,
    step: f32,
    size: [usize; 2],
    /// The middle of the last cell, in cells.
    last: [f32; 2],
    /// How far the distance of a point can be from that of its cell's middle.
    pub error: f32,
    distances: Vec<i16>,
    /// For each cell, an edge, with [`HAS_RIVAL`] set if `rivals` must be read too.
    nearest: Vec<u32>,
    /// For a cell in a notch or between two solids, an edge that is nearer to some of it.
    rivals: Vec<u32>,
}

impl DistanceField {
    /// The solid lies left of every ring. The grid covers `bounds`.
    pub fn new(rings: &[Ring], bounds: Bounds, cell: f64) -> Self {
        let size = [bounds.width(), bounds.height()].map(|length| (length / cell).ceil().max(1.0) as usize);
        let mut field = Self {
            edges: edges_of(rings),
            origin: [bounds.min.x as f32, bounds.min.y as f32],
            per_cell: 1.0 / cell as f32,
            step: cell as f32 / STEPS_A_CELL,
            size,
            last: size.map(|cells| cells as f32 - 0.5),
            error: 0.75 * cell as f32,
            distances: vec![i16::MIN; size[0] * size[1]],
            nearest: vec![u32::MAX; size[0] * size[1]],
            rivals: vec![u32::MAX; size[0] * size[1]],
        };
        if !field.edges.is_empty() {
            field.find_nearest_edges();
            for cell in 0..field.nearest.len() {
                let middle = field.middle(cell % size[0], cell / size[0]);
                let distance = field.walk(field.nearest[cell], middle).distance;
                field.distances[cell] = (distance / field.step) as i16;
                if distance.abs() * field.per_cell < 1.5 {
                    field.rivals[cell] = field.rival(cell % size[0], cell / size[0]);
                }
            }
            let rivalled =
                field.nearest.iter_mut().zip(&field.rivals).filter(|&(_, &rival)| rival != u32::MAX);
            rivalled.for_each(|(edge, _)| *edge |= HAS_RIVAL);
        }
        field
    }

    fn middle(&self, column: usize, row: usize) -> [f32; 2] {
        let cell = 1.0 / self.per_cell;
        [self.origin[0] + (column as f32 + 0.5) * cell, self.origin[1] + (row as f32 + 0.5) * cell]
    }

    /// Cells beside an edge learn of it, and two sweeps hand that on (Danielsson's distance transform).
    fn find_nearest_edges(&mut self) {
        let [width, height] = self.size;
        let mut squares = vec![f32::INFINITY; width * height];
        let mut offer = |field: &mut Self, column: usize, row: usize, edge: u32| {
            let cell = row * width + column;
            if edge != u32::MAX && edge != field.nearest[cell] {
                let square = field.edges[edge as usize].squared_distance(field.middle(column, row));
                if square < squares[cell] {
                    (squares[cell], field.nearest[cell]) = (square, edge);
                }
            }
        };
        for index in 0..self.edges.len() {
            let FieldEdge { from, along, length, .. } = self.edges[index];
            let steps = (length * self.per_cell).ceil().max(1.0);
            for at in (0..=steps as usize).map(|step| step as f32 * length / steps) {
                let cell = self.cell_of([from[0] + along[0] * at, from[1] + along[1] * at]).0;
                let (column, row) = (cell % width, cell / width);
                for row in row.saturating_sub(1)..(row + 2).min(height) {
                    for column in column.saturating_sub(1)..(column + 2).min(width) {
                        offer(self, column, row, index as u32);
                    }
                }
            }
        }
        let (upward, downward) =
            ((1..height).map(|row| (row, row - 1)), (1..height).rev().map(|row| (row - 1, row)));
        for (row, from) in [(0, 0)].into_iter().chain(upward).chain(downward) {
            for column in 0..width {
                offer(self, column, row, self.nearest[from * width + column]);
                offer(self, column, row, self.nearest[row * width + column.saturating_sub(1)]);
            }
            for column in (1..width).rev() {
                offer(self, column - 1, row, self.nearest[row * width + column]);
            }
        }
    }

    /// Of the neighbours' edges, the one that most shortens the distance somewhere on the cell's border.
    fn rival(&self, column: usize, row: usize) -> u32 {
        let (own, middle) = (self.nearest[row * self.size[0] + column], self.middle(column, row));
        let mut best = (1e-3, u32::MAX);
        for row in row.saturating_sub(1)..(row + 2).min(self.size[1]) {
            for column in column.saturating_sub(1)..(column + 2).min(self.size[0]) {
                let (edge, other) = (self.nearest[row * self.size[0] + column], self.middle(column, row));
                if edge != own {
                    let border = [0, 1].map(|axis| (middle[axis] + other[axis]) / 2.0);
                    let gain = self.walk(own, border).distance.abs() - self.walk(edge, border).distance.abs();
                    best = if gain > best.0 { (gain, edge) } else { best };
                }
            }
        }
        best.1
    }

    /// The nearest cell, and how many cells away the point is if it lies off the grid.
    #[inline(always)]
    fn cell_of(&self, point: [f32; 2]) -> (usize, f32) {
        let axis = |axis: usize| {
            let (place, last) = ((point[axis] - self.origin[axis]) * self.per_cell, self.last[axis]);
            let low = if place > 0.0 { place } else { 0.0 };
            let within = if low < last { low } else { last };
            // SAFETY: the comparisons leave a number from 0 to `last`, even of NaN.
            (unsafe { within.to_int_unchecked::<i32>() } as usize, (place - within).abs())
        };
        let ((column, beside), (row, above)) = (axis(0), axis(1));
        (row * self.size[0] + column, if beside > above { beside } else { above })
    }

    /// The distance within [`Self::error`]. Off the grid it is no more than the true one.
    #[inline(always)]
    pub fn roughly(&self, point: [f32; 2]) -> f32 {
        let (cell, away) = self.cell_of(point);
        // SAFETY: `cell_of` gives a cell of the grid.
        let distance = f32::from(unsafe { *self.distances.get_unchecked(cell) });
        let beyond = away * STEPS_A_CELL;
        (if distance > 0.0 && beyond > distance { beyond } else { distance }) * self.step
    }

    /// [`Self::roughly`] for eight points at once, with the same answers.
    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    #[inline]
    pub(super) fn roughly_avx2(&self, point: [__m256; 2]) -> __m256 {
        let (splat, zero) = (|value| _mm256_set1_ps(value), _mm256_setzero_ps());
        let axis = |axis: usize| {
            let place =
                _mm256_mul_ps(_mm256_sub_ps(point[axis], splat(self.origin[axis])), splat(self.per_cell));
            let within = _mm256_min_ps(_mm256_max_ps(place, zero), splat(self.last[axis]));
            (_mm256_cvttps_epi32(within), _mm256_andnot_ps(splat(-0.0), _mm256_sub_ps(place, within)))
        };
        let ((column, beside), (row, above)) = (axis(0), axis(1));
        let cells = _mm256_add_epi32(_mm256_mullo_epi32(row, _mm256_set1_epi32(self.size[0] as i32)), column);
        // Eight loads are quicker than a gather.
        // SAFETY: a vector is eight whole numbers, and each is a cell of the grid.
        let steps = unsafe {
            let cells = std::mem::transmute::<__m256i, [u32; 8]>(cells);
            let at = |lane: usize| *self.distances.get_unchecked(cells[lane] as usize);
            _mm_setr_epi16(at(0), at(1), at(2), at(3), at(4), at(5), at(6), at(7))
        };
        let distance = _mm256_cvtepi32_ps(_mm256_cvtepi16_epi32(steps));
        let beyond = _mm256_mul_ps(_mm256_max_ps(beside, above), splat(STEPS_A_CELL));
        let is_outside = _mm256_cmp_ps::<_CMP_GT_OQ>(distance, zero);
        _mm256_mul_ps(
            _mm256_blendv_ps(distance, _mm256_max_ps(beyond, distance), is_outside),
            splat(self.step),
        )
    }

    /// Fills `distances` with [`Self::roughly`] of points a `step` apart, from `first` on.
    pub fn roughly_along(
        &self,
        instructions: Instructions,
        first: [f32; 2],
        step: [f32; 2],
        distances: &mut [[f32; 8]],
    ) {
        match instructions.set() {
            Set::Portable => {
                for (distance, count) in distances.as_flattened_mut().iter_mut().zip(0..) {
                    *distance = self.roughly([0, 1].map(|axis| first[axis] + step[axis] * count as f32));
                }
            }
            // SAFETY: an `Instructions` is only ever made for a set that this processor has.
            #[cfg(target_arch = "x86_64")]
            Set::Avx2 => unsafe { self.roughly_along_avx2(first, step, distances) },
        }
    }

    #[cfg(target_arch = "x86_64")]
    #[target_feature(enable = "avx2")]
    fn roughly_along_avx2(&self, first: [f32; 2], step: [f32; 2], distances: &mut [[f32; 8]]) {
        let mut counts = _mm256_setr_ps(0.0, 1.0, 2.0, 3.0, 4.0, 5.0, 6.0, 7.0);
        for eight in distances {
            let along = |axis: usize| {
                _mm256_add_ps(_mm256_set1_ps(first[axis]), _mm256_mul_ps(_mm256_set1_ps(step[axis]), counts))
            };
            // SAFETY: the array has room for the vector.
            unsafe { _mm256_storeu_ps(eight.as_mut_ptr(), self.roughly_avx2([along(0), along(1)])) };
            counts = _mm256_add_ps(counts, _mm256_set1_ps(8.0));
        }
    }

    #[inline]
    pub fn nearest(&self, point: [f32; 2]) -> Nearest {
        let cell = self.cell_of(point).0;
        match self.nearest[cell] {
            u32::MAX => Nearest { distance: f32::from(i16::MIN) * self.step, normal: [1.0, 0.0] },
            edge @ ..HAS_RIVAL => self.walk(edge, point),
            edge => {
                let (first, second) =
                    (self.walk(edge - HAS_RIVAL, point), self.walk(self.rivals[cell], point));
                if first.distance.abs() <= second.distance.abs() { first } else { second }
            }
        }
    }

    /// Follows the boundary from `edge` for as long as it comes nearer.
    #[inline]
    fn walk(&self, edge: u32, point: [f32; 2]) -> Nearest {
        let mut edge = &self.edges[edge as usize];
        let mut at = edge.projection(point);
        if at > edge.length {
            for _ in 0..LONGEST_WALK {
                edge = &self.edges[edge.after as usize];
                at = edge.projection(point);
                if at <= edge.length {
                    break;
                }
            }
        } else {
            for _ in 0..LONGEST_WALK {
                let before = &self.edges[edge.before as usize];
                if at >= 0.0 || before.projection(point) >= before.length {
                    break;
                }
                (edge, at) = (before, before.projection(point));
            }
        }
        let (x, y) = (point[0] - edge.from[0], point[1] - edge.from[1]);
        let outward = [edge.along[1], -edge.along[0]];
        if at >= 0.0 || x * x + y * y < 1e-8 {
            return Nearest { distance: x * outward[0] + y * outward[1], normal: outward };
        }
        let distance = (x * x + y * y).sqrt() * if edge.starts_convex { 1.0 } else { -1.0 };
        Nearest { distance, normal: [x / distance, y / distance] }
    }
}

impl FieldEdge {
    #[inline(always)]
    fn projection(&self, point: [f32; 2]) -> f32 {
        (point[0] - self.from[0]) * self.along[0] + (point[1] - self.from[1]) * self.along[1]
    }

    fn squared_distance(&self, point: [f32; 2]) -> f32 {
        let at = self.projection(point).clamp(0.0, self.length);
        (point[0] - self.from[0] - self.along[0] * at).powi(2)
            + (point[1] - self.from[1] - self.along[1] * at).powi(2)
    }
}

fn edges_of(rings: &[Ring]) -> Vec<FieldEdge> {
    let mut edges = Vec::new();
    for ring in rings {
        let steps: Vec<(Point, Point)> = ring
            .edges()
            .map(|(from, to)| (from, to - from))
            .filter(|(_, step)| step.length() > 1e-6)
            .collect();
        let (first, count) = (edges.len(), steps.len());
        edges.extend(steps.iter().enumerate().map(|(index, &(from, step))| {
            let (before, along) = ((index + count - 1) % count, step * (1.0 / step.length()));
            FieldEdge {
                from: [from.x as f32, from.y as f32],
                along: [along.x as f32, along.y as f32],
                length: step.length() as f32,
                before: (first + before) as u32,
                after: (first + (index + 1) % count) as u32,
                starts_convex: steps[before].1.cross(step) >= 0.0,
            }
        }));
    }
    edges
}
