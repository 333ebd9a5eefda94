//! A job file from patterns that were picked.

use std::path::{Path, PathBuf};

use super::editor::Editor;
use super::picker::{Picker, Wanted};
use crate::limits;
use crate::shop::{Shop, ShopError};
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::Form;

const REMINDER: &str = "# A piece can have: quantity = 4, grade = \"B\", pair = true, filler = true,\n\
                        # together = \"set\", rotation = { allow = [0, 180], tolerance = 5 }\n";

pub fn start(context: &mut AppContext) {
    context.open(Picker::new(Wanted::Patterns, &context.folder().join("patterns"), ask_details));
}

fn ask_details(patterns: Vec<PathBuf>, context: &mut AppContext) {
    let note = format!("From {}. You can change quantities and rules next.", counted(patterns.len(), "file"));
    let form = Form::new("New job", move |answers, context| {
        let name = answers.text("Name").ok_or("Name: give the job a name")?;
        let quantity = answers.number("Quantity", 1.0..=limits::PIECES as f64)?;
        if quantity.is_some_and(|quantity| quantity.fract() != 0.0) {
            return Err("Quantity: write a whole number".into());
        }
        let (leather, patterns) = (answers.text("Leather"), patterns.clone());
        let create = move |shop: &Shop| {
            let file = shop.create_job(&name, leather.as_deref(), &patterns)?;
            fill_in(shop, &file, quantity).map(|()| file)
        };
        context.work("Reading the patterns", create, |file, context| {
            if let Some(editor) = Editor::open(&file, context) {
                context.open(editor);
            }
            context.chosen_job = Some(file);
        });
        Ok(())
    });
    let leathers = context.leathers();
    let only = if let [only] = &leathers[..] { only } else { "" };
    let form = form.note(note).field("Name", "", "").field("Leather", only, &leathers.join(", "));
    context.open(form.field("Quantity", "", "of each; if empty, what the file says, or 1"));
}

/// Gives every entry the quantity, and puts the commonest keys in sight.
fn fill_in(shop: &Shop, file: &Path, quantity: Option<f64>) -> Result<(), ShopError> {
    let bare = shop.job_text(file)?;
    let mut text = REMINDER.to_owned();
    for line in bare.split_inclusive('\n') {
        text += line;
        text.extend(
            quantity.filter(|_| line.starts_with("file")).map(|count| format!("quantity = {count}\n")),
        );
    }
    shop.save_job_text(file, Some(&bare), &text)
}
