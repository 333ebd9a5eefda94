//! Optitex lays the sizes of its pieces over each other, each on a layer of its own.

use std::collections::{HashMap, HashSet};

use super::document::Document;
use super::entity::Body;
use crate::import::caption;
use crate::import::drawing::{Drawing, SizeSketch, Sketch};

/// The layers that hold lines and state one size, in the file's order. Empty unless their sizes differ.
pub fn find(document: &Document) -> Vec<(&str, &str)> {
    let entities = || document.lists().flatten();
    let drawn: HashSet<&str> = entities()
        .filter(|entity| matches!(entity.body, Body::Path(_)))
        .map(|entity| &*entity.layer)
        .collect();
    let (mut layers, mut sizes) = (Vec::new(), HashMap::new());
    for entity in entities().filter(|entity| drawn.contains(&*entity.layer)) {
        let Body::Text { text, .. } = &entity.body else { continue };
        for (_, size) in caption::fields(text)
            .filter(|(key, size)| matches!(&**key, "size" | "sizename") && !size.is_empty())
        {
            match sizes.insert(&*entity.layer, size) {
                None => layers.push((&*entity.layer, size)),
                Some(other) if other != size => return Vec::new(),
                Some(_) => {}
            }
        }
    }
    let different: HashSet<_> = sizes.into_values().collect();
    if different.len() > 1 && different.len() == layers.len() { layers } else { Vec::new() }
}

pub fn split(sketch: Sketch, layers: &[(&str, &str)]) -> Drawing {
    let sizes = layers.iter().map(|(_, size)| SizeSketch { size: (*size).into(), sketch: Sketch::default() });
    let mut drawing = Drawing { sizes: sizes.collect(), ..Drawing::default() };
    let places: HashMap<&str, usize> = layers.iter().map(|&(layer, _)| layer).zip(0..).collect();
    for stroke in sketch.strokes {
        places
            .get(&*stroke.style.layer)
            .map_or(&mut drawing.sketch, |&place| &mut drawing.sizes[place].sketch)
            .strokes
            .push(stroke);
    }
    for text in sketch.texts {
        places
            .get(&*text.style.layer)
            .map_or(&mut drawing.sketch, |&place| &mut drawing.sizes[place].sketch)
            .texts
            .push(text);
    }
    drawing
}
