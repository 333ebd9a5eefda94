//! The cut sheet: one HTML file to print, with a summary and then a page for each hide.

use std::collections::BTreeMap;

use super::markup::escaped;
use super::plan::HidePlan;
use super::{SIGNATURE, svg};
use crate::model::{Allow, HideKind, Item, ItemIndex, Job, Nest, Rotation, Usage};
use crate::verify::Verified;

const STYLE: &str = include_str!("cut_sheet.css");
const KEY: &str = "Numbers are the cutting order. (m) is mirrored. Flaws are red, and worse grades are darker. \
                   The arrow at the top left is the backbone, and an arrow on a piece is its grain.";
/// The columns that are set to the right.
const FIGURES: &[&str] = &["Ordered", "Placed", "Pieces", "Count", "Leather used", "Yield", "Cost"];

/// `pictures` are those of the plans.
pub fn render(verified: &Verified, plans: &[HidePlan], pictures: &[String]) -> String {
    let (job, nest, name) = (verified.job(), verified.nest(), escaped(&verified.job().name));
    let mut html = format!(
        "<!DOCTYPE html>\n<!-- {SIGNATURE} -->\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <title>Cut sheet: {name}</title>\n<style>\n{STYLE}</style>\n</head>\n<body>\n<h1>Cut sheet: {name}</h1>\n"
    );
    html += &summary(job, nest, verified.usage(), plans);
    html += &unplaced(job, nest);
    html += &pieces(job, nest);
    html += &hides(job, plans);
    for (plan, picture) in plans.iter().zip(pictures) {
        html += &format!("<section>\n<h2>{}</h2>\n{}{picture}", escaped(&plan.hide.id), hide_facts(plan));
        html += &format!("<p class=\"key\">{KEY}</p>\n{}</section>\n", numbers(plan));
    }
    html + "</body>\n</html>\n"
}

fn summary(job: &Job, nest: &Nest, usage: &Usage, plans: &[HidePlan]) -> String {
    let spacing = job.settings.spacing;
    let cost: Option<f64> = plans.iter().map(HidePlan::cost).sum();
    let remnant = plans.iter().find_map(|plan| plan.remnant);
    facts([
        ("Leather", job.leather.clone()),
        ("Yield", Some(percent(usage.yield_share()))),
        ("Pieces", Some(nest.placements().count().to_string())),
        ("Hides", Some(plans.len().to_string())),
        ("Leather used", Some(area(job, usage.leather_area))),
        ("Remnant", remnant.map(|remnant| area(job, remnant.region.area()))),
        ("Cost", cost.filter(|_| !plans.is_empty()).map(|cost| money(job, cost))),
        (
            "Gaps: piece, edge, flaw",
            Some(format!("{}, {}, {} mm", spacing.piece, spacing.edge, spacing.flaw)),
        ),
        ("Lots", job.settings.stock.one_lot.then(|| "one throughout".into())),
    ])
}

fn unplaced(job: &Job, nest: &Nest) -> String {
    if nest.unplaced.is_empty() {
        return String::new();
    }
    let rows = nest
        .unplaced
        .iter()
        .map(|left| [piece(job, left.item), left.quantity.to_string(), escaped(&left.reason)]);
    format!(
        "<div class=\"short\">\n<h2>Not placed</h2>\n{}</div>\n",
        table(["Piece", "Count", "Reason"], rows)
    )
}

fn pieces(job: &Job, nest: &Nest) -> String {
    let mut placed = vec![0; job.items.len()];
    nest.placements().for_each(|placement| placed[placement.item.0] += 1);
    let rows = job.items.iter().enumerate().map(|(index, item)| {
        let ordered = format!("{}{}", if item.filler { "up to " } else { "" }, item.piece_count());
        let order = escaped(item.order.as_deref().unwrap_or_default());
        [piece(job, ItemIndex(index)), order, ordered, placed[index].to_string(), escaped(&rules(item))]
    });
    format!("<h2>Pieces</h2>\n{}", table(["Piece", "Order", "Ordered", "Placed", "Rules"], rows))
}

fn rules(item: &Item) -> String {
    let rules = [
        Some(format!(
            "grade {}{}",
            item.grade,
            if item.pattern.zones.is_empty() { "" } else { " and its own zones" }
        )),
        grain_rule(&item.rotation),
        item.pair.then(|| "mirrored pairs".into()),
        item.together.as_ref().map(|label| format!("each \"{label}\" from one hide")),
        item.match_point.map(|point| format!("({}, {}) on the repeat", point.x, point.y)),
        item.filler.then(|| "filler".into()),
        (item.priority != 0).then(|| format!("priority {}", item.priority)),
    ];
    rules.into_iter().flatten().collect::<Vec<_>>().join("; ")
}

