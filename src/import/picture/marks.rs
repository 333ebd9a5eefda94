//! The four marks on the table: dots, crosses or squares, alike, and further out than all else that is.

use super::blob::Mask;
use super::foreground::Foreground;
use super::tone::Tone;
use crate::error::InputError;
use crate::geometry::{Point, Ring};

const MOST_CANDIDATES: usize = 24;

/// A small blob that may be a table mark.
struct Candidate {
    centre: Point,
    area: f64,
    difference: Tone,
}

/// Their centres, from the bottom left by the bottom right.
pub fn find(foreground: &Foreground) -> Result<[Point; 4], InputError> {
    let least = (0.4 * foreground.table.contrast).clamp(0.1, 0.22);
    let standing_out = foreground.pixels_where(|difference, _| difference.contrast() > least);
    // The second try parts the marks from the lines of a cutting mat.
    let corners = widest_four(foreground, &standing_out.grown(1).solid().shrunk(1))
        .or_else(|| widest_four(foreground, &standing_out.shrunk(2).grown(2).solid()));
    corners.ok_or_else(|| {
        InputError::new(
            "import.table_marks is set, but four marks were not found on the table",
            "use four like dots or crosses that stand out, wholly in view and clear of the hide, or give --pixel-size",
        )
    })
}

fn widest_four(foreground: &Foreground, mask: &Mask) -> Option<[Point; 4]> {
    let candidates = candidates(foreground, mask);
    let mut fours = Vec::new();
    for (first, a) in candidates.iter().enumerate() {
        let is_like = |other: &&Candidate| {
            other.area * 5.0 > a.area
                && (other.difference - a.difference).contrast() < 0.6 * a.difference.contrast()
        };
        let like: Vec<_> = candidates[first + 1..].iter().filter(is_like).collect();
        fours.extend(fours_with(a, &like));
    }
    // Marks of four colours are rarer than four specks of dirt, so they are tried last.
    if fours.is_empty() && candidates.len() >= 4 && candidates[3].area * 3.0 > candidates[0].area {
        fours = fours_with(&candidates[0], &candidates[1..4].iter().collect::<Vec<_>>());
    }
    let large = fours.into_iter().filter(|(_, spread)| spread * 12.0 > mask.values.len() as f64);
    large.max_by(|a, b| a.1.total_cmp(&b.1)).map(|(corners, _)| corners)
}

/// The largest first.
fn candidates(foreground: &Foreground, mask: &Mask) -> Vec<Candidate> {
    let mut blobs = mask.blobs();
    blobs.retain(|blob| {
        let is_small = (12..mask.values.len() / 100).contains(&blob.area);
        is_small && blob.border_contact(mask) == 0 && {
            let bounds = mask.contour(blob).bounds();
            (0.33..3.0).contains(&(bounds.width() / bounds.height()))
        }
    });
    let candidates = blobs.iter().take(MOST_CANDIDATES).map(|blob| {
        let difference = Tone::median(blob.spots().map(|spot| foreground.difference(spot)));
        Candidate { centre: blob.centre(), area: blob.area as f64, difference }
    });
    candidates.collect()
}

/// Each choice of three others that could be a rectangle with `first`, and the area between the four.
fn fours_with(first: &Candidate, others: &[&Candidate]) -> Vec<([Point; 4], f64)> {
    let mut fours = Vec::new();
    for d in 0..others.len() {
        for (c, b) in (0..d).flat_map(|c| (0..c).map(move |b| (c, b))) {
            let corners = in_order([first, others[b], others[c], others[d]].map(|mark| mark.centre));
            let side = |index: usize| corners[(index + 1) % 4] - corners[index % 4];
            let is_squarish = |index| {
                -side(index).cross(side(index + 1)) > 0.7 * side(index).length() * side(index + 1).length()
            };
            if (0..4).all(is_squarish) {
                fours.push((corners, Ring::new(corners.into()).area()));
            }
        }
    }
    fours
}

fn in_order(mut corners: [Point; 4]) -> [Point; 4] {
    let middle = corners.into_iter().fold(Point::default(), |sum, corner| sum + corner * 0.25);
    corners.sort_by(|&a, &b| (b - middle).angle().total_cmp(&(a - middle).angle()));
    let slant = |&index: &usize| (corners[(index + 1) % 4] - corners[index]).angle().abs() as u32;
    let bottom = (0..4).min_by_key(slant).unwrap_or_default();
    corners.rotate_left(bottom);
    corners
}
