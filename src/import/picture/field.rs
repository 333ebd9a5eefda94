//! Tones that change slowly over the picture, held for coarse cells.

use super::blob::Mask;
use super::plane::{Plane, Spot};
use super::tone::{Rgb, Tone};

const CELLS_ALONG: usize = 200;

/// A tone for each cell of a picture.
#[derive(Debug, Clone)]
pub struct Field {
    pub cells: Plane<Tone>,
    /// The side of a cell, in pixels.
    pub pitch: usize,
}

impl Field {
    /// The median of each cell, which drops noise and thin lines but keeps edges sharp.
    pub fn of(pixels: &Plane<Rgb>) -> Self {
        let pitch =
            (pixels.width.max(pixels.height) / CELLS_ALONG).max(4).min(pixels.width.min(pixels.height));
        let mut levels = Vec::new();
        let cells = Plane::from_fn(pixels.width / pitch, pixels.height / pitch, |(column, row)| {
            Tone::of([0, 1, 2].map(|channel| {
                levels.clear();
                for y in row * pitch..(row + 1) * pitch {
                    let line = &pixels.values[y * pixels.width + column * pitch..][..pitch];
                    levels.extend(line.iter().map(|pixel| pixel[channel]));
                }
                *levels.select_nth_unstable(pitch * pitch / 2).1
            }))
        });
        Self { cells, pitch }
    }

    #[inline]
    pub fn at(&self, (x, y): Spot) -> Tone {
        let pitch = self.pitch as f32;
        let [a, b, c, d] = self.cells.nearest((x as f32 + 0.5) / pitch, (y as f32 + 0.5) / pitch);
        a.0 * a.1 + b.0 * b.1 + c.0 * c.1 + d.0 * d.1
    }

    #[inline]
    pub fn cell_of(&self, (x, y): Spot) -> Spot {
        ((x / self.pitch).min(self.cells.width - 1), (y / self.pitch).min(self.cells.height - 1))
    }

    /// The cells whose middle pixel is set.
    pub fn cells_in(&self, pixels: &Mask) -> Mask {
        self.cells.map(|(x, y), _| pixels[(x * self.pitch + self.pitch / 2, y * self.pitch + self.pitch / 2)])
    }

    /// One surface as it would look everywhere, from the cells that show it.
    pub fn surface(&self, shown: &Mask) -> Self {
        let trend = trend(&self.cells, shown);
        let rest = self.cells.map(|cell, tone| tone - trend[cell]);
        let rest = shown.map(|cell, is_shown| {
            let near = shown.around(cell, 2).filter(|&near| shown[near]);
            is_shown.then(|| Tone::median(near.map(|near| rest[near])))
        });
        Self { cells: filled_in(&rest).map(|cell, rest| trend[cell] + rest), pitch: self.pitch }
    }
}

/// The quadratic nearest to the shown cells: a slope of light and a vignette, which go on under the subject.
fn trend(cells: &Plane<Tone>, shown: &Mask) -> Plane<Tone> {
    let terms = |(x, y): Spot| {
        let (x, y) = (2.0 * x as f32 / cells.width as f32 - 1.0, 2.0 * y as f32 / cells.height as f32 - 1.0);
        [1.0, x, y, x * y, x * x, y * y]
    };
    let (mut products, mut weights) = ([[0.0; 6]; 6], [Tone::default(); 6]);
    for cell in cells.spots().filter(|&cell| shown[cell]) {
        let terms = terms(cell);
        for (row, term) in terms.into_iter().enumerate() {
            products[row].iter_mut().zip(terms).for_each(|(product, other)| *product += term * other);
            weights[row] = weights[row] + cells[cell] * term;
        }
    }
    // A slight pull toward level light keeps the fit tame when the shown cells are all in one corner.
    let pull = 1e-3 * products[0][0];
    products
        .iter_mut()
        .enumerate()
        .for_each(|(row, products)| products[row] += if row > 0 { pull } else { 0.0 } + 1e-6);
    for pivot in 0..6 {
        let pivot_row = products[pivot];
        for row in (0..6).filter(|&row| row != pivot) {
            let factor = products[row][pivot] / pivot_row[pivot];
            products[row].iter_mut().zip(pivot_row).for_each(|(product, other)| *product -= factor * other);
            weights[row] = weights[row] - weights[pivot] * factor;
        }
    }
    cells.map(|cell, _| {
        let terms = terms(cell);
        (0..6).fold(Tone::default(), |sum, row| sum + weights[row] * (terms[row] / products[row][row]))
    })
}

/// Each gap takes its tone from a copy of half the size, which has fewer gaps.
fn filled_in(known: &Plane<Option<Tone>>) -> Plane<Tone> {
    if known.values.len() == 1 {
        return known.map(|_, tone| tone.unwrap_or_default());
    }
    let half = Plane::from_fn(known.width.div_ceil(2), known.height.div_ceil(2), |(x, y)| {
        let tones = known.around((2 * x, 2 * y), 1).filter_map(|near| known[near]);
        let (sum, count) = tones.fold((Tone::default(), 0.0), |(sum, count), tone| (sum + tone, count + 1.0));
        (count > 0.0).then(|| sum * (1.0 / count))
    });
    let half = Field { cells: filled_in(&half), pitch: 2 };
    known.map(|cell, tone| tone.unwrap_or_else(|| half.at(cell)))
}
