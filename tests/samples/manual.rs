use crate::hidenest;

/// Every verb that `--help` lists under these words, down to those that do something.
fn verbs(words: &[&str]) -> Vec<String> {
    let help = hidenest(&[words, &["--help"]].concat());
    let Some((_, list)) = help.split_once("Commands:\n") else { return vec![words.join(" ")] };
    let lines = list.lines().take_while(|line| !line.is_empty()).filter(|line| !line.starts_with("   "));
    let names = lines.filter_map(|line| line.split_whitespace().next()).filter(|&name| name != "help");
    names.flat_map(|name| verbs(&[words, &[name]].concat())).collect()
}

#[test]
fn the_man_page_covers_every_verb_and_its_flags() {
    let (page, verbs) = (hidenest(&["manual"]), verbs(&[]));
    assert!(verbs.contains(&"nest".into()));
    for verb in verbs {
        assert!(page.contains(&format!(".SS \"hidenest {verb}\"")), "{verb}");
    }
    assert!(page.contains(r"\-\-generations"));
}

#[test]
fn each_shell_completes_verbs_and_flags() {
    for shell in ["bash", "zsh", "fish"] {
        let script = hidenest(&["completions", shell]);
        assert!(script.contains("inspect") && script.contains("generations"), "{shell}");
    }
}
