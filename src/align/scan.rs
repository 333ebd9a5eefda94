//! Where a hide lies, from its outline as it is seen now, and whether that is this hide at all.

use rayon::prelude::*;

use super::Location;
use super::outline::{furthest_bend, outer_edge, samples, strain};
use super::registration::{Fit, LEAST_NOISE, Registration, median};
use crate::error::InputError;
use crate::geometry::{EdgeIndex, Point, Ring};
use crate::model::{Allow, Hide, HideKind, Job, Layout};

/// A point of the edge that is further than this from the scan is not found in it, in millimetres.
const ASTRAY: f64 = 4.0;
/// The share of the edge that must be found. Folds may hide the rest.
const LEAST_FOUND: f64 = 0.75;
/// The share of the scan's edge that may lie outside the stored hide.
const MOST_UNKNOWN: f64 = 0.05;
/// Leather that lies flat is not stretched by more than this share.
const MOST_STRAIN: f64 = 0.04;
/// Two fits whose costs differ by less than this cannot be told apart.
const SAME_COST: f64 = 0.08;
/// A flaw or an edge is given room for so many standard deviations of its place.
const DEVIATIONS: f64 = 3.5;

pub fn locate(job: &Job, layout: &Layout, seen: &Hide) -> Result<Location, InputError> {
    let hide = &job[layout.hide];
    if hide.form == HideKind::Roll {
        return Err(InputError::new("a roll has no outline to find", "give its two reference points"));
    }
    let (stored, edge) = (outer_edge(hide), outer_edge(seen));
    let share = edge.area() / stored.area();
    if !(0.7..=1.15).contains(&share) {
        let problem = format!(
            "the scan is of another hide, or to another scale: it has {:.0}% of the area",
            share * 100.0
        );
        return Err(InputError::new(problem, "check the hide's id, and the scan's units or pixel size"));
    }
    let flipped = edge.mapped(|point| Point::new(-point.x, point.y)).reversed();
    let [face_up, face_down] = [&edge, &flipped].map(|edge| Registration::new(&stored, edge));
    let (rough_up, rough_down) = rayon::join(|| face_up.rough_fits(), || face_down.rough_fits());
    let least = rough_up.iter().chain(&rough_down).map(|fit| fit.cost).fold(f64::INFINITY, f64::min);
    let finalists = |registration: &Registration, rough: &[Fit], edge: &Ring| {
        let refined = rough
            .par_iter()
            .take(4)
            .filter(|fit| fit.cost < least + 1.0)
            .map(|fit| registration.refined(fit));
        let mut fits: Vec<Fit> =
            refined.filter(|fit| is_credible(hide, fit, &registration.outline(fit), edge)).collect();
        fits.sort_by(|a, b| a.cost.total_cmp(&b.cost));
        fits
    };
    let (mut fits, upside_down) = rayon::join(
        || finalists(&face_up, &rough_up, &edge),
        || finalists(&face_down, &rough_down, &flipped),
    );

    let [up, down] = [&fits, &upside_down].map(|fits| fits.first().map_or(f64::INFINITY, |fit| fit.cost));
    if down + SAME_COST < up {
        return Err(InputError::new(
            "it lies face down, or the scan is mirrored",
            "turn it over, and scan it again",
        ));
    } else if fits.is_empty() {
        let problem = "the scan is of another hide: its outline does not fit, whichever way it is turned";
        return Err(InputError::new(
            problem,
            "check the hide's id; if it is right, lay it flat and scan it again",
        ));
    }
    let mut warnings = Vec::new();
    if down < up + SAME_COST {
        warnings.push("its outline is the same face down, so make sure that it lies face up".into());
    }
    fits.retain(|fit| fit.cost < up + SAME_COST);
    let fit = choose(job, layout, seen, fits, &mut warnings)?;
    warnings.extend(missing_edges(&fit));
    Ok(location(fit, warnings))
}

fn is_credible(hide: &Hide, fit: &Fit, laid: &Ring, seen: &Ring) -> bool {
    let found = fit.gaps.iter().filter(|(_, gap)| *gap <= ASTRAY).count() as f64 / fit.gaps.len() as f64;
    let (edges, points) = (EdgeIndex::new([laid]), samples(seen, 300));
    let unknown =
        points.iter().filter(|&&point| edges.distance(point) > 2.0 * ASTRAY && !laid.contains(point));
    found >= LEAST_FOUND
        && unknown.count() as f64 <= MOST_UNKNOWN * points.len() as f64
        && strain(&fit.warp.bend) <= MOST_STRAIN
        && furthest_bend(hide, &fit.warp) <= 2.5 * MOST_STRAIN * fit.warp.bend.scale
}

