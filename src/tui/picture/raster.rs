//! Shapes to pixels that know what they show.

use std::collections::BTreeSet;

use super::view::Lens;
use crate::geometry::{Point, Ring};
use crate::model::Grade;

/// A pixel's kind, or ink, is what it shows.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum PixelKind {
    Table,
    Leather(Grade),
    Remnant,
    /// This line is only drawn: a backbone, a stripe, or a pattern's grain, sew or internal line.
    Line,
    /// The knife cuts this line: a notch, a slit, or a hole too small to see through.
    Cut,
    Stretch,
    /// The hide's edge was here before it was aligned.
    OldEdge,
    Flaw,
    /// The number is the piece's place in the scene.
    Piece(usize),
}

/// A cell run is some whole cells side by side.
#[derive(Debug, Clone, Copy)]
pub struct CellRun {
    pub x: usize,
    pub row: usize,
    pub length: usize,
}

/// A raster is a picture as inks, two to a cell.
pub struct Raster {
    pub width: usize,
    pub height: usize,
    pub lens: Lens,
    inks: Vec<PixelKind>,
}

impl Raster {
    pub fn new(width: usize, height: usize, lens: Lens) -> Self {
        Self { width, height, lens, inks: vec![PixelKind::Table; width * height] }
    }

    pub fn at(&self, x: usize, y: usize) -> PixelKind {
        if x < self.width && y < self.height { self.inks[y * self.width + x] } else { PixelKind::Table }
    }

    /// The column and row of a point, if it is in view.
    pub fn locate(&self, point: Point) -> Option<(usize, usize)> {
        let Point { x, y } = self.lens.pixel(point);
        let in_view = (0.0..self.width as f64).contains(&x) && (0.0..self.height as f64).contains(&y);
        in_view.then_some((x as usize, y as usize))
    }

    /// The pixels whose middles the ring winds around.
    pub fn inside(&self, ring: &Ring) -> Vec<usize> {
        self.inside_rings(std::slice::from_ref(ring))
    }

    /// A ring that runs the other way is a hole.
    pub fn inside_rings(&self, rings: &[Ring]) -> Vec<usize> {
        let first_at = |position: f64, limit: usize| ((position - 0.5).ceil() as usize).min(limit);
        let mut crossings = Vec::new();
        for (start, end) in rings.iter().flat_map(Ring::edges) {
            let (start, end) = (self.lens.pixel(start), self.lens.pixel(end));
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

    pub fn along_all(&self, points: &[Point]) -> Vec<usize> {
        points.windows(2).flat_map(|pair| self.along(pair[0], pair[1])).collect()
    }

    /// Paints only where there is something to paint on.
    pub fn mark(&mut self, pixels: Vec<usize>, mark: PixelKind) {
        self.paint(pixels, |ink| if ink == PixelKind::Table { ink } else { mark });
    }

    /// `ink` is given what each pixel shows now.
    pub fn paint(&mut self, pixels: impl IntoIterator<Item = usize>, ink: impl Fn(PixelKind) -> PixelKind) {
        for pixel in pixels {
            self.inks[pixel] = ink(self.inks[pixel]);
        }
    }

    /// For each of `count` pieces, the others that come within a cell of it.
    pub fn neighbours(&self, count: usize) -> Vec<BTreeSet<usize>> {
        let mut neighbours = vec![BTreeSet::new(); count];
        for (pixel, &ink) in self.inks.iter().enumerate() {
            let PixelKind::Piece(piece) = ink else { continue };
            let (x, y) = (pixel % self.width, pixel / self.width);
            for (x, y) in [(x + 1, y), (x, y + 1), (x + 1, y + 1), (x.wrapping_sub(1), y + 1), (x, y + 2)] {
                if let PixelKind::Piece(other) = self.at(x, y)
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
    pub fn runs(&self, count: usize) -> Vec<Vec<CellRun>> {
        let mut runs = vec![Vec::new(); count];
        for (row, pair) in self.inks.chunks_exact(2 * self.width).enumerate() {
            let (upper, lower) = pair.split_at(self.width);
            let cells: Vec<_> = upper.iter().zip(lower).map(|(&a, &b)| (a == b).then_some(a)).collect();
            let mut column = 0;
            for run in cells.chunk_by(|a, b| a == b) {
                if let Some(PixelKind::Piece(piece)) = run[0] {
                    runs[piece].push(CellRun { x: column, row, length: run.len() });
                }
                column += run.len();
            }
        }
        runs
    }
}
