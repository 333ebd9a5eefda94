//! Changing a nest by hand, and marking flaws.

use crate::operator::{DOWN, ESC, LEFT, Operator, RIGHT, UP};
use crate::shop::{QUICK, TestShop};

fn at_the_nest(shop: &TestShop) -> Operator {
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("3").sees("ready to cut");
    operator
}

/// Lifts the first piece and takes it, in steps of 100 mm, to the hide's far corner and back in a little.
fn into_the_open() -> String {
    ["e\rsss", &RIGHT.repeat(25), &UP.repeat(15), &LEFT.repeat(5), &DOWN.repeat(2)].concat()
}

#[test]
fn a_clash_shows_at_once_and_cannot_be_saved() {
    let shop = TestShop::nested();
    let before = shop.placements(1);
    let mut operator = at_the_nest(&shop);
    operator.press("e").sees("It fits here").press(&format!("\r{LEFT}{DOWN}")).sees("Clash:");
    operator.press("\rw").sees("Not saved").press("pn").sees("pinned piece breaks a rule");
    assert_eq!(shop.placements(1), before);
    operator.press("\ru").sees("It fits here").press(ESC).sees("ready to cut");
}

#[test]
fn a_piece_put_exactly_on_its_twin_clashes() {
    let shop = TestShop::nested();
    shop.lay_out(&[(5.0, 5.0), (505.0, 5.0), (1005.0, 5.0), (1505.0, 5.0)]);
    let mut operator = at_the_nest(&shop);
    operator.press(&["e", &LEFT.repeat(3), "\rsss", &RIGHT.repeat(5), "\rp"].concat());
    assert!(operator.sees("pinned").text().contains("Clash: too near panel"));
}

#[test]
fn a_piece_is_moved_turned_and_saved() {
    let shop = TestShop::nested();
    let before = shop.placements(1);
    at_the_nest(&shop).press(&into_the_open()).press("r\rw").sees("The nest is saved");
    let after = shop.placements(1);
    let moved: Vec<_> = after.iter().filter(|placement| !before.contains(placement)).collect();
    let was = before.iter().find(|placement| !after.contains(placement)).unwrap();
    assert_eq!(moved.len(), 1);
    assert_eq!((moved[0]["angle"].as_f64().unwrap() - was["angle"].as_f64().unwrap()).abs(), 180.0);
}

#[test]
fn a_piece_is_carried_to_another_hide() {
    // Each sheet takes one panel.
    let sheets = ["near", "far"].map(|id| format!("[[hides]]\nid = \"{id}\"\nsheet = [600, 400]\n")).concat();
    let shop = TestShop::stocked(&format!("{QUICK}[rotation]\nallow = [0]\n{sheets}"));
    shop.write("jobs/stools.toml", &shop.read("jobs/stools.toml").replace("quantity = 4", "quantity = 2"));
    shop.run(&["jobs", "submit", "jobs/stools.toml"]);
    shop.run(&["worker", "--until-idle"]);
    let mut operator = at_the_nest(&shop);
    operator
        .press("lj\r")
        .sees("2 of 2 · 1 piece")
        .press("[e\r]")
        .sees("2 of 2 · 2 pieces")
        .sees("Clash: too near panel");
    operator.press("u").sees("1 of 2 · 1 piece");
    operator.press("]x[\r]").sees("2 of 2 · 1 piece").sees("It fits here");
    operator.press("\rw").sees("The nest is saved");
    let job = shop.job(1);
    assert!(job["hides"].as_array().unwrap().len() == 1 && job["unplaced"] == 1, "{job}");
}

#[test]
fn nesting_again_keeps_the_pinned_piece_and_brings_back_the_removed_one() {
    let shop = TestShop::nested();
    let before = shop.placements(1);
    let mut operator = at_the_nest(&shop);
    operator.press(&into_the_open()).press("\rp").sees("panel, pinned").press("w").sees("The nest is saved");
    let pinned = shop.placements(1).into_iter().find(|placement| !before.contains(placement)).unwrap();
    operator.sees("*panel").press("e\tx").sees("Unplaced 1 piece").press("n").no_longer_sees("By hand");
    operator.waits_until("the new nest", |_| shop.job(1)["state"] == "nested").sees("4 of 4");
    assert!(shop.placements(1).contains(&pinned));
    assert_eq!(shop.placements(1).len(), 4);
}

#[test]
fn a_new_flaw_moves_only_the_piece_that_it_touches() {
    let shop = TestShop::nested();
    let before = shop.placements(1);
    let mut operator = at_the_nest(&shop);
    operator.press("f").sees("touches no piece").press("g200\t150\r");
    operator.sees("Only these will move").press("\r").no_longer_sees("Mark a flaw").no_longer_sees("Marking");
    operator.waits_until("the new nest", |_| shop.job(1)["state"] == "nested");
    let after = shop.placements(1);
    assert_eq!((after.len(), after.iter().filter(|placement| before.contains(placement)).count()), (4, 3));
}

#[test]
fn a_rejected_piece_is_recut_from_the_remnant() {
    let shop = TestShop::nested();
    shop.run(&["jobs", "cut", "1"]);
    shop.run(&["hides", "add", "hides/H-2.dxf", "--leather", "nappa"]);
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("3r").sees("Which piece is rejected?").press("\ry");
    operator.sees("ready to cut").sees("1 of 1");
    let used = shop.hides().into_iter().find(|hide| hide["id"] == shop.job(2)["hides"][0]).unwrap();
    assert_eq!(used["parent"], "H-1");
}

#[test]
fn the_long_axis_is_offered_as_backbone_and_grain_then_follows_it() {
    let shop = TestShop::stocked(&format!("[rotation]\nallow = [0]\n{QUICK}"));
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("\r").sees("not marked").press("b").sees("Backbone 0°");
    operator.press(&format!("{LEFT}{LEFT}{UP}\r")).sees("The backbone is at 11°");
    operator.press("q2\r").sees("Count").press("\r").sees("Queued as job 1").press("3").sees("ready to cut");
    assert!(shop.placements(1).iter().all(|placement| placement["angle"] == 11.0));
}
