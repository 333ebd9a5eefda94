//! From pixels to millimetres on the table, with y up.

use std::ops::RangeInclusive;

use super::foreground::Foreground;
use super::marks;
use super::photo::Photo;
use crate::error::InputError;
use crate::geometry::{Point, Ring};
use crate::import::units::INCH;
use crate::model::ImportSettings;

/// What programs write when they know no better.
const NOMINAL_DPI: [f64; 2] = [72.0, 96.0];
const GIVE_A_SCALE: &str = "give the millimetres in one pixel with --pixel-size or import.pixel_size, or put four \
                            marks on the table and set import.table_marks";

/// The map from traced pixels to the table.
pub struct Scale {
    /// A projective map, row by row.
    matrix: [[f64; 3]; 3],
    /// The mean side of a traced pixel, in millimetres.
    pub pixel_size: f64,
    /// The table marks that set it, if any did.
    pub marks: Vec<Point>,
}

impl Scale {
    pub fn find(
        photo: &Photo,
        foreground: &Foreground,
        settings: &ImportSettings,
        warnings: &mut Vec<String>,
    ) -> Result<Self, InputError> {
        let [across, down] = match (settings.pixel_size, settings.table_marks) {
            (Some(size), _) => [positive(size, "import.pixel_size")?; 2],
            (None, Some([width, height])) => {
                let size = [positive(width, "import.table_marks")?, positive(height, "import.table_marks")?];
                return Ok(Self::from_marks(marks::find(foreground)?, size, warnings));
            }
            (None, None) => {
                let dpi = trusted_dpi(photo)?;
                warnings.push(format!(
                    "the scale is the file's own {:.0} dpi, which is only true of a scan",
                    dpi[0]
                ));
                dpi.map(|dpi| INCH / dpi)
            }
        }
        .map(|size| size * photo.reduction as f64);
        let matrix = [[across, 0.0, 0.0], [0.0, -down, down * photo.pixels.height as f64], [0.0, 0.0, 1.0]];
        Ok(Self { matrix, pixel_size: (across * down).sqrt(), marks: Vec::new() })
    }

    /// The corners run from the bottom left, by the bottom right.
    fn from_marks(
        corners: [Point; 4],
        [mut width, mut height]: [f64; 2],
        warnings: &mut Vec<String>,
    ) -> Self {
        let [a, b, c, d] = corners;
        let seen = (a.distance(b) + d.distance(c)) / (a.distance(d) + b.distance(c));
        let misfit = |aspect: f64| (seen / aspect).ln().abs();
        if misfit(height / width) < 0.1 && misfit(width / height) > 0.25 {
            (width, height) = (height, width);
            warnings.push(format!(
                "the table marks lie the other way round, and were taken as {width} across by {height}"
            ));
        } else if misfit(width / height) > 0.25 {
            warnings.push(format!(
                "the table marks do not look like {width} by {height}: check them in the overlay"
            ));
        }
        // Heckbert's map from the unit square to four corners, by its columns. Cross products invert it.
        let (skew, across) = (a - b + c - d, (b - c).cross(d - c));
        let (g, h) = (skew.cross(d - c) / across, (b - c).cross(skew) / across);
        let (u, v) = (b * (1.0 + g) - a, d * (1.0 + h) - a);
        let (u, v, origin) = ([u.x, u.y, g], [v.x, v.y, h], [a.x, a.y, 1.0]);
        let cross = |p: [f64; 3], q: [f64; 3], factor: f64| {
            [(1, 2), (2, 0), (0, 1)].map(|(i, j)| factor * (p[i] * q[j] - p[j] * q[i]))
        };
        let matrix = [cross(v, origin, width), cross(origin, u, height), cross(u, v, 1.0)];
        let pixel_size = (width * height / Ring::new(corners.into()).area()).sqrt();
        Self { matrix, pixel_size, marks: corners.into() }
    }

    pub fn on_table(&self, pixel: Point) -> Point {
        let [x, y, depth] = self.matrix.map(|[a, b, c]| a * pixel.x + b * pixel.y + c);
        Point::new(x / depth, y / depth)
    }

    /// A length in whole pixels, kept within a range.
    pub fn pixels(&self, millimetres: f64, range: RangeInclusive<usize>) -> usize {
        ((millimetres / self.pixel_size).round() as usize).clamp(*range.start(), *range.end())
    }

    pub fn area(&self, pixels: usize) -> f64 {
        pixels as f64 * self.pixel_size * self.pixel_size
    }
}

fn positive(length: f64, key: &str) -> Result<f64, InputError> {
    let refusal = || InputError::new(format!("{key} cannot be {length}"), "give millimetres, above 0");
    (length > 0.0 && length.is_finite()).then_some(length).ok_or_else(refusal)
}

fn trusted_dpi(photo: &Photo) -> Result<[f64; 2], InputError> {
    let dpi = photo.dpi.ok_or_else(|| InputError::new("the picture has no scale", GIVE_A_SCALE))?;
    if photo.is_from_camera {
        let problem = format!("the picture is from a camera, so its {:.0} dpi is no scale", dpi[0]);
        return Err(InputError::new(problem, GIVE_A_SCALE));
    }
    if NOMINAL_DPI.contains(&dpi[0].round()) {
        let problem =
            format!("the picture's {:.0} dpi is what programs write when they have no scale", dpi[0]);
        let fix =
            format!("{GIVE_A_SCALE}; a true scan at that dpi has pixels of {:.5}", INCH / dpi[0].round());
        return Err(InputError::new(problem, fix));
    }
    Ok(dpi)
}
