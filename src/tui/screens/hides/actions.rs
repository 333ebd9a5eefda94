//! Changes to the stock.

use std::collections::HashSet;
use std::path::PathBuf;

use crate::shop::{Added, HideEdit, HideRecord, Intake};
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::{Answers, Form};
use crate::tui::screens::file_names;
use crate::tui::screens::picker::{Picker, Wanted};

pub fn add(context: &mut AppContext) {
    context.open(Picker::new(Wanted::Hides, &context.folder().join("hides"), describe_new));
}

/// Files of hides that the shop has are passed over, so that a folder of scans can be added again and again.
fn describe_new(files: Vec<PathBuf>, context: &mut AppContext) {
    let ids: HashSet<_> = context.hides.iter().map(|hide| hide.id.to_lowercase()).collect();
    let (known, files): (Vec<_>, Vec<_>) =
        files.into_iter().partition(|file| ids.contains(&file_names::stem(file).to_lowercase()));
    let mut names: Vec<_> = known.iter().take(6).map(|file| file_names::stem(file)).collect();
    names.extend((known.len() > 6).then(|| format!("{} more", known.len() - 6)));
    let passed_over = format!("Not added, since the shop has hides of these ids: {}.", names.join(", "));
    if files.is_empty() {
        return context.report("Nothing to add", passed_over);
    }
    let title = format!("Add hides from {}", counted(files.len(), "file"));
    let form = Form::new(title, move |answers, context| {
        let same_shape = answers.text("Twins").is_some_and(|answer| answer.starts_with(['y', 'Y']));
        let intake = Intake {
            leather: answers.text("Leather"),
            lot: answers.text("Lot"),
            price: price(answers)?,
            backbone: None,
            same_shape,
            ..Intake::default()
        };
        let files = files.clone();
        context.work(
            "Adding hides",
            move |shop| shop.add_hides(&files, &intake),
            |added, context| tell_added(added, 0, context),
        );
        Ok(())
    });
    let form =
        form.note(if known.is_empty() { "A job uses only hides of its leather." } else { &passed_over });
    let form = form.field("Leather", "", &context.leathers().join(", ")).field("Lot", "", "").field(
        "Price",
        "",
        "of each hide",
    );
    context.open(form.field("Twins", "", "y to take a shape that the stock has already"));
}

pub fn read_list(context: &mut AppContext) {
    context.open(Picker::new(Wanted::HideLists, context.folder(), |lists, context| {
        for list in lists {
            context.work(
                "Reading the list",
                move |shop| shop.import_hides(&list, false),
                |read, context| tell_added(read.added, read.edited, context),
            );
        }
    }));
}

fn price(answers: &Answers) -> Result<Option<f64>, String> {
    answers.number("Price", 0.0..=1e9)
}

fn tell_added(Added { ids, warnings, without_backbone, .. }: Added, edited: usize, context: &mut AppContext) {
    let edited = if edited > 0 { format!(", and changed {edited}") } else { String::new() };
    let added = format!("Added {}{edited}", counted(ids.len(), "hide"));
    context.say(match without_backbone.len() {
        0 => format!("{added}."),
        count => format!("{added}, {count} with no backbone line: Enter, then b, sets one."),
    });
    if !warnings.is_empty() {
        context.report(&format!("{added}, with warnings"), warnings.join("\n"));
    }
}

/// Where the hides differ, a line that is left empty leaves each as it is.
pub fn edit(context: &mut AppContext, hides: Vec<HideRecord>) {
    fn shared<T: PartialEq>(hides: &[HideRecord], field: fn(&HideRecord) -> T) -> Option<T> {
        hides.first().map(field).filter(|first| hides.iter().all(|hide| field(hide) == *first))
    }
    let texts = [
        ("Leather", shared(&hides, |hide| hide.leather.clone())),
        ("Lot", shared(&hides, |hide| hide.lot.clone())),
        ("Price", shared(&hides, |hide| hide.price.map(|price| price.to_string()))),
    ];
    let [leathers_differ, lots_differ, prices_differ] = texts.each_ref().map(|(_, text)| text.is_none());
    let mut form = Form::new(format!("Edit {}", named(&hides)), move |answers, context| {
        let edit = HideEdit {
            leather: Some(answers.text("Leather")).filter(|new| new.is_some() || !leathers_differ),
            lot: Some(answers.text("Lot")).filter(|new| new.is_some() || !lots_differ),
            price: Some(price(answers)?).filter(|new| new.is_some() || !prices_differ),
            ..HideEdit::default()
        };
        let ids: Vec<_> = hides.iter().map(|hide| hide.id.clone()).collect();
        if context.act(|shop| shop.edit_hides(&ids, &edit)).is_some() {
            context.say(format!("Changed {}. Press u to undo.", named(&hides)));
        }
        Ok(())
    });
    for (name, text) in texts {
        let hint = if text.is_none() { "they differ; leave it empty to keep them" } else { "" };
        form = form.field(name, &text.flatten().unwrap_or_default(), hint);
    }
    context.open(form);
}

pub fn write_off(context: &mut AppContext, hides: Vec<HideRecord>) {
    let ids: Vec<_> = hides.iter().map(|hide| hide.id.clone()).collect();
    if context.act(|shop| shop.write_off(&ids)).is_some() {
        context.say(format!("Wrote off {}. Press u to undo.", named(&hides)));
    }
}

pub fn undo(context: &mut AppContext) {
    if let Some(undone) = context.act(|shop| shop.undo()) {
        context.say(format!("Undone: {undone}."));
    }
}

fn named(hides: &[HideRecord]) -> String {
    if let [only] = hides { only.id.clone() } else { counted(hides.len(), "hide") }
}
