//! A nest in a few lines of text.

use crate::model::{Job, Nest, Usage};
use crate::text::{counted, printable};

pub fn summary(job: &Job, nest: &Nest, usage: &Usage) -> String {
    let unit = job.settings.output.area_unit;
    let mut lines = vec![format!(
        "{}: yield {:.2}%, {} on {}, {:.2} {} used",
        job.name,
        usage.yield_share() * 100.0,
        counted(nest.placements().count(), "piece"),
        counted(nest.layouts.iter().filter(|layout| !layout.placements.is_empty()).count(), "hide"),
        unit.convert(usage.leather_area),
        unit.symbol()
    )];
    for unplaced in &nest.unplaced {
        lines.push(format!(
            "not placed: {} of {}: {}",
            unplaced.quantity, job[unplaced.item].name, unplaced.reason
        ));
    }
    lines.iter().map(|line| printable(line)).collect::<Vec<_>>().join("\n")
}
