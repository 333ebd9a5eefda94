mod jobs;
mod refusals;
mod settings;

use std::fs;

use tempfile::TempDir;

use super::*;
use crate::error::InputError;
use crate::model::{Job, Settings};

fn rectangle(layer: &str, x: f64, width: f64, height: f64) -> String {
    let corners = [(x, 0.0), (x + width, 0.0), (x + width, height), (x, height)];
    let vertices: String =
        corners.iter().map(|(x, y)| format!("0\nVERTEX\n8\n{layer}\n10\n{x}\n20\n{y}\n")).collect();
    format!("0\nPOLYLINE\n8\n{layer}\n66\n1\n70\n1\n{vertices}0\nSEQEND\n")
}

fn drawing(blocks: &str, entities: &str) -> String {
    format!(
        "0\nSECTION\n2\nHEADER\n9\n$INSUNITS\n70\n4\n0\nENDSEC\n0\nSECTION\n2\nBLOCKS\n{blocks}0\nENDSEC\n\
         0\nSECTION\n2\nENTITIES\n{entities}0\nENDSEC\n0\nEOF\n"
    )
}

/// An AAMA file in the sizes 38, 38.5 and 40. A pattern is twice its size wide.
fn shoe() -> String {
    let text = |text: String| format!("0\nTEXT\n8\n1\n10\n1\n20\n1\n40\n1\n1\n{text}\n");
    let (mut blocks, mut entities) = (String::new(), text("Units: METRIC".into()));
    for (name, fabric, quantity) in
        [("vamp", "calf", "1,1"), ("tongue", "calf", "2"), ("sock", "lining", "2")]
    {
        for size in [38.0, 38.5, 40.0] {
            let facts = [
                ("Piece Name", name),
                ("Size", &size.to_string()),
                ("Fabric", fabric),
                ("Quantity", quantity),
            ];
            let facts: String = facts.iter().map(|(key, value)| text(format!("{key}: {value}"))).collect();
            let outline = rectangle("1", 0.0, 2.0 * size, 60.0);
            blocks += &format!(
                "0\nBLOCK\n8\n1\n2\n{name}_{size}\n70\n0\n10\n0\n20\n0\n{outline}{facts}0\nENDBLK\n"
            );
            entities += &format!("0\nINSERT\n8\n1\n2\n{name}_{size}\n10\n0\n20\n0\n");
        }
    }
    drawing(&blocks, &entities)
}

fn folder() -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("patterns")).unwrap();
    let outline = |x, width, height| rectangle("OUTLINE", x, width, height);
    for (name, text) in [
        ("patterns/back.dxf", drawing("", &outline(0.0, 300.0, 400.0))),
        ("H-1.dxf", drawing("", &outline(0.0, 2000.0, 1500.0))),
        ("two.dxf", drawing("", &(outline(0.0, 900.0, 900.0) + &outline(1000.0, 800.0, 900.0)))),
        ("shoe.dxf", shoe()),
    ] {
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

const BACK: &str = "[[pieces]]\nfile = \"patterns/back.dxf\"\n";

fn load(text: &str) -> Result<LoadedJob, InputError> {
    parse_job(text, &folder().path().join("order.toml"), &Settings::default())
}

#[track_caller]
fn job(text: &str) -> Job {
    load(text).unwrap_or_else(|error| panic!("{error}")).job
}
