//! Each screen at 80 by 24. `INSTA_UPDATE=always cargo test --test terminal screens` records them anew.

use crate::operator::{BINARY, ESC, Operator};
use crate::shop::{QUICK, Shop};

/// Four panels fill this sheet's left end in only one way, whatever the search does.
const SHEET: &str = "[rotation]\nallow = [0]\n[[hides]]\nid = \"sheet\"\nsheet = [1400, 600]\n";

fn tour(style: &str, environment: &[(&str, &str)]) {
    let shop = Shop::stocked(&format!("{QUICK}{SHEET}"));
    shop.run(&["hides", "add", "hides/H-2.dxf", "--leather", "小牛皮"]);
    shop.run(&["jobs", "submit", "jobs/stools.toml"]);
    shop.run(&["worker", "--until-idle"]);
    let mut operator = Operator::start(shop.folder(), &[BINARY], environment);
    operator.sees("in stock");
    let mut look = |name: &str, keys: &str, landmark: &str| {
        let text =
            operator.press(keys).sees(landmark).text().replace(shop.folder().to_str().unwrap(), "SHOP");
        insta::assert_snapshot!(format!("{name}_{style}"), text);
    };
    look("hides", "", "stools: 0.48");
    look("hide", "\r", "not marked");
    look("picker", "qa", "0 flaws");
    look("jobs", "q2", "panel");
    look("editor", "ex", "Error in line 1");
    look("nest", &format!("\x08{ESC}3"), "ready to cut");
    look("help", "?", "Keys");
    look("by_hand", "qep", "pinned");
    look("flaw", "uqf", "Mark a flaw");
    look("question", "qc", "been cut?");
    look("cut", "y", "Job 1 is cut");
    look("history", "4", "By job");
}

#[test]
fn in_unicode() {
    tour("unicode", &[]);
}

#[test]
fn in_ascii() {
    tour("ascii", &[("LC_ALL", "C"), ("NO_COLOR", "1")]);
}
