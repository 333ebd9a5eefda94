//! The picture of one hide: flaws, zones, the remnant, and each piece with its number, marks and grain.

use super::decimal::push_decimal;
use super::label::Spot;
use super::markup::escaped;
use super::plan::{HidePlan, PlannedPiece};
use super::stroke::{Stroke, Tool, strokes};
use crate::geometry::{Bounds, Point, Region, Ring};
use crate::model::{Allow, Grade, ItemIndex};

const LEATHER: &str = "#ecdcc0";
const INK: &str = "#26211c";
const FLAW: &str = "#b3261e";
const ZONE: &str = "#b5651d";
const REMNANT: &str = "#2e7d32";
const GRAIN: &str = "#4a86c8";
const PIECES: [&str; 12] = [
    "#9cc7ee", "#f7d774", "#a8dba0", "#f2aebc", "#c6b5ee", "#8fdcd4", "#f8bb86", "#d3e48a", "#e4b1e0",
    "#b9c6d3", "#fbf3c4", "#c5e8fa",
];

pub fn colour_of(item: ItemIndex) -> &'static str {
    PIECES[item.0 % PIECES.len()]
}

/// An `<svg>` element at full size.
pub fn render(plan: &HidePlan) -> String {
    let bounds = plan.edge.bounds();
    // Lines and lettering keep their weight on a page whatever the hide's size; a roll is scaled by its width.
    let (long, short) = (bounds.width().max(bounds.height()), bounds.width().min(bounds.height()));
    let mut picture = Picture { svg: String::new(), line: long.min(4.0 * short) / 1400.0 };
    picture.open(plan, bounds);
    picture.hide(plan);
    for piece in &plan.pieces {
        picture.piece(piece);
    }
    for piece in &plan.pieces {
        picture.label(piece);
    }
    picture.svg + "</svg>\n"
}

struct Picture {
    svg: String,
    /// The width of a thin line, and the unit of every other size.
    line: f64,
}

