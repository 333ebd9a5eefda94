//! Tells the table from what lies on it, cell by cell.
//!
//! Light and soft shadows change slowly and an edge does not. So the table is the even stretch that runs
//! round the picture, whatever its colour, and the rest is measured against how the table would look there.

use super::blob::{Blob, Mask};
use super::field::Field;
use super::plane::Plane;
use super::tone::{Tone, quantile};

/// The least contrast between a subject and the table.
const FAINTEST: f32 = 0.05;

/// The table in a picture, cell by cell.
pub struct Background {
    /// As it would look with nothing on it.
    pub bare: Field,
    /// For each cell, how the subject on or near it differs from the table.
    pub subject: Plane<Tone>,
    /// The difference for the largest subject.
    pub contrast: f32,
    /// The cells that are not the floor around the table.
    pub top: Mask,
}

/// Cells that stand out from the table, and their usual difference from it.
struct Patch {
    cells: Blob,
    difference: Tone,
}

impl Background {
    pub fn find(picture: &Field) -> Option<Self> {
        let steps = steps(&picture.cells);
        let (usual, edge) = (quantile(steps.values.clone(), 0.5), quantile(steps.values.clone(), 0.99));
        let first = (0.3 * edge).clamp(0.02, 0.15).max(3.0 * usual);
        // Through a faint edge the table leaks over the subject, and little is left. A finer limit stops that.
        let mut best: Option<(usize, Self)> = None;
        for limit in [first, first / 2.0, first / 4.0] {
            let Some((area, table)) = Self::even_below(limit, picture, &steps) else {
                continue;
            };
            if area * 20 > steps.values.len() {
                return Some(table);
            }
            if best.as_ref().is_none_or(|(most, _)| area > 4 * most) {
                best = Some((area, table));
            }
        }
        best.map(|(_, table)| table)
    }

    /// For a picture in which no area stands out, though lines may be drawn. Only what is as dark as ink does then.
    pub fn empty(picture: &Field) -> Self {
        let (ink, top) = (Tone::of([40; 3]) - Tone::of([200; 3]), picture.cells.filled(true));
        Self { bare: picture.surface(&top), subject: top.filled(ink), contrast: ink.contrast(), top }
    }

    /// Also how many cells the subjects cover.
    fn even_below(limit: f32, picture: &Field, steps: &Plane<f32>) -> Option<(usize, Self)> {
        let even = &steps.map(|_, step| step < limit);
        let stretches = even.blobs();
        let (mut shown, top) = table_cells(picture, even, &stretches);
        // A subject that reaches the border cuts the table into parts.
        let first = patches(picture, &picture.surface(&shown), &top, steps);
        let covered = even.only(first.iter().map(|patch| &patch.cells), 0);
        for stretch in stretches.iter().filter(|stretch| stretch.border_contact(even) > 0) {
            if 2 * stretch.spots().filter(|&cell| covered[cell] || !top[cell]).count() < stretch.area {
                stretch.spots().for_each(|cell| shown[cell] = !covered[cell]);
            }
        }
        let bare = picture.surface(&shown);
        let patches = patches(picture, &bare, &top, steps);
        let main = patches.iter().find(|patch| patch.cells.border_contact(even) == 0);
        let largest = patches.first()?;
        let main = main.filter(|main| 4 * main.cells.area > largest.cells.area).unwrap_or(largest);
        let mut subject = even.filled(main.difference);
        for reach in [2, 0] {
            for patch in patches.iter().rev() {
                let near = patch.cells.spots().flat_map(|cell| even.around(cell, reach));
                near.for_each(|cell| subject[cell] = patch.difference);
            }
        }
        let area = patches.iter().map(|patch| patch.cells.area).sum();
        Some((area, Self { bare, subject, contrast: main.difference.contrast(), top }))
    }
}

/// How fast the tone changes across each cell.
fn steps(cells: &Plane<Tone>) -> Plane<f32> {
    cells.map(|(x, y), _| {
        let across = cells[((x + 1).min(cells.width - 1), y)] - cells[(x.saturating_sub(1), y)];
        let down = cells[(x, (y + 1).min(cells.height - 1))] - cells[(x, y.saturating_sub(1))];
        across.contrast().max(down.contrast())
    })
}

