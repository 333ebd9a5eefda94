//! Which columns of a point list hold x and y, and which say what a point belongs to.

use super::table::{Row, is_number, number};
use crate::error::InputError;
use crate::import::units;

const GROUP_WORDS: [&str; 12] =
    ["loop", "contour", "ring", "path", "polygon", "shape", "id", "layer", "type", "kind", "feature", "hide"];
const NAME_WORDS: [&str; 4] = ["piece", "name", "pattern", "part"];

/// What each column of a list is for. Columns are counted from 0.
#[derive(Debug, Default)]
pub struct Columns {
    pub x: usize,
    pub y: usize,
    /// A new loop starts where one of these changes.
    pub groups: Vec<usize>,
    pub name: Option<usize>,
    /// The index of the first row below the titles and the header.
    pub first_row: usize,
    /// Millimetres in the unit that a title or the header names.
    pub unit: Option<f64>,
}

impl Columns {
    pub fn find(rows: &[Row]) -> Result<Self, InputError> {
        let header =
            rows.iter().take(50).enumerate().find_map(|(index, row)| Self::from_header(rows, index, row));
        let mut columns = header.map_or_else(|| Self::from_values(rows), Ok)?;
        let is_unit = |cell: &str| units::named(cell.trim_matches(['(', ')', '[', ']']));
        let unit_row = rows.get(columns.first_row).and_then(|row| is_unit(row.cell(columns.x)));
        columns.first_row += usize::from(unit_row.is_some());
        let points = || rows[columns.first_row..].iter().filter(|row| row.numbers() >= 2);
        // A column that changes in most rows numbers the points.
        let is_steady = |&column: &usize| {
            let changes = points().zip(points().skip(1)).filter(|(a, b)| a.cell(column) != b.cell(column));
            changes.count() * 2 < points().count()
        };
        (columns.groups, columns.name) =
            (columns.groups.iter().copied().filter(is_steady).collect(), columns.name.filter(is_steady));
        columns.unit = unit_row.or_else(|| rows[..columns.first_row].iter().rev().find_map(stated_unit));
        Ok(columns)
    }

    fn from_header(rows: &[Row], index: usize, row: &Row) -> Option<Self> {
        // Between spaces, a unit in brackets is a cell of its own but heads no column.
        let heads: Vec<_> =
            row.cells.iter().filter(|cell| !cell.starts_with(['(', '['])).map(|cell| words(cell)).collect();
        let find = |wanted: &[&str]| {
            heads.iter().position(|head| head.iter().any(|word| wanted.contains(&word.as_str())))
        };
        let (x, y) = (find(&["x", "xcoord", "xpos", "posx"])?, find(&["y", "ycoord", "ypos", "posy"])?);
        if x == y || row.numbers() > 0 || index + 1 == rows.len() {
            return None;
        }
        let name = find(&NAME_WORDS).filter(|&name| name != x && name != y);
        let groups = GROUP_WORDS.iter().filter_map(|&word| find(&[word])).chain(name);
        let groups = groups.filter(|&column| column != x && column != y).collect();
        Some(Self { x, y, groups, name, first_row: index + 1, unit: None })
    }

    fn from_values(rows: &[Row]) -> Result<Self, InputError> {
        let points: Vec<_> = rows.iter().filter(|row| row.numbers() >= 2).collect();
        let Some(typical) = points.get(points.len() / 2) else {
            return Err(InputError::new(
                "is not a drawing, a picture or a list of points",
                "give DXF, PDF, SVG, HPGL, IGES, PNG, JPEG or TIFF, or text with an x and a y on each line",
            ));
        };
        let (mut numeric, mut groups): (Vec<_>, Vec<_>) =
            (0..typical.cells.len()).partition(|&column| is_number(typical.cell(column)));
        let fits = |row: &Row| numeric.iter().all(|&column| is_number(row.cell(column)));
        let mut first_row =
            rows.iter().position(|row| fits(row) && row.cells.len() == typical.cells.len()).unwrap_or(0);
        // A row of numbers with a slip in it is no title.
        while first_row > 0
            && rows[first_row - 1].numbers() > 0
            && is_damaged_point(&rows[first_row - 1], &numeric)
        {
            first_row -= 1;
        }
        let values = |column: usize| {
            let cells =
                rows[first_row..].iter().filter(|row| row.numbers() >= 2).map(move |row| row.cell(column));
            cells.map(|cell| number(cell, '.').or(number(cell, ',')).unwrap_or(0.0))
        };
        let steps = |column| values(column).zip(values(column).skip(1)).map(|(from, to)| (to - from, to));
        if numeric.len() > 2
            && steps(numeric[0]).all(|(step, to)| step == 0.0 || step == 1.0 || to == 0.0 || to == 1.0)
        {
            groups.push(numeric.remove(0));
        }
        if numeric.len() == 3 && steps(numeric[2]).all(|(step, _)| step == 0.0) {
            numeric.pop();
        }
        let [x, y] = numeric[..] else {
            return Err(InputError::new(
                format!("has {} numbers in a row, and no header says which are x and y", typical.numbers()),
                "add a header such as x,y,z; with decimal commas, separate the columns with semicolons",
            )
            .at_line(typical.line));
        };
        Ok(Self { x, y, groups, first_row, ..Self::default() })
    }
}

fn is_damaged_point(row: &Row, numeric: &[usize]) -> bool {
    let starts_as_number =
        |cell: &str| cell.trim_start_matches('-').starts_with(|letter: char| letter.is_ascii_digit());
    numeric
        .iter()
        .all(|&column| starts_as_number(row.cell(column)) || row.cell(column).eq_ignore_ascii_case("nan"))
}

fn words(text: &str) -> Vec<String> {
    text.split(|letter: char| !letter.is_alphabetic())
        .filter(|word| !word.is_empty())
        .map(str::to_lowercase)
        .collect()
}

/// As in `x (cm)`, `Units: inch` or `Hide 12, in cm`. The words "in" and "m" count only after x or unit.
fn stated_unit(row: &Row) -> Option<f64> {
    let words = words(&row.cells.join(" "));
    let named = |(index, word): (usize, &String)| {
        let is_announced = index > 0 && matches!(words[index - 1].as_str(), "x" | "unit" | "units");
        units::named(word)
            .filter(|_| is_announced || matches!(word.as_str(), "mm" | "cm" | "inch" | "inches"))
    };
    words.iter().enumerate().rev().find_map(named)
}
