use serde_json::json;

use crate::room::{QUICK, Room, boxes};

#[test]
fn a_hide_is_listed_as_the_contract_says() {
    let hide = Room::with_hides(1).hide("H1");
    let fields = ["leather", "lot", "state", "area", "parent"].map(|key| hide[key].clone());
    assert_eq!(json!(fields), json!(["nappa", "L1", "available", 1_501_000.0, null]));
}

#[test]
fn a_duplicate_or_a_bad_file_adds_nothing() {
    let room = Room::with_hides(1);
    room.write("new.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 900.0, 800.0])]));
    room.write("h1.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 700.0, 800.0])]));
    room.write("turned.dxf", boxes(&[("OUTLINE", [50.0, 70.0, 1050.0, 1571.0])]));
    room.fails("hides add new.dxf h1.dxf", 2, "H1 is in the shop already");
    room.fails("hides add new.dxf turned.dxf", 2, "same shape as H1");
    room.fails("hides add new.dxf new.dxf", 2, "in the shop already");
    room.fails("hides add new.dxf missing.dxf", 2, "missing.dxf");
    for price in ["-1", "NaN", "inf"] {
        room.fails(&format!("hides add new.dxf --price {price}"), 2, "price");
    }
    assert_eq!(room.hides_in("available"), ["H1"]);
    assert_eq!(room.run("hides add turned.dxf --same-shape --leather NAPPA"), "turned");
    assert_eq!(room.hide("turned")["leather"], "nappa");
    assert_eq!(room.run("hides edit turned --long-axis"), "turned: 90");
}

#[test]
fn changes_are_undone_in_reverse() {
    let room = Room::with_hides(2);
    let first = room.json("hides list");
    room.run("hides edit H1,h2 --lot L2 --price= --backbone -30");
    room.run("hides flaw H1 --at 500,500");
    room.run("hides write-off H2");
    let fields = ["lot", "price", "backbone", "flaws"].map(|key| room.hide("H1")[key].clone());
    assert_eq!(json!(fields), json!(["L2", null, -30.0, 1]));
    assert_eq!(room.json("hides list").as_array().unwrap().len(), 1);
    assert_eq!(room.hide("H2")["state"], "cut");
    for change in ["writing off H2", "marking a flaw on H1", "editing 2 hides"] {
        assert_eq!(room.run("hides undo"), format!("undid {change}"));
    }
    assert_eq!(room.json("hides list"), first);
    room.run("hides undo");
    assert_eq!(room.json("hides list --all"), json!([]));
    room.fails("hides undo", 2, "no change");
}

#[test]
fn only_hides_that_were_written_off_are_restored_and_all_or_none() {
    let room = Room::with_hides(3);
    let first = room.json("hides list");
    room.run("hides write-off H1 H2");
    room.fails("hides add hides/H1.dxf", 2, "hides restore");
    room.fails("hides restore H1,H3", 2, "H3 is available");
    room.fails("hides restore H1,H9", 2, "no hide H9");
    assert_eq!(room.hides_in("available"), ["H3"]);
    room.run("hides restore h1,H2,H1");
    assert_eq!(room.json("hides list"), first);
    assert_eq!(room.run("hides undo"), "undid restoring 2 hides");
    assert_eq!(room.hides_in("available"), ["H3"]);
}

#[test]
fn a_promised_hide_cannot_be_changed_or_undone() {
    let room = Room::with_hides(1);
    room.order("seats", 1, QUICK);
    room.run("jobs submit seats.toml --hides H1");
    for words in ["hides edit H1 --leather suede", "hides write-off H1", "hides undo"] {
        room.fails(words, 2, "reserved for job 1");
    }
}

#[test]
fn a_list_reads_the_same_however_it_was_saved() {
    let plain = "id,file,leather,price\nK1,k.dxf,Büffel grün,1234.50\nH1,,nappa,99.90\n";
    let german = "Lager März\r\n\r\n ID ;File;LEATHER;Price (€)\r\nK1;k.dxf;Büffel grün;1.234,50\r\n;;;\r\nh1;;nappa;99,9\r\n";
    let utf16 =
        format!("\u{feff}{}", plain.replace(',', "\t")).encode_utf16().flat_map(u16::to_le_bytes).collect();
    for bytes in [plain.into(), encoding_rs::WINDOWS_1252.encode(german).0.into_owned(), utf16] {
        let room = Room::with_hides(1);
        room.write("k.dxf", boxes(&[("OUTLINE", [0.0, 0.0, 900.0, 800.0])]));
        room.write("list.csv", bytes);
        room.run("hides import list.csv");
        let (new, old) = (room.hide("K1"), room.hide("H1"));
        assert_eq!(
            json!([new["leather"], new["price"], old["price"], old["lot"]]),
            json!(["Büffel grün", 1234.5, 99.9, "L1"])
        );
    }
}

#[test]
fn a_bad_row_is_named_and_changes_nothing() {
    let room = Room::with_hides(2);
    for (row, saying) in
        [("H2;1.234", "thousands"), ("H9;5", "not in the shop"), ("H1;6", "twice"), ("H2", "fewer")]
    {
        room.write("list.csv", format!("id;price\nH1;5\n\n{row}\n"));
        room.fails("hides import list.csv", 2, saying);
        room.fails("hides import list.csv", 2, "list.csv:4:");
    }
    assert_eq!(room.hide("H1")["price"], 150.0);
}

#[test]
fn a_list_goes_out_with_no_formula_and_stocks_another_shop() {
    let (room, other) = (Room::with_hides(2), Room::with_hides(0));
    room.run("hides edit H1 --lot =SUM(A1)");
    let list = room.run("hides list --csv");
    assert!(list.contains(",'=SUM(A1),"), "{list}");
    other.write("list.csv", list);
    assert_eq!(other.run("hides import list.csv"), "H1\nH2");
    assert_eq!(other.hide("H1")["lot"], "=SUM(A1)");
}
