use std::path::Path;

#[test]
fn the_tutorial_leads_from_a_sample_hide_to_a_labelled_and_aligned_cut() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let page = std::fs::read_to_string(root.join("docs/tutorial.md")).unwrap();
    let script: String =
        page.split("```sh\n").skip(1).map(|block| block.split_once("```").unwrap().0).collect();
    let folder = tempfile::tempdir().unwrap();
    std::os::unix::fs::symlink(root.join("samples"), folder.path().join("samples")).unwrap();
    let binaries = Path::new(env!("CARGO_BIN_EXE_hidenest")).parent().unwrap();
    let run = assert_cmd::Command::new("sh")
        .args(["-ec", &script])
        .env("PATH", format!("{}:{}", binaries.display(), std::env::var("PATH").unwrap()))
        .env_remove("HIDENEST_SHOP")
        .current_dir(&folder)
        .assert()
        .success();

    let said = String::from_utf8_lossy(&run.get_output().stdout).into_owned();
    assert!(said.contains("12 of 12 pieces kept") && said.contains("N-101-R1"), "{said}");
    let shop = folder.path().join("practice");
    let labels = std::fs::read_to_string(shop.join("out/1/labels.html")).unwrap();
    assert!(labels.contains("bag-flap") && labels.contains("2604"));
}
