//! The `[cutters.NAME]` tables of a settings file or a job.

use std::path::PathBuf;

use crate::config::table::{Table, nearest};
use crate::config::value::Value;
use crate::error::InputError;
use crate::limits;
use crate::model::{CutFormat, Cutter, GcodeTool, LineAction, LineKind, Settings, Treatment};

const KEYS: &[&str] =
    &["format", "bed", "kerf", "arcs", "clockwise", "folder", "feed", "start", "stop", "marks"];
const MARK_KEYS: &[&str] = &["action", "tool", "feed", "start", "stop"];

impl Settings {
    /// The cutter of this name, in any letter case.
    pub fn cutter(&self, name: &str) -> Result<&Cutter, InputError> {
        self.cutters.get(&name.trim().to_lowercase()).ok_or_else(|| {
            let names: Vec<&str> = self.cutters.keys().map(String::as_str).collect();
            let fix = match nearest(name, names.iter().copied()) {
                Some(near) => format!("did you mean \"{near}\"?"),
                None if names.is_empty() => format!("add [cutters.{name}] with a `format` to the settings"),
                None => format!("name one of: {}", names.join(", ")),
            };
            InputError::new(format!("the settings have no cutter \"{name}\""), fix)
        })
    }
}

/// Lays each cutter's keys over those that it has from the settings beneath.
pub fn add(settings: &mut Settings, cutters: &Value) -> Result<(), InputError> {
    for value in cutters.entries()? {
        let (name, table) = (value.key.trim().to_lowercase(), Table::new(&value, KEYS)?);
        if !settings.cutters.contains_key(&name) && table.get("format").is_none() {
            return Err(
                value.refuse("has no `format`", "add format = \"dxf\", \"hpgl\", \"gerber\" or \"gcode\"")
            );
        }
        let cutter = settings.cutters.entry(name).or_default();
        read(&table, cutter)?;
        check(cutter).map_err(|(problem, fix)| value.refuse(problem, fix))?;
    }
    Ok(())
}

fn read(table: &Table, cutter: &mut Cutter) -> Result<(), InputError> {
    cutter.format = table
        .read("format", |value| word(value, &["dxf", "hpgl", "gerber", "gcode"]))?
        .unwrap_or(cutter.format);
    cutter.bed = table.read("bed", |value| value.pair(1.0..=limits::COORDINATE_MM))?.or(cutter.bed);
    cutter.kerf = table.read("kerf", |value| value.number(limits::KERF_MM))?.unwrap_or(cutter.kerf);
    cutter.arcs = table.read("arcs", Value::boolean)?.unwrap_or(cutter.arcs);
    cutter.clockwise = table.read("clockwise", Value::boolean)?.unwrap_or(cutter.clockwise);
    cutter.folder = table.read("folder", |value| value.name().map(PathBuf::from))?.or(cutter.folder.take());
    read_gcode_tool(table, &mut cutter.knife)?;
    let Some(marks) = table.get("marks") else { return Ok(()) };
    let marks = Table::new(marks, &LineKind::ALL.map(LineKind::key))?;
    for kind in LineKind::ALL {
        marks.read(kind.key(), |value| read_treatment(value, cutter.marks.entry(kind).or_default()))?;
    }
    Ok(())
}

fn word<T: serde::de::DeserializeOwned>(value: &Value, words: &[&'static str]) -> Result<T, InputError> {
    Ok(serde_json::from_value(value.word(words)?.into()).expect("each word names a variant"))
}

/// A bare word is short for `{ action = word }`.
fn read_treatment(value: &Value, treatment: &mut Treatment) -> Result<(), InputError> {
    let action = |value: &Value| word(value, &["cut", "draw", "omit"]);
    if value.entries().is_err() {
        treatment.action = Some(action(value)?);
        return Ok(());
    }
    let table = Table::new(value, MARK_KEYS)?;
    treatment.action = table.read("action", action)?.or(treatment.action);
    treatment.tool = table.read("tool", |value| value.whole(1..=u8::MAX))?.or(treatment.tool);
    read_gcode_tool(&table, &mut treatment.gcode)
}

fn read_gcode_tool(table: &Table, tool: &mut GcodeTool) -> Result<(), InputError> {
    tool.feed = table.read("feed", |value| value.number(limits::FEED_MM_A_MINUTE))?.or(tool.feed);
    tool.start = table.read("start", gcode_lines)?.or(tool.start.take());
    tool.stop = table.read("stop", gcode_lines)?.or(tool.stop.take());
    Ok(())
}

/// One text or a list of them, each of one line or more.
fn gcode_lines(value: &Value) -> Result<String, InputError> {
    let texts = value.one_or_many()?.iter().map(Value::verbatim).collect::<Result<Vec<_>, _>>()?;
    let lines = texts.iter().flat_map(|text| text.lines()).map(str::trim).filter(|line| !line.is_empty());
    let code = lines.collect::<Vec<_>>().join("\n");
    let is_plain = |c: char| c.is_ascii_alphanumeric() || " .+-\n".contains(c);
    if code.is_empty() || code.len() > limits::NAME_CHARACTERS || !code.chars().all(is_plain) {
        let fix = format!(
            "write up to {} characters of words such as \"M3 S800\", with no comments",
            limits::NAME_CHARACTERS
        );
        return Err(value.refuse("is not plain G-code", fix));
    }
    let words = code.to_ascii_uppercase().replace(' ', "");
    if ["X", "Y", "G20", "G91"].iter().any(|word| words.contains(word)) {
        return Err(value.refuse("would put the cuts in another place", "leave out X, Y, G20 and G91"));
    }
    Ok(code)
}

/// Finds what the format cannot do, and what would cut a line that is meant to be drawn.
fn check(cutter: &Cutter) -> Result<(), (String, &'static str)> {
    for kind in LineKind::ALL {
        let (key, action) = (kind.key(), cutter.action(kind));
        let has_own_start = cutter.marks.get(&kind).is_some_and(|treatment| treatment.gcode.start.is_some());
        let shares_pen = |other: &LineKind| {
            cutter.action(*other) == LineAction::Cut && cutter.pen(*other) == cutter.pen(kind)
        };
        let fault = match (kind, action, cutter.format) {
            (LineKind::Outline | LineKind::CutOut, LineAction::Draw | LineAction::Omit, _) => Some((
                format!("does not cut `{key}`"),
                "remove that action; `tool` chooses what follows the line",
            )),
            (LineKind::Label, LineAction::Cut, _) => {
                Some(("cuts `label`".into(), "write \"draw\" or \"omit\""))
            }
            (LineKind::Label, LineAction::Draw, CutFormat::Gcode) => Some((
                "draws `label`, but G-code has no text".into(),
                "write \"omit\", and print labels.html",
            )),
            (_, LineAction::Draw, CutFormat::Gcode) if !has_own_start => Some((
                format!("would draw `{key}` with the knife"),
                "say how it draws: { action = \"draw\", start = \"M3 S100\" }",
            )),
            (_, LineAction::Draw, CutFormat::Hpgl) if LineKind::ALL.iter().any(shares_pen) => Some((
                format!("draws `{key}` with pen {}, which also cuts", cutter.pen(kind)),
                "give it a `tool` of its own",
            )),
            (_, _, CutFormat::Gerber)
                if cutter.named_tool(kind).is_some_and(|tool| kind != LineKind::Drill || tool > 2) =>
            {
                Some((
                    format!("has no such `tool` for `{key}`"),
                    "remove it: Gerber cut data chooses only between drills 1 and 2",
                ))
            }
            _ => None,
        };
        fault.map_or(Ok(()), Err)?;
    }
    Ok(())
}
