//! One job file, open for changes: as a table of its pieces, or as text.

mod check;
mod editor;
mod new;
mod piece_forms;
mod piece_table;

use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use self::editor::Editor;
pub use self::new::start as start_new;
pub use self::piece_forms::{read_size_fields, size_fields};
use self::piece_table::PieceTable;
use super::file_names;
use crate::shop::{Shop, ShopError};
use crate::tui::context::{AppContext, Request};
use crate::tui::dialogs::Question;
use crate::tui::unsaved::UnsavedWork;

/// Opens a job text again after it could not be saved.
type Reopen = fn(JobText, &mut AppContext);

/// A job text is what a job file would hold if it were saved now.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct JobText {
    file: PathBuf,
    /// The file held this when it was opened.
    original: String,
    text: String,
}

impl JobText {
    /// This is None, once the operator is told why, if the file cannot be read.
    pub fn read(file: &Path, context: &mut AppContext) -> Option<Self> {
        let original =
            context.shop.job_text(file).map_err(|error| context.report("Not opened", error)).ok()?;
        Some(Self { file: file.into(), text: original.clone(), original })
    }

    pub fn name(&self) -> String {
        file_names::name(&self.file)
    }

    pub fn open_as_text(self, context: &mut AppContext) {
        context.open(Editor::new(self));
    }

    pub fn open_as_table(self, context: &mut AppContext) {
        context.open(PieceTable::new(self));
    }

    /// The user's own editor gets a copy, so that the file is still only ever written by [`Self::save`].
    pub fn open_outside(self, context: &mut AppContext) {
        context.request(Request::EditOutside(self.text.clone()));
        self.open_as_text(context);
    }

    fn is_changed(&self) -> bool {
        self.text.lines().ne(self.original.lines())
    }

    fn unsaved(&self) -> Option<UnsavedWork> {
        self.is_changed().then(|| UnsavedWork::JobText(self.clone()))
    }

    fn title(&self) -> String {
        self.name() + if self.is_changed() { " · not saved" } else { "" }
    }

    /// Closes the screen, which comes back with the same text if that cannot be saved.
    fn save(&self, context: &mut AppContext, reopen: Reopen) {
        self.clone().write(self.file.clone(), context, reopen);
    }

    fn write(self, file: PathBuf, context: &mut AppContext, reopen: Reopen) {
        let (written, refused, target) = (self.clone(), self.clone(), file.clone());
        let write = move |shop: &Shop| {
            let opened = (target == written.file).then_some(&*written.original);
            match shop.save_job_text(&target, opened, &written.text) {
                Err(ShopError::ChangedMeanwhile(_)) => Ok(false),
                outcome => outcome.map(|()| true),
            }
        };
        context.close();
        context.change("Saving", write, move |is_saved, context| {
            if is_saved {
                context.say(format!("Saved {}.", file_names::name(&file)));
                context.chosen_job = Some(file);
                return;
            }
            reopen(self.clone(), context);
            let text =
                format!("Someone changed {} while you were editing. Their version stays.", self.name());
            context.open(Question::new("Changed meanwhile", text).choice(
                'c',
                "save yours as a copy",
                move |context| {
                    self.write(file_names::unused(&file), context, reopen);
                },
            ));
        });
        context.calls.if_last_fails(move |error, context| {
            reopen(refused, context);
            context.report("Not saved", error);
        });
    }

    fn leave(&self, context: &mut AppContext) {
        if !self.is_changed() {
            return context.close();
        }
        let text = format!("Your changes to {} are not saved. Ctrl-S saves them.", self.name());
        context.open(Question::new("Leave without saving?", text).choice(
            'y',
            "throw them away",
            AppContext::close,
        ));
    }
}
