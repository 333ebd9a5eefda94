use std::path::PathBuf;

use super::*;
use crate::config::{load_settings, parse_job};
use crate::model::Item;

fn file() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("samples/patterns/job.toml")
}

fn table(text: &str) -> JobTable {
    JobTable::read(text, &file(), &load_settings(None).unwrap()).unwrap()
}

fn row(table: &JobTable, name: &str) -> BTreeSet<usize> {
    [table.rows().iter().position(|row| row.name == name).unwrap()].into()
}

/// The rows that were changed in place are those that the new text gives, and they add up to its job.
fn assert_agrees(changed: &JobTable) {
    let cells = |row: &PieceRow| {
        let Item { grade, pair, rotation, follow, together, .. } = row.item.clone();
        (
            row.entry,
            row.name.clone(),
            row.quantity,
            row.size_run.clone(),
            (grade, pair, rotation, follow, together),
        )
    };
    let text = changed.text();
    assert_eq!(
        Vec::from_iter(changed.rows().iter().map(cells)),
        Vec::from_iter(table(&text).rows().iter().map(cells)),
        "{text}"
    );
    let job = parse_job(&text, &file(), &load_settings(None).unwrap()).unwrap().job;
    let pieces: usize = job.items.iter().map(Item::piece_count).sum();
    assert_eq!(pieces, changed.rows().iter().map(PieceRow::piece_count).sum::<usize>());
}

#[test]
fn one_piece_of_a_size_run_gets_rules_of_its_own_and_comments_stay_once() {
    let mut table = table("# Derbies\n\n# The upper\n[[pieces]]\nfile = \"derby.dxf\" # from the designer\n");
    assert_agrees(&table);
    let all = (0..table.rows().len()).collect();
    table.change(&all, &PieceChange::SizeRun(vec![("38".into(), 2), ("42".into(), 3)]));
    assert_eq!(table.text().matches("[[pieces]]").count(), 1);
    let rotation = Rotation { allow: Allow::Angles(vec![0.0, 180.0]), tolerance: 7.5 };
    for (name, change) in [
        ("tongue", PieceChange::Grade(Grade::from_letter('C').unwrap())),
        ("vamp", PieceChange::Rotation(rotation)),
        ("vamp", PieceChange::Follow(Follow::Stretch)),
        ("counter", PieceChange::Quantity(3)),
        ("counter", PieceChange::Pair(false)),
        ("vamp", PieceChange::Set(Some("up \"per\"".into()))),
    ] {
        table.change(&row(&table, name), &change);
        assert_agrees(&table);
    }
    table.remove(&[0].into());
    assert_agrees(&table);
    assert!(table.text().starts_with("# Derbies\n"), "{}", table.text());
}

#[test]
fn only_the_value_that_is_changed_is_written_anew() {
    let text = "name = 'x'  # mine\n[[Pieces]]\nFile = 'seat-back.dxf'\n# two cars\nQuantity = 4 # or so\ntogether = 'seat' # shade\n";
    let mut table = table(text);
    assert_eq!(table.text(), text);
    table.change(&[0].into(), &PieceChange::Quantity(6));
    assert_eq!(table.text(), text.replace("= 4", "= 6"));
    table.change(&[0].into(), &PieceChange::Set(None));
    table.set_key(&["spacing", "edge"], Some(5.into()));
    assert!(table.text().contains("# shade\n") && table.text().contains("[spacing]\nedge = 5\n"));
    assert_agrees(&table);
}

#[test]
fn every_way_of_writing_pieces_can_be_split() {
    for text in [
        "pieces = [{ file = 'derby.dxf', size = '40', name = 'left' }, { file = 'key-fob.dxf' }]\n",
        "[pieces]\nfile = 'derby.dxf'\nsize = 40\n[spacing]\npiece = 2,5\n",
        "[[pieces]]\nfile = 'derby.dxf'\n[pieces.sizes]\n38 = 2\n[pieces.rotation]\nallow = [0]\n[[pieces]]\nfile = 'key-fob.dxf'\n",
    ] {
        let mut table = table(text);
        table.change(&[1].into(), &PieceChange::Quantity(5));
        assert_eq!(table.rows().iter().filter(|row| row.quantity == 5).count(), 1);
        assert_agrees(&table);
    }
}
