//! What the search finds, and what it writes.

use crate::common::{Scratch, exact};
use pollhunt_sim::Rational;
use serde_json::{Value, json};

#[test]
fn theorem_5_is_found_blind_and_looks_like_the_paper() {
    let scratch = Scratch::new();
    let found = scratch.json("search --policy exhaustive --queues 3 --gamma 2 --theta inf --max-count 10000 --evaluations 400000 --out out");
    let cell = &found["cells"][0];
    assert!(cell["ratio_decimal"].as_f64().unwrap() >= 3.96);
    assert_eq!((&cell["evaluations"], &cell["known_upper"]), (&400_000.into(), &"4".into()));
    let worst = scratch.read_json(format!("out/{}", cell["certificate"].as_str().unwrap()));
    assert_eq!((&worst["ratio"], &worst["instance"]["p_min"]), (&cell["ratio"], &"1".into()));
    let jobs = worst["instance"]["jobs"].as_array().unwrap();
    let crowds = jobs.iter().filter(|job| job["count"] != 1).count();
    assert!(crowds == 1 && jobs.len() <= 4, "lone jobs and one crowd: {jobs:?}");
    assert!(jobs.iter().all(|job| exact(&job["release"]).denominator() <= 100.into()), "{jobs:?}");
    let raw = exact(&scratch.read_json(scratch.cell_file("out", "raw.json"))["ratio"]);
    assert!(
        exact(&worst["ratio"]) <= raw
            && exact(&worst["ratio"]) >= raw * Rational::new(9_999, 10_000)
    );
    assert_eq!(scratch.json("verify out")["files"].as_array().unwrap().len(), 3);
    assert!(scratch.read("out/summary.csv").starts_with(
        "policy,queues,gamma,theta,benchmark,ratio,ratio_decimal,evaluations,certificate"
    ));
    assert!(scratch.read("out/report.html").contains("<svg"));
}

#[test]
fn tight_bounds_are_met_exactly() {
    let found = Scratch::new().json("search --policy om --policy mom --queues 3 --theta 1/2,4,22/17 --benchmark srpt --evaluations 60000 --out out");
    let cells = found["cells"].as_array().unwrap();
    assert_eq!(cells.len(), 6);
    for cell in cells {
        assert_eq!(exact(&cell["ratio"]), exact(&cell["theta"]) + Rational::from(2), "{cell}");
    }
}

#[test]
fn a_tolerance_of_zero_loses_nothing() {
    let scratch = Scratch::new();
    scratch.json("search --policy fcfs --queues 2 --gamma 3 --theta 1 --simplify 0 --evaluations 30000 --out out");
    let ratio = |name| scratch.read_json(scratch.cell_file("out", name))["ratio"].clone();
    assert_eq!(ratio("worst.json"), ratio("raw.json"));
}

#[test]
fn extreme_settings_give_valid_certificates() {
    for (index, flags) in [
        "--policy exhaustive:skip_empty=false --queues 2 --max-count 1e12 --max-scale 1e15",
        "--policy doubling --policy mom --queues 10000 --max-batches 40",
        "--policy shifted-spt --queues 1 --gamma 1e300 --theta 1e-300 --max-batches 1 --max-count 1",
        "--policy gated:linger=true --queues 2 --gamma 1 --theta 0 --islands 1",
    ]
    .iter()
    .enumerate()
    {
        let scratch = Scratch::new();
        scratch.json(&format!("search {flags} --evaluations 2000 --seed {index} --out out"));
        assert_eq!(scratch.json("verify out --time 0.1")["valid"], true, "{flags}");
    }
}

#[test]
fn a_flag_wins_over_the_config_and_the_resolved_config_runs_again() {
    let scratch = Scratch::new();
    scratch.write("a.toml", "[problem]\npolicy = 'spt'\nqueues = [1, 2]\ngamma = 1.10\ntheta = inf\n[search]\nevaluations = 1_000\nseed = '18446744073709551615'");
    let found = scratch.json("search a.toml --queues 3 --out out");
    assert_eq!(found["cells"].as_array().unwrap().len(), 1);
    assert_eq!(
        (&found["cells"][0]["queues"], &found["cells"][0]["gamma"]),
        (&3.into(), &"11/10".into())
    );
    assert_eq!(scratch.json("search out/config.toml --out again"), found);
}

#[test]
fn a_start_is_never_lost_and_must_lie_in_the_class() {
    let scratch = Scratch::new();
    scratch.write(
        "start.json",
        r#"{"queues": 2, "setup": 1e12, "jobs": [
        {"queue": 1, "release": 0, "processing": 1}, {"queue": 2, "release": 0, "processing": 1},
        {"queue": 1, "release": 1000000000002, "processing": 1, "count": 1e6}]}"#,
    );
    let search =
        "search --policy exhaustive --queues 2 --gamma 1 --start start.json --evaluations 500";
    let found = scratch.json(&format!("{search} --out out"));
    assert!(found["cells"][0]["ratio_decimal"].as_f64().unwrap() > 2.9999);
    scratch
        .run(&format!("{search} --theta 5 --out other"))
        .exits(2)
        .says(&["start.json", "theta = 5"]);
}

