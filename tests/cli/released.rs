//! Files of earlier releases, which every later one must open. Add a folder for a release; never edit one.

use std::path::Path;

#[test]
fn every_released_job_and_nest_still_passes() {
    let releases: Vec<_> = Path::new("tests/cli/released").read_dir().unwrap().map(Result::unwrap).collect();
    assert!(!releases.is_empty());
    for release in releases.iter().map(|entry| entry.path()) {
        let job = hidenest::Job::load_with_settings(release.join("job.toml"), release.join("settings.toml"))
            .unwrap();
        let nest = job.check(release.join("out")).unwrap();
        assert_eq!(nest.unplaced(), []);

        // Its files are still known for ours, so a new nest may replace them.
        let copy = tempfile::tempdir().unwrap();
        for file in release.join("out").read_dir().unwrap().map(Result::unwrap) {
            std::fs::copy(file.path(), copy.path().join(file.file_name())).unwrap();
        }
        nest.export(&copy).unwrap();
        assert_eq!(job.check(&copy).unwrap().hide_ids(), nest.hide_ids());
    }
}
