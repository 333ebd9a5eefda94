//! Saving a table as CSV.

use super::file_names;
use crate::export::write_atomically;

use crate::tui::context::AppContext;
use crate::tui::dialogs::Form;

pub fn ask(context: &mut AppContext, name: &str, csv: impl Fn(&AppContext) -> String + 'static) {
    let form = Form::new("Save as CSV", move |answers, context| {
        let file = context.folder().join(answers.text("File").ok_or("File: give it a name")?);
        if file.exists() {
            return Err("File: there is one of this name already".into());
        }

        write_atomically(&file, csv(context).as_bytes()).map_err(|error| format!("File: {error}"))?;
        context.say(format!("Saved {}.", file.display()));
        Ok(())
    });
    let free = file_names::name(&file_names::unused(&context.folder().join(name)));
    context.open(
        form.note("It goes in the shop's folder, unless you give a whole path.").field("File", &free, ""),
    );
}
