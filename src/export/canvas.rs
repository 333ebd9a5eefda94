//! An SVG picture in millimetres, with y pointing up.

use super::decimal::push_decimal;
use super::markup::escaped;
use super::polyline::Polyline;
use crate::geometry::{Bounds, Point, Ring};

pub const LEATHER: &str = "#ecdcc0";
pub const INK: &str = "#26211c";

/// The text of a picture as it grows.
pub struct SvgCanvas {
    pub svg: String,
    /// The width of a thin line, and the unit of every other size.
    pub line: f64,
}

impl SvgCanvas {
    /// A picture at full size of all within the bounds, under a title.
    pub fn new(bounds: Bounds, title: &str) -> Self {
        // Lines and lettering keep their weight on a page whatever the hide's size; a roll is scaled by its width.
        let (long, short) = (bounds.width().max(bounds.height()), bounds.width().min(bounds.height()));
        let line = long.min(4.0 * short) / 1400.0;
        let mut frame = bounds.grown(44.0 * line);
        frame.max.y += 40.0 * line;
        let (width, height) = (frame.width(), frame.height());
        let svg = format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.2}mm\" height=\"{height:.2}mm\" \
             viewBox=\"{:.2} {:.2} {width:.2} {height:.2}\" font-family=\"sans-serif\" text-anchor=\"middle\" \
             fill=\"{INK}\" stroke-width=\"{line:.3}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n\
             <title>{}</title>\n",
            frame.min.x,
            -frame.max.y,
            escaped(title)
        );
        let mut picture = Self { svg, line };
        let size = (22.0 * line).min(1.5 * bounds.width() / title.chars().count() as f64);
        picture.text(Point::new(bounds.centre().x, bounds.max.y + 62.0 * line), size, title, "");
        picture
    }

    pub fn finish(self) -> String {
        self.svg + "</svg>\n"
    }

    pub fn arrow(&mut self, middle: Point, degrees: f64, reach: f64, colour: &str) {
        let head = (0.3 * reach).min(8.0 * self.line);
        let shape = [
            [-reach, 0.0],
            [reach, 0.0],
            [reach - head, head / 2.0],
            [reach, 0.0],
            [reach - head, -head / 2.0],
        ];
        let points = shape.map(|point| middle + Point::from(point).turned(Point::heading(degrees)));
        self.polyline(&points, &format!("fill=\"none\" stroke=\"{colour}\""));
    }

    pub fn dashes(&self, lines: f64) -> String {
        format!("stroke-dasharray=\"{:.3}\"", lines * self.line)
    }

    pub fn area(&mut self, rings: &[Ring], style: &str) {
        self.path(&rings.iter().map(Polyline::around).collect::<Vec<_>>(), style, "");
    }

    pub fn polyline(&mut self, points: &[Point], style: &str) {
        self.path([&Polyline::through(points, false)], style, "");
    }

    /// `inside` is markup for the element's children.
    pub fn path<'a>(&mut self, polylines: impl IntoIterator<Item = &'a Polyline>, style: &str, inside: &str) {
        self.svg += &format!("<path {style} d=\"");
        for polyline in polylines {
            self.push_point('M', polyline.start());
            for leg in polyline.legs() {
                if leg.is_arc() {
                    // A radius that is rounded up would flatten a half circle, and one rounded down is made to fit.
                    let radius = (leg.radius() * 1e3 - 1.0).max(1.0) / 1e3;
                    self.push_point('A', Point::new(radius, -radius));
                    self.svg += if leg.bulge > 0.0 { " 0 0 0" } else { " 0 0 1" };
                }
                self.push_point(if leg.is_arc() { ' ' } else { 'L' }, leg.to);
            }
            self.svg += if polyline.is_closed { "Z" } else { "" };
        }
        self.svg += &if inside.is_empty() { "\"/>\n".into() } else { format!("\">{inside}</path>\n") };
    }

    /// In SVG, y points down.
    fn push_point(&mut self, command: char, point: Point) {
        self.svg.push(command);
        push_decimal(&mut self.svg, point.x, 3);
        self.svg.push(',');
        push_decimal(&mut self.svg, -point.y, 3);
    }

    pub fn circle(&mut self, centre: Point, radius: f64, style: &str) {
        self.svg +=
            &format!("<circle cx=\"{:.2}\" cy=\"{:.2}\" r=\"{radius:.2}\" {style}/>\n", centre.x, -centre.y);
    }

    pub fn text(&mut self, middle: Point, size: f64, text: &str, style: &str) {
        let (x, baseline) = (middle.x, 0.35 * size - middle.y);
        self.svg += &format!(
            "<text x=\"{x:.2}\" y=\"{baseline:.2}\" font-size=\"{size:.2}\"{style}>{}</text>\n",
            escaped(text)
        );
    }
}
