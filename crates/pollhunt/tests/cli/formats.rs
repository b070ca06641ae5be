//! The files of every released format open whole, and their runs go on.

use crate::common::{Scratch, checkout, exact};
use pollhunt_sim::Rational;

fn with_fixtures(format: u32) -> Scratch {
    let scratch = Scratch::new();
    scratch
        .copy(&checkout().join(format!("crates/pollhunt/tests/fixtures/format-{format}")), "old");
    assert_eq!(scratch.json("verify old")["valid"], true);
    scratch
}

fn ratio(scratch: &Scratch, folder: &str) -> Rational {
    exact(&scratch.read_json(scratch.cell_file(folder, "worst.json"))["ratio"])
}

/// Resumes `old/run`, whose config allowed so many `evaluations`.
fn assert_resumes(scratch: &Scratch, evaluations: u64) {
    let (before, found) = (scratch.state("old/run"), ratio(scratch, "old/run"));
    let resume = |evaluations: u64| {
        let search =
            format!("search old/run/config.toml --evaluations {evaluations} --out old/run");
        assert_eq!(scratch.run(&search).exits(0).stderr, "");
    };
    // One more evaluation leaves every island as the checkpoint had it.
    resume(evaluations + 1);
    let after = scratch.state("old/run");
    for key in ["islands", "archive", "champion", "hunt", "evaluations", "round"] {
        assert_eq!(after[key], before[key], "{key}");
    }
    resume(20_000);
    assert!(ratio(scratch, "old/run") >= found);
}

#[test]
fn the_files_of_format_1_open_whole() {
    let scratch = with_fixtures(1);
    let simulated = scratch.json("simulate old/instance.json --policy gated");
    assert_eq!(simulated["results"][0]["cost"], "47/3");
    assert_resumes(&scratch, 3_500);
}

#[test]
fn the_files_of_format_2_open_whole() {
    let scratch = with_fixtures(2);
    let (before, found) = (scratch.state("old/run"), ratio(&scratch, "old/run"));
    let resume = |evaluations: u64| {
        let search =
            format!("search old/run/config.toml --evaluations {evaluations} --out old/run");
        assert_eq!(scratch.run(&search).exits(0).stderr, "");
    };
    resume(2_801);
    // The candidates without blocks stay, and the best of the others goes on, written out and as a pattern.
    let after = scratch.state("old/run");
    let (long, short): (Vec<_>, Vec<_>) = (before["archive"].as_array().unwrap().iter())
        .partition(|own| own["candidate"]["blocks"].is_array());
    assert!(
        short.iter().all(|own| after["archive"]
            .as_array()
            .unwrap()
            .iter()
            .any(|kept| kept == *own))
    );
    let score = |best: &serde_json::Value| best["score"].as_f64().unwrap();
    assert!((score(&after["archive"][0]) / score(long[0]) - 1.0).abs() < 1e-3);
    assert!(score(&after["hunt"]["longest"]["leader"]) > 0.8 * score(long[0]));
    assert!(!after.to_string().contains("blocks"));
    for key in ["champion", "evaluations", "round"] {
        assert_eq!(after[key], before[key], "{key}");
    }
    resume(20_000);
    assert!(ratio(&scratch, "old/run") >= found);
}

#[test]
fn a_checkpoint_of_format_3_opens_whole() {
    let scratch = with_fixtures(3);
    let before = scratch.state("old/run");
    assert!(before["hunt"]["leader"]["pattern"]["parts"].is_array());
    assert_resumes(&scratch, 9_000);
}

#[test]
fn a_search_of_format_1_goes_on_under_its_own_command_with_six_batches() {
    let (scratch, out) = (with_fixtures(1), "old/default-length");
    let search = format!(
        "search --policy limited --queues 2 --gamma 1 --theta 4 --max-count 40 --islands 2 --out {out}"
    );
    let (before, found) = (scratch.certificates(out), ratio(&scratch, out));
    let again = scratch.json(&format!("{search} --evaluations 3000"));
    assert_eq!(scratch.certificates(out), before);
    assert!(again["cells"][0]["limited_by"].as_array().unwrap().contains(&"max_count".into()));

    for evaluations in [30_000, 60_000] {
        let longer = scratch.run(&format!("{search} --evaluations {evaluations}"));
        longer.exits(0).says(&["at most 6 batches"]);
    }
    let worst = scratch.read_json(scratch.cell_file(out, "worst.json"));
    assert!(worst["instance"]["jobs"].as_array().unwrap().len() <= 6);
    assert!(exact(&worst["ratio"]) >= found);
    let wider = scratch.run(&format!("{search} --evaluations 60000 --max-batches 7"));
    wider.exits(2).says(&["`max_batches` was 6"]);
}

const TUNE: &str =
    "tune --policy delayed-spt --queues 1 --gamma 2 --theta 0 --vary alpha=0..1 --islands 2";

