use serde_json::Value;

use crate::hidenest;

const QUICK: &str = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/samples/quick.toml");

fn sample(path: &str) -> String {
    format!("{}/samples/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// Nests and checks a job, and counts the pieces placed whose names start with `prefix`.
fn placed(job: &str, prefix: &str) -> usize {
    let (job, folder) = (sample(&format!("jobs/{job}.toml")), tempfile::tempdir().unwrap());
    let out = folder.path().to_str().unwrap();
    hidenest(&["nest", &job, "--out", out, "--config", QUICK]);
    hidenest(&["check", &job, out]);
    let nest: Value =
        serde_json::from_slice(&std::fs::read(folder.path().join("nest.json")).unwrap()).unwrap();
    let placements =
        nest["hides"].as_array().unwrap().iter().flat_map(|hide| hide["placements"].as_array().unwrap());
    placements.filter(|placement| placement["piece"].as_str().unwrap().starts_with(prefix)).count()
}

#[test]
fn no_sample_drawing_gets_a_warning() {
    for (folder, subject) in [("patterns", "pieces"), ("hides", "hide")] {
        for file in std::fs::read_dir(sample(folder)).unwrap().map(|entry| entry.unwrap().path()) {
            let report = hidenest(&["inspect", file.to_str().unwrap(), "--as", subject, "--json"]);
            let report: Value = serde_json::from_str(&report).unwrap();
            assert_eq!(report["warnings"], serde_json::json!([]), "{}", file.display());
        }
    }
}

#[test]
fn six_car_seats() {
    assert_eq!(placed("car-seats", "seat-"), 6 * 12);
}

#[test]
fn two_sofas() {
    assert_eq!(placed("sofa", "sofa-"), 2 * 24);
}

#[test]
fn twenty_four_pairs_of_shoes() {
    assert_eq!(placed("shoes", ""), 24 * 2 * 5);
}

#[test]
fn ten_bags_and_their_linings() {
    assert_eq!(placed("bags", "bag-"), 10 * 7);
    assert_eq!(placed("bag-linings", "bag-"), 10 * 3);
}

#[test]
fn the_papers_job_has_the_papers_shape() {
    assert_eq!(placed("paper", ""), 64);
    for (id, flaws) in [("N-101", 9), ("N-102", 2), ("N-103", 1)] {
        let report = hidenest(&["inspect", &sample(&format!("hides/{id}.dxf")), "--as", "hide", "--json"]);
        assert_eq!(serde_json::from_str::<Value>(&report).unwrap()["hides"][0]["flaws"], flaws);
    }
}
