use std::collections::BTreeSet;
use std::fs;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::stock::Entry;
use super::*;
use crate::geometry::{Point, Ring};
use crate::model::{Hide, ItemIndex, Stock};
use crate::{search, verify};

const HIDES: u32 = 6;
const PRICE: f64 = 100.0;

/// With hides 0 to 5 of leathers a and b, and the job files a.toml and b.toml.
fn stocked() -> (tempfile::TempDir, Shop) {
    let folder = tempfile::tempdir().unwrap();
    let shop = Shop::init(folder.path()).unwrap();
    shop.execute("PRAGMA synchronous = OFF", []).unwrap();
    for number in 0..HIDES {
        let outline = Ring::rectangle(1200.0 + f64::from(number), 700.0);
        let stock = Stock { price: Some(PRICE), ..Stock::default() };
        let hide = Hide { id: number.to_string(), outline, stock, ..Hide::default() };
        shop.insert_hide(&Entry::new(hide, Some(if number < 4 { "a" } else { "b" }.into()), None), None)
            .unwrap();
    }
    for leather in ["a", "b"] {
        let text = format!(
            "leather = '{leather}'\nga.population = 4\ngrid.pitch = 20\nrotation.allow = [0, 180]
             search = {{ threads = 1, method = 'sabga', generations = 1 }}
             [[pieces]]\nfile = 'patterns/example.svg'\nquantity = 3"
        );
        fs::write(folder.path().join(leather).with_extension("toml"), text).unwrap();
    }
    (folder, shop)
}

fn submit(shop: &Shop, leather: &str, hides: Vec<String>) -> Result<JobNumber> {
    let files = vec![shop.folder().join(leather).with_extension("toml")];
    Ok(shop.submit(&Submission { files, hides, seconds: None })?.number)
}

fn run_next(shop: &Shop) -> Result<()> {
    shop.run_next(&WorkerControl::default(), search::run, &|_| {})
}

/// `first` and `second` pick the jobs and hides that the action is done to.
fn act(shop: &Shop, action: u8, first: usize, second: usize) -> Result<()> {
    let (hides, jobs) = (shop.hides()?, shop.jobs()?);
    let hide = |pick: usize| hides[pick % hides.len()].id.clone();
    let job = |pick: usize| JobNumber(jobs.len().saturating_sub(pick % 3) as u32);
    let centre = |id: &str| shop.hide(id).map(|hide| hide.outline.bounds().min + Point::new(150.0, 150.0));
    match action {
        0 | 1 => submit(shop, ["a", "a", "b"][first % 3], Vec::new()).map(drop),
        2 | 3 => submit(shop, "a", vec![hide(first), hide(second)]).map(drop),
        4..=8 => run_next(shop),
        9..=11 => shop.cut(job(first), None).map(drop),
        12 => shop.cancel(job(first)),
        13 => shop.retry(job(first)),
        14 => shop.more_time(job(first), 60.0),
        15 => shop.merge(&[job(first), job(second)]).map(drop),
        16 => shop.recut(job(first), ItemIndex(0), false).map(drop),
        17 => shop.reorder(job(first), second % 3),
        18 | 19 => {
            let centre = centre(&hide(first))?;
            shop.mark_flaw(&hide(first), &Ring::rectangle(30.0, 30.0).mapped(|point| point + centre))
                .map(drop)
        }
        20 => shop.write_off(&[hide(first)]),
        21 => shop
            .edit_hides(&[hide(first)], &HideEdit { leather: Some(Some("b".into())), ..HideEdit::default() }),
        22 => shop.undo().map(drop),
        _ => {
            // As a runner that dies as soon as it has claimed the next job.
            let Some(next) = shop.next_job()? else { return Ok(()) };
            shop.write(|| shop.start(&next).map(drop))
        }
    }
}

fn assert_stock_is_right(shop: &Shop) {
    let (hides, jobs) = (shop.hides().unwrap(), shop.jobs().unwrap());
    for record in &jobs {
        let held: Vec<_> = hides.iter().filter(|hide| hide.job == Some(record.number)).collect();
        let ids: BTreeSet<_> = held.iter().map(|hide| &hide.id).collect();
        let JobSnapshot { job, nest, .. } = shop.work(record.number).unwrap();
        assert_eq!(ids, job.hides.iter().map(|hide| &hide.id).collect());
        let state = if record.state == JobState::Cut { HideState::Cut } else { HideState::Reserved };
        assert!(held.iter().all(|hide| hide.state == state && hide.leather == record.leather));
        let is_nested = matches!(record.state, JobState::Nested | JobState::Cut);
        assert_eq!(record.out.join("nest.json").exists(), is_nested);
        if record.state != JobState::Queued {
            assert_eq!(ids, record.hides.iter().collect());
            assert_eq!(ids.is_empty(), !is_nested);
        }
        if is_nested {
            let hides = job.hides.iter().map(|hide| shop.hide(&hide.id).unwrap()).collect();
            assert_eq!(verify::faults(&crate::model::Job { hides, ..job }, &nest.unwrap()), []);
        }
        let note = record.note.as_deref().unwrap_or_default();
        assert!(!note.contains("broke down") && !note.contains("breaks a rule"), "{note}");
    }
    for remnant in &hides {
        let Some(parent) = hides.iter().find(|parent| remnant.parent.as_ref() == Some(&parent.id)) else {
            continue;
        };
        assert!(parent.state == HideState::Cut && remnant.area < parent.area);
    }
    let kept = hides.iter().filter(|hide| hide.state != HideState::Cut).map(|hide| hide.price.unwrap());
    let spent = shop.history(Grouping::Leather).unwrap().into_iter().map(|row| row.cost.unwrap());
    assert!(
        (kept.chain(spent).sum::<f64>() - PRICE * f64::from(HIDES)).abs() < 1e-3,
        "money is lost or made"
    );
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16, rng_seed: RngSeed::Fixed(1), failure_persistence: None, max_shrink_iters: 100,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_sequence_of_actions_keeps_the_stock_right(
        actions in prop::collection::vec((0..24u8, 0..60usize, 0..60usize), 30..60)
    ) {
        let (_folder, shop) = stocked();
        for (action, first, second) in actions {
            let before = (shop.hides().unwrap(), shop.jobs().unwrap());
            match act(&shop, action, first, second) {
                Ok(()) => assert_stock_is_right(&shop),
                Err(ShopError::Refused(_)) => assert_eq!((shop.hides().unwrap(), shop.jobs().unwrap()), before),
                Err(error) => panic!("{error}"),
            }
        }
    }
}

