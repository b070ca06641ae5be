//! Every command that writes a folder is run into it again, and nothing better is ever lost.
#![cfg(target_os = "linux")]

use std::collections::BTreeMap;
use std::os::unix::fs::MetadataExt;
use std::process::Stdio;
use std::time::Duration;

use pollhunt_sim::Bound;
use serde_json::Value;

use crate::common::{Scratch, checkout, with_inputs};

/// All that the folder `out` proves, by where it says so. A higher value says more.
fn worth(scratch: &Scratch) -> BTreeMap<String, Bound> {
    // Tuning may choose another value, so it is each value's worst case that must not fall.
    if scratch.path("out/curve.csv").exists() {
        let row = |row: &str| {
            let cells: Vec<_> = row.split(',').collect();
            (cells[0].to_owned(), cells[2].parse().unwrap())
        };
        return scratch.read("out/curve.csv").lines().skip(1).map(row).collect();
    }
    let mut worth = BTreeMap::new();
    for file in scratch.json("verify out --time 0s")["files"].as_array().unwrap() {
        let mut add = |key, value: &str| {
            worth.insert(format!("{} {key}", file["path"]), value.parse().unwrap())
        };
        let is_family = file["proved"] != Value::Null;
        let key = if is_family { "limit" } else { "ratio" };
        file[key].as_str().map(|value| add(key, value));
        if matches!(file["optimality"].as_str(), Some("proved" | "unconfirmed"))
            && file["path"].as_str().unwrap().ends_with("certificate.json")
        {
            add("optimal", "1");
        }
    }
    worth
}

fn listing(scratch: &Scratch) -> String {
    scratch.shell("find out -type f -exec cksum {} + | sort").exits(0).stdout
}

/// Sends SIGTERM as soon as the command handles it, or else once it has taken the folder.
fn terminate(scratch: &Scratch, command: &str, waits_for_folder: bool) {
    let manifest = || scratch.path("out/run.json").metadata().map(|file| file.ino()).unwrap();
    let before = manifest();
    let mut child =
        scratch.command(command).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap();
    let status = format!("/proc/{}/status", child.id());
    let is_handled = || {
        let status = std::fs::read_to_string(&status).unwrap();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigCgt:")).unwrap();
        u64::from_str_radix(mask.trim(), 16).unwrap() >> 14 & 1 == 1
    };
    while child.try_wait().unwrap().is_none() {
        if manifest() != before || !waits_for_folder && is_handled() {
            scratch.shell(&format!("kill -TERM {}", child.id())).exits(0);
            break;
        }
        std::thread::sleep(Duration::from_millis(2));
    }
    assert!(matches!(child.wait().unwrap().code(), None | Some(0 | 130)), "{command}");
}

/// Runs `command` with its `first` budget unless `out` is there, with `less`, and with `more` and a signal. Then each of
/// the `others` asks another question.
fn assert_loses_nothing(
    scratch: &Scratch,
    command: &str,
    [first, less, more]: [&str; 3],
    others: &[&str],
) {
    let run = |budget: &str| format!("{command} {budget} --out out");
    if !scratch.path("out").exists() {
        scratch.run(&run(first)).exits(0);
    }
    let mut best = worth(scratch);
    assert!(!best.is_empty());
    let mut assert_kept = |after: &str| {
        let now = worth(scratch);
        for (place, before) in &best {
            // A certificate may overtake a family, which is then removed.
            let overtaken = || now.get(&place.replace("family.json\" limit", "worst.json\" ratio"));
            assert!(
                now.get(place).or_else(overtaken) >= Some(before),
                "{place} fell after {after}"
            );
        }
        best = now;
    };
    let outcome = scratch.run(&run(less));
    if outcome.status != Some(0) {
        outcome.exits(2).says(&["a budget may only grow"]);
    }
    assert_kept("less budget");
    for waits_for_folder in [false, true] {
        terminate(scratch, &run(more), waits_for_folder);
        assert_kept("a signal");
    }
    let files = listing(scratch);
    for other in others {
        scratch.run(&format!("{other} --out out")).exits(2).says(&["out"]);
        assert_eq!(listing(scratch), files, "{other}");
    }
}

const CLASS: &str = "--queues 2 --gamma 2 --theta 4";
const GAME: &str = "game --queues 2 --gamma inf --theta 4 --benchmark opt";

#[test]
fn search() {
    let budgets = ["--evaluations 30000", "--evaluations 10", "--evaluations 900000000"];
    let other = format!("search --policy gated {CLASS}");
    assert_loses_nothing(
        &Scratch::new(),
        &format!("search --policy fcfs {CLASS}"),
        budgets,
        &[&other],
    );
}

