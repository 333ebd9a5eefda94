//! labels.html: a label with a QR code for each piece and remnant, for label sheets or a roll printer.

use qrcode::canvas::{Canvas, MaskPattern};
use qrcode::{Color, EcLevel, bits, ec};
use rayon::prelude::*;

use super::markup::{escaped, page};
use super::output::Contents;
use super::plan::HidePlan;
use crate::model::LabelPaper;

const STYLE: &str = include_str!("labels.css");
/// The white margin that a reader needs round a code, in modules.
const QUIET_ZONE: usize = 4;

pub fn render(contents: &Contents) -> String {
    let output = &contents.job.settings.output;
    let [width, height] = output.label_size;
    let style = format!(
        "{STYLE}@page roll {{ size: {width}mm {height}mm; margin: 0; }}\n:root {{ --roll-width: {width}mm; --roll-height: {height}mm; }}\n"
    );
    let papers = [
        (LabelPaper::A4, "a4", "A4, 21 of 63.5 × 38.1 mm".into()),
        (LabelPaper::Letter, "letter", "Letter, 30 of 2⅝ × 1 in".into()),
        (LabelPaper::Roll, "roll", format!("Roll, {width} × {height} mm")),
    ];
    let choices = papers.map(|(paper, id, words)| {
        let checked = if paper == output.label_paper { " checked" } else { "" };
        format!("<label><input type=\"radio\" name=\"paper\" id=\"{id}\"{checked}> {words}</label>\n")
    });
    let labels: String = contents.plans.iter().map(of_hide).collect();
    let body = format!(
        "<form>\n{}Print at 100%, with the default margins.\n</form>\n<main>\n{labels}</main>\n",
        choices.concat()
    );
    page(&format!("Labels: {}", contents.job_title()), &style, &body)
}

fn of_hide(plan: &HidePlan) -> String {
    let lot = plan.hide.stock.lot.as_ref().map(|lot| format!(", lot {lot}")).unwrap_or_default();
    let source = [
        format!("Job {}", plan.job_title()),
        format!("Hide {}{lot}", plan.hide.id),
        format!("Revision {}, {}", plan.stamp.revision, plan.stamp.date),
    ];
    let pieces = plan.pieces.par_iter().map(|piece| {
        let side = if piece.placement.pose.mirrored { " (m)" } else { "" };
        let title = format!("{} {}{side}", piece.number, piece.item.name);
        label(
            &plan.stamp.code(piece.number),
            &title,
            piece.item.order.as_ref().map(|order| format!("Order {order}")),
            &source,
        )
    });
    let remnants = plan.remnants.par_iter().map(|remnant| {
        let title = format!("Remnant, {}", plan.job.settings.output.area(remnant.region.area()));
        label(&remnant.id, &title, plan.job.leather.clone(), &source)
    });
    pieces.chain(remnants).collect()
}

fn label(code: &str, title: &str, detail: Option<String>, source: &[String]) -> String {
    let lines: String = detail.iter().chain(source).map(|line| format!("<p>{}</p>", escaped(line))).collect();
    let picture = qr_code(code).unwrap_or_default();
    format!(
        "<article>{picture}<div><h2>{}</h2><h3>{}</h3>{lines}</div></article>\n",
        escaped(title),
        escaped(code)
    )
}

/// There is none for a text that is longer than any QR code holds.
fn qr_code(text: &str) -> Option<String> {
    let bits = bits::encode_auto(text.as_bytes(), EcLevel::M).ok()?;
    let version = bits.version();
    let (data, correction) = ec::construct_codewords(&bits.into_bytes(), version, EcLevel::M).ok()?;
    let mut canvas = Canvas::new(version, EcLevel::M);
    canvas.draw_all_functional_patterns();
    canvas.draw_data(&data, &correction);
    // Any mask can be read. To try all eight would take most of the time that a large nest has for writing.
    canvas.apply_mask(MaskPattern::Checkerboard);
    let (modules, width) = (canvas.into_colors(), version.width() as usize);
    let mut path = String::new();
    for (y, row) in modules.chunks(width).enumerate() {
        path += &format!("M{QUIET_ZONE} {}.5", y + QUIET_ZONE);
        for run in row.chunk_by(|a, b| a == b) {
            path.push(if run[0] == Color::Dark { 'h' } else { 'm' });
            super::decimal::push_decimal(&mut path, run.len() as f64, 0);
            path += if run[0] == Color::Dark { "" } else { " 0" };
        }
    }
    let side = width + 2 * QUIET_ZONE;
    Some(format!("<svg viewBox=\"0 0 {side} {side}\"><path d=\"{path}\"/></svg>"))
}
