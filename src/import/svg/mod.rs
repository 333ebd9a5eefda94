//! SVG, at its true size.

mod source;

use std::rc::Rc;

use kurbo::{Affine, BezPath, PathEl};
use usvg::tiny_skia_path::PathSegment;
use usvg::{Group, Node, Paint};

use source::Source;

use super::budget::Budget;
use super::colour::Colour;
use super::curve::{check_range, tolerance};
use super::drawing::{Drawing, Stroke, Style};
use super::meaning::Meanings;
use super::notes::Notes;
use super::units::{self, INCH};
use crate::error::InputError;
use crate::geometry::{Bounds, Point};
use crate::model::ImportSettings;

struct Reader<'a> {
    source: &'a Source,
    meanings: Meanings,
    /// From pixels to millimetres, with y up.
    map: Affine,
    page: Bounds,
    strokes: Vec<Stroke>,
    /// Shapes with no line that fill the page.
    backgrounds: Vec<Stroke>,
    budget: Budget,
    notes: &'a mut Notes,
}

pub fn declared_encoding(head: &str) -> Option<&'static encoding_rs::Encoding> {
    let label = head.split_once("encoding=")?.1.split(['"', '\'']).nth(1)?;
    // Bytes that are UTF-8 or UTF-16 show it themselves, so such a label on other bytes is wrong.
    encoding_rs::Encoding::for_label(label.as_bytes()).filter(|_| !label.to_lowercase().starts_with("utf"))
}

pub fn read(text: &str, settings: &ImportSettings, notes: &mut Notes) -> Result<Drawing, InputError> {
    let source = Source::read(text.trim_start(), notes)?;
    let options = usvg::Options {
        dpi: source.pixel.0 as f32,
        style_sheet: Some("* { filter: none !important }".into()),
        max_depth: 2 * crate::limits::GROUP_DEPTH as u32 + 2,
        ..usvg::Options::default()
    };
    let tree = usvg::Tree::from_str(&source.text, &options, &usvg::Resolvers::default())
        .map_err(|error| InputError::new(format!("cannot be read: {error}"), "save it again as plain SVG"))?;
    let size = Point::new(tree.size().width().into(), tree.size().height().into());
    let scale = scale(&source, size, settings, notes);
    let mut reader = Reader {
        source: &source,
        meanings: Meanings::new(settings)?,
        map: Affine::new([scale, 0.0, 0.0, -scale, 0.0, size.y * scale]),
        page: Bounds { min: Point::default(), max: size * scale },
        strokes: Vec::new(),
        backgrounds: Vec::new(),
        budget: Budget::of_vertices(),
        notes,
    };
    reader.read_group(tree.root(), Affine::IDENTITY, &Rc::from(""))?;
    let mut drawing = Drawing::default();
    if !reader.strokes.is_empty() && !reader.backgrounds.is_empty() {
        reader.notes.add("ignored a filled rectangle the size of the page, as its background");
    }
    drawing.sketch.strokes = if reader.strokes.is_empty() { reader.backgrounds } else { reader.strokes };
    Ok(drawing)
}

/// Millimetres in a pixel. A forced unit is that of the numbers in the file's paths.
fn scale(source: &Source, size: Point, settings: &ImportSettings, notes: &mut Notes) -> f64 {
    let (pixels_per_inch, authority) = source.pixel;
    let pixels_per_unit =
        source.view_box.map_or(1.0, |[width, height]| (size.x / width).min(size.y / height));
    if settings.units.is_none() && !source.has_true_size {
        notes.add(format!(
            "no physical size is given, so the scale is assumed to be {pixels_per_inch} units to an inch, \
             {authority}; check a length, or save it with its size in mm"
        ));
    }
    let stated = (source.has_true_size || settings.units.is_none())
        .then_some(INCH / pixels_per_inch * pixels_per_unit);
    units::scale(settings.units, stated, notes) / pixels_per_unit
}

