//! The paper's algorithm, measured.
//!
//! `cargo bench --features internals -- placement JOB.toml` compares the kernel with the skip scan.
//! `cargo bench --features internals -- populations JOB.toml CHART.svg` draws yield against generations.

use std::error::Error;
use std::fmt::Write;
use std::path::Path;

use hidenest::bench::{placement_rates, yield_curve};

const PAPER: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/configs/paper.toml");
const SAMPLE: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/samples/jobs/paper.toml");
const GENERATIONS: u64 = 800;
const POPULATIONS: [(usize, &str); 5] =
    [(10, "#d55e00"), (20, "#e69f00"), (30, "#009e73"), (65, "#0072b2"), (100, "#000")];

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<String> = std::env::args().skip(1).filter(|argument| argument != "--bench").collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => placement(SAMPLE),
        ["placement", job] => placement(job),
        ["populations", job, chart] => populations(job, chart),
        _ => Err("give `placement JOB.toml` or `populations JOB.toml CHART.svg`".into()),
    }
}

fn placement(job: &str) -> Result<(), Box<dyn Error>> {
    let [reference, kernel] = placement_rates(Path::new(job), Path::new(PAPER), 200)?;
    println!(
        "layouts a second on one thread: skip scan {reference:.0}, kernel {kernel:.0}, {:.1} times",
        kernel / reference
    );
    Ok(())
}

fn populations(job: &str, chart: &str) -> Result<(), Box<dyn Error>> {
    let curve = |(population, _)| yield_curve(Path::new(job), Path::new(PAPER), population, GENERATIONS);
    let curves = POPULATIONS.into_iter().map(curve).collect::<Result<Vec<_>, _>>()?;
    let percents =
        || curves.iter().flatten().filter(|&&(generation, _)| generation > 0).map(|(_, share)| share * 100.0);
    let (low, high) = (percents().fold(100.0, f64::min).floor(), percents().fold(0.0, f64::max).ceil());
    let x = |generation: u64| 50.0 + 500.0 * generation as f64 / GENERATIONS as f64;
    let y = |percent: f64| 280.0 - 260.0 * (percent.max(low) - low) / (high - low).max(1.0);

    let mut svg = String::from(
        r#"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 660 330" font-family="sans-serif" font-size="12">"#,
    );
    svg += "\n<rect width=\"660\" height=\"330\" fill=\"#fff\"/>\n<text x=\"270\" y=\"320\">generations</text>\n";
    for percent in (low as u32..=high as u32).map(f64::from) {
        writeln!(
            svg,
            r##"<path d="M50 {0:.1}h500" stroke="#ddd"/><text x="14" y="{0:.1}" dy="4">{percent}%</text>"##,
            y(percent)
        )?;
    }
    for generation in (0..=GENERATIONS).step_by(100) {
        writeln!(svg, r#"<text x="{}" y="298" text-anchor="middle">{generation}</text>"#, x(generation))?;
    }
    for (row, ((population, colour), mut curve)) in POPULATIONS.into_iter().zip(curves.clone()).enumerate() {
        let (last, best) = curve.last().copied().unwrap_or_default();
        curve.dedup_by_key(|(_, share)| *share);
        let settled = curve.last().map_or(0, |&(generation, _)| generation);
        println!(
            "population {population}: {:.2}%, last gain by generation {settled} of {last}",
            best * 100.0
        );
        let steps: String = curve
            .iter()
            .map(|&(generation, share)| format!("H{:.1}V{:.1}", x(generation), y(share * 100.0)))
            .collect();
        writeln!(
            svg,
            r#"<path d="M50 280{steps}H{:.1}" fill="none" stroke="{colour}" stroke-width="2"/>"#,
            x(last)
        )?;
        writeln!(
            svg,
            r#"<text x="558" y="{}" fill="{colour}">population {population}</text>"#,
            30 + 18 * row
        )?;
    }
    Ok(std::fs::write(chart, svg + "</svg>\n")?)
}
