//! What the XML of an SVG file says that `usvg` does not pass on, and what `usvg` must not be given.

use std::collections::HashMap;
use std::ops::Range;

use usvg::roxmltree::{Document, Node, ParsingOptions};

use crate::error::InputError;
use crate::import::budget::Budget;
use crate::import::notes::Notes;
use crate::limits;

/// Elements that only decorate, and that can multiply without end.
const DECORATIONS: [&str; 5] = ["marker", "mask", "clipPath", "image", "feImage"];
const INKSCAPE: &str = "http://www.inkscape.org/namespaces/inkscape";

pub struct Source {
    /// Without the decorations.
    pub text: String,
    /// From a group's id to the name that its author sees.
    pub labels: HashMap<String, String>,
    pub view_box: Option<[f64; 2]>,
    pub has_true_size: bool,
    /// Pixels to an inch in the program that wrote it, and who says so.
    pub pixel: (f64, &'static str),
}

impl Source {
    pub fn read(text: &str, notes: &mut Notes) -> Result<Self, InputError> {
        let mut budget = Budget::of_vertices();
        budget.spend(entity_growth(text) / 16)?;
        let options =
            ParsingOptions { allow_dtd: true, nodes_limit: limits::VERTICES as u32, ..Default::default() };
        let document = Document::parse_with_options(text, options).map_err(|error| {
            let line = error.pos().row as usize;
            let error =
                InputError::new(format!("is not well-formed SVG: {error}"), "save it again as plain SVG");
            if line > 1 { error.at_line(line) } else { error }
        })?;
        let root = document.root_element();
        let elements = || root.descendants().filter(Node::is_element);
        // As in usvg, the first element with an id is the one that it names.
        let mut by_id = HashMap::new();
        elements().for_each(|node| _ = node.attribute("id").map(|id| *by_id.entry(id).or_insert(node)));
        let sheets =
            elements().filter(|node| node.tag_name().name() == "style").filter_map(|node| node.text());
        let rules: usize = sheets.map(|sheet| sheet.matches(['{', ',']).count()).sum();
        spend_on(root, &by_id, rules, 0, &mut budget)?;

        let (mut labels, mut cuts) = (HashMap::new(), Vec::new());
        for node in elements() {
            let name = node.tag_name().name();
            note_loss(node, notes);
            if DECORATIONS.contains(&name) {
                cuts.push((node.range(), String::new()));
            } else if name == "pattern" {
                // A blank one, so that a shape filled with it is still known for a shading.
                let id = node.attribute("id").unwrap_or_default().replace(['"', '<', '&'], "");
                let square = r#"width="1" height="1""#;
                cuts.push((
                    node.range(),
                    format!(r#"<pattern id="{id}" {square}><rect {square}/></pattern>"#),
                ));
            } else if let ("g", Some(id)) = (name, node.attribute("id")) {
                let label = node.attribute((INKSCAPE, "label")).or(node.attribute("data-name"));
                // Illustrator escapes an underscore, and CorelDRAW a space.
                let label = label.unwrap_or(id).replace("_x5F_", "_").replace("_x0020_", " ");
                labels.insert(id.to_owned(), label);
            }
        }
        let numbers = root.attribute("viewBox").unwrap_or_default().split([' ', ',', '\t', '\n']);
        let numbers: Vec<f64> = numbers.filter_map(|number| number.parse().ok()).collect();
        let is_true =
            |size: &str| ["mm", "cm", "in", "pt", "pc"].iter().any(|unit| size.trim().ends_with(unit));
        Ok(Self {
            text: replaced(text, cuts),
            labels,
            view_box: numbers
                .get(2..4)
                .map(|size| [size[0], size[1]])
                .filter(|size| size[0].min(size[1]) > 0.0),
            has_true_size: ["width", "height"].iter().any(|&side| root.attribute(side).is_some_and(is_true)),
            pixel: pixel(text, root),
        })
    }
}

fn pixel(text: &str, root: Node) -> (f64, &'static str) {
    match root.attribute((INKSCAPE, "version")) {
        Some(version) if version.starts_with("0.") && version < "0.92" => {
            (90.0, "as in Inkscape before 0.92")
        }
        None if text.contains("Adobe Illustrator") || root.has_attribute("data-name") => {
            (72.0, "as in Illustrator, though SVG means 96")
        }
        _ => (96.0, "as SVG has it, though Illustrator means 72"),
    }
}

/// The most bytes that XML entities could add.
fn entity_growth(text: &str) -> usize {
    const MOST_NESTED_REFERENCES: usize = 255;
    let values = || {
        text.split("<!ENTITY").skip(1).filter_map(|rest| {
            let start = rest.find(['"', '\''])?;
            rest[start + 1..].split(&rest[start..=start]).next()
        })
    };
    let nesting = if values().any(|value| value.contains('&')) { MOST_NESTED_REFERENCES } else { 1 };
    let longest = values().map(str::len).max().unwrap_or(0);
    longest.saturating_mul(nesting).saturating_mul(text.matches('&').count())
}

/// Charges for an element as often as `use` copies it.
fn spend_on(
    node: Node,
    by_id: &HashMap<&str, Node>,
    rules: usize,
    depth: usize,
    budget: &mut Budget,
) -> Result<(), InputError> {
    if depth > limits::GROUP_DEPTH {
        let limit = limits::GROUP_DEPTH;
        let problem = format!("has groups deeper than the limit of {limit}, or a clone that holds itself");
        return Err(InputError::new(problem, "ungroup it, and unlink its clones"));
    }
    let name = node.tag_name().name();
    let bytes: usize = node.attributes().map(|attribute| attribute.value().len()).sum();
    budget.spend(10 + rules / 16 + if name == "image" { 0 } else { bytes / 10 })?;
    let link = node.attributes().find(|attribute| attribute.name() == "href").filter(|_| name == "use");
    let original = link.and_then(|link| by_id.get(link.value().trim().strip_prefix('#')?)).copied();
    let mut parts = node.children().filter(Node::is_element).chain(original);
    parts.try_for_each(|part| spend_on(part, by_id, rules, depth + 1, budget))
}

fn note_loss(node: Node, notes: &mut Notes) {
    let style = node.attribute("style").unwrap_or_default().replace(' ', "");
    if style.contains("display:none") || node.attribute("display") == Some("none") {
        notes.count("ignored a layer or shape that is hidden");
    }
    match node.tag_name().name() {
        "text" | "flowRoot" => notes.count("ignored a text"),
        "image" => notes.count("ignored an embedded picture"),
        "clipPath" | "mask" => notes.add("clips and masks are ignored, so each shape is read whole"),
        _ => {}
    }
}

fn replaced(text: &str, mut cuts: Vec<(Range<usize>, String)>) -> String {
    cuts.sort_by_key(|(cut, _)| cut.start);
    let (mut kept, mut from) = (String::new(), 0);
    for (cut, replacement) in cuts {
        if let Some(before) = text.get(from..cut.start) {
            kept.extend([before, &replacement]);
            from = cut.end;
        }
    }
    kept + &text[from..]
}
