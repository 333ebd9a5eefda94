//! The sections of an IGES file: its unit, and each entity's directory entry and parameters.

use crate::error::InputError;
use crate::import::notes::brief;
use crate::import::units::{self, INCH};

const RECORD: usize = 80;

/// An IGES file, split into its sections.
pub struct File<'a> {
    /// Millimetres in its unit.
    pub unit: Option<f64>,
    /// The least distance that it tells apart, in its unit.
    pub resolution: f64,
    pub entries: Vec<Entry>,
    parameter_lines: Vec<(usize, &'a str)>,
    /// Between parameters, and after the last.
    delimiters: [char; 2],
}

/// What the directory says of one entity.
pub struct Entry {
    pub line: usize,
    pub kind: i64,
    pub form: i64,
    pub line_font: i64,
    pub level: i64,
    pub transform: i64,
    pub colour: i64,
    pub is_blanked: bool,
    /// Whether it exists only as part of another entity.
    pub is_dependent: bool,
    /// Not an annotation, nor a curve in a surface's own coordinates.
    pub is_geometry: bool,
    first_parameter_line: i64,
}

/// An entity's parameters after its type, counted from 0.
pub struct Parameters {
    numbers: Vec<f64>,
    line_count: usize,
}

pub fn damaged(fault: impl std::fmt::Display) -> InputError {
    InputError::new(fault.to_string(), "export the IGES file again, or save the drawing as DXF")
}

/// A line's section letter and its data. The letter is sought from the end, since a name with accents
/// shifts the columns.
pub fn split_record(line: &str) -> Option<(u8, &str)> {
    let line = line.trim_end();
    let (data, tail) = line.split_at_checked(line.len().checked_sub(8)?)?;
    let letter = tail.as_bytes()[0];
    (b"SGDPTC".contains(&letter) && tail[1..].trim().parse::<u32>().is_ok()).then_some((letter, data))
}

/// Some programs write no line ends.
pub fn records(text: &str) -> impl Iterator<Item = &str> {
    text.lines().flat_map(|mut line| {
        std::iter::from_fn(move || {
            let whole = (line, "");
            let (record, rest) =
                line.split_at_checked(RECORD).filter(|_| line.len() >= 2 * RECORD).unwrap_or(whole);
            line = rest;
            Some(record).filter(|record| !record.is_empty())
        })
    })
}

impl<'a> File<'a> {
    pub fn read(text: &'a str) -> Result<Self, InputError> {
        let (mut global, mut directory, mut parameter_lines) = (String::new(), Vec::new(), Vec::new());
        let mut is_whole = false;
        let mut lines = (1..).zip(records(text)).filter(|(_, line)| !line.trim().is_empty()).peekable();
        while let Some((number, line)) = lines.next().filter(|_| !is_whole) {
            match split_record(line) {
                Some((b'S', _)) => {}
                Some((b'G', data)) => global.push_str(data),
                Some((b'D', data)) => directory.push((number, data)),
                Some((b'P', data)) => parameter_lines.push((number, data.get(..64).unwrap_or(data))),
                Some((b'T', _)) => is_whole = true,
                Some(_) => return Err(damaged("is compressed IGES, which is not read")),
                // The start section is free text, and a last line may be cut short.
                None if global.is_empty() || lines.peek().is_none() => {}
                None => return Err(damaged("this line is not an IGES record of 80 columns").at_line(number)),
            }
        }
        if !is_whole {
            return Err(InputError::new(
                "the file ends early",
                "copy or save it again: part of it is missing",
            ));
        }
        let entries = directory.chunks(2).map(entry).collect::<Result<_, _>>()?;
        let delimiters = delimiters(global.trim_start());
        let (unit, resolution) = unit_and_resolution(&global_fields(&global, delimiters));
        Ok(Self { unit, resolution, entries, parameter_lines, delimiters })
    }

    /// A pointer counts the lines of the directory, which has two for each entry.
    pub fn index(&self, pointer: f64) -> Result<usize, InputError> {
        let index = pointer as usize / 2;
        if pointer % 2.0 == 1.0 && index < self.entries.len() {
            Ok(index)
        } else {
            Err(damaged(format!("an entity refers to entry {pointer}, which does not exist")))
        }
    }

    pub fn parameters(&self, entry: &Entry) -> Result<Parameters, InputError> {
        let [between, last] = self.delimiters;
        let first = usize::try_from(entry.first_parameter_line - 1).unwrap_or(usize::MAX);
        let lines = self.parameter_lines.get(first..).unwrap_or_default();
        let count = lines.iter().position(|(_, data)| data.contains(last));
        let lines =
            &lines[..=count.ok_or_else(|| damaged("an entity has no parameters").at_line(entry.line))?];
        let text: String = lines.iter().map(|&(_, data)| data).collect();
        let fields = text.split(last).next().unwrap_or_default().split(between);
        // Of the entities that are read, only these two have a name among their numbers.
        let has_name = matches!(entry.kind, 308 | 314);
        let mut numbers = Vec::new();
        for field in fields {
            match number(field) {
                Some(number) => numbers.push(number),
                None if has_name && field.contains('H') => numbers.push(0.0),
                None if has_name => {}
                None => {
                    let fault = format!("a coordinate is not a number: \"{}\"", brief(field));
                    return Err(damaged(fault).at_line(lines[0].0));
                }
            }
        }
        if numbers.first() != Some(&(entry.kind as f64)) {
            return Err(damaged("an entity's parameters are those of another").at_line(entry.line));
        }
        Ok(Parameters { numbers: numbers.split_off(1), line_count: lines.len() })
    }
}

