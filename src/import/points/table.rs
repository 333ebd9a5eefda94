//! Text to rows of cells, whatever separates them and however its numbers are written.

use crate::error::InputError;
use crate::import::budget::Budget;
use crate::import::notes::brief;
use crate::import::units;
use crate::limits;

const SEPARATORS: [u8; 5] = [b'\t', b';', b'|', b',', b' '];

/// One line of the file, split into cells.
#[derive(Debug)]
pub struct Row {
    pub line: usize,
    /// Without the empty cells at its end, so an empty row has none.
    pub cells: Vec<Box<str>>,
}

impl Row {
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    pub fn numbers(&self) -> usize {
        self.cells.iter().filter(|cell| is_number(cell)).count()
    }
}

/// Comments are dropped, and a run of empty rows is given as one.
pub fn rows(text: &str) -> Result<Vec<Row>, InputError> {
    let fitness = |&separator: &u8| {
        let rows: Vec<_> =
            text.lines().take(200).map(|line| Row { line: 0, cells: cells(line, separator) }).collect();
        let points = || rows.iter().filter(|row| row.numbers() >= 2);
        (
            points().count(),
            std::cmp::Reverse(points().map(|row| row.cells.len() - row.numbers()).sum::<usize>()),
        )
    };
    let separator = SEPARATORS.into_iter().rev().max_by_key(fitness).unwrap_or(b',');
    let (mut rows, mut budget) = (Vec::<Row>::new(), Budget::of_vertices());
    budget.spend(text.lines().count())?;
    for (line, text) in (1..).zip(text.lines()) {
        let is_comment = text.starts_with("//") || text.starts_with('#');
        let cells = cells(text.trim_start_matches(['#', '/']), separator);
        budget.spend(cells.len() / 4)?;
        // Programs that save arrays write the header as a comment.
        let is_dropped =
            if is_comment { rows.iter().rev().take(4).any(|row| row.numbers() >= 2) } else { false };
        let row = Row { line, cells };
        let repeats_empty = row.cells.is_empty() && rows.last().is_none_or(|last| last.cells.is_empty());
        if !(is_dropped || repeats_empty || (is_comment && row.numbers() >= 2)) {
            rows.push(row);
        }
    }
    Ok(rows)
}

fn cells(line: &str, separator: u8) -> Vec<Box<str>> {
    let (mut is_quoted, mut last) = (false, ' ');
    let parts = line.split(|letter: char| {
        // After a digit, a mark that opens nothing is the sign for inches.
        is_quoted ^= letter == '"' && (is_quoted || !last.is_ascii_digit());
        last = letter;
        !is_quoted && (letter == char::from(separator) || (separator == b' ' && letter == '\t'))
    });
    let parts = parts.map(str::trim).map(unquoted);
    let parts = parts.filter(|part| separator != b' ' || !part.is_empty()).take(limits::POINT_LIST_COLUMNS);
    let mut cells: Vec<Box<str>> = Vec::new();
    for part in parts {
        // Between spaces, the unit of "1200 mm" would be a cell of its own.
        let is_unit = separator == b' ' && units::named(part).is_some();
        match cells.last_mut().filter(|last| is_unit && is_number(last)) {
            Some(last) => *last = format!("{last} {part}").into(),
            None => cells.push(part.into()),
        }
    }
    while cells.pop_if(|cell| cell.is_empty()).is_some() {}
    cells
}

/// Keeps a sign for inches, which a spreadsheet writes twice within its quotes.
fn unquoted(cell: &str) -> &str {
    match cell.strip_prefix('"').and_then(|cell| cell.strip_suffix("\"\"")) {
        Some(inches) if inches.ends_with('"') => inches,
        _ if !cell.starts_with('"') && cell.ends_with('"') => cell,
        _ => cell.trim_matches(['"', '\'']).trim(),
    }
}

/// A cell without the unit at its end, and the millimetres in that unit.
pub fn split_unit(cell: &str) -> (&str, Option<f64>) {
    if let Some(digits) = cell.strip_suffix(['"', '”', '″']) {
        return (digits.trim_end(), Some(units::INCH));
    }
    let digits = cell.trim_end_matches(char::is_alphabetic);
    let unit = Some(&cell[digits.len()..]).filter(|word| !word.is_empty()).and_then(units::named);
    unit.map_or((cell, None), |unit| (digits.trim_end(), Some(unit)))
}

pub fn is_number(cell: &str) -> bool {
    number(cell, '.').or_else(|| number(cell, ',')).is_some()
}

/// The other mark, a space or an apostrophe may group the thousands. A unit after the number is passed over.
pub fn number(cell: &str, decimal_mark: char) -> Option<f64> {
    let cell = split_unit(cell).0;
    let groups = [if decimal_mark == '.' { ',' } else { '.' }, ' ', '\u{a0}', '\u{202f}', '\'', '’'];
    if decimal_mark == '.'
        && let Ok(number) = cell.parse::<f64>()
    {
        return number.is_finite().then_some(number);
    }
    let (whole, fraction) = cell.split_once(decimal_mark).unwrap_or((cell, ""));
    let mut parts = whole.split(groups);
    let first = parts.next()?.trim_start_matches(['-', '−', '+']);
    let is_grouped =
        first.len() <= 3 && !first.is_empty() && !first.starts_with('0') && parts.all(|part| part.len() == 3);
    if whole.contains(groups) && !is_grouped {
        return None;
    }
    let whole = whole.replace(groups, "").replace('−', "-");
    let plain = if fraction.is_empty() { whole } else { format!("{whole}.{fraction}") };
    plain.parse().ok().filter(|number: &f64| number.is_finite())
}

/// The one that every cell agrees with. Each comes with its line.
pub fn decimal_mark<'a>(cells: impl Iterator<Item = (usize, &'a str)> + Clone) -> Result<char, InputError> {
    let misfit = |mark| cells.clone().find(|(_, cell)| number(cell, mark).is_none());
    let refuse = |(line, cell): (usize, &str), fault: &str, fix: &str| {
        Err(InputError::new(format!("\"{}\" {fault}", brief(cell)), fix).at_line(line))
    };
    if let Some(place) = cells.clone().find(|(_, cell)| !is_number(cell)) {
        return refuse(place, "stands for a coordinate but is not a number", "write each point as x and y");
    }
    match (misfit('.'), misfit(',')) {
        (None, Some(_)) => Ok('.'),
        (Some(_), None) => Ok(','),
        (Some(first), Some(second)) => refuse(
            first.max(second),
            "has another decimal mark than the numbers before it",
            "use one mark throughout",
        ),
        (None, None) => {
            let is_marked = |(_, cell): &(usize, &str)| cell.contains(['.', ',']);
            let Some(place) = cells.clone().find(is_marked) else { return Ok('.') };
            let mark = if place.1.contains(',') { ',' } else { '.' };
            // Were the mark a decimal one, a shape would not have some whole numbers a hundred times the rest.
            let size = |(_, cell): (usize, &str)| number(cell, mark).unwrap_or(0.0).abs();
            let marked = cells.clone().filter(is_marked).map(size).fold(0.0, f64::max);
            let plain = cells.clone().filter(|cell| !is_marked(cell)).map(size).fold(0.0, f64::max);
            if plain > 10.0 * marked && plain < 1000.0 {
                return refuse(
                    place,
                    "could be thousands or a decimal",
                    "save the numbers with no thousands separator",
                );
            }
            Ok(mark)
        }
    }
}