#[test]
fn tune() {
    let tune = format!("tune --policy delayed-spt {CLASS} --islands 2 --max-batches 6 --vary");
    let budgets = ["--evaluations 30000", "--evaluations 10", "--evaluations 900000000"];
    let other = format!("{tune} alpha=0..2");
    assert_loses_nothing(&Scratch::new(), &format!("{tune} alpha=0..1"), budgets, &[&other]);
}

#[test]
fn merge() {
    let scratch = Scratch::new();
    for (out, policy, evaluations) in
        [("long", "fcfs", 30_000), ("short", "fcfs", 10), ("other", "spt", 10)]
    {
        scratch.json(&format!(
            "search --policy {policy} {CLASS} --evaluations {evaluations} --out {out}"
        ));
    }
    assert_loses_nothing(&scratch, "merge", ["long", "short", "short"], &["merge other"]);
}

#[test]
fn certify_an_instance() {
    let (scratch, certify) = (with_inputs(), "certify in/sixty-jobs.json --policy");
    let others = [
        &format!("{certify} fcfs"),
        &format!("{certify} gated --benchmark srpt"),
        "certify in/own-code.json --policy gated",
        "certify in/family-own-policy.json",
    ];
    let budgets = ["--time 10m", "--time 0s", "--time 10m"];
    assert_loses_nothing(&scratch, &format!("{certify} gated"), budgets, &others);
    let kept = scratch.json(&format!("{certify} gated --time 0.01s --out out"));
    assert_eq!((&kept["ratio"], &kept["optimal"]), (&"18506/17087".into(), &true.into()));
    // A certificate that is given lends its schedule.
    assert_eq!(
        scratch.json("certify out/certificate.json --time 0s --out new")["ratio"],
        kept["ratio"]
    );
}

#[test]
fn certify_a_family() {
    let (scratch, certify) = (with_inputs(), "certify in/family-own-policy.json");
    let others = [
        &format!("{certify} --policy fcfs"),
        &format!("{certify} --policies in/longest-first.toml"),
        "certify in/family-random-routing.json",
        "certify in/own-code.json --policy gated",
    ];
    assert_loses_nothing(&scratch, certify, ["--time 1s", "--time 0s", "--time 10m"], &others);
}

#[test]
fn prove() {
    let prove = |policy| format!("prove --policy {policy} {CLASS}");
    let budgets = ["--jobs 3", "--jobs 4 --time 0s", "--jobs 9"];
    let other = format!("{} --jobs 1", prove("gated"));
    assert_loses_nothing(&Scratch::new(), &prove("fcfs"), budgets, &[&other]);

    let unproved = Scratch::new();
    unproved.json(&format!("{} --jobs 2 --time 0s --out out", prove("fcfs")));
    assert!(!unproved.path("out/proof.json").exists());
    unproved.run(&format!("{other} --out out")).exits(2).says(&["jobs-1.json", "another"]);
}

#[test]
fn game() {
    let other = GAME.replace("opt", "srpt");
    assert_loses_nothing(
        &Scratch::new(),
        GAME,
        ["--time 0.5s", "--time 0.01s", "--time 10m"],
        &[&other],
    );
}

#[test]
fn gap() {
    let budgets = ["--time 1s", "--time 0.01s", "--time 10m"];
    assert_loses_nothing(
        &Scratch::new(),
        "gap --theta 4 --max-batches 6",
        budgets,
        &["gap --theta 2 --max-batches 6"],
    );
}

#[test]
fn paper() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("results/paper"), "out");
    let manifest = r#"{"format": 2, "command": "paper", "version": "0.1.0", "fixed": {}}"#;
    scratch.write("out/run.json", manifest);
    assert_loses_nothing(&scratch, "paper", [""; 3], &[GAME]);
}

#[test]
fn a_file_that_does_not_hold_is_set_aside_and_not_written_over() {
    let scratch = with_inputs();
    for (command, name) in [
        ("certify in/own-code.json --policy fcfs --out a".to_owned(), "certificate.json"),
        (format!("search --policy fcfs {CLASS} --evaluations 100 --out b"), "worst.json"),
    ] {
        scratch.json(&command);
        let path = scratch
            .cell_files("b", name)
            .pop_first()
            .map_or(scratch.path("a").join(name), |cell| cell.1);
        let later = scratch.read(&path).replace("\"format\": 1", "\"format\": 9");
        scratch.write(&path, &later).run(&command).exits(0).says(&["is kept as"]);
        assert_eq!(scratch.read(path.with_extension("json.damaged")), later);
    }
    scratch.run("verify a b").exits(0);
}