impl Parameters {
    /// The work of reading them, in vertices. Lines count too, since they may be blank.
    pub fn cost(&self) -> usize {
        4 + self.line_count.max(self.numbers.len() / 2)
    }

    pub fn slice(&self, first: usize, count: usize) -> Result<&[f64], InputError> {
        let rest = self.numbers.get(first..).and_then(|rest| rest.get(..count));
        rest.ok_or_else(|| damaged("an entity has fewer parameters than it says"))
    }

    pub fn array<const COUNT: usize>(&self, first: usize) -> Result<[f64; COUNT], InputError> {
        let slice = self.slice(first, COUNT)?;
        Ok(std::array::from_fn(|index| slice[index]))
    }

    /// A count of other parameters, so never more than there are.
    pub fn count(&self, index: usize) -> Result<usize, InputError> {
        let [count] = self.array(index)?;
        self.slice(0, count as usize).map(<[f64]>::len)
    }
}

/// An empty field is 0.
fn number(field: &str) -> Option<f64> {
    let field = field.trim();
    if field.is_empty() {
        Some(0.0)
    } else {
        field.replace(['D', 'd'], "e").parse().ok().filter(|number: &f64| number.is_finite())
    }
}

fn entry(lines: &[(usize, &str)]) -> Result<Entry, InputError> {
    let line = lines[0].0;
    let text =
        |row: usize, column: usize| lines.get(row).and_then(|(_, data)| data.get(column * 8..column * 8 + 8));
    let field = |row, column| {
        let number = text(row, column).and_then(number);
        number
            .map(|number| number as i32 as i64)
            .ok_or_else(|| damaged("a directory entry is damaged").at_line(line))
    };
    let status: i64 = text(0, 8).and_then(|status| status.replace(' ', "0").parse().ok()).unwrap_or(0);
    Ok(Entry {
        line,
        kind: field(0, 0)?,
        first_parameter_line: field(0, 1)?,
        line_font: field(0, 3)?,
        level: field(0, 4)?,
        transform: field(0, 6)?,
        colour: field(1, 2)?,
        form: field(1, 4)?,
        is_blanked: status / 1_000_000 == 1,
        is_dependent: status / 10_000 % 2 == 1,
        is_geometry: !matches!(status / 100 % 100, 1 | 5 | 6),
    })
}

fn delimiters(global: &str) -> [char; 2] {
    let named = |field: &str| field.strip_prefix("1H")?.chars().next();
    let between = named(global);
    let second = global.get(if between.is_some() { 4.. } else { 1.. }).unwrap_or_default();
    [between.unwrap_or(','), named(second).unwrap_or(';')]
}

/// A string is written as its length, an H and its letters. A length that is wrong is passed over.
fn global_fields(mut rest: &str, delimiters: [char; 2]) -> Vec<&str> {
    let mut fields = Vec::new();
    while fields.len() < 32 && !rest.is_empty() {
        rest = rest.trim_start();
        let digits = rest.find(|letter: char| !letter.is_ascii_digit()).unwrap_or(0);
        let string = rest[digits..].strip_prefix('H').zip(rest[..digits].parse::<usize>().ok());
        let counted = string.and_then(|(letters, length)| letters.split_at_checked(length));
        let counted =
            counted.and_then(|(field, after)| Some((field, after.trim_start().strip_prefix(delimiters)?)));
        let letters = string.map_or(rest, |(letters, _)| letters);
        let (field, after) = counted.or(letters.split_once(delimiters)).unwrap_or((letters, ""));
        fields.push(field.trim());
        rest = after;
    }
    fields
}

fn unit_and_resolution(fields: &[&str]) -> (Option<f64>, f64) {
    const USUAL_PLACE: usize = 13;
    let value = |index: usize| fields.get(index).and_then(|field| number(field)).unwrap_or(0.0);
    // Wrong string lengths shift the fields, so the flag is sought beside the unit's name.
    let is_flag = |&index: &usize| {
        (1.0..=11.0).contains(&value(index))
            && fields.get(index + 1).is_some_and(|name| units::named(name).is_some())
    };
    let flag = [USUAL_PLACE].into_iter().chain(5..fields.len()).find(is_flag).unwrap_or(USUAL_PLACE);
    let unit = match value(flag) as i32 {
        1 => Some(INCH),
        2 => Some(1.0),
        4 => Some(12.0 * INCH),
        5 => Some(63_360.0 * INCH),
        6 => Some(1000.0),
        7 => Some(1e6),
        8 => Some(INCH / 1000.0),
        9 => Some(0.001),
        10 => Some(10.0),
        11 => Some(INCH / 1e6),
        _ => fields.get(flag + 1).and_then(|name| units::named(name)),
    };
    let model_scale = if value(flag - 1) > 0.0 { value(flag - 1) } else { 1.0 };
    (unit.map(|unit| unit / model_scale), value(flag + 5))
}
