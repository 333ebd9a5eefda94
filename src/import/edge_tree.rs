//! The edges of some lines, indexed so that those near a point are found quickly.

use rstar::RTree;
use rstar::primitives::{GeomWithData, Line};

use crate::geometry::Point;

/// An edge tree keeps with each edge the number of its line, and its place in that line.
pub type EdgeTree = RTree<GeomWithData<Line<[f64; 2]>, (usize, usize)>>;

/// Takes each line with its number.
pub fn edge_tree<'a>(lines: impl Iterator<Item = (usize, &'a Vec<Point>)>) -> EdgeTree {
    let mut edges = Vec::new();
    for (number, line) in lines {
        for (place, pair) in line.windows(2).enumerate().filter(|(_, pair)| pair[0] != pair[1]) {
            edges.push(GeomWithData::new(Line::new(pair[0].into(), pair[1].into()), (number, place)));
        }
    }
    RTree::bulk_load(edges)
}
