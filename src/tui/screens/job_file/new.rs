//! A job file from patterns that were picked.

use std::path::PathBuf;

use super::JobText;
use super::piece_table::PieceTable;
use crate::shop::Shop;
use crate::tui::context::AppContext;
use crate::tui::dialogs::Form;
use crate::tui::screens::file_names;
use crate::tui::screens::picker::{self, FilePurpose};

pub fn start(context: &mut AppContext) {
    picker::open(context, FilePurpose::Patterns, ask_details);
}

fn ask_details(patterns: Vec<PathBuf>, context: &mut AppContext) {
    let mut form = Form::new("New job", "The quantities, sizes and rules of its pieces come next.");
    let stem = if let [only] = &patterns[..] { file_names::stem(only) } else { String::new() };
    let name = form.field("Name", &stem, "");
    let leathers = context.leathers();
    let leather = form.options("Leather", if let [only] = &leathers[..] { only } else { "" }, &leathers);
    form.open(context, move |form, context| {
        let (name, leather, patterns) = (form.required(name)?, form.text(leather), patterns.clone());
        let create = move |shop: &Shop| shop.create_job(&name, leather.as_deref(), &patterns);
        context.change("Reading the patterns", create, |file, context| {
            if let Some(source) = JobText::read(&file, context) {
                context.open(PieceTable::new(source).asking_for_sizes());
            }
            context.chosen_job = Some(file);
        });
        Ok(())
    });
}
