use super::*;

/// The message holds each of the words, and points at the line marked `#!`.
#[track_caller]
fn refused(text: &str, words: &[&str]) {
    let Err(error) = load(text) else { panic!("this loads:\n{text}") };
    let said = format!("{} {}", error.problem, error.fix);
    assert!(words.iter().all(|word| said.contains(word)), "{words:?} in {error}");
    assert_eq!(
        error.line,
        text.lines().position(|line| line.contains("#!")).map(|index| index + 1),
        "{error}"
    );
}

#[test]
fn an_error_shows_the_place_and_the_fix() {
    let error = InputError { file: Some("order.toml".into()), ..load("\n[spacing]\npeice = 2").unwrap_err() };
    let expected =
        "order.toml:3: unknown key `spacing.peice`\n3 | peice = 2\n  | ^^^^^\n  fix: did you mean `piece`?";
    assert_eq!(error.to_string(), expected);
}

#[test]
fn a_key_that_is_unknown_or_out_of_place_is_explained() {
    refused(&format!("{BACK}quantty = 2 #!"), &["`quantity`"]);
    refused(&format!("{BACK}time = 2 #!"), &["[search]"]);
    refused(&format!("{BACK}grade = \"A\"\nGrade = \"B\" #!"), &["twice"]);
    refused("[stock]\nminimize = \"cost\" #!", &["`minimise`"]);
    refused("[import.layers]\nSchnitt = \"outlin\" #!", &["outline"]);
}

#[test]
fn slips_of_typing_are_named() {
    refused("[[hides]]\nroll = 1,500 #!", &["`roll`", "decimal comma"]);
    refused("[[hides]]\nroll = \"1,500\" #!", &["`hides.roll`", "decimal comma"]);
    refused(&format!("{BACK}[[hides]]\nsheet = [1200,5, 800] #!"), &["`hides.sheet`", "decimal comma"]);
    refused(&format!("{BACK}quantity = 1.000 #!"), &["whole number"]);
    refused(&format!("{BACK}grade = B #!"), &["quotes"]);
    refused("[spacing]\npiece = 2 mm #!", &["no unit"]);
    refused("Order of 3 March #!\nname = \"a\"", &["remark"]);
    refused("[[pieces]]\nfile = \"patterns/bakc.dxf\" #!", &["back.dxf"]);
    refused("[[pieces]]\nfile = \"C:\\jobs\\back.dxf\" #!", &["drive C:"]);
}

#[test]
fn nonsense_in_an_entry_names_its_key() {
    let pieces =
        ["quantity = 0", "quantity = -1", "quantity = 20001", "grade = \"Q\"", "grain = nan", "pair = 2"];
    for line in pieces.into_iter().chain(["match = []", "name = \" \"", "rotation = \"free\"", "sizes = {}"])
    {
        refused(&format!("{BACK}{line} #!"), &[&format!("`pieces.{}`", line.split(' ').next().unwrap())]);
    }
    for line in
        ["roll = 0", "roll = inf", "sheet = [1, 1e9]", "repeat = [-1, 0]", "price = -1", "quantity = 2001"]
    {
        refused(
            &format!("{BACK}[[hides]]\n{line} #!"),
            &[&format!("`hides.{}`", line.split(' ').next().unwrap())],
        );
    }
    refused("[rotation]\nallow = [] #!", &["`rotation.allow`", "empty"]);
    refused("name = \"nothing\"", &["`pieces`"]);
}

#[test]
fn limits_hold_for_the_job_as_a_whole() {
    refused(&format!("{BACK}pair = true\nquantity = 10001 #!"), &["20000", "`pieces`"]);
    refused(
        &format!("{BACK}[[hides]]\nroll = 9\nquantity = 2000\n[[hides]] #!\nroll = 9"),
        &["2000", "`hides`"],
    );
    refused(&format!("[grid]\npitch = 0.01\n{BACK}[[hides]]\nsheet = [900, 900]"), &["`grid.pitch`"]);
    refused("[[pieces]] #!\nfile = \"H-1.dxf\"\nunits = \"in\"", &["H-1", "50000 mm"]);
    refused(&"#".repeat(crate::limits::TOML_BYTES + 1), &["4 MB"]);
}

#[test]
fn ambiguity_is_refused() {
    let shoe = "[[pieces]]\nfile = \"shoe.dxf\"\n";
    refused("[[pieces]] #!\nfile = \"shoe.dxf\"", &["38, 38.5, 40", "size"]);
    refused(&format!("{shoe}size = 39 #!"), &["39", "38.5"]);
    refused(&format!("{shoe}size = 38\npiece = \"vmap\" #!"), &["\"vamp\""]);
    refused(&format!("{shoe}size = 38\nsizes = {{ 40 = 1 }} #!"), &["`size`"]);
    refused(&format!("{shoe}size = 38\nmatch = [0, 0] #!"), &["`piece`"]);
    refused("[[pieces]]\nfile = \"two.dxf\"\nmatch = [0, 0] #!", &["`piece`"]);
    refused(
        &format!("{shoe}sizes = {{ 40 = 1 }}\ntogether = \"a\"\n{BACK}together = \"A\" #!"),
        &["size run"],
    );
    refused(&format!("{BACK}[[hides]]\nfile = \"H-1.dxf\"\n[[hides]] #!\nfile = \"h-1.dxf\""), &["`id`"]);
    refused(&format!("{BACK}[[hides]]\nroll = 900\nsheet = [9, 9] #!"), &["`roll`"]);
    refused(&format!("{BACK}name = \"a\"\n[[pieces]] #!\nfile = \"H-1.dxf\"\nname = \"A\""), &["`name`"]);
}

#[test]
fn rules_that_cannot_be_met_together_name_the_piece_and_the_rule() {
    let filler = "file = \"H-1.dxf\"\nfiller = true\n";
    refused(&format!("{BACK}[[pieces]] #!\n{filler}together = \"seat\""), &["H-1", "`filler`", "`together`"]);
    refused(&format!("[[pieces]]\n{filler}"), &["H-1", "`filler`"]);
    refused(
        &format!("stock.minimise = \"cost\"\n{BACK}[[hides]] #!\nroll = 900"),
        &["roll", "`price`", "cost"],
    );
    refused("[output.layers] #!\nlabel = \"cut\"", &["`output.layers.cut`"]);
}

#[test]
fn a_half_size_beside_its_whole_size_needs_quotes() {
    let run = |sizes: &str| load(&format!("[[pieces]]\nfile = \"shoe.dxf\"\nsizes = {{ {sizes} }}\n"));
    for sizes in ["38 = 2, 38.5 = 1", "38.5 = 1, 38 = 2"] {
        assert!(run(sizes).unwrap_err().fix.contains("half sizes in quotes"), "{sizes}");
    }
    assert_eq!(run("38 = 2, \"38.5\" = 1").unwrap().job.items.len(), 6);
}

proptest::proptest! {
    #![proptest_config(proptest::test_runner::Config {
        rng_seed: proptest::test_runner::RngSeed::Fixed(1), cases: 2000, ..Default::default()
    })]
    #[test]
    fn any_text_gets_a_printable_answer(
        text in "(\\[\\[pieces\\]\\]\n|\\[rotation\\]\n|file|allow|name| = | = |[\\[\\]{}\"'\\\\#,;.\n\t\u{1b}\u{a0}“”鞋ü12]){0,20}",
    ) {
        let error = parse_job(&text, "none/order.toml".as_ref(), &Settings::default()).unwrap_err();
        assert!(!error.to_string().contains('\u{1b}'));
    }
}
