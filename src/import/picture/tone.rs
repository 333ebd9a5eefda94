//! Colour on a logarithmic scale, where a change of light adds the same to every surface and leaves its tint.

use std::ops::{Add, Mul, Sub};
use std::sync::LazyLock;

pub type Rgb = [u8; 3];

/// A colour, or the difference between two.
#[derive(Debug, Clone, Copy, Default)]
pub struct Tone {
    pub light: f32,
    tint: [f32; 2],
}

/// Added to every level, so that the noise in black does not look large.
const BLACK: f32 = 14.0;
static LOGARITHMS: LazyLock<[f32; 256]> =
    LazyLock::new(|| std::array::from_fn(|level| (level as f32 + BLACK).ln()));

impl Tone {
    #[inline]
    pub fn of(rgb: Rgb) -> Self {
        let logarithms = &*LOGARITHMS;
        let (red, green, blue) =
            (logarithms[rgb[0] as usize], logarithms[rgb[1] as usize], logarithms[rgb[2] as usize]);
        let tint = [(red - green) * 0.71, (red + green - 2.0 * blue) * 0.41];
        Self { light: (red + green + blue) / 3.0, tint }
    }

    pub fn rgb(self) -> Rgb {
        let (warm, yellow) = (self.tint[0] / 1.42, self.tint[1] / 2.46);
        [yellow + warm, yellow - warm, -2.0 * yellow].map(|tint| ((self.light + tint).exp() - BLACK) as u8)
    }

    pub fn median(tones: impl IntoIterator<Item = Self>) -> Self {
        let tones: Vec<_> = tones.into_iter().collect();
        let middle = |part: fn(&Self) -> f32| quantile(tones.iter().map(part), 0.5);
        Self {
            light: middle(|tone| tone.light),
            tint: [middle(|tone| tone.tint[0]), middle(|tone| tone.tint[1])],
        }
    }

    /// The size of a difference between two tones.
    #[inline]
    pub fn contrast(self) -> f32 {
        (self.light * self.light + self.tint[0] * self.tint[0] + self.tint[1] * self.tint[1]).sqrt()
    }

    /// Whether a shadow alone could make this difference.
    pub fn is_shade(self) -> bool {
        (-0.8..0.0).contains(&self.light) && Self { light: 0.0, ..self }.contrast() < 0.03 - 0.12 * self.light
    }

    /// Whether a difference from the table is more than halfway to `subject`'s. Being darker counts for
    /// little, unless that is what sets the subject apart, because the subject casts a shadow.
    #[inline]
    pub fn stands_out_like(self, subject: Self) -> bool {
        let darkness = if subject.light < 0.0 { 0.4 } else { 0.12 };
        let weighed = |tone: Self| {
            Self { light: if tone.light < 0.0 { tone.light * darkness } else { tone.light }, ..tone }
                .contrast()
        };
        weighed(self) > 0.5 * weighed(subject)
    }
}

/// 0 for no values.
pub fn quantile(values: impl IntoIterator<Item = f32>, share: f32) -> f32 {
    let mut values: Vec<_> = values.into_iter().collect();
    if values.is_empty() {
        return 0.0;
    }
    let rank = (values.len() as f32 * share) as usize;
    *values.select_nth_unstable_by(rank, f32::total_cmp).1
}

impl Add for Tone {
    type Output = Self;
    #[inline]
    fn add(self, other: Self) -> Self {
        Self {
            light: self.light + other.light,
            tint: [self.tint[0] + other.tint[0], self.tint[1] + other.tint[1]],
        }
    }
}

impl Sub for Tone {
    type Output = Self;
    #[inline]
    fn sub(self, other: Self) -> Self {
        self + other * -1.0
    }
}

impl Mul<f32> for Tone {
    type Output = Self;
    #[inline]
    fn mul(self, factor: f32) -> Self {
        Self { light: self.light * factor, tint: [self.tint[0] * factor, self.tint[1] * factor] }
    }
}