fn grain_rule(rotation: &Rotation) -> Option<String> {
    let Allow::Angles(angles) = &rotation.allow else { return None };
    let angles: Vec<String> = angles.iter().map(|angle| format!("{angle}°")).collect();
    let tolerance =
        if rotation.tolerance > 0.0 { format!(" ±{}°", rotation.tolerance) } else { String::new() };
    Some(format!("grain at {}{tolerance}", angles.join(", ")))
}

fn hides(job: &Job, plans: &[HidePlan]) -> String {
    let rows = plans.iter().map(|plan| {
        [
            plan.hide.id.clone(),
            plan.hide.stock.lot.clone().unwrap_or_default(),
            plan.pieces.len().to_string(),
            area(job, plan.leather_area),
            percent(plan.piece_area / plan.leather_area),
            plan.cost().map(|cost| money(job, cost)).unwrap_or_default(),
        ]
        .map(|cell| escaped(&cell))
    });
    format!("<h2>Hides</h2>\n{}", table(["Hide", "Lot", "Pieces", "Leather used", "Yield", "Cost"], rows))
}

fn hide_facts(plan: &HidePlan) -> String {
    let (job, hide) = (plan.job, plan.hide);
    facts([
        ("Job", Some(job.name.clone())),
        ("Cut file", Some(format!("{}.dxf", plan.stem))),
        ("Lot", hide.stock.lot.clone()),
        ("Pieces", Some(plan.pieces.len().to_string())),
        ("Yield", Some(percent(plan.piece_area / plan.leather_area))),
        ("Length", (hide.form == HideKind::Roll).then(|| format!("{:.0} mm", plan.edge.bounds().width()))),
        ("Backbone", hide.backbone.map(|degrees| format!("{degrees:.0}°"))),
        ("Repeat", (hide.repeat != [0.0; 2]).then(|| format!("{} × {} mm", hide.repeat[0], hide.repeat[1]))),
        ("Keep the remnant", plan.remnant.map(|remnant| area(job, remnant.region.area()))),
    ])
}

fn numbers(plan: &HidePlan) -> String {
    let mut by_item: BTreeMap<(ItemIndex, bool), Vec<String>> = BTreeMap::new();
    for piece in &plan.pieces {
        by_item
            .entry((piece.placement.item, piece.placement.pose.mirrored))
            .or_default()
            .push(piece.number.to_string());
    }
    let rows = by_item.into_iter().map(|((item, mirrored), numbers)| {
        let name = piece(plan.job, item) + if mirrored { " (m)" } else { "" };
        let order = escaped(plan.job[item].order.as_deref().unwrap_or_default());
        [name, order, numbers.len().to_string(), numbers.join(", ")]
    });
    table(["Piece", "Order", "Count", "Numbers"], rows)
}

fn piece(job: &Job, item: ItemIndex) -> String {
    format!(
        "<span class=\"swatch\" style=\"background:{}\"></span>{}",
        svg::colour_of(item),
        escaped(&job[item].name)
    )
}

/// From plain text; a fact with no value is left out.
fn facts<const N: usize>(facts: [(&str, Option<String>); N]) -> String {
    let known = facts.into_iter().filter_map(|(name, value)| Some((name, escaped(&value?))));
    let known: String =
        known.map(|(name, value)| format!("<div><dt>{name}</dt><dd>{value}</dd></div>\n")).collect();
    format!("<dl>\n{known}</dl>\n")
}

/// From cells that are HTML already; an empty column is left out.
fn table<const N: usize>(headings: [&str; N], rows: impl Iterator<Item = [String; N]>) -> String {
    let rows: Vec<_> = rows.collect();
    let columns: Vec<usize> =
        (0..N).filter(|&column| rows.iter().any(|row| !row[column].is_empty())).collect();
    let line = |tag: &str, cells: [&str; N]| {
        let class =
            |column: usize| if FIGURES.contains(&headings[column]) { " class=\"figure\"" } else { "" };
        let cells: String = columns
            .iter()
            .map(|&column| format!("<{tag}{}>{}</{tag}>", class(column), cells[column]))
            .collect();
        format!("<tr>{cells}</tr>\n")
    };
    let body: String = rows.iter().map(|row| line("td", row.each_ref().map(String::as_str))).collect();
    format!("<table>\n<thead>{}</thead>\n{body}</table>\n", line("th", headings))
}

fn percent(share: f64) -> String {
    format!("{:.1}%", share * 100.0)
}

fn area(job: &Job, square_mm: f64) -> String {
    let unit = job.settings.output.area_unit;
    format!("{:.2} {}", unit.convert(square_mm), unit.symbol())
}

fn money(job: &Job, amount: f64) -> String {
    format!("{amount:.2} {}", job.settings.output.currency).trim_end().into()
}
