//! Saving a table as CSV.

use super::file_names;
use crate::export::write_atomically;

use crate::tui::desk::Desk;
use crate::tui::dialogs::Form;

pub fn ask(desk: &mut Desk, name: &str, csv: impl Fn(&Desk) -> String + 'static) {
    let form = Form::new("Save as CSV", move |answers, desk| {
        let file = desk.folder().join(answers.text("File").ok_or("File: give it a name")?);
        if file.exists() {
            return Err("File: there is one of this name already".into());
        }

        write_atomically(&file, csv(desk).as_bytes()).map_err(|error| format!("File: {error}"))?;
        desk.say(format!("Saved {}.", file.display()));
        Ok(())
    });
    let free = file_names::name(&file_names::unused(&desk.folder().join(name)));
    desk.open(
        form.note("It goes in the shop's folder, unless you give a whole path.").field("File", &free, ""),
    );
}
