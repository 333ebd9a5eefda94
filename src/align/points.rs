//! Where a hide lies, from a few of its points that were found on the table.

use std::str::FromStr;

use super::Location;
use super::outline::strain;
use super::registration::best_rigid_move;
use super::regression::{Equations, Measurement};
use crate::error::InputError;
use crate::geometry::{Bend, Bounds, Point, Warp};
use crate::limits;
use crate::model::Hide;

/// A pointer is aimed no better than this, in millimetres. A smaller misfit says nothing of the leather.
const AIM: f64 = 0.5;
/// Leather between two points may have stretched by this share.
const MOST_STRAIN: f64 = 0.02;
/// What no even stretch explains may be this share of the distance between the points, or `LEAST_SLACK`.
const MOST_BEND: f64 = 0.003;
const LEAST_SLACK: f64 = 3.0;
/// Points that span less than this share of the hide say too little of its far side.
const LEAST_SPAN: f64 = 0.2;

/// One point of a hide: where the cut sheet has it, and where it is on the table.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct PointPair {
    pub hide: Point,
    pub table: Point,
}

impl FromStr for PointPair {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            text.trim().parse().ok().filter(|number: &f64| number.abs() <= limits::COORDINATE_MM)
        };
        let point =
            |text: &str| text.split_once(',').and_then(|(x, y)| Some(Point::new(number(x)?, number(y)?)));
        let pair = text
            .split_once('=')
            .and_then(|(hide, table)| Some(Self { hide: point(hide)?, table: point(table)? }));
        pair.ok_or_else(|| {
            "write X,Y on the cut sheet, then =, then X,Y on the table: 120.5,40=1630,912.5".into()
        })
    }
}

pub fn locate(hide: &Hide, pairs: &[PointPair]) -> Result<Location, InputError> {
    let span = check_spread(hide, pairs)?;
    check_distances(pairs)?;
    let pairs: Vec<(Point, Point)> = pairs.iter().map(|pair| (pair.hide, pair.table)).collect();
    let misfit = |warp: &Warp, pairs: &[(Point, Point)]| {
        pairs.iter().map(|&(from, to)| warp.apply(from).distance(to)).fold(0.0, f64::max)
    };
    let rigid = |pairs: &[(Point, Point)]| Warp {
        bend: Bend { scale: span, ..Bend::default() },
        pose: best_rigid_move(pairs),
    };
    let mut warp = rigid(&pairs);

    let mut warnings = Vec::new();
    let is_wide = width(&pairs) > 0.1 * span;
    let flipped: Vec<_> = pairs.iter().map(|&(from, to)| (from, Point::new(-to.x, to.y))).collect();
    if is_wide && misfit(&rigid(&flipped), &flipped) < misfit(&warp, &pairs) {
        let problem =
            "the points are a mirror image of the cut sheet's, so it lies face down or two are swapped";
        return Err(InputError::new(problem, "turn it face up, and check which point is which"));
    } else if !is_wide {
        warnings.push(
            "points along one line do not show if it lies face down or is stretched across; add another"
                .into(),
        );
    } else if misfit(&warp, &pairs) > AIM {
        warp.bend = even_stretch(&warp, &pairs);
    }
    let misfit = misfit(&warp, &pairs);
    let slack = if is_wide { MOST_BEND * span } else { MOST_STRAIN * span };
    if misfit > slack.max(LEAST_SLACK) || strain(&warp.bend) > 1.5 * MOST_STRAIN {
        let problem = format!(
            "the points disagree: the best fit stretches it by {:.1}% and leaves one {misfit:.1} mm out",
            100.0 * strain(&warp.bend)
        );
        return Err(InputError::new(problem, "lay it flat, and measure each point again"));
    }
    let doubt = if misfit > AIM { misfit } else { 0.0 };
    if doubt > 0.0 {
        warnings.push(format!(
            "the points are {doubt:.1} mm out, so pieces keep at least that far from its edge and flaws"
        ));
    }
    Ok(Location { warp, misfit, doubt: Box::new(move |_| doubt), edge_doubt: doubt, warnings })
}