/// One of the fits that the outline cannot tell apart, if the scan's flaws tell or the choice does no harm.
fn choose(
    job: &Job,
    layout: &Layout,
    seen: &Hide,
    mut fits: Vec<Fit>,
    warnings: &mut Vec<String>,
) -> Result<Fit, InputError> {
    let hide = &job[layout.hide];
    let (known, shown) = (landmarks(hide), landmarks(seen));
    let recognised = |fit: &Fit| {
        known
            .iter()
            .filter(|&&mark| shown.iter().any(|other| other.distance(fit.warp.apply(mark)) < 3.0 * ASTRAY))
            .count()
    };
    let most = fits.iter().map(recognised).max().unwrap_or(0);
    fits.retain(|fit| recognised(fit) == most);
    let turn = |fit: &Fit| (fit.warp.pose.angle + 180.0).rem_euclid(360.0) - 180.0;
    fits.sort_by(|a, b| turn(a).abs().total_cmp(&turn(b).abs()));
    let best = fits.remove(0);
    fits.retain(|fit| fit.distance_from(&best) > 2.0 * ASTRAY);
    let mut other_turns = fits.iter().map(|fit| (turn(fit) - turn(&best)).rem_euclid(360.0)).peekable();
    let Some(&other) = other_turns.peek() else { return Ok(best) };

    let items = || layout.placements.iter().map(|placement| &job[placement.item]);
    let is_matched = hide.repeat != [0.0; 2] && items().any(|item| item.match_point.is_some());
    let has_grain = items().any(|item| item.rotation.allow != Allow::Free);
    let crosses_grain =
        has_grain && (!hide.stretch.is_empty() || other_turns.any(|turn| (turn - 180.0).abs() > 2.0));
    if !known.is_empty() || is_matched || crosses_grain {
        let problem = format!(
            "its outline is the same when turned by {other:.0}°, so the scan cannot say where its flaws, grain or stripes lie"
        );
        return Err(InputError::new(problem, "give two or more reference points instead"));
    }
    warnings
        .push(format!("its outline is the same when turned by {other:.0}°, so the smaller turn is taken"));
    Ok(best)
}

/// The middles of all that sets one part of a hide apart from another.
fn landmarks(hide: &Hide) -> Vec<Point> {
    let region = hide.region();
    let holes = region.rings().iter().filter(|ring| ring.signed_area() < 0.0);
    holes.chain(&hide.flaws).chain(hide.zones.iter().map(|zone| &zone.ring)).map(Ring::centroid).collect()
}

/// Words for each stretch of the stored edge that the scan does not show.
fn missing_edges(fit: &Fit) -> Vec<String> {
    let mut gaps = fit.gaps.clone();
    gaps.rotate_left(fit.gaps.iter().position(|(_, gap)| *gap <= ASTRAY).unwrap_or(0));
    let runs = gaps.chunk_by(|a, b| (a.1 > ASTRAY) == (b.1 > ASTRAY));
    let deepest = runs.filter_map(|run| run.iter().max_by(|a, b| a.1.total_cmp(&b.1)));
    let words = |&(point, gap): &(Point, f64)| {
        let Point { x, y } = fit.warp.apply(point);
        format!(
            "its edge is {gap:.0} mm out near ({x:.0}, {y:.0}); if it is folded there, smooth it out and scan it again"
        )
    };
    deepest.filter(|(_, gap)| *gap > 3.0 * ASTRAY).map(words).collect()
}

fn location(Fit { warp, gaps, posterior, .. }: Fit, warnings: Vec<String>) -> Location {
    let (bend, misfit) = (warp.bend.clone(), median(gaps.iter().map(|(_, gap)| *gap).collect()));
    // Each gap is to a line between two noisy points, so the median is about half the noise of one.
    let noise = 2.0 * misfit;
    // The fit assumes a least noise, which an exact drawing does not have.
    let deviations = DEVIATIONS * (noise / LEAST_NOISE).min(1.0);
    let doubt = move |point| {
        posterior.as_ref().map_or(0.0, |posterior| deviations * posterior.deviation(&bend, point))
    };
    Location { warp, misfit, doubt: Box::new(doubt), edge_doubt: DEVIATIONS * noise, warnings }
}
