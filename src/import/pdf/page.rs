//! What was drawn on a page, in millimetres from its bottom left corner.

use std::rc::Rc;

use crate::geometry::{Bounds, Point};
use crate::import::artwork::{PaintedPath, holds, is_upright_rectangle};
use crate::import::drawing::{Stroke, Text};

/// How far a line may pass its window and still count as within it, in millimetres.
const SLACK: f64 = 0.3;

/// One page of a file, or several that were joined.
pub struct Page {
    /// Counted from 1.
    pub number: usize,
    pub paper: Bounds,
    pub lines: Vec<PageLine>,
    pub texts: Vec<Text>,
    pub pictures: usize,
    pub picture_area: f64,
}

/// A stroke, with what is needed to tell whether it shows.
pub struct PageLine {
    pub stroke: Stroke,
    pub bounds: Bounds,
    /// The box that the paper and the clips leave open.
    pub window: Bounds,
    /// The number of its page and of its path, which the strokes of one path share.
    pub path: (usize, usize),
}

/// The layer of all that a page has on no other.
pub fn layer(number: usize) -> Rc<str> {
    format!("page {number}").into()
}

impl PageLine {
    pub fn shows(&self) -> bool {
        self.window.touches(self.bounds)
    }

    pub fn shows_whole(&self) -> bool {
        holds(self.window.grown(SLACK), self.bounds)
    }

    /// Whether another is the same line, wherever it lies.
    pub fn is_like(&self, other: &Self) -> bool {
        let ends = |line: &Self| {
            let points = &line.stroke.points;
            [line.bounds.min, line.bounds.max, points[points.len() - 1]].map(|point| point - points[0])
        };
        self.stroke.style.colour == other.stroke.style.colour
            && self.stroke.points.len().abs_diff(other.stroke.points.len()) <= self.stroke.points.len() / 8
            && ends(self).into_iter().zip(ends(other)).all(|(own, other)| own.distance(other) < 0.05)
    }

    pub fn is_same(&self, other: &Self) -> bool {
        self.stroke.points[0].distance(other.stroke.points[0]) < 0.1 && self.is_like(other)
    }
}

impl Page {
    /// Scanners' programs add nothing to the picture but hidden text and a border.
    pub fn is_scan(&self) -> bool {
        let is_border = |line: &PageLine| is_upright_rectangle(&line.stroke) && self.fills(line.bounds, 0.7);
        self.picture_area > 0.4 * self.paper.width() * self.paper.height()
            && self.lines.iter().all(|line| line.stroke.points.len() == 2 || is_border(line))
            && self.lines.len() < 4
    }

    /// Whether a box has at least this share of the paper's width and of its height.
    pub fn fills(&self, bounds: Bounds, share: f64) -> bool {
        bounds.width() >= share * self.paper.width() && bounds.height() >= share * self.paper.height()
    }

    /// Of the lines that are on no layer of the file's own.
    pub fn rename_layer(&mut self, name: &Rc<str>) {
        let own = layer(self.number);
        let layers = self.lines.iter_mut().map(|line| &mut line.stroke.style.layer);
        layers.filter(|layer| **layer == own).for_each(|layer| layer.clone_from(name));
    }

    pub fn moved(mut self, by: Point) -> Self {
        let moved = |bounds: Bounds| Bounds { min: bounds.min + by, max: bounds.max + by };
        for line in &mut self.lines {
            line.stroke.points.iter_mut().for_each(|point| *point = *point + by);
            (line.bounds, line.window) = (moved(line.bounds), moved(line.window));
        }
        self.texts.iter_mut().for_each(|text| text.at = text.at + by);
        Self { paper: moved(self.paper), ..self }
    }

    pub fn into_artwork(self) -> (Vec<PaintedPath>, Vec<Text>) {
        let (mut paths, mut last) = (Vec::<PaintedPath>::new(), None);
        for line in self.lines {
            let is_new = last.replace(line.path) != Some(line.path);
            match paths.last_mut().filter(|_| !is_new) {
                Some(path) => path.push(line.stroke),
                None => paths.push(vec![line.stroke]),
            }
        }
        (paths, self.texts)
    }
}
