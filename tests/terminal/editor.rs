//! A job file as text.

use crate::operator::{BINARY, CTRL_S, DOWN, END, ESC, Operator};
use crate::shop::{QUICK, TestShop};

fn editing(shop: &TestShop) -> Operator {
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("2T").sees("The job is good");
    operator
}

#[test]
fn an_error_shows_at_its_line_as_it_is_typed_and_comments_are_kept() {
    let shop = TestShop::stocked(QUICK);
    let before = shop.read("jobs/stools.toml");
    let mut operator = editing(&shop);
    operator.press(&format!("{DOWN}{DOWN}x")).sees("Error in line 3").sees("▸  3 xleather");
    operator.press("\x08").sees("The job is good").press(&format!("{END} # black{CTRL_S}")).sees("Saved");
    assert_eq!(shop.read("jobs/stools.toml"), before.replace("\"nappa\"", "\"nappa\" # black"));
}

#[test]
fn a_change_made_meanwhile_is_never_overwritten() {
    let shop = TestShop::stocked(QUICK);
    let mut operator = editing(&shop);
    shop.write("jobs/stools.toml", "# theirs\n");
    operator
        .press(&format!("# mine\r{CTRL_S}"))
        .sees("Changed meanwhile")
        .press("c")
        .sees("Saved stools-2.toml");
    assert_eq!(shop.read("jobs/stools.toml"), "# theirs\n");
    assert!(shop.read("jobs/stools-2.toml").starts_with("# mine\n# Two stools"));
}

#[test]
fn unsaved_text_is_not_dropped_without_asking() {
    let shop = TestShop::stocked(QUICK);
    let before = shop.read("jobs/stools.toml");
    let mut operator = editing(&shop);
    operator.press("#\x03").sees("Quit without saving?").press("n").no_longer_sees("Quit without");
    operator.press(ESC).sees("Leave without saving?").press("y").sees("Job files");
    assert_eq!(shop.read("jobs/stools.toml"), before);
}

#[test]
fn an_outside_editor_gets_the_keyboard_and_its_text_is_checked() {
    let shop = TestShop::stocked(QUICK);
    shop.write("edit", "echo How many?; read count; sed -i \"s/quantity = 4/quantity = $count/\" \"$1\"");
    let mut operator = Operator::start(shop.folder(), &[BINARY], &[("EDITOR", "sh edit")]);
    operator.sees("in stock").press("2E").sees("How many?");
    assert!(operator.has_terminal_back());
    operator.press("6\r").sees("6 pieces").press(CTRL_S).sees("Saved");
    assert!(shop.read("jobs/stools.toml").ends_with("quantity = 6\n"));
}

#[test]
fn ctrl_k_at_the_end_of_a_line_cuts_that_line_and_joins_none() {
    let shop = TestShop::stocked(QUICK);
    let before = shop.read("jobs/stools.toml");
    editing(&shop).press(&format!("{END}\x0b{DOWN}\x19{CTRL_S}")).sees("Saved");
    let moved = before.replace("# Two stools\n", "").replace("leather =", "# Two stools\nleather =");
    assert_eq!(shop.read("jobs/stools.toml"), moved);
}

#[test]
fn text_with_no_quotes_is_shown_with_them() {
    let shop = TestShop::stocked(QUICK);
    editing(&shop).press(&format!("{}{END}\rgrade = A", DOWN.repeat(20))).sees("quotes: grade = \"A\"");
}
