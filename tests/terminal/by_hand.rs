use crate::operator::{DOWN, ESC, LEFT, Operator, RIGHT, UP};
use crate::shop::{QUICK, Shop};

fn at_the_nest(shop: &Shop) -> Operator {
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
    let shop = Shop::nested();
    let before = shop.placements(1);
    let mut operator = at_the_nest(&shop);
    operator.press("e").sees("It fits here").press(&format!("\r{LEFT}{DOWN}")).sees("Clash:");
    operator.press("\rw").sees("Not saved").press("pn").sees("pinned piece breaks a rule");
    assert_eq!(shop.placements(1), before);
    operator.press("\ruu").sees("It fits here").press(ESC).sees("ready to cut");
}

#[test]
fn a_piece_put_exactly_on_its_twin_clashes() {
    let sheet = "[rotation]\nallow = [0]\n[[hides]]\nid = \"strip\"\nsheet = [2000, 300]\n";
    let shop = Shop::stocked(&format!("{QUICK}{sheet}"));
    shop.run(&["jobs", "submit", "jobs/stools.toml"]);
    shop.run(&["worker", "--until-idle"]);
    let mut operator = at_the_nest(&shop);
    operator.press(&["e", &LEFT.repeat(3), "\rsss", &RIGHT.repeat(4), "\rp"].concat());
    assert!(operator.sees("pinned").text().contains("Clash: too near panel"));
}

#[test]
fn a_piece_is_moved_turned_and_saved() {
    let shop = Shop::nested();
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
    let sheets =
        ["near", "far"].map(|id| format!("[[hides]]\nid = \"{id}\"\nsheet = [1000, 400]\n")).concat();
    let shop = Shop::stocked(&format!("{QUICK}[rotation]\nallow = [0]\n{sheets}"));
    shop.run(&["jobs", "submit", "jobs/stools.toml"]);
    shop.run(&["worker", "--until-idle"]);
    let mut operator = at_the_nest(&shop);
    operator.press("e\r]").sees("2 of 2 · 3 pieces").sees("Clash: too near panel");
    operator.press("u").sees("1 of 2 · 2 pieces");
    // The second sheet is emptied to make room.
    operator.press("]xx[\r]").sees("2 of 2 · 1 piece").sees("It fits here");
    operator.press("\rw").sees("The nest is saved");
    let job = shop.job(1);
    assert!(job["hides"].as_array().unwrap().len() == 2 && job["unplaced"] == 2, "{job}");
    assert_eq!(shop.placements(1).len(), 1);
}

#[test]
fn nesting_again_keeps_the_pinned_piece_and_brings_back_the_removed_one() {
    let shop = Shop::nested();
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
    let shop = Shop::nested();
    let before = shop.placements(1);
    let mut operator = at_the_nest(&shop);
    operator.press("f").sees("touches no piece").press(&(LEFT.repeat(30) + &DOWN.repeat(15)));
    operator.sees("Only these will move").press("\r").sees("The flaw is marked");
    operator.waits_until("the new nest", |_| shop.job(1)["state"] == "nested");
    let after = shop.placements(1);
    assert_eq!((after.len(), after.iter().filter(|placement| before.contains(placement)).count()), (4, 3));
}

#[test]
fn a_rejected_piece_is_recut_from_the_remnant() {
    let shop = Shop::nested();
    shop.run(&["jobs", "cut", "1"]);
    shop.run(&["hides", "add", "hides/H-2.dxf", "--leather", "nappa"]);
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("3r").sees("Which was rejected?").press("\r");
    operator.sees("ready to cut").sees("1 of 1");
    let remnant = shop.hides().into_iter().find(|hide| hide["parent"] == "H-1").unwrap();
    assert_eq!(shop.job(2)["hides"][0], remnant["id"]);
}

#[test]
fn the_long_axis_is_offered_as_backbone_and_grain_then_follows_it() {
    let shop = Shop::stocked(&format!("[rotation]\nallow = [0]\n{QUICK}"));
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("\r").sees("not marked").press("b").sees("Backbone 0°");
    operator.press(&format!("{LEFT}{LEFT}{UP}\r")).sees("The backbone is at 11°");
    operator.press("q2\r\r").sees("Queued as job 1").press("3").sees("ready to cut");
    assert!(shop.placements(1).iter().all(|placement| placement["angle"] == 11.0));
}
