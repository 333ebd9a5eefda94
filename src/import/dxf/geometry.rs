//! Lines and curves, read by the `dxf` crate.
//!
//! The crate loses or refuses much of what real files hold, so it is shown only their geometry, in clean
//! group pairs. Their numbers are passed on as they are spelled, for the crate to parse. Only a spelling
//! that it would misread, such as a decimal comma, is put right first.

use std::f64::consts::TAU;
use std::fmt::Write;

use dxf::entities::EntityType;

use super::records::Record;
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::curve::{Arc, Curve, sweep_between};
use crate::import::spline::Spline;

/// The crate's entities are large, so only this many are held at once.
const BATCH: usize = 2048;

/// A path is the line that one entity draws, before it is flattened.
#[derive(Debug)]
pub struct Path {
    pub curves: Vec<Curve>,
    pub closed: bool,
}

/// Paths gathers entities as clean text, and has the crate read them in batches.
#[derive(Default)]
pub struct Paths {
    read: Vec<Path>,
    waiting: String,
    /// The line in the file of each entity that waits.
    lines: Vec<usize>,
    in_polyline: bool,
}

impl Paths {
    pub const KINDS: [&str; 7] = ["LINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE", "LWPOLYLINE", "POLYLINE"];

    /// Takes an entity of one of `KINDS`, and gives its index in what `finish` returns.
    pub fn add(&mut self, record: &Record) -> Result<usize, InputError> {
        self.end_polyline();
        if self.lines.len() == BATCH {
            self.read_waiting()?;
        }
        self.write(record)?;
        self.in_polyline = record.kind == "POLYLINE";
        self.lines.push(record.line);
        Ok(self.read.len() + self.lines.len() - 1)
    }

    pub fn add_vertex(&mut self, record: &Record) -> Result<(), InputError> {
        if self.in_polyline { self.write(record) } else { Ok(()) }
    }

    pub fn end_polyline(&mut self) {
        if std::mem::take(&mut self.in_polyline) {
            self.waiting.push_str("0\nSEQEND\n");
        }
    }

    pub fn finish(mut self) -> Result<Vec<Path>, InputError> {
        self.end_polyline();
        self.read_waiting()?;
        Ok(self.read)
    }

    fn write(&mut self, record: &Record) -> Result<(), InputError> {
        let codes: &[i16] = match record.kind.as_str() {
            "LINE" => &[10, 20, 11, 21],
            "CIRCLE" => &[10, 20, 40],
            "ARC" => &[10, 20, 40, 50, 51],
            "ELLIPSE" => &[10, 20, 11, 21, 31, 40, 41, 42, 210, 220, 230],
            "SPLINE" => &[10, 20, 11, 21, 12, 22, 13, 23, 40, 41, 70, 71],
            "POLYLINE" => &[70],
            _ => &[10, 20, 42, 70],
        };
        check_coordinates(record)?;
        let text = &mut self.waiting;
        let _ = writeln!(text, "0\n{}", record.kind);
        for pair in record.pairs.iter().filter(|pair| codes.contains(&pair.code)) {
            let (code, is_integer) = (pair.code, matches!(pair.code, 70 | 71));
            let _ = match pair.value {
                value if is_plain(value, is_integer) => writeln!(text, "{code}\n{value}"),
                _ if is_integer => writeln!(text, "{code}\n{}", pair.number()? as i16),
                _ => writeln!(text, "{code}\n{:e}", pair.number()?),
            };
            // The crate drops the points of a spline that have no z.
            if record.kind == "SPLINE" && matches!(code, 20 | 21) {
                let _ = writeln!(text, "{}\n0", code + 10);
            }
        }
        Ok(())
    }

    fn read_waiting(&mut self) -> Result<(), InputError> {
        let text =
            format!("0\nSECTION\n2\nENTITIES\n{}0\nENDSEC\n0\nEOF\n", std::mem::take(&mut self.waiting));
        let drawing = dxf::Drawing::load(&mut text.as_bytes()).ok();
        let Some(drawing) = drawing.filter(|drawing| drawing.entities().count() == self.lines.len()) else {
            return Err(InputError::new("holds an entity that cannot be read", "save it as R12 DXF"));
        };
        for (entity, line) in drawing.entities().zip(self.lines.drain(..)) {
            self.read.push(path(&entity.specific).map_err(|error| error.at_line(line))?);
        }
        Ok(())
    }
}

