//! Queueing job files, and asking what they would take.

use std::path::PathBuf;

use crate::shop::{Quote, Submission, Submitted};
use crate::text::counted;
use crate::tui::desk::Desk;
use crate::tui::dialogs::Form;
use crate::tui::screens::file_names;
use crate::tui::screens::nest::actions::seconds;
use crate::tui::words;

fn named(files: &[PathBuf]) -> String {
    let stems: Vec<_> = files.iter().map(|file| file_names::stem(file)).collect();
    stems.join(" + ")
}

pub fn queue(desk: &mut Desk, files: Vec<PathBuf>) {
    let hides: Vec<String> = desk.selected_hides.iter().cloned().collect();
    let merged = if files.len() > 1 { "These orders are nested together, as one job.\n" } else { "" };
    let stock = match hides.len() {
        0 => "It draws on any stock of its leather, unless it lists its own hides.".into(),
        count => format!("It uses only the {}.", counted(count, "selected hide")),
    };
    let form = Form::new(format!("Queue {}", named(&files)), move |answers, desk| {
        let order = Submission { files: files.clone(), hides: hides.clone(), seconds: seconds(answers)? };
        desk.work("Queueing", move |shop| shop.submit(&order), tell_queued);
        Ok(())
    });
    desk.open(form.note(format!("{merged}{stock}")).field("Seconds", "", "as the job says"));
}

fn tell_queued(Submitted { number, warnings }: Submitted, desk: &mut Desk) {
    desk.selected_hides.clear();
    desk.watched = Some(number);
    desk.say(format!("Queued as job {number}. Press 3 to watch it."));
    if !warnings.is_empty() {
        desk.report(&format!("Job {number} has warnings"), warnings.join("\n"));
    }
}

pub fn quote(desk: &mut Desk, files: Vec<PathBuf>) {
    let title = format!("Quote for {}", named(&files));
    let order = Submission { files, hides: desk.selected_hides.iter().cloned().collect(), seconds: None };
    desk.work(
        "Working out a quote",
        move |shop| shop.quote(&order),
        move |quote: Quote, desk| {
            let output = &desk.settings().output;
            let ids: Vec<_> = quote.job.hides.iter().map(|hide| hide.id.as_str()).collect();
            let lines = [
                format!("Hides    {}: {}", ids.len(), ids.join(", ")),
                format!("Leather  {}", words::area(quote.usage.leather_area, output)),
                format!("Yield    {}", words::percent(quote.usage.yield_share())),
                match quote.cost {
                    Some(cost) => format!("Cost     {}, net of remnants", words::money(cost, output)),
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
            desk.report(&title, lines.join("\n") + &warnings);
        },
    );
}
