//! Entities to strokes and texts, with every block put where it is inserted.

use kurbo::Affine;

use super::document::{Block, Document};
use super::entity::{Body, Entity, Insert, Source};
use super::geometry::Path;
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::budget::Budget;
use crate::import::colour::Colour;
use crate::import::curve::{check_range, flatten, mapped};
use crate::import::drawing::{Punch, Sketch, Stroke, Style, Text};
use crate::import::notes::brief;
use crate::limits;

const DASHED_NAMES: [&str; 6] = ["DASH", "HIDDEN", "CENTER", "PHANTOM", "DOT", "DIVIDE"];

pub struct Expander<'a> {
    document: &'a Document,
    budget: Budget,
    open_blocks: Vec<&'a Block>,
    sketch: Sketch,
}

impl<'a> Expander<'a> {
    pub fn new(document: &'a Document) -> Self {
        Self { document, budget: Budget::of_vertices(), open_blocks: Vec::new(), sketch: Sketch::default() }
    }

    /// `map` takes the entities to millimetres.
    pub fn sketch(
        &mut self,
        entities: impl IntoIterator<Item = &'a Entity>,
        map: Affine,
    ) -> Result<Sketch, InputError> {
        for entity in entities {
            self.draw(entity, map, None)?;
        }
        Ok(std::mem::take(&mut self.sketch))
    }

    fn draw(&mut self, entity: &'a Entity, map: Affine, insert: Option<&Style>) -> Result<(), InputError> {
        let (map, style) = (map * entity.plane, self.style(entity, insert));
        let (turn, scale) = (map.with_translation(kurbo::Vec2::ZERO), map.determinant().abs().sqrt());
        let drawn = self.budget.spend(style.layer.len() / 32).and_then(|()| match &entity.body {
            Body::Path(index) => self.draw_path(&self.document.paths[*index], map, style),
            Body::Hatch(paths) => {
                self.budget.spend(1)?;
                paths
                    .iter()
                    .try_for_each(|path| self.draw_path(path, map, Style { fill: true, ..style.clone() }))
            }
            &Body::Point { at, size, angle } => {
                self.budget.spend(2)?;
                let (at, size) = (mapped(map, at), size.abs() * scale);
                let heading = angle.map(|angle| mapped(turn, Point::heading(angle)).angle());
                check_range(&[at, Point::new(size, 0.0)])?;
                let punch = Punch { size, heading, ..Punch::default() };
                self.sketch.strokes.push(Stroke { points: vec![at], punch, style, ..Stroke::default() });
                Ok(())
            }
            Body::Text { at, height, angle, text } => {
                self.budget.spend(2 + text.len() / 8)?;
                let (at, height) = (mapped(map, *at), height.abs() * scale);
                let angle = mapped(turn, Point::heading(*angle)).angle();
                check_range(&[at, Point::new(height, angle)])?;
                self.sketch.texts.push(Text { at, height, angle, text: text.clone(), style });
                Ok(())
            }
            Body::Insert(insert) => self.draw_block(insert, map, &style),
        });
        drawn.map_err(|error| if error.line.is_some() { error } else { error.at_line(entity.line) })
    }

    fn draw_path(&mut self, path: &Path, map: Affine, style: Style) -> Result<(), InputError> {
        let points = flatten(&path.curves, map, &mut self.budget)?;
        self.budget.spend(2usize.saturating_sub(points.len()))?;
        if !points.is_empty() {
            self.sketch.strokes.push(Stroke { points, closed: path.closed, style, ..Stroke::default() });
        }
        Ok(())
    }

    fn draw_block(&mut self, insert: &Insert, map: Affine, style: &Style) -> Result<(), InputError> {
        let refuse =
            |fault: &str, fix| Err(InputError::new(format!("block {} {fault}", brief(&insert.block)), fix));
        let Some(block) = self.document.block(&insert.block) else {
            return refuse(
                "is inserted but not defined",
                "bind external references, and save the drawing again",
            );
        };
        if self.open_blocks.iter().any(|open| std::ptr::eq(*open, block)) {
            return refuse("inserts itself", "delete that INSERT from the block");
        }
        if self.open_blocks.len() >= limits::BLOCK_DEPTH {
            let fault = format!("lies deeper than the limit of {} blocks", limits::BLOCK_DEPTH);
            return refuse(&fault, "explode some of the blocks");
        }
        let [columns, rows] = insert.columns_and_rows;
        self.budget.spend(columns.saturating_mul(rows).saturating_mul(2 + insert.block.len() / 16))?;
        self.open_blocks.push(block);
        for copy in 0..columns * rows {
            let step =
                ((copy % columns) as f64 * insert.spacing[0], (copy / columns) as f64 * insert.spacing[1]);
            let map = map * insert.position * Affine::translate(step) * insert.scale * from_base(block);
            for entity in &block.entities {
                self.draw(entity, map, Some(style))?;
            }
        }
        self.open_blocks.pop();
        Ok(())
    }

    fn style(&self, entity: &Entity, insert: Option<&Style>) -> Style {
        // In a block, layer 0 stands for the layer of the insert.
        let name = insert.filter(|_| &*entity.layer == "0").map_or(&entity.layer, |insert| &insert.layer);
        let layer = self.document.layers.get(&name.to_uppercase());
        let is_dashed = |line_type: &str| {
            self.document.dashed_line_types.contains(line_type)
                || DASHED_NAMES.iter().any(|name| line_type.starts_with(name))
        };
        let colour = match entity.colour {
            Source::Layer => layer.and_then(|layer| layer.colour),
            Source::Block => insert.and_then(|insert| insert.colour),
            Source::Own(colour) => Some(colour),
        };
        Style {
            layer: name.clone(),
            colour: colour.or(Some(Colour::from_index(7))),
            dashed: match &entity.line_type {
                Source::Layer => layer.is_some_and(|layer| is_dashed(&layer.line_type)),
                Source::Block => insert.is_some_and(|insert| insert.dashed),
                Source::Own(line_type) => is_dashed(line_type),
            },
            hidden: layer.is_some_and(|layer| layer.is_hidden),
            ..Style::default()
        }
    }
}

pub fn from_base(block: &Block) -> Affine {
    Affine::translate((-block.base.x, -block.base.y))
}
