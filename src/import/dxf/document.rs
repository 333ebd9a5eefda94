//! The sections of a DXF file: its unit, layers, blocks and model space.

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::entity::{self, Entity, Source, unescaped};
use super::geometry::{Path, Paths};
use super::records::{Record, Records};
use crate::error::InputError;
use crate::geometry::Point;
use crate::import::budget::Budget;
use crate::import::colour::Colour;
use crate::import::notes::{Notes, brief};
use crate::import::units::INCH;

/// Names in its maps are in upper case, since DXF ignores the case of letters.
#[derive(Debug, Default)]
pub struct Document {
    /// Millimetres in the unit that the header states.
    pub unit: Option<f64>,
    pub layers: HashMap<String, Layer>,
    pub dashed_line_types: HashSet<Box<str>>,
    pub blocks: Vec<Block>,
    pub block_indices: HashMap<String, usize>,
    pub model: Vec<Entity>,
    pub paths: Vec<Path>,
}

#[derive(Debug, Default)]
pub struct Layer {
    pub colour: Option<Colour>,
    pub line_type: Box<str>,
    pub is_hidden: bool,
}

#[derive(Debug)]
pub struct Block {
    pub name: String,
    pub base: Point,
    pub entities: Vec<Entity>,
}

impl Document {
    pub fn read(text: &str, notes: &mut Notes) -> Result<Self, InputError> {
        let mut document = Self::default();
        let (mut records, mut paths, mut budget) =
            (Records::new(text), Paths::default(), Budget::of_vertices());
        let (mut section, mut is_whole) = (String::new(), false);
        let (mut paper, mut layer_names) = (Vec::new(), HashMap::<_, Rc<str>>::new());
        // Blocks hold the arrows and the like of dimensions, which are not worth a word.
        let mut block_notes = Notes::default();
        let mut last = ("header".to_owned(), 1);
        while let Some(record) = records.read()? {
            let kind = record.kind.as_str();
            if kind != "VERTEX" {
                paths.end_polyline();
            }
            match (section.as_str(), kind) {
                (_, "EOF") => {
                    is_whole = true;
                    break;
                }
                (_, "ENDSEC") => is_whole |= std::mem::take(&mut section) == "ENTITIES",
                _ if records.is_exhausted() => {}
                (_, "SECTION") => {
                    section = record.text(2).unwrap_or_default().to_uppercase();
                    is_whole &= section != "ENTITIES" && section != "BLOCKS";
                    document.unit = document.unit.or(header_unit(&record));
                }
                (_, "LAYER" | "LTYPE") => document.add_table_entry(&record),
                ("BLOCKS", "BLOCK") => {
                    let name = unescaped(record.text(2).unwrap_or_default());
                    document.block_indices.insert(name.to_uppercase(), document.blocks.len());
                    document.blocks.push(Block { name, base: record.point(10)?, entities: Vec::new() });
                }
                (_, "ENDBLK") => {}
                (_, "VERTEX") => {
                    budget.spend(1)?;
                    paths.add_vertex(&record)?;
                }
                ("BLOCKS" | "ENTITIES" | "", _) => {
                    budget.spend(
                        record.pairs.iter().filter(|pair| matches!(pair.code, 10 | 11)).count().max(1),
                    )?;
                    let name = record.text(8).unwrap_or("0");
                    let layer = layer_names.entry(name).or_insert_with(|| Rc::from(unescaped(name))).clone();
                    let (list, notes) = match document.blocks.last_mut().filter(|_| section == "BLOCKS") {
                        Some(block) if is_annotation(&block.name) => (&mut block.entities, &mut block_notes),
                        Some(block) => (&mut block.entities, &mut *notes),
                        None if record.text(67) == Some("1") => (&mut paper, &mut block_notes),
                        None => (&mut document.model, &mut *notes),
                    };
                    list.extend(entity::read(&record, layer, &mut paths, notes)?);
                }
                _ => {}
            }
            last = (record.kind, record.line);
        }
        if !is_whole {
            let problem = format!("the file ends early, in this {}", brief(&last.0));
            return Err(
                InputError::new(problem, "copy or save it again: part of it is missing").at_line(last.1)
            );
        }
        if document.model.is_empty() && !paper.is_empty() {
            notes.add("model space is empty, so paper space is read");
            document.model = paper;
        } else if !paper.is_empty() {
            notes.add("ignored what is drawn in paper space");
        }
        document.paths = paths.finish()?;
        Ok(document)
    }

    pub fn block(&self, name: &str) -> Option<&Block> {
        self.block_indices.get(&name.to_uppercase()).map(|&index| &self.blocks[index])
    }

    fn add_table_entry(&mut self, record: &Record) {
        let name = unescaped(record.text(2).unwrap_or_default()).to_uppercase();
        let integer = |code| record.integer(code).ok().flatten().unwrap_or(0);
        if record.kind == "LAYER" {
            let colour = if let Source::Own(colour) = entity::colour(record) { Some(colour) } else { None };
            let line_type = record.text(6).unwrap_or_default().to_uppercase().into();
            let is_hidden = integer(62) < 0 || integer(70) & 1 != 0;
            self.layers.insert(name, Layer { colour, line_type, is_hidden });
        } else if record.pairs.iter().any(|pair| pair.code == 49 && pair.value.starts_with('-')) {
            self.dashed_line_types.insert(name.into());
        }
    }
}

fn header_unit(section: &Record) -> Option<f64> {
    let pairs = section.pairs.windows(2).find(|pairs| pairs[0].value.eq_ignore_ascii_case("$INSUNITS"))?;
    Some(match pairs[1].number().ok()? as i32 {
        1 => INCH,
        2 => 12.0 * INCH,
        4 => 1.0,
        5 => 10.0,
        6 => 1000.0,
        9 => INCH / 1000.0,
        10 => 36.0 * INCH,
        13 => 0.001,
        14 => 100.0,
        _ => return None,
    })
}

/// A block that CAD made for a dimension, an arrow or a layout. One named `*U` is a dynamic block's real shape.
fn is_annotation(block_name: &str) -> bool {
    block_name.starts_with(['*', '_']) && !block_name[1..].starts_with(['U', 'u'])
}