/// Whether the crate reads this spelling rightly, and as a finite number.
fn is_plain(value: &str, is_integer: bool) -> bool {
    let is_digits =
        |text: &str, most| (1..=most).contains(&text.len()) && text.bytes().all(|byte| byte.is_ascii_digit());
    match value.strip_prefix('-').unwrap_or(value) {
        digits if is_integer => is_digits(digits, 4),
        digits => digits.splitn(2, '.').all(|part| is_digits(part, 40)),
    }
}

/// A missing coordinate would be read as 0, and give another shape.
fn check_coordinates(record: &Record) -> Result<(), InputError> {
    let count = |code| record.pairs.iter().filter(|pair| pair.code == code).count();
    let is_whole = match record.kind.as_str() {
        "POLYLINE" => true,
        "LWPOLYLINE" | "SPLINE" => count(10) == count(20) && count(11) == count(21),
        "LINE" | "ELLIPSE" => [10, 20, 11, 21].into_iter().all(|code| count(code) == 1),
        _ => count(10) == 1 && count(20) == 1,
    };
    if is_whole {
        return Ok(());
    }
    let problem = format!("a coordinate of this {} is missing or doubled", record.kind);
    Err(InputError::new(problem, "save the drawing as DXF again").at_line(record.line))
}

fn path(entity: &EntityType) -> Result<Path, InputError> {
    let flat = |point: &dxf::Point| Point::new(point.x, point.y);
    let open = |curve| Path { curves: vec![curve], closed: false };
    Ok(match entity {
        EntityType::Line(line) => polyline(vec![(flat(&line.p1), 0.0), (flat(&line.p2), 0.0)], false),
        EntityType::Circle(circle) => {
            open(Curve::Arc(Arc::circular(flat(&circle.center), circle.radius, 0.0, TAU)))
        }
        EntityType::Arc(arc) => {
            let (start, end) = (arc.start_angle.to_radians(), arc.end_angle.to_radians());
            // AutoCAD draws nothing for an arc that ends at the very angle where it starts.
            let sweep = if start == end { 0.0 } else { sweep_between(start, end) };
            open(Curve::Arc(Arc::circular(flat(&arc.center), arc.radius, start, sweep)))
        }
        EntityType::Ellipse(ellipse) => {
            let (axis, normal, start) = (&ellipse.major_axis, &ellipse.normal, ellipse.start_parameter);
            let across =
                Point::new(normal.y * axis.z - normal.z * axis.y, normal.z * axis.x - normal.x * axis.z);
            open(Curve::Arc(Arc {
                centre: flat(&ellipse.center),
                major: Point::new(axis.x, axis.y),
                minor: across * ellipse.minor_axis_ratio,
                start,
                sweep: sweep_between(start, ellipse.end_parameter),
            }))
        }
        EntityType::LwPolyline(line) => {
            let vertices = line.vertices.iter().map(|vertex| (Point::new(vertex.x, vertex.y), vertex.bulge));
            polyline(vertices.collect(), line.is_closed())
        }
        EntityType::Polyline(line) => {
            let vertices = line.vertices().filter(|vertex| !vertex.is_spline_frame_control_point());
            polyline(
                vertices.map(|vertex| (flat(&vertex.location), vertex.bulge)).collect(),
                line.is_closed(),
            )
        }
        EntityType::Spline(spline) => {
            let curve = if spline.control_points.is_empty() {
                let tangents =
                    [&spline.start_tangent, &spline.end_tangent].map(|tangent| Some(flat(tangent)));
                Spline::through(spline.fit_points.iter().map(flat).collect(), tangents, spline.is_closed())?
            } else {
                let controls = spline.control_points.iter().map(flat).collect();
                let degree = spline.degree_of_curve.max(0) as usize;
                Spline::new(degree, spline.knot_values.clone(), controls, spline.weight_values.clone())?
            };
            Path { curves: vec![Curve::Spline(curve)], closed: spline.is_closed() }
        }
        _ => Path { curves: Vec::new(), closed: false },
    })
}

pub fn polyline(mut vertices: Vec<(Point, f64)>, closed: bool) -> Path {
    if closed && !vertices.is_empty() {
        vertices.push(vertices[0]);
    }
    Path { curves: vec![Curve::Polyline(vertices)], closed }
}
