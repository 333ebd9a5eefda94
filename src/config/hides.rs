//! A job's `[[hides]]`.

use super::drawings::Drawings;
use super::table::Table;
use super::tally::Tally;
use super::value::Value;
use super::{keys, names};
use crate::error::InputError;
use crate::geometry::{Point, Ring};
use crate::limits;
use crate::model::{Hide, HideKind, Item, Job, StretchLine};

/// The hides that one entry stands for. A roll still has no length.
pub fn read(
    entry: &Table,
    drawings: &mut Drawings<Hide>,
    tally: &mut Tally,
) -> Result<Vec<Hide>, InputError> {
    entry.at_most_one_of(&["file", "sheet", "roll"])?;
    let id = entry.read("id", Value::name)?;
    let copies = entry.read("quantity", |value| value.whole(1..=limits::HIDES))?.unwrap_or(1);
    let backbone = entry.read("backbone", |value| value.number(keys::ANGLE))?;
    let stretch = entry.read("stretch", stretch_lines)?;
    let repeat = entry.read("repeat", repeat)?;
    let lot = entry.read("lot", Value::name)?;
    let price = entry.read("price", |value| value.number(0.0..=1e9))?;

    let (stem, drawn) = shapes(entry, drawings)?;
    for hide in &drawn {
        tally.add_hides(hide, copies).map_err(|error| entry.whole.locate(error))?;
    }
    let (id, count) = (id.unwrap_or(stem), drawn.len() * copies);
    let copied = drawn.iter().flat_map(|hide| std::iter::repeat_n(hide.clone(), copies));
    let finish = |(mut hide, number): (Hide, usize)| {
        hide.id = if count == 1 { id.clone() } else { format!("{id}-{number}") };
        hide.backbone = backbone.or(hide.backbone);
        hide.stretch = stretch.clone().unwrap_or(hide.stretch);
        hide.repeat = repeat.unwrap_or(hide.repeat);
        hide.stock.lot = lot.clone();
        hide.stock.price = price;
        hide
    };
    Ok(copied.zip(1..).map(finish).collect())
}

/// The hides of an entry, and the id that they have unless the entry gives one.
fn shapes(entry: &Table, drawings: &mut Drawings<Hide>) -> Result<(String, Vec<Hide>), InputError> {
    if let Some(file) = entry.get("file") {
        let drawing = drawings.read(entry, file)?;
        return Ok((drawing.stem, drawing.found.to_vec()));
    }
    if let Some(units) = entry.get("units") {
        return Err(units.refuse("is only for a drawing", "give a sheet or a roll in millimetres"));
    }
    let plain = |form, [length, width]: [f64; 2]| {
        vec![Hide { form, outline: Ring::rectangle(length, width), ..Hide::default() }]
    };
    match (entry.get("sheet"), entry.get("roll")) {
        (Some(sheet), _) => Ok(("sheet".into(), plain(HideKind::Sheet, sheet.pair(keys::LENGTH)?))),
        (_, Some(roll)) => Ok(("roll".into(), plain(HideKind::Roll, [1.0, roll.number(keys::LENGTH)?]))),
        _ => Err(entry
            .whole
            .refuse("has no shape", "give it `file = \"…\"`, `sheet = [x, y]` or `roll = width`")),
    }
}

fn stretch_lines(value: &Value) -> Result<Vec<StretchLine>, InputError> {
    let coordinate = |value: &Value| value.number(-limits::COORDINATE_MM..=limits::COORDINATE_MM);
    let line = |line: &Value| match line.one_or_many()?.as_slice() {
        [x, y, angle] => Ok(StretchLine {
            middle: Point::new(coordinate(x)?, coordinate(y)?),
            angle: angle.number(keys::ANGLE)?,
        }),
        _ => Err(line.refuse("is not a stretch line", "write x, y and angle for each: [[400, 600, 25]]")),
    };
    value.list()?.iter().map(line).collect()
}

fn repeat(value: &Value) -> Result<[f64; 2], InputError> {
    let steps = value.pair(0.0..=limits::SIDE_MM)?;
    if steps.iter().any(|&step| step > 0.0 && step < 1.0) {
        return Err(
            value.refuse("is under 1 mm", "give the step in millimetres, or 0 for none along that axis")
        );
    }
    Ok(steps)
}

/// Two sheets may both be called "sheet", but two drawings with one id may be one hide listed twice.
pub fn number_unnamed(hides: &mut [Hide], entries: &[&Table]) {
    let is_stated = |entry: &&Table| entry.get("id").is_some() || entry.get("file").is_some();
    names::number_repeats(hides.iter_mut().map(|hide| &mut hide.id).zip(entries.iter().map(is_stated)));
}

/// Makes each roll long enough for the order laid end to end, and turns its price for a metre into its own.
pub fn unroll(job: &mut Job) {
    let spacing = job.settings.spacing;
    for roll in job.hides.iter_mut().filter(|hide| hide.form == HideKind::Roll) {
        let room = |item: &Item| {
            let bounds = item.pattern.outline.bounds();
            let to_repeat = if item.match_point.is_some() { roll.repeat[0] } else { 0.0 };
            // The grid may add a cell at each end of a piece.
            let cells = 2.0 * job.settings.grid.pitch.unwrap_or(0.0);
            (bounds.width().hypot(bounds.height()) + spacing.piece + to_repeat + cells)
                * item.piece_count() as f64
        };
        let pieces: f64 = job.items.iter().filter(|item| !item.filler).map(room).sum();
        let width = roll.outline.bounds().height();
        let length = (pieces + 2.0 * spacing.edge + width).ceil();
        roll.outline = Ring::rectangle(length, width);
        roll.stock.price = roll.stock.price.map(|price| price * length / 1000.0);
    }
}
