//! How each point of a sample piece follows the grade rules. A point between two grade points takes a share
//! of each one's move, by its distance along the line.

use rstar::RTree;
use rstar::primitives::GeomWithData;

use crate::geometry::Point;
use crate::import::drawing::{GradePoint, NamedSketch, Stroke};
use crate::import::edge_tree::{EdgeTree, edge_tree};
use crate::import::meaning::Meaning;

/// A rule's number is written within this distance of its point.
const ON_POINT: f64 = 0.05;
/// A point this near to the outline moves with it.
const ON_OUTLINE: f64 = 1.0;

/// A blend is a move that lies between those of two rules. The default does not move.
#[derive(Debug, Clone, Copy, Default)]
struct Blend(Option<([u32; 2], f64)>);

impl Blend {
    fn of(self, moves: &impl Fn(u32) -> Point) -> Point {
        self.0.map_or(Point::default(), |([from, to], share)| moves(from) * (1.0 - share) + moves(to) * share)
    }
}

/// Growth holds a sample piece, and a blend for each point of each of its strokes.
pub struct Growth {
    sample: NamedSketch,
    /// None for a stroke with no grade point.
    blends: Vec<Option<Vec<Blend>>>,
    outline: EdgeTree,
}

impl Growth {
    pub fn new(mut sample: NamedSketch) -> Self {
        sample.sketch.strokes = chained(std::mem::take(&mut sample.sketch.strokes));
        let points =
            sample.grading.points.iter().map(|point| GeomWithData::new(<[f64; 2]>::from(point.at), point));
        let points = RTree::bulk_load(points.collect());
        let rule_at = |stroke: &Stroke, at: Point| {
            let near = points.locate_within_distance(at.into(), ON_POINT * ON_POINT).map(|point| point.data);
            // ASTM writes the number on the layer of its line, and AAMA on that of the turn and curve points.
            near.take(16)
                .max_by_key(|point: &&GradePoint| point.layer == stroke.style.layer)
                .map(|point| point.rule)
        };
        let strokes = &sample.sketch.strokes;
        let blends = strokes.iter().map(|stroke| blends(&stroke.points, |at| rule_at(stroke, at))).collect();
        let outline =
            strokes.iter().enumerate().filter(|(_, stroke)| stroke.style.meaning == Some(Meaning::Outline));
        let outline = edge_tree(outline.map(|(number, stroke)| (number, &stroke.points)));
        Self { sample, blends, outline }
    }

    /// The piece in the size where each rule gives this move.
    pub fn grown(&self, moves: impl Fn(u32) -> Point) -> NamedSketch {
        let mut piece = self.sample.clone();
        for (stroke, blends) in piece.sketch.strokes.iter_mut().zip(&self.blends) {
            let follows = matches!(stroke.style.meaning, Some(Meaning::Notch | Meaning::Sew));
            let reach = if follows { f64::INFINITY } else { ON_OUTLINE };
            for (place, point) in stroke.points.iter_mut().enumerate() {
                *point = *point
                    + blends.as_ref().map_or_else(
                        || self.with_outline(*point, reach, &moves),
                        |blends| blends[place].of(&moves),
                    );
            }
        }
        piece.fold =
            piece.fold.map(|ends| ends.map(|end| end + self.with_outline(end, f64::INFINITY, &moves)));
        piece
    }

    /// The move of the nearest point of the outline, if that is within reach.
    fn with_outline(&self, point: Point, reach: f64, moves: &impl Fn(u32) -> Point) -> Point {
        let Some(edge) = self.outline.nearest_neighbor(point.into()) else { return Point::default() };
        let (line, (stroke, place)) = (edge.geom(), edge.data);
        let foot = Point::from(line.nearest_point(&point.into()));
        let share = foot.distance(line.from.into()) / line.length_2().sqrt();
        let blends = self.blends[stroke].as_ref().filter(|_| foot.distance(point) <= reach);
        blends.map_or(Point::default(), |blends| {
            blends[place].of(moves) * (1.0 - share) + blends[place + 1].of(moves) * share
        })
    }
}

/// Joins the parts of each loop, since a part may end between two grade points.
fn chained(strokes: Vec<Stroke>) -> Vec<Stroke> {
    let (mut chains, mut open) = (Vec::<Stroke>::new(), [None::<usize>; 3]);
    for stroke in strokes {
        let kinds = [Meaning::Outline, Meaning::Hole, Meaning::Sew];
        let kind =
            kinds.iter().position(|&kind| stroke.style.meaning == Some(kind) && stroke.points.len() > 1);
        let goes_on = |chain: &&mut Stroke| {
            let end = chain.points[chain.points.len() - 1];
            end.distance(stroke.points[0]) <= ON_POINT
                && end.distance(chain.points[0]) > ON_POINT
                && !stroke.closed
                && chain.unmirrored == stroke.unmirrored
        };
        match kind.and_then(|kind| open[kind]).map(|chain| &mut chains[chain]).filter(goes_on) {
            Some(chain) => chain.points.extend(&stroke.points[1..]),
            None => {
                if let Some(kind) = kind {
                    open[kind] = Some(chains.len());
                }
                chains.push(stroke);
            }
        }
    }
    chains
}

fn blends(line: &[Point], rule_at: impl Fn(Point) -> Option<u32>) -> Option<Vec<Blend>> {
    let mut distances = vec![0.0];
    line.windows(2)
        .for_each(|pair| distances.push(distances[distances.len() - 1] + pair[0].distance(pair[1])));
    let mut graded: Vec<_> = line
        .iter()
        .zip(&distances)
        .filter_map(|(&point, &distance)| Some((distance, rule_at(point)?)))
        .collect();
    let (first, last, round) = (*graded.first()?, *graded.last()?, distances[distances.len() - 1]);
    // A loop goes on past its ends, and an open line's ends move with the nearest grade point.
    let is_loop = line[0].distance(line[line.len() - 1]) <= ON_POINT;
    let (before, after) = if is_loop {
        ((last.0 - round, last.1), (first.0 + round, first.1))
    } else {
        ((0.0, first.1), (round, last.1))
    };
    graded.insert(0, before);
    graded.push(after);
    let blend = |&distance: &f64| {
        let next = graded.partition_point(|point| point.0 < distance).clamp(1, graded.len() - 1);
        let (from, to) = (graded[next - 1], graded[next]);
        Blend(Some(([from.1, to.1], if to.0 > from.0 { (distance - from.0) / (to.0 - from.0) } else { 1.0 })))
    };
    Some(distances.iter().map(blend).collect())
}
