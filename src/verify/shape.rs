//! A region whose edges are boxed in a tree, so that a question about it looks at few of them.

use std::ops::Range;

use crate::geometry::{Bounds, Point, Ring};

const EDGES_IN_A_LEAF: usize = 8;
/// In millimetres: more than arithmetic loses anywhere on a roll.
const ROUNDING: f64 = 1e-7;

type Edge = (Point, Point);

/// A shape is a region or a line, ready to be asked how near others come.
pub struct Shape {
    edges: Vec<Edge>,
    root: Node,
    /// One point of each ring.
    anchors: Vec<Point>,
    is_inverted: bool,
}

/// A node boxes a run of edges.
struct Node {
    bounds: Bounds,
    edges: Range<usize>,
    halves: Option<Box<[Node; 2]>>,
}

impl Node {
    /// Edges that follow each other lie close together, so halving the list halves the space.
    fn over(all: &[Edge], edges: Range<usize>) -> Self {
        if edges.len() <= EDGES_IN_A_LEAF {
            let bounds = Bounds::around(all[edges.clone()].iter().flat_map(|&(start, end)| [start, end]));
            return Self { bounds, edges, halves: None };
        }
        let middle = edges.start.midpoint(edges.end);
        let halves = [Self::over(all, edges.start..middle), Self::over(all, middle..edges.end)];
        Self { bounds: halves[0].bounds.joined(halves[1].bounds), edges, halves: Some(Box::new(halves)) }
    }
}

impl Shape {
    /// The rings must not cross each other, as those of a `Region` never do.
    pub fn new(rings: &[Ring], map: impl Fn(Point) -> Point) -> Self {
        let rings: Vec<Ring> = rings.iter().map(|ring| ring.mapped(&map)).collect();
        let edges: Vec<Edge> = rings.iter().flat_map(Ring::edges).collect();
        let anchors = rings.iter().filter_map(|ring| ring.points().first().copied()).collect();
        Self { root: Node::over(&edges, 0..edges.len()), edges, anchors, is_inverted: false }
    }

    /// An open line, which encloses nothing: every edge is there twice, once each way.
    pub fn line(points: &[Point]) -> Self {
        let edges: Vec<Edge> =
            points.windows(2).flat_map(|pair| [(pair[0], pair[1]), (pair[1], pair[0])]).collect();
        let anchors = points.first().copied().into_iter().collect();
        Self { root: Node::over(&edges, 0..edges.len()), edges, anchors, is_inverted: false }
    }

    /// All the rest of the plane.
    pub fn inverted(self) -> Self {
        Self { is_inverted: !self.is_inverted, ..self }
    }

    /// Of its edges.
    pub fn bounds(&self) -> Bounds {
        self.root.bounds
    }

    /// Whether any point of one is within `reach` of the other. At 0, touching counts.
    pub fn is_within(&self, reach: f64, other: &Self) -> bool {
        // Where no edges meet, each ring lies wholly inside or outside the other shape.
        self.edges_within(&self.root, reach, other, &other.root)
            || self.anchors.iter().any(|&anchor| other.contains(anchor))
            || other.anchors.iter().any(|&anchor| self.contains(anchor))
    }

    pub fn passes_within(&self, reach: f64, point: Point) -> bool {
        let dot = Self::line(&[point, point]);
        self.edges_within(&self.root, reach, &dot, &dot.root)
    }

    fn edges_within(&self, node: &Node, reach: f64, other: &Self, other_node: &Node) -> bool {
        if !node.bounds.grown(reach).touches(other_node.bounds) {
            return false;
        }
        if node.edges.len() < other_node.edges.len() {
            return other.edges_within(other_node, reach, self, node);
        }
        match &node.halves {
            Some(halves) => halves.iter().any(|half| self.edges_within(half, reach, other, other_node)),
            None => self.edges[node.edges.clone()].iter().any(|&edge| {
                let around = Bounds::around([edge.0, edge.1]).grown(reach);
                let near = |far: &&Edge| around.touches(Bounds::around([far.0, far.1]));
                other.edges[other_node.edges.clone()]
                    .iter()
                    .filter(near)
                    .any(|&far| distance(edge, far) <= reach)
            }),
        }
    }

    pub fn contains(&self, point: Point) -> bool {
        let is_inside =
            self.bounds().touches(Bounds::around([point])) && self.crossings(&self.root, point) % 2 == 1;
        is_inside != self.is_inverted
    }

    /// Of the ray from `point` along x.
    fn crossings(&self, node: &Node, point: Point) -> usize {
        let Bounds { min, max } = node.bounds;
        if point.y < min.y || point.y > max.y || point.x > max.x {
            return 0;
        }
        let crosses = |&&(a, b): &&Edge| {
            (a.y <= point.y) != (b.y <= point.y) && ((b - a).cross(point - a) > 0.0) == (b.y > a.y)
        };
        match &node.halves {
            Some(halves) => halves.iter().map(|half| self.crossings(half, point)).sum(),
            None => self.edges[node.edges.clone()].iter().filter(crosses).count(),
        }
    }
}

fn distance(first: Edge, second: Edge) -> f64 {
    // Two edges along one line must not seem to cross by rounding. If they meet, an end of one shows it.
    let parts = |(start, end): Edge, (a, b): Edge| {
        let sides = [a, b].map(|point| (end - start).cross(point - start));
        let noise = ROUNDING * start.distance(end);
        sides[0].min(sides[1]) < -noise && sides[0].max(sides[1]) > noise
    };
    if parts(first, second) && parts(second, first) {
        return 0.0;
    }
    let from_ends = |(a, b): Edge, (start, end): Edge| {
        a.distance_to_segment(start, end).min(b.distance_to_segment(start, end))
    };
    (from_ends(first, second).min(from_ends(second, first)) - 2.0 * ROUNDING).max(0.0)
}
