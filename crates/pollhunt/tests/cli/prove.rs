//! `pollhunt prove`, and its proofs in `verify` and the report.

use pollhunt_sim::Rational;
use serde_json::{Value, json};

use crate::common::{Scratch, checkout, exact};

const CELL: &str = "--policy exhaustive --queues 2 --gamma 2 --theta 4";
const POLICIES: &str = r#"
[policies.patient]
priority = "p + 2 * tau * switch"
hold = "p / 2"
[policies.crowds]
priority = "p - tau * waiting + queue * p_min"
[policies.loiter]
route = "-work"
linger = "now + p_max / 2"
order = "-p"
"#;

fn column(result: &Value, key: &str) -> Value {
    result["rows"].as_array().unwrap().iter().map(|row| row[key].clone()).collect()
}

#[test]
fn a_proof_is_written_kept_and_verified() {
    let scratch = Scratch::new();
    let first = scratch.json(&format!("prove {CELL} --jobs 3 --out out"));
    assert_eq!(column(&first, "ratio"), json!(["9/5", "7/4", "41/23"]));
    assert_eq!(column(&first, "proved"), json!([true, true, true]));
    let certificate = first["rows"][2]["certificate"].as_str().unwrap();
    assert_eq!(scratch.read_json(format!("out/{certificate}"))["ratio"], "41/23");

    let more = scratch.json(&format!("prove {CELL} --jobs 4 --out out"));
    assert_eq!(
        (&more["rows"][2]["regions"], &more["rows"][3]["ratio"]),
        (&json!(0), &json!("58/31"))
    );
    let fewer = scratch.run(&format!("prove {CELL} --jobs 1 --out out")).exits(0);
    assert!(fewer.stdout.contains("up to 1 job has a ratio above 9/5"), "{}", fewer.stdout);
    assert!(scratch.run("verify out").exits(0).stdout.contains("up to 4 jobs is 58/31"));

    let proof = scratch.read("out/proof.json");
    scratch.run("prove --policy gated --queues 2 --jobs 2 --out out").exits(2).says(&["another"]);
    assert_eq!(scratch.read("out/proof.json"), proof);
    scratch.write("out/proof.json", proof.replace("\"58/31\"", "\"57/31\""));
    scratch.run("verify out").exits(1).says(&["proof.json", "jobs = 4"]);
    scratch.run("report out").exits(1);
    scratch.run(&format!("prove {CELL} --jobs 4 --out out")).exits(2).says(&["does not hold"]);
    scratch.write("out/proof.json", &proof[..proof.len() / 2]);
    scratch.run("verify out").exits(2).says(&["cut short"]);
}

#[test]
fn a_refusal_says_why_and_leaves_no_folder() {
    let scratch = Scratch::new();
    for (flags, reason) in [
        ("--policy doubling --jobs 3", "infinitely many regions"),
        ("--policy shifted-spt --jobs 3", "not linear"),
        ("--policy spt --jobs 13", "limit of 12"),
        ("--policy spt --jobs 0", "at least 1"),
        ("--policy spt --jobs 2 --gamma 0.5", "gamma must be"),
    ] {
        scratch.run(&format!("prove {flags} --queues 2 --out out")).exits(2).says(&[reason]);
        assert!(!scratch.path("out").exists());
    }
}

#[test]
fn an_unfinished_row_is_a_certified_lower_bound() {
    let scratch = Scratch::new();
    let prove = "prove --policy spt --queues 3 --gamma 4 --theta 1 --jobs 8 --json";
    let timed = scratch.run(&format!("{prove} --time 0.5 --out timed")).exits(0);
    let is_under_way = || scratch.path("stopped/jobs-2.json").exists();
    let stopped = scratch.start(&format!("{prove} --out stopped"), is_under_way).signal("INT");
    for (folder, outcome) in [("timed", timed), ("stopped", stopped.exits(130))] {
        let last = serde_json::from_str::<Value>(&outcome.stdout).unwrap()["rows"][7].take();
        let certificate = scratch.read_json(format!("{folder}/jobs-8.json"));
        assert_eq!((&last["proved"], &last["ratio"]), (&json!(false), &certificate["ratio"]));
        assert_eq!(certificate["instance"]["jobs"].as_array().unwrap().len(), 8);
        assert_eq!(scratch.json(&format!("verify {folder}"))["valid"], true);
    }
    assert!(scratch.read_json("stopped/proof.json")["rows"].as_array().unwrap().len() >= 2);
}

