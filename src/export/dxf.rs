//! The cut file: plain DXF R12, in the hide's coordinates.

use std::collections::HashSet;

use super::cutter_file::is_on_bed;
use super::decimal::push_decimal;
use super::format::{Codec, ToolMove};
use super::plan::HidePlan;
use super::polyline::{Polyline, Vertex};
use super::stroke::{Lettering, ToolStroke, Toolpath};
use crate::geometry::Point;
use crate::model::LineKind;
use crate::text::printable;

pub const CODEC: Codec = Codec {
    ending: "dxf",
    opening: "999\nWritten by hidenest for one nest\n",
    // The reader's own chords stray a little from an arc.
    tolerance: |cutter| if cutter.arcs { 0.0125 } else { 0.01 },
    write,
    read,
    tool: |kind, _, layers| kind.layer(layers).to_uppercase(),
};
const GREY: u8 = 8;
const LONGEST_TEXT: usize = 240;

fn write(toolpath: &Toolpath) -> String {
    let (plan, cutter) = (toolpath.plan, toolpath.cutter);
    let mut dxf = Writer(format!("{}999\n{}\n", CODEC.opening, escaped(&plan.caption())));
    let layers = &plan.job.settings.output.layers;
    dxf.header(plan);
    let kinds = LineKind::ALL.map(|kind| (kind.layer(layers), cutter.pen(kind)));
    dxf.tables(kinds.into_iter().chain([(layers.hide.as_str(), GREY), ("0", 7)]));
    dxf.pairs(&[(0, "SECTION"), (2, "ENTITIES")]);
    for edge in plan.leather.rings().iter().filter(|edge| is_on_bed(edge.bounds(), cutter)) {
        dxf.polyline(&layers.hide, &Polyline::around(edge));
    }
    for (kind, stroke) in toolpath.strokes() {
        dxf.stroke(kind.layer(layers), &stroke);
    }
    dxf.pairs(&[(0, "ENDSEC"), (0, "EOF")]);
    dxf.0
}

/// The text of a DXF file as it grows.
struct Writer(String);

impl Writer {
    fn header(&mut self, plan: &HidePlan) {
        self.pairs(&[(0, "SECTION"), (2, "HEADER"), (9, "$ACADVER"), (1, "AC1009")]);
        self.pairs(&[(9, "$DWGCODEPAGE"), (3, "ANSI_1252"), (9, "$INSUNITS"), (70, "4")]);
        let bounds = plan.leather.bounds();
        for (name, corner) in [("$EXTMIN", bounds.min), ("$EXTMAX", bounds.max)] {
            self.pairs(&[(9, name)]);
            self.point(10, corner);
            self.number(30, 0.0);
        }
        self.pairs(&[(0, "ENDSEC")]);
    }

    fn tables<'a>(&mut self, layers: impl Iterator<Item = (&'a str, u8)>) {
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

    fn stroke(&mut self, layer: &str, stroke: &ToolStroke) {
        match stroke {
            ToolStroke::Line(polyline) => self.polyline(layer, polyline),
            ToolStroke::Dot(at) => self.entity("POINT", layer, *at),
            ToolStroke::Circle { centre, radius } => {
                self.entity("CIRCLE", layer, *centre);
                self.number(40, *radius);
            }
            ToolStroke::Text(Lettering { at, is_centred, height, angle, text }) => {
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

    fn polyline(&mut self, layer: &str, polyline: &Polyline) {
        self.entity("POLYLINE", layer, Point::default());
        self.pairs(&[(30, "0"), (66, "1"), (70, if polyline.is_closed { "1" } else { "0" })]);
        let vertex = format!("0\nVERTEX\n8\n{layer}\n");
        for &Vertex { at, bulge } in &polyline.vertices {
            self.0.push_str(&vertex);
            self.point(10, at);
            if bulge != 0.0 {
                self.code(42);
                push_decimal(&mut self.0, bulge, 9);
                self.0.push('\n');
            }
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

/// The entities are read by the `dxf` crate, which shares nothing with the writer above.
fn read(text: &str) -> Result<Vec<ToolMove>, String> {
    use ::dxf::entities::EntityType;
    let drawing =
        ::dxf::Drawing::load(&mut text.as_bytes()).map_err(|error| format!("is no DXF: {error}"))?;
    let point = |point: &::dxf::Point| Point::new(point.x, point.y);
    let points = |entity: &EntityType| match entity {
        EntityType::Polyline(line) => {
            let vertices =
                line.vertices().map(|vertex| Vertex { at: point(&vertex.location), bulge: vertex.bulge });
            Some(Polyline { vertices: vertices.collect(), is_closed: line.is_closed() }.points())
        }
        EntityType::Circle(circle) => Some(Polyline::circle(point(&circle.center), circle.radius).points()),
        EntityType::ModelPoint(dot) => Some(vec![point(&dot.location)]),
        EntityType::Text(_) => None,
        _ => Some(Vec::new()),
    };
    let moves = drawing.entities().filter_map(|entity| {
        Some(ToolMove { tool: entity.common.layer.to_uppercase(), points: points(&entity.specific)? })
    });
    Ok(moves.collect())
}