/// The cells that surely show the table, and those of its whole top.
fn table_cells(picture: &Field, even: &Mask, stretches: &[Blob]) -> (Mask, Mask) {
    let border = 2 * (even.width + even.height);
    let outer = stretches.iter().max_by_key(|stretch| stretch.border_contact(even));
    let outer = match outer.filter(|outer| 10 * outer.border_contact(even) > border) {
        Some(outer) => even.only([outer], 0),
        None => even.map(|cell, _| even.is_border(cell)),
    };
    // Where the floor shows around the table, a large stretch encloses something unlike both it and the floor.
    let tone_of =
        |mask: &Mask| Tone::median(mask.spots().filter(|&cell| mask[cell]).map(|cell| picture.cells[cell]));
    for stretch in stretches.iter().take(3).filter(|stretch| !outer[stretch.first()]) {
        let shown = even.only([stretch], 0);
        let top = shown.solid();
        let Some(inner) = shown.clone().inverted().and(&top).blobs().into_iter().next() else { continue };
        let top_area = top.values.iter().filter(|&&set| set).count();
        let inner_tone = Tone::median(inner.spots().map(|cell| picture.cells[cell]));
        let is_hole =
            (inner_tone - tone_of(&outer)).contrast() < 0.5 * (inner_tone - tone_of(&shown)).contrast();
        let is_large = 2 * top_area > top.values.len() && 12 * inner.area > top_area;
        if is_large
            && (inner_tone - tone_of(&shown)).contrast() > 0.2
            && (!is_hole || 10 * top_area > 8 * top.values.len())
        {
            return (shown, top);
        }
    }
    (outer, even.filled(true))
}

/// The largest first.
fn patches(picture: &Field, bare: &Field, top: &Mask, steps: &Plane<f32>) -> Vec<Patch> {
    let differences =
        picture.cells.map(|cell, tone| if top[cell] { tone - bare.cells[cell] } else { Tone::default() });
    let contrasts = || differences.values.iter().map(|difference| difference.contrast());
    let strong = || contrasts().filter(|&contrast| contrast > FAINTEST);
    let typical = strong().map(|contrast| contrast * contrast).sum::<f32>() / strong().sum::<f32>();
    let least = (0.25 * typical).clamp(FAINTEST, 0.2);
    let mut patches = sharp_patches(&differences, least, steps);
    let weight = |patch: &Patch| patch.cells.area as f32 * patch.difference.contrast().powi(3);
    if let Some(main) =
        patches.iter().max_by(|a, b| weight(a).total_cmp(&weight(b))).map(|main| main.difference)
    {
        let is_shadow = |own: Tone| own.is_shade() && (!main.is_shade() || own.light > 0.6 * main.light);
        patches.retain(|patch| !is_shadow(patch.difference) && patch.difference.contrast() > 1.3 * least);
    }
    // Beside a black and white scale marker, a pale hide is too faint to be found with it.
    let found = top.only(patches.iter().map(|patch| &patch.cells), 1);
    let largest = patches.first().map_or(usize::MAX, |patch| patch.cells.area);
    let is_missed = |faint: &Patch| {
        faint.cells.area / 3 > largest
            && faint.cells.border_contact(top) == 0
            && 20 * faint.cells.spots().filter(|&cell| found[cell]).count() < faint.cells.area
    };
    let faint = sharp_patches(&differences, 1.5 * FAINTEST, steps).into_iter().take(1).filter(is_missed);
    faint.chain(patches).collect()
}

/// The patches that differ from the table by more than `least`, the largest first.
fn sharp_patches(differences: &Plane<Tone>, least: f32, steps: &Plane<f32>) -> Vec<Patch> {
    let blobs = differences.map(|_, difference| difference.contrast() > least).blobs();
    let patch = |cells: Blob| {
        // The shadow beside a subject is part of its patch, and must not set its tone.
        let middle = quantile(cells.spots().map(|cell| differences[cell].contrast()), 0.75);
        let own = cells.spots().map(|cell| differences[cell]).filter(|own| own.contrast() >= 0.6 * middle);
        Patch { difference: Tone::median(own), cells }
    };
    let mut patches: Vec<_> = blobs.into_iter().filter(|blob| blob.area >= 4).map(patch).collect();
    // A soft shadow or a glare has no sharp edge.
    patches.retain(|patch| {
        let sharp = patch.cells.spots().filter(|&cell| steps[cell] > 0.6 * patch.difference.contrast());
        sharp.count() as f32 > 1.5 * (patch.cells.area as f32).sqrt()
    });
    patches
}
