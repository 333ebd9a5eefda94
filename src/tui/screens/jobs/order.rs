//! Queueing job files, and asking what they would take.

use std::path::PathBuf;

use crate::shop::{Quote, Submission, Submitted};
use crate::text::counted;
use crate::tui::context::AppContext;
use crate::tui::dialogs::Form;
use crate::tui::format;
use crate::tui::screens::file_names;
use crate::tui::screens::nest::actions::seconds;

fn named(files: &[PathBuf]) -> String {
    let stems: Vec<_> = files.iter().map(|file| file_names::stem(file)).collect();
    stems.join(" + ")
}

pub fn queue(context: &mut AppContext, files: Vec<PathBuf>) {
    let hides: Vec<String> = context.selected_hides.iter().cloned().collect();
    let merged = if files.len() > 1 { "These orders are nested together, as one job.\n" } else { "" };
    let stock = match hides.len() {
        0 => "It draws on any stock of its leather, unless it lists its own hides.".into(),
        count => format!("It uses only the {}.", counted(count, "selected hide")),
    };
    let form = Form::new(format!("Queue {}", named(&files)), move |answers, context| {
        let order = Submission {
            files: files.clone(),
            hides: hides.clone(),
            seconds: seconds(answers)?,
            ..Submission::default()
        };
        context.work("Queueing", move |shop| shop.submit(&order), tell_queued);
        Ok(())
    });
    context.open(form.note(format!("{merged}{stock}")).field("Seconds", "", "as the job says"));
}

fn tell_queued(Submitted { number, warnings }: Submitted, context: &mut AppContext) {
    context.selected_hides.clear();
    context.watched = Some(number);
    context.say(format!("Queued as job {number}. Press 3 to watch it."));
    if !warnings.is_empty() {
        context.report(&format!("Job {number} has warnings"), warnings.join("\n"));
    }
}

pub fn quote(context: &mut AppContext, files: Vec<PathBuf>) {
    let title = format!("Quote for {}", named(&files));
    let order = Submission {
        files,
        hides: context.selected_hides.iter().cloned().collect(),
        ..Submission::default()
    };
    context.work(
        "Working out a quote",
        move |shop| shop.quote(&order),
        move |quote: Quote, context| {
            let output = &context.settings().output;
            let ids: Vec<_> = quote.job.hides.iter().map(|hide| hide.id.as_str()).collect();
            let lines = [
                format!("Hides    {}: {}", ids.len(), ids.join(", ")),
                format!("Leather  {}", format::area(quote.usage.leather_area, output)),
                format!("Yield    {}", format::percent(quote.usage.yield_share())),
                match quote.cost {
                    Some(cost) => format!("Cost     {}, net of remnants", format::money(cost, output)),
                    None => "Cost     not every hide has a price".into(),
                },
                match quote.nest.unplaced_count() {
                    0 => "\nNothing is reserved.".into(),
                    short => {
                        format!("\nThe stock is short by {}. Nothing is reserved.", counted(short, "piece"))
                    }
                },
            ];
            let warnings: String =
                quote.warnings.iter().map(|warning| format!("\nwarning: {warning}")).collect();
            context.report(&title, lines.join("\n") + &warnings);
        },
    );
}
