//! Shapes to pixels that know what they show.

use std::collections::BTreeSet;

use super::view::Lens;
use crate::geometry::{Point, Ring};
use crate::model::Grade;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ink {
    Table,
    Leather(Grade),
    /// A backbone, a grain line, a stripe or a remnant's cut.
    Line,
    Flaw,
    /// By its place in the scene.
    Piece(usize),
}

/// Whole cells side by side.
#[derive(Debug, Clone, Copy)]
pub struct Run {
    pub x: usize,
    pub row: usize,
    pub length: usize,
}

pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub lens: Lens,
    inks: Vec<Ink>,
}

impl Raster {
    pub fn new(width: usize, height: usize, lens: Lens) -> Self {
        Self { width, height, lens, inks: vec![Ink::Table; width * height] }
    }

    pub fn at(&self, x: usize, y: usize) -> Ink {
        if x < self.width && y < self.height { self.inks[y * self.width + x] } else { Ink::Table }
    }

    /// The column and row of a point, if it is in view.
    pub fn locate(&self, point: Point) -> Option<(usize, usize)> {
        let Point { x, y } = self.lens.pixel(point);
        let in_view = (0.0..self.width as f64).contains(&x) && (0.0..self.height as f64).contains(&y);
        in_view.then_some((x as usize, y as usize))
    }

    /// The pixels whose middles the ring winds around.
    pub fn inside(&self, ring: &Ring) -> Vec<usize> {
        let first_at = |position: f64, limit: usize| ((position - 0.5).ceil() as usize).min(limit);
        let mut crossings = Vec::new();
        for (start, end) in ring.mapped(|point| self.lens.pixel(point)).edges() {
            for row in first_at(start.y.min(end.y), self.height)..first_at(start.y.max(end.y), self.height) {
                let x = start.x + (end.x - start.x) * (row as f64 + 0.5 - start.y) / (end.y - start.y);
                crossings.push((row, first_at(x, self.width), if end.y > start.y { 1 } else { -1 }));
            }
        }
        crossings.sort_unstable();
        let mut winding = 0;
        let mut pixels = Vec::new();
        for pair in crossings.windows(2) {
            let [(row, left, turn), (_, right, _)] = [pair[0], pair[1]];
            winding += turn;
            if winding != 0 {
                pixels.extend(row * self.width + left..row * self.width + right);
            }
        }
        pixels
    }

    /// As [`Self::inside`], but a shape too small or thin to hold a pixel gets those under its corners.
    pub fn covering(&self, ring: &Ring) -> Vec<usize> {
        let pixels = self.inside(ring);
        let bounds = ring.bounds();
        let span = bounds.width().max(bounds.height()) * self.lens.pixels_per_mm;
        if pixels.len() as f64 >= span.floor().max(1.0) {
            pixels
        } else if span < 1.5 {
            self.along(bounds.centre(), bounds.centre())
        } else {
            ring.edges().flat_map(|(start, end)| self.along(start, end)).chain(pixels).collect()
        }
    }

    pub fn along(&self, start: Point, end: Point) -> Vec<usize> {
        let steps = (start.distance(end) * self.lens.pixels_per_mm).ceil().clamp(1.0, 20_000.0);
        let points = (0..=steps as usize).map(|step| start + (end - start) * (step as f64 / steps));
        points.filter_map(|point| self.locate(point)).map(|(x, y)| y * self.width + x).collect()
    }

    /// `ink` is given what each pixel shows now.
    pub fn paint(&mut self, pixels: impl IntoIterator<Item = usize>, ink: impl Fn(Ink) -> Ink) {
        for pixel in pixels {
            self.inks[pixel] = ink(self.inks[pixel]);
        }
    }

    /// For each of `count` pieces, the others that come within a cell of it.
    pub fn neighbours(&self, count: usize) -> Vec<BTreeSet<usize>> {
        let mut neighbours = vec![BTreeSet::new(); count];
        for (pixel, &ink) in self.inks.iter().enumerate() {
            let Ink::Piece(piece) = ink else { continue };
            let (x, y) = (pixel % self.width, pixel / self.width);
            for (x, y) in [(x + 1, y), (x, y + 1), (x + 1, y + 1), (x.wrapping_sub(1), y + 1), (x, y + 2)] {
                if let Ink::Piece(other) = self.at(x, y)
                    && other != piece
                {
                    neighbours[piece].insert(other);
                    neighbours[other].insert(piece);
                }
            }
        }
        neighbours
    }

    /// For each of `count` pieces, the cells that it has to itself, from the top down.
    pub fn runs(&self, count: usize) -> Vec<Vec<Run>> {
        let mut runs = vec![Vec::new(); count];
        for (row, pair) in self.inks.chunks_exact(2 * self.width).enumerate() {
            let (upper, lower) = pair.split_at(self.width);
            let cells: Vec<_> = upper.iter().zip(lower).map(|(&a, &b)| (a == b).then_some(a)).collect();
            let mut column = 0;
            for run in cells.chunk_by(|a, b| a == b) {
                if let Some(Ink::Piece(piece)) = run[0] {
                    runs[piece].push(Run { x: column, row, length: run.len() });
                }
                column += run.len();
            }
        }
        runs
    }
}