impl Reader<'_> {
    /// A shape's layer is the innermost group whose name has a meaning, or else the outermost with a name.
    fn read_group(&mut self, group: &Group, map: Affine, layer: &Rc<str>) -> Result<(), InputError> {
        let usvg::Transform { sx, ky, kx, sy, tx, ty } = group.transform();
        let map = map * Affine::new([sx, ky, kx, sy, tx, ty].map(f64::from));
        let named = self
            .source
            .labels
            .get(group.id())
            .map(|label| Style { layer: Rc::from(&**label), ..Style::default() });
        let named = named.filter(|style| layer.is_empty() || self.meanings.of(style).is_some());
        let layer = named.as_ref().map_or(layer, |style| &style.layer);
        for node in group.children() {
            match node {
                Node::Group(group) => self.read_group(group, map, layer)?,
                Node::Path(path) if path.is_visible() => self.read_path(path, self.map * map, layer)?,
                _ => self.notes.count("ignored a shape that is not visible"),
            }
        }
        Ok(())
    }

    fn read_path(&mut self, path: &usvg::Path, map: Affine, layer: &Rc<str>) -> Result<(), InputError> {
        let paint = path.stroke().map(usvg::Stroke::paint).or(path.fill().map(usvg::Fill::paint));
        let colour = match paint {
            Some(Paint::Color(colour)) => Some(Colour::from_rgb([colour.red, colour.green, colour.blue])),
            _ => None,
        };
        let dashed = path.stroke().is_some_and(|stroke| stroke.dasharray().is_some());
        let fill = matches!(paint, Some(Paint::Pattern(_)));
        let style = Style { layer: layer.clone(), colour, dashed, fill, ..Style::default() };
        // A fill closes itself.
        let is_fill = path.stroke().is_none();
        let curves = map * curves(path);
        let extent = curves.control_box();
        check_range(&[Point::new(extent.x0, extent.y0), Point::new(extent.x1, extent.y1)])?;
        let (mut strokes, mut spent) = (Vec::<Stroke>::new(), Ok(()));
        kurbo::flatten(&curves, tolerance(extent.size().max_side()), |element| {
            if spent.is_ok() {
                spent = self.budget.spend(1);
            }
            match (element, strokes.last_mut()) {
                _ if spent.is_err() => {}
                (PathEl::MoveTo(to), _) => {
                    let points = vec![Point::new(to.x, to.y)];
                    strokes.push(Stroke {
                        points,
                        closed: is_fill,
                        style: style.clone(),
                        ..Stroke::default()
                    });
                }
                (PathEl::LineTo(to), Some(stroke)) => stroke.points.push(Point::new(to.x, to.y)),
                (_, Some(stroke)) => stroke.closed = true,
                (_, None) => {}
            }
        });
        spent?;
        strokes.iter().try_for_each(|stroke| check_range(&stroke.points))?;
        // A page may be fitted to a plate, so a shape in one path with its holes is no background.
        let fills_page = is_fill && matches!(&strokes[..], [only] if self.covers_page(&only.points));
        let is_white = colour.is_some_and(|colour| colour.name() == "white");
        let is_background =
            fills_page && (is_white || self.strokes.is_empty()) && self.meanings.of(&style).is_none();
        if is_background { &mut self.backgrounds } else { &mut self.strokes }.extend(strokes);
        Ok(())
    }

    fn covers_page(&self, points: &[Point]) -> bool {
        let (bounds, page) = (Bounds::around(points.iter().copied()).grown(0.1), self.page);
        points.len() <= 5 && bounds.joined(page) == bounds
    }
}

fn curves(path: &usvg::Path) -> BezPath {
    let point = |point: usvg::tiny_skia_path::Point| kurbo::Point::new(point.x.into(), point.y.into());
    let element = |segment| match segment {
        PathSegment::MoveTo(to) => PathEl::MoveTo(point(to)),
        PathSegment::LineTo(to) => PathEl::LineTo(point(to)),
        PathSegment::QuadTo(control, to) => PathEl::QuadTo(point(control), point(to)),
        PathSegment::CubicTo(first, second, to) => PathEl::CurveTo(point(first), point(second), point(to)),
        PathSegment::Close => PathEl::ClosePath,
    };
    path.data().segments().map(element).collect()
}