/// The greatest distance between two of the points, if they are on the hide and far enough apart.
fn check_spread(hide: &Hide, pairs: &[PointPair]) -> Result<f64, InputError> {
    if !(2..=limits::REFERENCE_POINTS).contains(&pairs.len()) {
        let problem = format!("aligning takes 2 to {} points, not {}", limits::REFERENCE_POINTS, pairs.len());
        return Err(InputError::new(problem, "give the reference points that the cut sheet shows"));
    }
    let bounds = hide.outline.bounds();
    let size = bounds.min.distance(bounds.max);
    if let Some(Point { x, y }) = pairs
        .iter()
        .map(|pair| pair.hide)
        .find(|&at| !bounds.grown(0.05 * size).touches(Bounds::around([at])))
    {
        let fix = "write the place on the cut sheet first, then =, then the place on the table";
        return Err(InputError::new(format!("the point ({x}, {y}) is not on it"), fix));
    }
    let span = pairs.iter().flat_map(|a| pairs.iter().map(|b| a.hide.distance(b.hide))).fold(0.0, f64::max);
    if span < (LEAST_SPAN * size).min(0.9 * bounds.width().min(bounds.height())) {
        return Err(InputError::new(
            format!("the points are only {span:.0} mm apart"),
            "take points at opposite ends",
        ));
    }
    Ok(span)
}

fn check_distances(pairs: &[PointPair]) -> Result<(), InputError> {
    let distances = |(a, b): (usize, usize)| {
        [pairs[a].hide.distance(pairs[b].hide), pairs[a].table.distance(pairs[b].table)]
    };
    let excess = |&two: &(usize, usize)| {
        let [stored, seen] = distances(two);
        (stored - seen).abs() - MOST_STRAIN * stored - LEAST_SLACK
    };
    let twos = (0..pairs.len()).flat_map(|a| (a + 1..pairs.len()).map(move |b| (a, b)));
    let Some((a, b)) = twos.filter(|two| excess(two) > 0.0).max_by(|a, b| excess(a).total_cmp(&excess(b)))
    else {
        return Ok(());
    };
    let [stored, seen] = distances((a, b));
    let problem = format!(
        "points {} and {} disagree: they are {stored:.0} mm apart on the cut sheet and {seen:.0} mm on the table",
        a + 1,
        b + 1
    );
    Err(InputError::new(problem, "check the hide's id and which point is which, and measure them again"))
}

/// How far any point is from the line through the two that are furthest apart.
fn width(pairs: &[(Point, Point)]) -> f64 {
    let twos = pairs.iter().flat_map(|a| pairs.iter().map(|b| (a.0, b.0)));
    let (start, end) =
        twos.max_by(|a, b| a.0.distance(a.1).total_cmp(&b.0.distance(b.1))).unwrap_or_default();
    pairs.iter().map(|pair| pair.0.distance_to_segment(start, end)).fold(0.0, f64::max)
}

/// The affine bend that best makes up what the rigid move leaves.
fn even_stretch(rigid: &Warp, pairs: &[(Point, Point)]) -> Bend {
    let mut bend = Bend { centre: pairs[0].0, ..rigid.bend.clone() };
    let measure = |&(at, table): &(Point, Point)| {
        [0.0, 90.0].map(Point::heading).map(|direction| Measurement {
            at,
            direction,
            distance: direction.dot(rigid.unmoved(table) - at),
            precision: 1.0,
        })
    };
    let measurements: Vec<_> = pairs.iter().flat_map(measure).collect();
    let posterior = Equations::new(&bend, 3, &measurements).solve(&[bend.scale; 3]);
    bend.weights = posterior.map(|found| found.weights).unwrap_or_default();
    bend
}