#[test]
fn the_schema_refuses_a_second_promise() {
    let (_folder, shop) = stocked();
    submit(&shop, "a", vec!["0".into()]).unwrap();
    let other = submit(&shop, "a", Vec::new()).unwrap();
    assert!(shop.reserve("0", Some(other)).unwrap_err().to_string().contains("promised to another job"));
}

#[test]
fn a_panic_in_the_search_fails_that_job_and_not_the_next() {
    let (_folder, shop) = stocked();
    let jobs = [(); 2].map(|()| submit(&shop, "a", Vec::new()).unwrap());
    shop.run_next(&WorkerControl::default(), |_, _, _, _, _| panic!("on purpose"), &|_| {}).unwrap();
    run_next(&shop).unwrap();
    assert_eq!(jobs.map(|job| shop.job_record(job).unwrap().state), [JobState::Failed, JobState::Nested]);
    assert_eq!(shop.held_by(jobs[0]).unwrap(), []);
}

#[test]
fn a_full_disk_is_named_and_loses_nothing() {
    let (_folder, shop) = stocked();
    shop.database.pragma_update(None, "max_page_count", 1).unwrap();
    let outcomes = (0..50).map(|_| submit(&shop, "a", Vec::new()));
    let (queued, error) =
        outcomes.enumerate().find_map(|(count, outcome)| Some((count, outcome.err()?))).unwrap();
    assert!(matches!(error, ShopError::DiskFull), "{error}");
    assert_eq!(shop.jobs().unwrap().len(), queued);
    assert_stock_is_right(&shop);
}

#[test]
fn cut_files_are_mended_after_a_change_that_never_committed() {
    let (folder, shop) = stocked();
    let number = submit(&shop, "a", Vec::new()).unwrap();
    run_next(&shop).unwrap();
    let dying = || shop.close(number, JobState::Cancelled, None).and(Err::<(), _>(ShopError::DiskFull));
    shop.write(dying).unwrap_err();
    assert!(!folder.path().join("out/1/nest.json").exists());
    assert_stock_is_right(&Shop::open(folder.path()).unwrap());
}

#[test]
fn an_edit_never_overwrites_someone_elses() {
    let (folder, shop) = stocked();
    let number = submit(&shop, "a", Vec::new()).unwrap();
    run_next(&shop).unwrap();
    let JobSnapshot { edition, nest, .. } = shop.work(number).unwrap();
    let nest = nest.unwrap();
    shop.save_nest(number, edition, &nest).unwrap();
    assert!(
        shop.save_nest(number, edition, &nest).is_err()
            && shop.nest_again(number, edition, &nest, 1.0).is_err()
    );

    let file = folder.path().join("a.toml");
    let opened = shop.job_text(&file).unwrap();
    shop.save_job_text(&file, Some(&opened), "theirs").unwrap();
    for opened in [Some(&*opened), None] {
        assert!(matches!(shop.save_job_text(&file, opened, "mine"), Err(ShopError::ChangedMeanwhile(_))));
    }
    assert_eq!(shop.job_text(&file).unwrap(), "theirs");
}

#[test]
fn another_connection_sees_the_live_nest_and_each_change() {
    let (folder, shop) = stocked();
    let text =
        "leather = 'a'\nsearch = { threads = 1, time = 600 }\n[[pieces]]\nfile = 'patterns/example.svg'";
    fs::write(folder.path().join("slow.toml"), text).unwrap();
    let number = submit(&shop, "slow", Vec::new()).unwrap();
    let revision = shop.revision().unwrap();
    assert_eq!(shop.revision().unwrap(), revision);
    let worker = Worker::start(folder.path()).unwrap();
    let mut looks = (0..6000).inspect(|_| std::thread::sleep(std::time::Duration::from_millis(10)));
    let live = looks.find_map(|_| shop.live(number)).unwrap();
    assert_eq!(verify::faults(&shop.work(number).unwrap().job, &live.progress.best), []);
    assert!(worker.runs_queue() && shop.revision().unwrap() != revision);
    worker.stop();
    assert_eq!((shop.live(number), shop.held_by(number).unwrap().len()), (None, 1));
}

#[test]
fn a_cut_is_not_booked_on_a_nest_that_changed_since_it_was_shown() {
    let (_folder, shop) = stocked();
    let number = submit(&shop, "a", Vec::new()).unwrap();
    let edition = || {
        run_next(&shop).unwrap();
        shop.job_record(number).unwrap().edition
    };
    let shown = edition();
    shop.more_time(number, 60.0).unwrap();
    let latest = edition();
    assert!(shop.cut(number, Some(shown)).unwrap_err().to_string().contains("changed by someone else"));
    shop.cut(number, Some(latest)).unwrap();
}
