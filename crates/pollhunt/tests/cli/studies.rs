//! `tune`, `game` and `gap` save, resume and never lose a result, as `search` does.
#![cfg(unix)]

use std::os::unix::fs::MetadataExt;

use crate::common::{Scratch, exact};
use serde_json::Value;

const TUNE: &str = "tune --policy delayed-spt --queues 2 --gamma 4 --theta 1 --vary alpha=0..1 \
                    --islands 4 --max-batches 8";
const TUNED_FILES: [&str; 5] = ["worst.json", "tuned.json", "curve.csv", "curve.svg", "curve.tex"];

fn checkpoint(scratch: &Scratch, folder: &str) -> Option<Value> {
    let text = std::fs::read_to_string(scratch.path(folder).join("checkpoint")).ok()?;
    serde_json::from_str(text.split_once('\n')?.1).ok()
}

#[test]
fn tune_ends_with_the_same_bytes_however_often_it_is_killed_or_stopped() {
    let scratch = Scratch::new();
    let tune = |out: &str| format!("{TUNE} --evaluations 480000 --out {out}");
    scratch.run(&tune("whole")).exits(0);
    let spent =
        || checkpoint(&scratch, "broken").and_then(|saved| saved["tuning"]["spent"].as_u64());
    let mut hits = 0;
    for step in 0..10 {
        let command =
            format!("{} --checkpoint-every 0.01s --threads {}", tune("broken"), 1 + step % 3);
        let running = scratch.start(&command, || spent() >= Some(step * 30_000));
        let ended = running.signal(if step % 4 == 3 { "TERM" } else { "KILL" });
        hits += usize::from(ended.status != Some(0));
    }
    assert!(hits >= 3, "the run was over before it could be killed");
    for _ in 0..2 {
        scratch.run(&tune("broken")).exits(0);
        for name in TUNED_FILES {
            assert_eq!(
                scratch.read(format!("broken/{name}")),
                scratch.read(format!("whole/{name}")),
                "{name}"
            );
        }
    }
}

#[test]
fn tune_refuses_a_smaller_budget_or_a_changed_formula_and_extends_a_larger_one() {
    let scratch = Scratch::new();
    let define = |hold: &str| {
        let formulas =
            format!("[policies.mine]\npriority = 'p'\nhold = '{hold}'\nparameters = {{ a = 1 }}");
        scratch.write("mine.toml", formulas);
    };
    let tune = |evaluations: u64| {
        format!(
            "tune --policy mine --policies mine.toml --queues 1 --gamma 4 --theta 0 --vary a=0..1 --islands 2 --evaluations {evaluations} --out out"
        )
    };
    let curve = || -> Vec<(String, pollhunt_sim::Rational)> {
        let row = |row: &str| {
            let cells: Vec<_> = row.split(',').collect();
            (cells[0].to_owned(), cells[2].parse().unwrap())
        };
        scratch.read("out/curve.csv").lines().skip(1).map(row).collect()
    };
    define("a * p");
    scratch.run(&tune(40_000)).exits(0);
    let (files, before) = (TUNED_FILES.map(|name| scratch.read(format!("out/{name}"))), curve());
    scratch.run(&tune(4_000)).exits(2).says(&["a budget may only grow"]);
    define("a * p + 1");
    scratch.run(&tune(40_000)).exits(2).says(&["`policies.mine` is defined differently"]);
    assert_eq!(TUNED_FILES.map(|name| scratch.read(format!("out/{name}"))), files);

    define("a * p");
    assert_eq!(scratch.json(&tune(80_000))["evaluations"], 80_000);
    for (value, ratio) in before {
        assert!(curve().iter().any(|now| now.0 == value && now.1 >= ratio), "{value}");
    }
}

#[test]
fn a_game_goes_on_after_a_kill_and_counts_the_time_spent() {
    let scratch = Scratch::new();
    let game = |time: &str| format!("game --queues 2 --time {time} --out out");
    scratch.start(&game("1h"), || checkpoint(&scratch, "out").is_some()).signal("KILL");
    let (saved, bound) = (
        checkpoint(&scratch, "out").unwrap(),
        exact(&scratch.read_json("out/strategy.json")["lower_bound"]),
    );
    let file = || scratch.path("out/checkpoint").metadata().map(|file| file.ino()).ok();
    let first = file();
    assert_eq!(exact(&scratch.json(&game("1s"))["lower_bound"]), bound);
    assert_eq!(file(), first);

    let running =
        scratch.start(&game("1h"), || checkpoint(&scratch, "out").is_some_and(|now| now != saved));
    running.signal("HUP").exits(130);
    let now = checkpoint(&scratch, "out").unwrap();
    let place = |saved: &Value| ["round", "next"].map(|key| saved["game"][key].as_u64());
    assert!(
        place(&now) >= place(&saved)
            && now["spent"]["secs"].as_u64() > saved["spent"]["secs"].as_u64()
    );
    assert!(exact(&scratch.read_json("out/strategy.json")["lower_bound"]) >= bound);
    scratch.run("game --queues 3 --out out").exits(2).says(&["`queues` was 2"]);
}

#[test]
fn gap_keeps_every_row_and_takes_any_theta() {
    let scratch = Scratch::new();
    let gap = |thetas: &str, time: &str| {
        format!("gap --theta {thetas} --max-batches 4 --time {time} --out out")
    };
    let before = scratch.json(&gap("3,1e300", "1s"));
    scratch.run(&gap("3,5", "1s")).exits(2).says(&["--theta 3,1000", "0,5"]);
    assert_eq!(scratch.json(&gap("3,1e300", "0.01s")), before);
    let table = scratch.read("out/gap.csv");
    let saved = checkpoint(&scratch, "out/checkpoints/opt-theta-3");
    let is_playing = || {
        checkpoint(&scratch, "out/checkpoints/opt-theta-3").is_some_and(|now| Some(now) != saved)
    };
    scratch.start(&gap("3,1e300", "1h"), is_playing).signal("INT").exits(130);
    assert_eq!(scratch.read("out/gap.csv"), table);
    assert_eq!(scratch.json("verify out")["valid"], true);
}

#[test]
fn tune_states_the_limit_of_its_choice_and_both_are_checked() {
    let scratch = Scratch::new();
    let tune = "tune --policy delayed-spt --queues 2 --gamma 1 --theta 4 --vary alpha=0..1 --islands 4 \
                --max-batches 100 --evaluations 800000 --out out";
    let tuned = scratch.json(tune);
    assert_eq!(tuned["limit"], "5");
    assert!(tuned["ratio_decimal"].as_f64().unwrap() < 5.0);
    assert_eq!((scratch.json(tune), &scratch.json("verify out")["valid"]), (tuned, &true.into()));
    scratch.write(
        "out/tuned.json",
        scratch.read("out/tuned.json").replace(r#""limit": "5""#, r#""limit": "6""#),
    );
    scratch.run("verify out").exits(1).says(&["the limit 6"]);
}
