//! The cut file: plain DXF R12, in the hide's coordinates.

use std::collections::HashSet;

use super::SIGNATURE;
use super::decimal::push_decimal;
use super::plan::HidePlan;
use super::stroke::{Stroke, Tool, strokes};
use crate::geometry::Point;
use crate::text::printable;

const GREY: usize = 8;
const LONGEST_TEXT: usize = 240;

pub fn render(plan: &HidePlan) -> String {
    let mut dxf = Writer(format!("999\n{SIGNATURE}\n"));
    let layers = &plan.job.settings.output.layers;
    dxf.header(plan);
    let tools = Tool::ALL.map(|tool| (tool.layer(layers), tool.number()));
    dxf.tables(tools.into_iter().chain([(layers.hide.as_str(), GREY), ("0", 7)]));
    dxf.pairs(&[(0, "SECTION"), (2, "ENTITIES")]);
    dxf.polyline(&layers.hide, plan.edge.points(), true);
    for (tool, stroke) in plan.pieces.iter().flat_map(strokes) {
        dxf.stroke(tool.layer(layers), &stroke);
    }
    dxf.pairs(&[(0, "ENDSEC"), (0, "EOF")]);
    dxf.0
}

struct Writer(String);

impl Writer {
    fn header(&mut self, plan: &HidePlan) {
        self.pairs(&[(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009")]);
        self.pairs(&[(9, "$DWGCODEPAGE"), (3, "ANSI_1252"), (9, "$INSUNITS"), (70, "4")]);
        let bounds = plan.edge.bounds();
        for (name, corner) in [("$EXTMIN", bounds.min), ("$EXTMAX", bounds.max)] {
            self.pairs(&[(9, name)]);
            self.point(10, corner);
            self.number(30, 0.0);
        }
        self.pairs(&[(0, "ENDSEC")]);
    }

    fn tables<'a>(&mut self, layers: impl Iterator<Item = (&'a str, usize)>) {
        let mut seen = HashSet::new();
        let layers: Vec<_> = layers.filter(|(name, _)| seen.insert(name.to_uppercase())).collect();
        self.pairs(&[(0, "SECTION"), (2, "TABLES"), (0, "TABLE"), (2, "LTYPE"), (70, "1")]);
        self.pairs(&[
            (0, "LTYPE"),
            (2, "CONTINUOUS"),
            (70, "0"),
            (3, "Solid line"),
            (72, "65"),
            (73, "0"),
            (40, "0"),
        ]);
        self.pairs(&[(0, "ENDTAB"), (0, "TABLE"), (2, "LAYER"), (70, &layers.len().to_string())]);
        for (name, colour) in layers {
            self.pairs(&[(0, "LAYER"), (2, name), (70, "0"), (62, &colour.to_string()), (6, "CONTINUOUS")]);
        }
        self.pairs(&[(0, "ENDTAB"), (0, "ENDSEC")]);
    }

    fn stroke(&mut self, layer: &str, stroke: &Stroke) {
        match stroke {
            Stroke::Loop(points) => self.polyline(layer, points, true),
            Stroke::Line(points) => self.polyline(layer, points, false),
            Stroke::Dot(at) => self.entity("POINT", layer, *at),
            Stroke::Circle { centre, radius } => {
                self.entity("CIRCLE", layer, *centre);
                self.number(40, *radius);
            }
            Stroke::Text { at, is_centred, height, angle, text } => {
                self.entity("TEXT", layer, *at);
                self.number(40, *height);
                self.pairs(&[(1, &escaped(text))]);
                self.number(50, *angle);
                if *is_centred {
                    self.pairs(&[(72, "4")]);
                    self.point(11, *at);
                }
            }
        }
    }

    fn polyline(&mut self, layer: &str, points: &[Point], is_closed: bool) {
        self.entity("POLYLINE", layer, Point::default());
        self.pairs(&[(30, "0"), (66, "1"), (70, if is_closed { "1" } else { "0" })]);
        let vertex = format!("0\nVERTEX\n8\n{layer}\n");
        for &point in points {
            self.0.push_str(&vertex);
            self.point(10, point);
        }
        self.pairs(&[(0, "SEQEND"), (8, layer)]);
    }

    fn entity(&mut self, kind: &str, layer: &str, at: Point) {
        self.pairs(&[(0, kind), (8, layer)]);
        self.point(10, at);
    }

    fn point(&mut self, code: u8, point: Point) {
        self.number(code, point.x);
        self.number(code + 10, point.y);
    }

    fn number(&mut self, code: u8, number: f64) {
        self.code(code);
        push_decimal(&mut self.0, number, 3);
        self.0.push('\n');
    }

    fn pairs(&mut self, pairs: &[(u8, &str)]) {
        for &(code, value) in pairs {
            self.code(code);
            self.0.push_str(value);
            self.0.push('\n');
        }
    }

    fn code(&mut self, code: u8) {
        if code >= 10 {
            self.0.push(char::from(b'0' + code / 10));
        }
        self.0.push(char::from(b'0' + code % 10));
        self.0.push('\n');
    }
}

/// One line of ASCII, in which `%%`, `^` and `\` start no control code.
fn escaped(text: &str) -> String {
    let mut line = String::new();
    for character in printable(text).chars().take(LONGEST_TEXT) {
        match character {
            _ if line.len() >= LONGEST_TEXT => break,
            '\u{10000}'.. => line.push('?'),
            '%' if !line.ends_with('%') => line.push('%'),
            '%' | '^' | '\\' | '\u{80}'.. => line.push_str(&format!("\\U+{:04X}", u32::from(character))),
            _ => line.push(character),
        }
    }
    line
}

/// Each entity of a cut file as its layer and its closed outline. They are read by the `dxf` crate,
/// which shares nothing with the writer above.
pub fn loops(text: &str) -> Result<Vec<(String, Vec<Point>)>, String> {
    use ::dxf::entities::EntityType;
    let drawing = ::dxf::Drawing::load(&mut text.as_bytes()).map_err(|error| error.to_string())?;
    let points = |entity: &EntityType| match entity {
        EntityType::Polyline(line)
            if line.is_closed() && line.vertices().all(|vertex| vertex.bulge == 0.0) =>
        {
            line.vertices().map(|vertex| Point::new(vertex.location.x, vertex.location.y)).collect()
        }
        // Whatever else is on a cutting layer matches no piece.
        _ => Vec::new(),
    };
    Ok(drawing.entities().map(|entity| (entity.common.layer.clone(), points(&entity.specific))).collect())
}