#[test]
fn the_report_of_a_search_shows_the_proof_in_its_folder() {
    let scratch = Scratch::new();
    let search =
        format!("search {CELL} --policy gated --max-batches 2 --evaluations 500 --out out");
    scratch.run(&search).exits(0);
    scratch.run(&format!("prove {CELL} --jobs 3 --out out")).exits(0);
    scratch.run("prove --policy gated --queues 2 --gamma 3 --jobs 2 --out out/other").exits(0);
    for command in ["report out", &search] {
        scratch.run(command).exits(0);
        let page = scratch.read("out/report.html");
        assert_eq!(page.matches("<a href=\"#proofs\">").count(), 1, "only one cell has a proof");
        assert!(
            page.contains(">exact for up to 3 jobs: 9/5<") && page.contains("other/proof.json")
        );
    }
}

#[test]
fn the_search_comes_near_each_proved_ratio_and_never_beats_it() {
    let scratch = Scratch::new();
    scratch.write("own.toml", POLICIES);
    for (index, (policy, class)) in [
        ("exhaustive:linger=true", "2 2 1 opt"),
        ("gated:order=spt,routing=least-work", "2 3 2 opt"),
        ("limited:table=1-2-1-3", "3 2 3 opt"),
        ("exhaustive:routing=random,seed=3", "3 1 inf opt"),
        ("spt", "3 inf 2 opt"),
        ("mom", "2 2 3 srpt"),
        ("shifted-spt", "2 3 1 srpt"),
        ("threshold:enough=2", "2 2 2 opt"),
        ("time-limited", "2 3 1 opt"),
        ("patient", "2 3 2 opt"),
        ("crowds", "2 3 1 srpt"),
        ("loiter", "2 2 2 opt"),
    ]
    .into_iter()
    .enumerate()
    {
        let flags = ["queues", "gamma", "theta", "benchmark"].iter().zip(class.split(' '));
        let flags: String = flags.map(|(flag, value)| format!(" --{flag} {value}")).collect();
        let cell = format!("--policies own.toml --policy {policy}{flags}");
        let proved = scratch.json(&format!("prove {cell} --jobs 3 --out proof-{index}"));
        let highest = column(&proved, "ratio").as_array().unwrap().iter().map(exact).max().unwrap();
        let found = scratch.json(&format!(
            "search {cell} --max-batches 3 --max-count 1 --simplify 0 --seed 1 \
             --evaluations 150000 --out search-{index}"
        ));
        let gap = &highest - exact(&found["cells"][0]["ratio"]);
        assert!(!gap.is_negative() && gap < Rational::new(1, 10_000), "{cell}: {highest}, {gap}");
    }
}

/// If this fails because a policy now compares its times otherwise, raise `TREE_VERSION`.
#[test]
fn the_proofs_of_format_1_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/proof-1"), "old");
    assert_eq!(scratch.json("verify old")["valid"], true);
    let more = scratch.json(&format!("prove {CELL} --jobs 3 --out old/run"));
    assert_eq!(column(&more, "regions"), json!([0, 0, 216]));
}

#[test]
fn a_row_that_is_out_of_time_gets_its_lower_bound_on_any_number_of_queues() {
    let scratch = Scratch::new();
    let prove = "prove --policy exhaustive --queues 10000 --gamma 2 --theta 1 --jobs 4 --time 0s";
    let rows = scratch.json(&format!("{prove} --out out"))["rows"].take();
    assert!(crate::common::exact(&rows[3]["ratio"]) >= "3/2".parse().unwrap());
    assert_eq!(scratch.read_json("out/jobs-4.json")["instance"]["queues"], 10_000);
    scratch.run("verify out").exits(0);
}
