//! What terminals and SSH lines do to an app.

use std::process::Command;
use std::time::Duration;

use rustix::process::Signal;

use crate::operator::{BINARY, Operator};
use crate::shop::{QUICK, TestShop};

#[test]
fn after_a_hang_up_the_job_finishes_even_if_paused_and_the_process_ends() {
    let shop = TestShop::queued("2");
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("· 1 waiting").press("p").sees("paused");
    assert_eq!(operator.hang_up().exit_status(), 0);
    assert_eq!([&shop.job(1)["state"], &shop.job(2)["state"]], ["nested", "queued"]);
}

#[test]
fn an_idle_app_ends_at_a_hang_up_even_if_no_signal_tells_it() {
    let shop = TestShop::stocked(QUICK);
    // The shell leads the session, so the signal goes to it alone.
    let script = format!("trap : HUP; '{BINARY}'; exit $?");
    assert_eq!(
        Operator::start(shop.folder(), &["sh", "-c", &script], &[]).sees("in stock").hang_up().exit_status(),
        0
    );
}

#[test]
fn quitting_can_leave_the_queue_running() {
    let shop = TestShop::queued("1");
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("· 1 waiting").press("p").sees("paused").press("q").sees("leave it running");
    assert_eq!(operator.press("l").exit_status(), 0);
    operator.hang_up().waits_until("the last job", |_| shop.job(2)["state"] == "nested");
}

#[test]
fn a_second_operator_watches_the_same_nest_and_takes_the_queue_over() {
    let shop = TestShop::queued("600");
    let mut first = Operator::in_shop(shop.folder());
    first.sees("Phase");
    let mut second = Operator::in_shop(shop.folder());
    second.sees("Phase");
    drop(first);
    second.press("s").sees("#2 stools 9:");
    assert_eq!(shop.job(1)["state"], "nested");
}

#[test]
fn a_signal_gives_the_terminal_back() {
    let shop = TestShop::stocked(QUICK);
    for signal in [Signal::TERM, Signal::INT, Signal::QUIT] {
        let mut operator = Operator::in_shop(shop.folder());
        assert!(!operator.sees("in stock").has_terminal_back());
        operator.signal(signal).exit_status();
        assert!(operator.has_terminal_back());
    }
}

#[test]
fn ctrl_z_goes_to_the_shell_and_fg_comes_back() {
    let shop = TestShop::stocked(QUICK);
    let script = format!("'{BINARY}'; echo In the shell; read line; fg");
    let mut operator = Operator::start(shop.folder(), &["sh", "-mc", &script], &[]);
    assert!(operator.sees("in stock").press("\x1a").sees("In the shell").has_terminal_back());
    assert_eq!(operator.press("\r").sees("in stock").press("q").exit_status(), 0);
    Operator::in_shop(shop.folder()).sees("in stock").press("\x1a").sees("no shell to go back to");
}

#[test]
fn an_idle_app_sends_nothing_and_leaves_the_mouse_alone() {
    let shop = TestShop::stocked(QUICK);
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock").press("2").sees("4×panel");
    assert!(!operator.listen(Duration::from_millis(1500)));
    assert_eq!(operator.screen().mouse_protocol_mode(), vt100::MouseProtocolMode::None);
}

#[test]
fn pasted_text_is_not_taken_for_commands() {
    let shop = TestShop::stocked(QUICK);
    Operator::in_shop(shop.folder())
        .sees("in stock")
        .press("\x1b[200~xq\x1b[201~s")
        .sees("1 in stock, by leather");
}

#[test]
fn every_screen_survives_every_size() {
    let shop = TestShop::nested();
    let mut operator = Operator::in_shop(shop.folder());
    operator.sees("in stock");
    let screens = [
        "1", "/", "\r\r", "f", "qqe", "\ra", "l", "qq2", "\r", "\x1be", "\r", "\x1bt", "\x1b3", "e", "?",
        "qqf", "q4", "ap", "\x1bd", "nt", "\x1b5", "6",
    ];
    for keys in screens {
        operator.press(keys);
        for (columns, rows) in [(0, 0), (2, 2), (40, 12), (41, 60), (250, 13), (80, 24)] {
            let before = operator.received.len();
            operator
                .resize(columns, rows)
                .waits_until("a frame", |operator| operator.received.len() > before);
        }
    }
    assert_eq!(operator.sees("Nothing has been cut").press("q").exit_status(), 0);
}

#[test]
fn plain_terminals_get_only_what_they_can_show() {
    let shop = TestShop::nested();
    shop.run(&["hides", "add", "hides/H-2.dxf", "--leather", "小牛皮"]);
    let sent = |environment| {
        let mut operator = Operator::start(shop.folder(), &[BINARY], &[environment]);
        operator.sees("in stock").press("3").sees("ready to cut");
        String::from_utf8(std::mem::take(&mut operator.received)).unwrap()
    };
    let has_colour = |sent: &str| {
        let codes =
            sent.split("\x1b[").filter_map(|code| code[..=code.find(char::is_alphabetic)?].strip_suffix('m'));
        codes.flat_map(|code| code.split(';')).any(|number| matches!(number.parse(), Ok(30..=107)))
    };
    assert!(sent(("LC_ALL", "C")).is_ascii());
    assert!(!has_colour(&sent(("NO_COLOR", "1"))));
    let sixteen = sent(("TERM", "xterm"));
    assert!(has_colour(&sixteen) && !sixteen.contains("8;5;"));
}

#[test]
fn without_a_terminal_it_says_so() {
    let shop = TestShop::stocked(QUICK);
    for arguments in [&[][..], &["demo"]] {
        let output = Command::new(BINARY).args(arguments).current_dir(shop.folder()).output().unwrap();
        assert_eq!(output.status.code(), Some(2));
        assert!(String::from_utf8_lossy(&output.stderr).contains("needs a terminal"));
    }
}