#[test]
fn a_tuning_of_format_1_goes_on_from_its_result() {
    let scratch = with_fixtures(1);
    let before = scratch.read_json("old/tune/tuned.json");
    scratch
        .run(&format!("{TUNE} --evaluations 400 --out old/tune"))
        .exits(2)
        .says(&["may only grow"]);
    scratch
        .run(&format!("{TUNE} --evaluations 4000 --out old/tune"))
        .exits(0)
        .says(&["at most 6 batches"]);
    let curve = scratch.read("old/tune/curve.csv");
    let mut rows = curve.lines().map(|row| row.split(',').collect::<Vec<_>>());
    let chosen_before = rows.find(|row| before["policy"] == row[1]).unwrap();
    assert!(chosen_before[2].parse::<Rational>().unwrap() >= exact(&before["ratio"]));
}

#[test]
fn the_checkpoints_of_a_tuning_and_a_game_open_whole() {
    let scratch = with_fixtures(2);
    let saved = |folder: &str| {
        let text = scratch.read(format!("old/{folder}/checkpoint"));
        serde_json::from_str::<serde_json::Value>(text.split_once('\n').unwrap().1).unwrap()
    };
    let (tuning, tuned) =
        (saved("tune")["tuning"].take(), scratch.read_json("old/tune/tuned.json"));
    assert_eq!(scratch.json(&format!("{TUNE} --evaluations 4000 --out old/tune")), tuned);
    assert_eq!(saved("tune")["tuning"], tuning);

    let (game, strategy) = (saved("game"), scratch.read_json("old/game/strategy.json"));
    let again = scratch.json("game --queues 1 --gamma 2 --theta 0 --time 0.1 --out old/game");
    assert_eq!((&again["lower_bound"], saved("game")), (&strategy["lower_bound"], game));
}

#[test]
fn the_families_of_format_1_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/family-1"), "old");
    assert_eq!(scratch.json("verify old")["valid"], true);
    for name in ["every-key.json", "run/exhaustive_k2_g1_tinf_opt_aa765aaf/family.json"] {
        let text = scratch.read(format!("old/{name}"));
        assert_eq!(pollhunt_family::Family::from_json(&text).unwrap().to_json(), text);
    }
    let cell = scratch.json("search old/run/config.toml --out old/run")["cells"][0].take();
    assert_eq!(cell["limit"], "3");
}

#[test]
fn the_families_of_format_2_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/family-2"), "old");
    for (name, limit) in [("old/lemma.json", "136/41"), ("old/repeated-steps.json", "5/2")] {
        let text = scratch.read(name);
        assert_eq!(pollhunt_family::Family::from_json(&text).unwrap().to_json(), text);
        assert_eq!(scratch.json(&format!("verify {name}"))["files"][0]["limit"], limit);
        assert!(scratch.second_checker(name).exits(0).stdout.contains(&format!("{limit}, proved")));
    }
}

#[test]
fn the_first_files_with_visit_policies_and_rivals_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/rivals-1"), "old");
    assert_eq!(scratch.json("verify old")["valid"], true);
    let [certificate, family] =
        ["worst.json", "family.json"].map(|name| scratch.read(scratch.cell_file("old/run", name)));
    assert_eq!(pollhunt_sim::Certificate::from_json(&certificate).unwrap().to_json(), certificate);
    assert_eq!(pollhunt_family::Family::from_json(&family).unwrap().to_json(), family);
    assert_resumes(&scratch, 2_800);
}

#[test]
fn the_first_files_with_weights_flow_time_and_setups_by_queue_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/weights-1"), "old");
    let files = scratch.json("verify old")["files"].take();
    assert!(files.as_array().unwrap().iter().all(|file| file["valid"] == true), "{files}");
    let certificate = scratch.read(scratch.cell_file("old/run", "worst.json"));
    assert_eq!(pollhunt_sim::Certificate::from_json(&certificate).unwrap().to_json(), certificate);
    for name in ["old/family.json", "old/curve/family-1.json"] {
        let text = scratch.read(name);
        assert_eq!(pollhunt_family::Family::from_json(&text).unwrap().to_json(), text);
    }
    assert_eq!(scratch.json("simulate old/log.csv --policy fcfs")["results"][0]["cost"], "33");
    let state = scratch.state("old/run").to_string();
    assert!(state.contains("\"weight\"") && state.contains("\"setups\""));
    assert_resumes(&scratch, 2_800);

    let tuned = scratch.read_json("old/tune/tuned.json");
    assert_eq!(scratch.json("tune old/tune/config.toml --vary alpha=0..1 --out old/tune"), tuned);
}

/// `python/tests` reruns their policy.
#[test]
fn the_first_files_of_a_python_policy_open_whole_and_are_not_checked() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/own-code-1"), "old");
    assert!(scratch.run("verify old").exits(2).stdout.contains("0 of 3 valid, 3 not checked"));
    let [certificate, family] =
        ["worst.json", "family.json"].map(|name| scratch.read(scratch.cell_file("old", name)));
    assert_eq!(pollhunt_sim::Certificate::from_json(&certificate).unwrap().to_json(), certificate);
    assert_eq!(pollhunt_family::Family::from_json(&family).unwrap().to_json(), family);
}
