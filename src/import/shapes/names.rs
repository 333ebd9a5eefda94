//! What the name of a layer that has no meaning hints at.

const CUTS: &str =
    "cut hole punch slot window flaw defect schnitt loch löcher coupe découpe trou corte taglio";

/// Whether a word of the name starts with one of these stems.
fn has_stem(layer: &str, stems: &str) -> bool {
    // A capital after a small letter starts a word, as in "StitchHoles".
    let mut name = String::new();
    let mut was_small = false;
    for letter in layer.chars() {
        name.extend(
            (was_small && letter.is_uppercase()).then_some(' ').into_iter().chain(letter.to_lowercase()),
        );
        was_small = letter.is_lowercase();
    }
    let mut words = name.split(|letter: char| !letter.is_alphabetic());
    words.any(|word| stems.split_whitespace().any(|stem| word.starts_with(stem)))
}

pub fn is_for_cuts(layer: &str) -> bool {
    has_stem(layer, CUTS)
}
