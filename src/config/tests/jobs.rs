use super::*;
use crate::geometry::Point;
use crate::model::{Allow, HideKind, Rotation};

const FULL: &str = r#"name = "Rückenlehnen für Sofas"
leather = "nappa"
[spacing]
piece = 2.5
[rotation]
allow = [0, 180]
tolerance = 10
[[hides]]
file = "H-1.dxf"
backbone = 90
lot = "L7"
price = 120.5
[[hides]]
id = "lining"
roll = 1500
repeat = [40.5, 0]
price = 8
[[pieces]]
file = "patterns/back.dxf"
quantity = 4
grade = "B"
pair = true
grain = 90
rotation = { allow = [0] }
together = "seat"
match = [120, 0]
priority = 2
"#;

#[test]
fn every_key_reaches_the_job() {
    let job = job(FULL);
    let ([hide, roll], [item]) = (&job.hides[..], &job.items[..]) else { panic!("{job:?}") };
    assert_eq!((job.leather.as_deref(), job.settings.spacing.piece), (Some("nappa"), 2.5));
    assert_eq!((&*hide.id, hide.backbone, hide.stock.price), ("H-1", Some(90.0), Some(120.5)));
    assert_eq!(
        (hide.stock.lot.as_deref(), roll.form, roll.repeat),
        (Some("L7"), HideKind::Roll, [40.5, 0.0])
    );
    let length = roll.outline.bounds().width();
    assert!(length >= 8.0 * (500.0 + 2.5 + 40.5));
    assert_eq!(roll.stock.price, Some(8.0 * length / 1000.0));
    assert_eq!((&*item.name, item.piece_count(), item.grade.letter()), ("back", 8, 'B'));
    assert_eq!((item.pattern.grain, item.priority, item.together.as_deref()), (90.0, 2, Some("seat")));
    assert_eq!(item.match_point, Some(Point::new(120.0, 0.0)));
    assert_eq!(item.rotation, Rotation { allow: Allow::Angles(vec![0.0]), tolerance: 0.0 });
}

#[test]
fn a_job_reads_the_same_however_it_was_saved() {
    let folder = folder();
    let file = folder.path().join("order.toml");
    let utf16 = [0xfeff].into_iter().chain(FULL.encode_utf16()).flat_map(u16::to_le_bytes).collect();
    let edits = [
        ("name =", "\u{feff}name ="),
        ("\n", "\r\n\r\n"),
        ("2.5", "2,5"),
        ("120.5", "\"120,5\""),
        ("[40.5, 0]", "[40,5; 0]"),
        ("[[pieces]]\nfile", "[[Pieces]]\nFILE"),
        ("[[hides]]\nid", "[[HIDES]]\nId"),
        ("\"B\"", "“b”"),
        ("true", "True"),
        ("patterns/back.dxf", r"patterns\back.dxf"),
        ("patterns/back.dxf", r".\\Patterns\\back.DXF"),
    ];
    let edited = edits.iter().map(|(clean, typed)| FULL.replace(clean, typed).into_bytes());
    for bytes in edited.chain([utf16, encoding_rs::WINDOWS_1252.encode(FULL).0.into()]) {
        fs::write(&file, &bytes).unwrap();
        let loaded = load_job(&file, &Settings::default()).unwrap_or_else(|error| panic!("{error}"));
        assert_eq!(loaded.job, job(FULL), "{}", String::from_utf8_lossy(&bytes));
    }
}

fn order(entry: &str) -> Vec<(String, usize, bool)> {
    let items = job(&format!("[[pieces]]\nfile = \"shoe.dxf\"\n{entry}")).items;
    items.into_iter().map(|item| (item.name, item.quantity, item.pair)).collect()
}

#[test]
fn the_file_speaks_where_the_job_is_silent() {
    assert_eq!(
        order("size = 38\nmaterial = \"CALF\""),
        [("vamp".into(), 1, true), ("tongue".into(), 2, false)]
    );
    assert_eq!(order("size = 38\npiece = \"Vamp\"\nquantity = 5\npair = false"), [("vamp".into(), 5, false)]);
    let mixed = load("[[pieces]]\nfile = \"shoe.dxf\"\nsize = 40").unwrap();
    assert!(mixed.warnings.iter().any(|warning| warning.contains("calf, lining")), "{:?}", mixed.warnings);
}

#[test]
fn a_size_run_multiplies_and_keeps_its_sets_by_size() {
    let run = "[[pieces]]\nfile = \"shoe.dxf\"\nmaterial = \"calf\"\nsizes = { 38.5 = 12, 40 = 20 }\ntogether = \"shoe\"";
    let describe = |item: &crate::model::Item| {
        let width = item.pattern.outline.bounds().width();
        format!("{}: {} of {width} mm, {}", item.name, item.piece_count(), item.together.as_ref().unwrap())
    };
    let expected = [
        "vamp 38.5: 24 of 77 mm, shoe 38.5",
        "tongue 38.5: 24 of 77 mm, shoe 38.5",
        "vamp 40: 40 of 80 mm, shoe 40",
        "tongue 40: 40 of 80 mm, shoe 40",
    ];
    assert_eq!(job(run).items.iter().map(describe).collect::<Vec<_>>(), expected);
}

#[test]
fn names_and_ids_are_told_apart() {
    let job = job(&format!(
        "{BACK}{BACK}grade = \"C\"\n{BACK}name = \"back-2\"\n[[pieces]]\nfile = \"two.dxf\"\npiece = 2\n\
         [[hides]]\nfile = \"H-1.dxf\"\nquantity = 2\n[[hides]]\nfile = \"two.dxf\"\n\
         [[hides]]\nsheet = [9, 9]\n[[hides]]\nsheet = [9, 9]"
    ));
    assert!(job.items.iter().map(|item| &item.name).eq(["back", "back-3", "back-2", "two-2"]));
    assert!(
        job.hides.iter().map(|hide| &hide.id).eq(["H-1-1", "H-1-2", "two-1", "two-2", "sheet", "sheet-2"])
    );
}

#[test]
fn units_rescale_one_entry() {
    let items = job(&format!("{BACK}units = \"CM\"\n{BACK}")).items;
    assert!(items.iter().map(|item| item.pattern.outline.bounds().width()).eq([3000.0, 300.0]));
}

#[test]
fn only_a_stated_time_bounds_a_job_that_stops_by_count() {
    let seconds = |search| load(&format!("[search]\n{search}\n{BACK}")).unwrap().time_allowed().as_secs_f64();
    assert_eq!(
        ["seed = 2", "work = 5", "work = 5\ntime = 9"].map(seconds),
        [60.0, crate::limits::SECONDS, 9.0]
    );
}
