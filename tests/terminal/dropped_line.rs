//! Nothing that the operator did is lost to a dropped line or held up by another process.

use crate::operator::{BINARY, CTRL_S, ESC, Operator};
use crate::shop::{QUICK, TestShop};

#[test]
fn editor_text_is_offered_at_each_login_until_it_is_saved() {
    let shop = TestShop::stocked(QUICK);
    let before = shop.read("jobs/stools.toml");
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("2T# mine\r").sees("2 # Two stools");
    // Closing a pseudo-terminal types an end of file, which a question ignores.
    operator.press("\x03").sees("Quit without saving?").hang_up().exit_status();
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("changes to stools.toml").press(ESC).no_longer_sees("Unsaved").press("q").exit_status();
    Operator::in_shop(shop.folder()).sees("Unsaved changes").press("o").sees("1 # mine");
    let mut operator = Operator::in_shop(shop.folder());
    operator
        .sees("Unsaved changes")
        .press("o")
        .sees("1 # mine")
        .press(CTRL_S)
        .sees("Saved")
        .press("q")
        .exit_status();
    assert_eq!(shop.read("jobs/stools.toml"), format!("# mine\n{before}"));
    assert!(!Operator::in_shop(shop.folder()).sees("1 Hides").text().contains("Unsaved"));
}

#[test]
fn what_the_users_own_editor_had_written_is_offered_too() {
    let shop = TestShop::stocked(QUICK);
    shop.write("edit", "echo '# mine' >> \"$1\"; echo Editing; while echo .; do sleep 0.1; done; exit 1");
    Operator::start(shop.folder(), &[BINARY], &[("EDITOR", "sh edit")])
        .sees("in stock")
        .press("2E")
        .sees("Editing")
        .hang_up()
        .exit_status();
    Operator::in_shop(shop.folder()).sees("Unsaved changes").press("o").sees("# mine");
}

#[test]
fn a_hand_edit_is_offered_while_the_dead_login_lingers_and_the_job_has_moved_on() {
    let shop = TestShop::nested();
    let mut lingering = Operator::in_shop(shop.folder());
    lingering.sees("in stock").press("3").sees("ready to cut").press("ex").sees("Unplaced 1 piece");
    shop.run(&["jobs", "send", "1", "H-1"]);
    let mut operator = Operator::in_shop(shop.folder());
    operator
        .sees("the nest of job 1")
        .press("o")
        .sees("Unplaced 1 piece")
        .press("wy")
        .sees("The nest is saved");
    assert_eq!(shop.placements(1).len(), 3);
}

#[test]
fn changes_that_were_thrown_away_are_not_offered() {
    let shop = TestShop::stocked(QUICK);
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("2T#").sees("not saved").press("\x03y").exit_status();
    assert!(!Operator::in_shop(shop.folder()).sees("1 Hides").text().contains("Unsaved"));
}

#[test]
fn keys_work_while_another_process_holds_the_lock_and_changes_keep_their_order() {
    let shop = TestShop::stocked(QUICK);
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock");
    let other = rusqlite::Connection::open(shop.path("shop.db")).unwrap();
    other.execute_batch("BEGIN IMMEDIATE").unwrap();
    operator.press("e\t8\r").sees("Saving…").press("x").sees("Writing off…").press("u2").sees("4×panel");
    assert_eq!(shop.hides()[0]["lot"], "7");
    other.execute_batch("COMMIT").unwrap();
    operator.sees("Undone");
    assert_eq!((&shop.hides()[0]["lot"], &shop.hides()[0]["state"]), (&"8".into(), &"available".into()));
}
