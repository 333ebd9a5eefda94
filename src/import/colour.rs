//! Colours as drawings give them and as settings name them.

/// A colour is that of a line or a fill.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Colour {
    pub rgb: [u8; 3],
    /// Its number in the AutoCAD palette, if the file gave it that way.
    pub index: Option<u8>,
}

pub const NAMES: [&str; 10] =
    ["red", "orange", "yellow", "green", "cyan", "blue", "magenta", "black", "grey", "white"];

impl Colour {
    pub fn from_rgb(rgb: [u8; 3]) -> Self {
        Self { rgb, index: None }
    }

    /// From the AutoCAD palette: 9 plain colours, 24 hues in 10 shades each, and 6 greys.
    pub fn from_index(index: u8) -> Self {
        let rgb = match index {
            1..=6 => shade(f64::from(index - 1) * 60.0, 1.0, 1.0),
            0 | 7 => [0; 3],
            8 => [128; 3],
            9 => [192; 3],
            10..=249 => {
                let value = [1.0, 0.8, 0.6, 0.5, 0.3][usize::from(index % 10 / 2)];
                shade(
                    f64::from(index / 10 - 1) * 15.0,
                    if index.is_multiple_of(2) { 1.0 } else { 0.5 },
                    value,
                )
            }
            250.. => [51 + (index - 250) * 40; 3],
        };
        Self { rgb, index: Some(index) }
    }

    /// As `#rrggbb`.
    pub fn hex(self) -> String {
        let [red, green, blue] = self.rgb;
        format!("#{red:02x}{green:02x}{blue:02x}")
    }

    /// The one of `NAMES` that a person would call it.
    pub fn name(self) -> &'static str {
        let [red, green, blue] = self.rgb.map(f64::from);
        let (most, least) = (red.max(green).max(blue), red.min(green).min(blue));
        if most - least < 40.0 {
            return match most {
                ..70.0 => "black",
                ..215.0 => "grey",
                _ => "white",
            };
        }
        let hue = (3f64.sqrt() * (green - blue)).atan2(2.0 * red - green - blue).to_degrees();
        match hue.rem_euclid(360.0) {
            18.0..45.0 => "orange",
            45.0..75.0 => "yellow",
            75.0..160.0 => "green",
            160.0..200.0 => "cyan",
            200.0..265.0 => "blue",
            265.0..335.0 => "magenta",
            _ => "red",
        }
    }
}

fn shade(hue: f64, saturation: f64, value: f64) -> [u8; 3] {
    [5.0, 3.0, 1.0].map(|turn: f64| {
        let sector = (turn + hue / 60.0) % 6.0;
        (255.0 * value * (1.0 - saturation * sector.min(4.0 - sector).clamp(0.0, 1.0))).round() as u8
    })
}

/// A key of `[import.colours]`. The more exact kinds sort first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum ColourKey {
    Index(u8),
    Rgb([u8; 3]),
    Name(&'static str),
}

impl ColourKey {
    pub fn parse(key: &str) -> Option<Self> {
        let key = key.trim().to_lowercase();
        if let Some(digits) = key.strip_prefix('#') {
            let [_, rgb @ ..] = u32::from_str_radix(digits, 16).ok()?.to_be_bytes();
            return (digits.len() == 6).then_some(Self::Rgb(rgb));
        }
        let name = match key.as_str() {
            "gray" => "grey",
            "purple" | "violet" | "pink" => "magenta",
            other => other,
        };
        let named = NAMES.into_iter().find(|&known| known == name).map(Self::Name);
        named.or_else(|| key.parse().ok().filter(|&index| index > 0).map(Self::Index))
    }

    pub fn matches(self, colour: Colour) -> bool {
        match self {
            Self::Index(index) => colour.index == Some(index),
            Self::Rgb(rgb) => colour.rgb == rgb,
            // AutoCAD shows colour 7 black on paper and white on screen.
            Self::Name(name) => colour.name() == name || (name == "white" && colour.index == Some(7)),
        }
    }
}
