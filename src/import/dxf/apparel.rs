//! AAMA and ASTM D6673 files: a block for each piece in each size, on numbered layers.

use std::collections::{HashMap, HashSet};

use kurbo::Affine;

use super::document::{Block, Document};
use super::entity::{Body, Entity};
use super::expand::{Expander, from_base};
use crate::error::InputError;
use crate::import::caption::{self, Caption};
use crate::import::drawing::{Drawing, NamedSketch, Sketch};
use crate::import::meaning::Meaning;
use crate::import::notes::{Notes, brief};
use crate::import::units;
use crate::model::Grade;

pub fn is_apparel(document: &Document) -> bool {
    let lists = || document.blocks.iter().map(|block| &block.entities).chain([&document.model]);
    let has_heading = |list: &Vec<Entity>| {
        fields(list).any(|(key, _)| matches!(key.as_str(), "piecename" | "stylename" | "samplesize"))
    };
    // Valentina writes no headings, only the layers.
    let is_piece = |block: &Block| {
        let list = &block.entities;
        draws_on(list, "1") && (draws_on(list, "7") || draws_on(list, "14"))
    };
    let only_inserts = document.model.iter().all(|entity| !matches!(entity.body, Body::Path(_)));
    (lists().any(has_heading) && lists().any(|list| draws_on(list, "1")))
        || (only_inserts && document.blocks.iter().any(is_piece))
}

pub fn stated_unit(document: &Document) -> Option<f64> {
    let lists = [&document.model].into_iter().chain(document.blocks.iter().map(|block| &block.entities));
    let mut stated = lists.flat_map(|list| fields(list)).filter(|(key, _)| key == "units" || key == "unit");
    stated.find_map(|(_, value)| units::named(value))
}

pub fn read(document: &Document, scale: f64, notes: &mut Notes) -> Result<Drawing, InputError> {
    let mut placements = HashMap::new();
    for entity in &document.model {
        if let Body::Insert(insert) = &entity.body {
            placements
                .entry(insert.block.to_uppercase())
                .or_insert(entity.plane * insert.position * insert.scale);
        }
    }
    let (mut drawing, mut expander) = (Drawing::default(), Expander::new(document));
    for block in &document.blocks {
        let mut caption = Caption::read(fields(&block.entities), notes)?;
        let placement = placements.get(&block.name.to_uppercase());
        if caption.name.is_none() && !draws_on(&block.entities, "1") {
            continue;
        }
        let map = Affine::scale(scale) * placement.map_or(Affine::IDENTITY, |&map| map * from_base(block));
        let mut sketch = expander.sketch(&block.entities, map)?;
        let name = caption.name.get_or_insert_with(|| block.name.clone());
        if sketch.strokes.is_empty() {
            notes.add(format!("ignored piece {}, which has no lines", brief(name)));
            continue;
        }
        let mut folds = sketch.strokes.iter().filter(|stroke| &*stroke.style.layer == "6");
        let ends = |points: &[_]| Some([*points.first()?, *points.last()?]).filter(|[from, to]| from != to);
        let fold = folds.find_map(|stroke| ends(&stroke.points));
        if folds.next().is_some() {
            notes.add(format!("piece {} has several mirror lines, and only the first is used", brief(name)));
        }
        give_meanings(&mut sketch, notes);
        drawing.pieces.push(NamedSketch { caption, sketch, fold });
    }
    let loose = document.model.iter().filter(|entity| !matches!(entity.body, Body::Insert(_)));
    drawing.sketch = expander.sketch(loose, Affine::scale(scale))?;
    if drawing.pieces.is_empty() || draws_on(&document.model, "1") {
        if draws_on(&document.model, "6") {
            notes.add("a mirror line on layer 6 lies outside any block, so nothing is unfolded about it");
        }
        give_meanings(&mut drawing.sketch, notes);
    } else {
        drawing.sketch = Sketch::default();
    }
    share_between_sizes(&mut drawing.pieces);
    doubt_notches(&drawing.pieces, notes);
    Ok(drawing)
}

fn fields(entities: &[Entity]) -> impl Iterator<Item = (String, &str)> {
    entities.iter().flat_map(|entity| match &entity.body {
        Body::Text { text, .. } => caption::fields(text),
        _ => caption::fields(""),
    })
}

fn draws_on(entities: &[Entity], layer: &str) -> bool {
    entities.iter().any(|entity| &*entity.layer == layer && matches!(entity.body, Body::Path(_)))
}

fn give_meanings(sketch: &mut Sketch, notes: &mut Notes) {
    for stroke in &mut sketch.strokes {
        let Ok(layer) = stroke.style.layer.parse::<u8>() else { continue };
        stroke.style.meaning = match layer {
            1 => Some(Meaning::Outline),
            4 | 80..=83 => Some(Meaning::Notch),
            7 => Some(Meaning::Direction),
            8 => Some(Meaning::Internal),
            11 => Some(Meaning::Hole),
            13 => Some(Meaning::Drill),
            14 => Some(Meaning::Sew),
            50..=56 => {
                notes.add(
                    "layers 50 to 56 are read as zones of grades A to G; [import.layers] can say otherwise",
                );
                Grade::from_letter(char::from(b'A' + layer - 50)).map(Meaning::Grade)
            }
            2 | 3 | 5 | 6 | 9 | 10 | 15 | 84..=87 => Some(Meaning::Ignore),
            _ => None,
        };
    }
    // Texts on other layers number the grade rules.
    sketch.texts.retain(|text| matches!(&*text.style.layer, "1" | "15") && !text.text.starts_with('#'));
}

/// Gerber writes notches on the sample size alone, and leaves the other sizes to its grade rules.
fn doubt_notches(pieces: &[NamedSketch], notes: &mut Notes) {
    let has_notches = |piece: &&NamedSketch| {
        piece.sketch.strokes.iter().any(|stroke| stroke.style.meaning == Some(Meaning::Notch))
    };
    let (notched, plain): (Vec<_>, Vec<_>) = pieces.iter().partition(has_notches);
    let notched: HashSet<_> = notched.iter().map(|piece| &piece.caption.name).collect();
    if plain.iter().any(|piece| notched.contains(&piece.caption.name)) {
        notes.add("some sizes of a piece have notches in the file and others have none");
    }
}

/// The quantity and the material are often written on the sample size alone.
fn share_between_sizes(pieces: &mut [NamedSketch]) {
    let mut stated: HashMap<Option<String>, Caption> = HashMap::new();
    for piece in pieces.iter() {
        stated.entry(piece.caption.name.clone()).or_default().fill_from(&piece.caption);
    }
    for piece in pieces {
        piece.caption.fill_from(&stated[&piece.caption.name]);
    }
}