#[test]
fn a_family_starts_a_search_of_any_policy_and_its_limit_is_kept() {
    let scratch = Scratch::new();
    scratch.write(
        "start.json",
        r#"{"format": 1, "kind": "family", "policy": "gated", "setup": 4,
        "class": {"queues": 2, "gamma": 1, "theta": 4},
        "jobs": [{"repeat": "n", "jobs": [{"queue": 1, "release": 0, "processing": 1},
                                          {"queue": 2, "release": 0, "processing": 1}]}]}"#,
    );
    let search = "search --policy fcfs --queues 2 --start start.json --evaluations 1";
    let found = scratch.json(&format!("{search} --gamma 1 --theta 4 --out out"));
    assert_eq!(found["cells"][0]["limit"], "5");
    assert!(found["cells"][0]["ratio_decimal"].as_f64().unwrap() > 4.9);
    assert_eq!(scratch.json("verify out")["valid"], true);
    scratch
        .run(&format!("{search} --theta 3 --out other"))
        .exits(2)
        .says(&["start.json", "theta = 3"]);
}

#[test]
fn an_unbounded_family_needs_no_higher_setting() {
    let found = Scratch::new()
        .json("search --policy fcfs --queues 2 --gamma 1 --evaluations 50000 --out out");
    assert_eq!(found["cells"][0]["limit"], "inf");
    assert!(found["cells"][0]["advice"].is_null());
}

#[test]
fn a_formula_policy_travels_in_its_certificate() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "[policies.'=a<b&c_%\\']\npriority = 'p + tau * switch / waiting'\nhold = 'alpha * p'\nparameters = { alpha = 0.5 }");
    scratch.json("search --policies p.toml --policy =a<b&c_%\\:alpha=1 --queues 2 --theta 1 --evaluations 20000 --out out");
    assert!(scratch.read("out/summary.csv").contains("\n'=a<b"));
    assert!(!scratch.read("out/report.html").contains("=a<b"));
    std::fs::remove_file(scratch.path("p.toml")).unwrap();
    scratch.write("alone.json", scratch.read(scratch.cell_file("out", "worst.json")));
    assert_eq!(scratch.json("verify alone.json")["valid"], true);
    assert_eq!(
        scratch.json("search out/config.toml --out again")["cells"][0]["ratio"],
        scratch.read_json("alone.json")["ratio"]
    );
}

#[test]
fn a_formula_that_divides_by_zero_in_the_class_is_reported() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "[policies.risky]\npriority = 'p / tau'");
    let search = "search --policies p.toml --policy risky --queues 2 --evaluations 20000 --out out";
    scratch.run(search).exits(2).says(&["p / tau", "tau = 0"]);
}

#[test]
fn a_cramped_answer_says_which_key_to_raise() {
    let scratch = Scratch::new();
    let fcfs = "search --policy fcfs --queues 3 --gamma 1 --theta 4";
    let short = format!("{fcfs} --policy exhaustive --max-batches 6 --evaluations 50000 --out out");
    let advice = "below the proved bound: raise max_batches";
    assert_eq!(scratch.run(&short).exits(0).stdout.matches(advice).count(), 1);
    assert!(scratch.read("out/report.html").contains(advice));
    assert!(scratch.read("out/summary.csv").contains(",max_batches,true,"));
    let cells = &scratch.json(&short)["cells"];
    let verdict = |cell: &Value| json!([cell["limited_by"], cell["below_known_lower"]]);
    assert_eq!(verdict(&cells[0]), json!([["max_batches"], true]));
    assert_eq!(verdict(&cells[1]), json!([[], false]));

    let hasty = scratch.run(&format!("{fcfs} --evaluations 10 --max-count 1 --out hasty")).exits(0);
    assert!(hasty.stdout.contains("below the proved bound: raise"), "{}", hasty.stdout);
    let long = scratch.json(&format!("{fcfs} --islands 16 --evaluations 500000 --out long"));
    assert_eq!(long["cells"][0]["below_known_lower"], false, "{long}");
}

#[test]
fn tuning_faces_long_instances() {
    let scratch = Scratch::new();
    scratch.write("p.toml", "[policies.mine]\npriority = 'r + a * p'\nparameters = { a = 0 }");
    scratch.json("tune --policies p.toml --policy mine --queues 2 --gamma 1 --theta 4 --vary a=0..1 --islands 8 --evaluations 1200000 --out out");
    let worst = scratch.read_json("out/worst.json");
    assert!(exact(&worst["ratio"]) > 4.into(), "{}", worst["ratio"]);
}
