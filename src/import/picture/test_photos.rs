//! Made-up photos whose true shapes are known.

use std::f64::consts::{PI, TAU};
use std::io::Cursor;

use image::codecs::jpeg::JpegEncoder;
use image::{DynamicImage, ImageFormat, RgbImage};
use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

use super::tone::Rgb;
use crate::geometry::Point;

pub const PIXEL_SIZE: f64 = 5.0;
pub const TABLE: Point = Point::new(3200.0, 2600.0);
pub const HIDE_AREA: f64 = PI * 1000.0 * 1000.0 * (1.0 + (0.15 * 0.15 + 0.04 * 0.04) / 2.0);

/// How far out of the hide a point of the table is; negative within it.
pub fn beyond_hide(at: Point) -> f64 {
    let from_middle = at - TABLE * 0.5;
    let angle = from_middle.angle().to_radians();
    from_middle.length() - 1000.0 * (1.0 - 0.15 * (4.0 * angle).cos() + 0.04 * (9.0 * angle).sin())
}

pub fn in_disc(at: Point, x: f64, y: f64, radius: f64) -> bool {
    at.distance(Point::new(x, y)) < radius
}

pub fn on_loop(at: Point, x: f64, y: f64, radius: f64) -> bool {
    (at.distance(Point::new(x, y)) - radius).abs() < 6.0
}

pub fn even_light(_: Point) -> f64 {
    1.0
}

/// A slope, a vignette, the photographer's shadow and a ripple.
pub fn poor_light(at: Point) -> f64 {
    let vignette = 1.0 - 0.35 * (at.distance(TABLE * 0.5) / 2000.0).powi(2);
    let shadow = 1.0 - 0.3 * (-(at.distance(Point::new(700.0, 600.0)) / 450.0).powi(2)).exp();
    (0.7 + 0.3 * at.x / TABLE.x) * vignette * shadow * (1.0 + 0.02 * (TAU * at.y / 170.0).sin())
}

/// `paint` gives the colour at each point of the table, in millimetres with y up.
pub fn shoot(paint: impl Fn(Point) -> Rgb, light: fn(Point) -> f64, noise: f64) -> DynamicImage {
    let mut random = Xoshiro256PlusPlus::seed_from_u64(1);
    let pixel = |x, y| {
        let at = Point::new((f64::from(x) + 0.5) * PIXEL_SIZE, TABLE.y - (f64::from(y) + 0.5) * PIXEL_SIZE);
        let light = light(at);
        paint(at)
            .map(|level| (f64::from(level) * light + noise * random.random_range(-1.73..1.73)) as u8)
            .into()
    };
    RgbImage::from_fn((TABLE.x / PIXEL_SIZE) as u32, (TABLE.y / PIXEL_SIZE) as u32, pixel).into()
}

pub fn saved(image: &DynamicImage, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    match format {
        ImageFormat::Jpeg => image.write_with_encoder(JpegEncoder::new_with_quality(&mut bytes, 70)),
        _ => image.write_to(&mut bytes, format),
    }
    .unwrap();
    bytes.into_inner()
}

/// A JPEG with EXIF data. Each tag is a short number, or else a fraction if it is a resolution.
pub fn with_exif(jpeg: &[u8], tags: &[(u16, u32)]) -> Vec<u8> {
    let fractions = 8 + 2 + 12 * tags.len() as u32 + 4;
    let mut exif = [b"Exif\0\0II*\0\x08\0\0\0".as_slice(), &(tags.len() as u16).to_le_bytes()].concat();
    for (index, &(tag, value)) in (0..).zip(tags) {
        let (kind, value) = if matches!(tag, 282 | 283) { (5u16, fractions + 8 * index) } else { (3, value) };
        exif.extend(
            [&tag.to_le_bytes()[..], &kind.to_le_bytes(), &1u32.to_le_bytes(), &value.to_le_bytes()].concat(),
        );
    }
    exif.extend([0; 4]);
    exif.extend(tags.iter().flat_map(|&(_, value)| [value, 1]).flat_map(u32::to_le_bytes));
    [&jpeg[..2], &[0xff, 0xe1], &(exif.len() as u16 + 2).to_be_bytes(), &exif, &jpeg[2..]].concat()
}
