//! Names and figures as they are shown.

use std::path::Path;

use unicode_width::{UnicodeWidthChar, UnicodeWidthStr};

use crate::model::{Allow, Item, Job, Objective, OutputSettings, Settings};
use crate::text::{counted, printable};

/// Safe to show, and no wider than `columns`.
pub fn clipped(text: &str, columns: usize) -> String {
    let text = printable(text);
    if text.width() <= columns {
        return text;
    }
    let mut used = 1;
    let fits = |letter: &char| {
        used += letter.width().unwrap_or(0);
        used <= columns
    };
    let mut kept: String = text.chars().take_while(fits).collect();
    // Some emoji are wider than the sum of their letters.
    while !kept.is_empty() && kept.width() >= columns {
        kept.pop();
    }
    kept.extend((columns > 0).then_some('…'));
    kept
}

/// As [`clipped`], but it keeps the end.
pub fn path(path: &Path, columns: usize) -> String {
    let backwards: String = path.to_string_lossy().chars().rev().collect();
    clipped(&backwards, columns).chars().rev().collect()
}

pub fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

pub fn bar(share: f64, columns: usize) -> String {
    let full = (share.clamp(0.0, 1.0) * columns as f64).round() as usize;
    "━".repeat(full) + &"·".repeat(columns - full)
}

pub fn area(square_mm: f64, output: &OutputSettings) -> String {
    // An empty sum is -0.
    format!("{:.2} {}", output.area_unit.convert(square_mm).abs(), output.area_unit.symbol())
}

pub fn money(amount: f64, output: &OutputSettings) -> String {
    format!("{amount:.2} {}", output.currency).trim_end().into()
}

/// Minutes and seconds, rounded up.
pub fn clock(seconds: f64) -> String {
    let seconds = seconds.ceil() as u64;
    format!("{}:{:02}", seconds / 60, seconds % 60)
}

/// The area of the pieces that a job orders. Fillers are not needed.
pub fn needed_area(job: &Job) -> f64 {
    let ordered = job.items.iter().filter(|item| !item.filler);
    ordered.map(|item| item.pattern.body().area() * item.piece_count() as f64).sum()
}

/// "64 pieces, 9.80 m² of nappa black".
pub fn order(job: &Job) -> String {
    let pieces = job.items.iter().filter(|item| !item.filler).map(Item::piece_count).sum();
    let leather = job.leather.as_ref().map(|leather| format!(" of {leather}")).unwrap_or_default();
    format!("{}, {}{leather}", counted(pieces, "piece"), area(needed_area(job), &job.settings.output))
}

/// [`order`], the rules of the whole job, then a line for each item.
pub fn order_in_full(job: &Job) -> String {
    let Settings { spacing, stock, .. } = &job.settings;
    let gaps = format!(
        "Gaps: {} mm between pieces, {} to the edge, {} to a flaw",
        spacing.piece, spacing.edge, spacing.flaw
    );
    let choices = [
        (stock.one_lot, "All hides come from one lot"),
        (stock.minimise == Objective::Cost, "The least cost is sought"),
        (stock.prefer_remnants, "Remnants are used first"),
        (stock.prefer_old, "Old stock is used first"),
    ];
    let mut lines = vec![order(job), gaps];
    lines.extend(choices.iter().filter(|choice| choice.0).map(|choice| choice.1.into()));
    lines.push(String::new());
    lines.extend(
        job.items
            .iter()
            .map(|item| format!("{:>4} × {}: {}", item.piece_count(), item.name, rules(item).join(", "))),
    );
    lines.join("\n")
}

/// An item's grade, and each other rule that it has.
pub fn rules(item: &Item) -> Vec<String> {
    let grain = match &item.rotation.allow {
        Allow::Free => None,
        Allow::Angles(angles) => {
            let angles: Vec<_> = angles.iter().map(f64::to_string).collect();
            let tolerance = item.rotation.tolerance;
            let either_way = if tolerance > 0.0 { format!(" ±{tolerance}") } else { String::new() };
            Some(format!("grain {}{either_way}", angles.join("/")))
        }
    };
    let rules = [
        Some(format!("grade {}", item.grade)),
        item.pair.then(|| "pair".into()),
        grain,
        item.together.as_ref().map(|set| format!("set {set}")),
        item.match_point.map(|_| "on the repeat".into()),
        item.filler.then(|| "filler".into()),
        (item.priority != 0).then(|| format!("priority {}", item.priority)),
        item.order.as_ref().map(|order| format!("order {order}")),
    ];
    rules.into_iter().flatten().collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wide_names_are_clipped_by_columns() {
        assert_eq!(clipped("鞋面左", 6), "鞋面左");
        assert_eq!(clipped("鞋面左", 4), "鞋…");
        assert_eq!(clipped("back", 0), "");
        let hearts = "\u{2764}\u{fe0f}".repeat(6);
        assert!((0..14).all(|columns| clipped(&hearts, columns).width() <= columns));
    }
}