impl Picture {
    fn open(&mut self, plan: &HidePlan, bounds: Bounds) {
        let mut frame = bounds.grown(12.0 * self.line);
        frame.max.y += 36.0 * self.line;
        let (width, height) = (frame.width(), frame.height());
        self.svg += &format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width:.2}mm\" height=\"{height:.2}mm\" \
             viewBox=\"{:.2} {:.2} {width:.2} {height:.2}\" font-family=\"sans-serif\" text-anchor=\"middle\" \
             fill=\"{INK}\" stroke-width=\"{:.3}\" stroke-linejoin=\"round\" stroke-linecap=\"round\">\n",
            frame.min.x, -frame.max.y, self.line
        );
        let title = format!("{} · {}", plan.hide.id, plan.job.name);
        self.svg += &format!("<title>{}</title>\n", escaped(&title));
        let size = (22.0 * self.line).min(1.5 * bounds.width() / title.chars().count() as f64);
        self.text(Point::new(bounds.centre().x, bounds.max.y + 26.0 * self.line), size, &title, "");
    }

    fn hide(&mut self, plan: &HidePlan) {
        let hide = plan.hide;
        self.area(std::slice::from_ref(&plan.edge), &format!("fill=\"{LEATHER}\" stroke=\"{INK}\""));
        let leather = Region::inside(&plan.edge);
        let mut grades: Vec<Grade> =
            hide.zones.iter().map(|zone| zone.grade).filter(|&grade| grade > Grade::A).collect();
        grades.sort();
        grades.dedup();
        // Each is laid over the last, so worse leather is darker.
        for grade in grades {
            let zones = hide.zones.iter().filter(|zone| zone.grade >= grade).map(|zone| &zone.ring);
            let style = format!("fill=\"{ZONE}\" fill-opacity=\".16\" stroke=\"{ZONE}\"");
            self.area(Region::inside_any(zones).intersection(&leather).rings(), &style);
        }
        for zone in &hide.zones {
            self.name_area(&Region::inside(&zone.ring).intersection(&leather), &zone.grade.to_string(), ZONE);
        }
        if let Some(remnant) = plan.remnant {
            let style =
                format!("fill=\"{REMNANT}\" fill-opacity=\".14\" stroke=\"{REMNANT}\" {}", self.dashes(8.0));
            self.area(remnant.region.rings(), &style);
            self.name_area(&remnant.region, "remnant", REMNANT);
        }
        for flaw in &hide.flaws {
            self.area(std::slice::from_ref(flaw), &format!("fill=\"{FLAW}\" stroke=\"{FLAW}\""));
        }
        if let Some(backbone) = hide.backbone {
            let bounds = plan.edge.bounds();
            let at = Point::new(bounds.min.x + 16.0 * self.line, bounds.max.y + 22.0 * self.line);
            self.arrow(at, backbone, 20.0 * self.line);
        }
    }

    fn name_area(&mut self, region: &Region, name: &str, colour: &str) {
        let spot = Spot::on(region);
        let size = (1.5 * spot.text_height(name)).min(20.0 * self.line);
        if size > 6.0 * self.line {
            self.text(spot.centre, size, name, &format!(" fill=\"{colour}\""));
        }
    }

    fn piece(&mut self, piece: &PlannedPiece) {
        let (cuts, marks): (Vec<_>, Vec<_>) =
            strokes(piece).into_iter().partition(|(tool, _)| *tool >= Tool::CutOut);
        let colour = colour_of(piece.placement.item);
        self.svg += &format!(
            "<path fill=\"{colour}\" fill-opacity=\".85\" fill-rule=\"evenodd\" stroke=\"{INK}\" d=\""
        );
        for (_, stroke) in &cuts {
            if let Stroke::Loop(points) = stroke {
                self.trace(points, "Z");
            }
        }
        self.svg += &format!("\"><title>{} {}</title></path>\n", piece.number, escaped(&piece.title()));
        for (tool, stroke) in marks {
            let dashes = if tool == Tool::Sew { self.dashes(2.5) } else { String::new() };
            let style =
                format!("fill=\"none\" stroke=\"{INK}\" stroke-width=\"{:.3}\" {dashes}", 0.5 * self.line);
            match stroke {
                Stroke::Line(points) | Stroke::Loop(points) => self.polyline(&points, &style),
                Stroke::Dot(at) => self.circle(at, self.line, &style),
                Stroke::Circle { centre, radius } => self.circle(centre, radius, &style),
                // The picture has a larger label of its own.
                Stroke::Text { .. } => {}
            }
        }
    }

    fn label(&mut self, piece: &PlannedPiece) {
        let (spot, number, title) = (piece.spot, piece.number.to_string(), piece.title());
        let size = (1.3 * spot.text_height(&number)).clamp(8.0 * self.line, 36.0 * self.line);
        let title_size = (1.6 * spot.text_height(&title)).min(0.55 * size);
        let has_title = title_size > 3.0 * self.line;
        let rise = Point::new(0.0, if has_title { 0.6 * title_size } else { 0.0 });
        if piece.item.rotation.allow != Allow::Free {
            let grain = piece.placement.pose.direction(piece.item.pattern.grain);
            self.arrow(spot.centre, grain, (0.9 * spot.radius).min(50.0 * self.line));
        }
        self.text(spot.centre + rise, size, &number, " font-weight=\"bold\"");
        if has_title {
            self.text(spot.centre - Point::new(0.0, 0.5 * size), title_size, &title, "");
        }
    }

    fn arrow(&mut self, middle: Point, degrees: f64, reach: f64) {
        let head = (0.3 * reach).min(8.0 * self.line);
        let shape = [
            [-reach, 0.0],
            [reach, 0.0],
            [reach - head, head / 2.0],
            [reach, 0.0],
            [reach - head, -head / 2.0],
        ];
        let points = shape.map(|point| middle + Point::from(point).turned(Point::heading(degrees)));
        self.polyline(&points, &format!("fill=\"none\" stroke=\"{GRAIN}\""));
    }

    fn dashes(&self, lines: f64) -> String {
        format!("stroke-dasharray=\"{:.3}\"", lines * self.line)
    }

    fn area(&mut self, rings: &[Ring], style: &str) {
        self.svg += &format!("<path {style} d=\"");
        rings.iter().for_each(|ring| self.trace(ring.points(), "Z"));
        self.svg += "\"/>\n";
    }

    fn polyline(&mut self, points: &[Point], style: &str) {
        self.svg += &format!("<path {style} d=\"");
        self.trace(points, "");
        self.svg += "\"/>\n";
    }

    /// In SVG, y points down.
    fn trace(&mut self, points: &[Point], ending: &str) {
        let mut separator = 'M';
        for point in points {
            self.svg.push(separator);
            push_decimal(&mut self.svg, point.x, 2);
            self.svg.push(',');
            push_decimal(&mut self.svg, -point.y, 2);
            separator = ' ';
        }
        self.svg += ending;
    }

    fn circle(&mut self, centre: Point, radius: f64, style: &str) {
        self.svg +=
            &format!("<circle cx=\"{:.2}\" cy=\"{:.2}\" r=\"{radius:.2}\" {style}/>\n", centre.x, -centre.y);
    }

    fn text(&mut self, middle: Point, size: f64, text: &str, style: &str) {
        let (x, baseline) = (middle.x, 0.35 * size - middle.y);
        self.svg += &format!(
            "<text x=\"{x:.2}\" y=\"{baseline:.2}\" font-size=\"{size:.2}\"{style}>{}</text>\n",
            escaped(text)
        );
    }
}
