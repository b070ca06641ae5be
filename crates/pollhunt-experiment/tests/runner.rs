//! What a Rust caller hears of a run, and how it stops one.

use std::fs;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use pollhunt_experiment::{Config, Error, Experiment, Game, Gap, Observer, Progress, Runner};
use pollhunt_sim::{Benchmark, Bound, Class};
use tempfile::tempdir;

fn experiment(search: &str) -> Experiment {
    let problem = "problem = { policy = 'gated', queues = 2, gamma = 2, theta = 4 }";
    let text = format!("{problem}\nsearch = {{ islands = 2, {search} }}");
    Config::parse("test", &text).unwrap().resolve().unwrap()
}

fn endless_game() -> Game {
    let class = Class { queues: 2, gamma: Bound::Infinite, theta: Bound::Infinite };
    Game::new(class, Benchmark::Opt, Duration::from_secs(86_400))
}

#[derive(Default)]
struct Record(Mutex<Vec<String>>);

impl Observer for Record {
    fn warning(&self, message: &str) {
        self.0.lock().unwrap().push(format!("warning: {message}"));
    }
    fn progress(&self, progress: &Progress) {
        assert!((0.0..=1.0).contains(&progress.share) && progress.tasks_done < progress.tasks);
        self.0.lock().unwrap().push(format!("progress: {}", progress.task));
    }
    fn stage_ended(&self) {
        self.0.lock().unwrap().push("ended".into());
    }
}

struct OnProgress<F>(F);

impl<F: Fn() + Sync> Observer for OnProgress<F> {
    fn progress(&self, _: &Progress) {
        self.0();
    }
}

#[test]
fn the_observer_hears_progress_and_what_storage_has_to_say() {
    let (out, record) = (tempdir().unwrap(), Record::default());
    let first = experiment("evaluations = 1000");
    Runner::new().search(&first, &out).unwrap();
    let cell = first.cells().next().unwrap();
    fs::write(out.path().join(cell.folder_name()).join("checkpoint"), "torn").unwrap();
    Runner::new().observed_by(&record).search(&experiment("evaluations = 2000"), &out).unwrap();
    let heard = record.0.into_inner().unwrap();
    assert!(heard[0].starts_with("warning: the checkpoint") && heard[0].contains("is damaged"));
    assert_eq!([&heard[1], heard.last().unwrap()], [&format!("progress: {cell}"), "ended"]);
}

#[test]
fn a_flag_stops_a_search_and_a_game_with_their_results_saved() {
    let (out, flag) = (tempdir().unwrap(), Arc::new(AtomicBool::new(false)));
    let stopper = OnProgress(|| flag.store(true, Ordering::Relaxed));
    let runner = Runner::new().observed_by(&stopper).stop_on(flag.clone());
    let endless = experiment("time = '1d'");
    let summary = runner.search(&endless, out.path().join("search")).unwrap();
    assert!(runner.is_stopped() && summary.cells.iter().all(|cell| !cell.finished));
    let cell = endless.cells().next().unwrap().folder_name();
    assert!(out.path().join("search").join(cell).join("checkpoint").exists());

    flag.store(false, Ordering::Relaxed);
    let result = runner.game(&endless_game(), out.path().join("game")).unwrap();
    assert!(out.path().join("game").join(result.strategy).exists());
}

#[test]
fn a_failed_write_ends_the_run_and_leaves_the_runner_usable() {
    let (out, runner) = (tempdir().unwrap(), Runner::new());
    let (search, game) = (out.path().join("search"), out.path().join("game"));
    let short = experiment("evaluations = 1000");
    runner.search(&short, &search).unwrap();
    let cell = search.join(short.cells().next().unwrap().folder_name());
    fs::create_dir(cell.join(".checkpoint.partial")).unwrap();
    assert!(matches!(runner.search(&experiment("evaluations = 2000"), &search), Err(Error::Io(_))));

    let mut brief = endless_game();
    brief.time = Duration::ZERO;
    runner.game(&brief, &game).unwrap();
    fs::create_dir(game.join(".strategy.json.partial")).unwrap();
    assert!(matches!(runner.game(&endless_game(), &game), Err(Error::Io(_))));
    assert!(runner.search(&short, out.path().join("again")).unwrap().cells[0].finished);
}

#[test]
fn errors_tell_a_busy_folder_from_a_taken_one_and_from_bad_input() {
    let (out, short) = (tempdir().unwrap(), experiment("evaluations = 1000"));
    let second = Mutex::new(None);
    let intruder =
        OnProgress(|| *second.lock().unwrap() = Runner::new().search(&short, &out).err());
    let runner = Runner::new().observed_by(&intruder);
    runner.search(&short, &out).unwrap();
    assert!(matches!(*second.lock().unwrap(), Some(Error::FolderInUse(_))));

    let other = runner.search(&experiment("evaluations = 1000, seed = 2"), &out).unwrap_err();
    assert!(matches!(&other, Error::FolderTaken(why) if why.contains("`seed` was 1 and is now 2")));
    assert!(matches!(Config::read(out.path().join("absent"), &()), Err(Error::Io(_))));
    let no_folders: [&str; 0] = [];
    for refusal in [
        Config::new().set("seeds", [1]).err(),
        Config::new().set("seed", [1, 2]).err(),
        Config::new().resolve().err(),
        runner.merge(&no_folders, &out).err(),
        runner.tune(&short, &[], &out).err(),
        runner.gap(&Gap::new(2, Vec::new(), Duration::ZERO), &out).err(),
    ] {
        assert!(matches!(refusal, Some(Error::Invalid(_))), "{refusal:?}");
    }
}

#[test]
fn a_saved_config_reads_back_as_the_same_experiment() {
    let text = r#"
        [problem]
        policy = ["my \"own\"\u007f.one:alpha=0.25", "om"]
        queues = 2
        theta = ["1/3", 1e30, "inf"]
        [search]
        time = 0.0000015
        seed = "18446744073709551615"
        [policies."my \"own\"\u007f.one"]
        priority = "p +\n alpha * r"
        parameters = { alpha = 0.1 }
    "#;
    let config = Config::parse("first", text).unwrap();
    let saved = config.resolve().unwrap().to_toml();
    let again = Config::parse("saved", &saved).unwrap();
    assert_eq!(again.formulas(), config.formulas());
    assert_eq!(again.resolve().unwrap().to_toml(), saved);
    for kept in [r#""1/3""#, &format!("\"1{}\"", "0".repeat(30)), "18446744073709551615", "2µs"] {
        assert!(saved.contains(kept), "{kept} is not in {saved}");
    }
}
