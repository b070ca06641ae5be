//! One theorem for a range of θ or γ.

use serde_json::{Value, json};

use crate::common::{Scratch, checkout};

const ALTERNATING: &str = r#"{"format": 1, "kind": "family", "policy": "fcfs", "setup": "theta",
    "class": {"queues": 2, "gamma": 1, "theta": 4},
    "jobs": [{"repeat": "theta * n", "jobs": [{"queue": 1, "release": 0, "processing": 1},
                                              {"queue": 2, "release": 0, "processing": 1}]}]}"#;

fn assert_both_accept(scratch: &Scratch, folder: &str) {
    assert!(scratch.run(&format!("verify {folder}")).exits(0).stdout.contains("a curve in"));
    assert!(scratch.second_checker(folder).exits(0).stdout.contains("valid, a curve over"));
}

/// The bound of the curve in `folder` at `value`, by the file's own formula.
fn bound_at(scratch: &Scratch, folder: &str, value: f64) -> f64 {
    let script = format!(
        "import json; from fractions import Fraction as F; theta = gamma = F({value})\n\
         pieces = json.load(open('{folder}/curve.json'))['pieces']\n\
         (own,) = [p for p in pieces if F(p['from']) < theta <= F(p['to'])]\n\
         print(float(eval(own['limit'].replace('^', '**'))))"
    );
    scratch.write("at.py", script).shell("python3 at.py").exits(0).stdout.trim().parse().unwrap()
}

#[test]
fn a_blind_grid_becomes_one_theorem_and_a_line_in_the_report() {
    let scratch = Scratch::new();
    scratch
        .run("search --policy om --queues 2 --theta 2,4,8 --evaluations 60000 --out grid")
        .exits(0);
    assert_eq!(scratch.read_json(scratch.cell_file("grid", "family.json"))["setup"], "theta");
    assert!(scratch.read("grid/report.html").contains("its proved lower bound"));
    let found = scratch.json("certify grid --theta 1..inf --out proved");
    let piece = json!({"from": "1", "to": "inf", "limit": "1 + theta", "family": "family-1.json"});
    assert_eq!((&found["parameter"], &found["pieces"]), (&"theta".into(), &json!([piece])));
    assert_both_accept(&scratch, "proved");
    let theorem = scratch.run("export proved --format latex").exits(0).stdout;
    assert!(theorem.contains(r"is at least $1 + \theta $ for every $\theta > 1$."), "{theorem}");
    assert!(
        scratch.run("export proved --format svg").exits(0).stdout.contains("known upper bound")
    );
}

#[test]
fn proportions_follow_the_parameter() {
    let scratch = Scratch::new();
    scratch.run("search --policy exhaustive --queues 2 --theta 0 --gamma 4,25,100 --evaluations 60000 --out grid").exits(0);
    scratch.run("certify grid --gamma 4..100 --out proved").exits(0);
    assert_both_accept(&scratch, "proved");
    for gamma in [4.5, 10.0, 17.0, 50.0, 100.0] {
        let share = bound_at(&scratch, "proved", gamma) / gamma.sqrt();
        assert!((0.99..=1.0).contains(&share), "{share} at {gamma}");
    }
}

#[test]
fn a_period_follows_the_setup_even_in_a_family_of_plain_numbers() {
    let scratch = Scratch::new();
    let family = json!({"format": 1, "kind": "family", "policy": "amortised", "setup": 2,
        "definition": {"priority": "p + tau * switch / waiting", "hold": "p"},
        "class": {"queues": 2, "gamma": "inf", "theta": 2},
        "jobs": [{"queue": 1, "release": 0, "processing": "31/30", "count": "2*n"},
                 {"queue": 2, "release": 0, "processing": "61/60", "count": "6*n"},
                 {"repeat": "3*n", "jobs": [{"queue": 1, "release": "361*i/60", "processing": 1}]}]});
    scratch
        .write("grid/family.json", family.to_string())
        .run("certify grid --theta 2..4 --out proved")
        .exits(0);
    assert!(scratch.read("proved/family-1.json").contains("(121/60 + 2*theta)*i"));
    assert!(bound_at(&scratch, "proved", 4.0) > 3.19);
    assert_both_accept(&scratch, "proved");
}

#[test]
fn a_worst_case_that_is_attained_counts() {
    let scratch = Scratch::new();
    scratch.run("search --policy om --queues 1 --theta 2,4 --benchmark srpt --evaluations 3000 --out grid").exits(0);
    assert_eq!(
        scratch.json("certify grid --theta 0..inf --out proved")["pieces"][0]["limit"],
        "2 + theta"
    );
    assert_both_accept(&scratch, "proved");
}

#[test]
fn a_family_goes_to_another_class_or_over_a_range() {
    let scratch = Scratch::new();
    scratch.write("f.json", ALTERNATING);
    let single = scratch.json("certify f.json --theta 7/3 --out single");
    assert_eq!((&single["limit"], &single["multiple_of"]), (&"10/3".into(), &3.into()));
    assert_eq!(
        scratch.json("certify f.json --theta 0..9 --gamma 2 --out range")["pieces"][0]["limit"],
        "1 + theta"
    );
    assert_both_accept(&scratch, "range");
    let before = scratch.read("range/curve.json");
    scratch.run("certify f.json --theta 0..9 --gamma 2 --out range").exits(0);
    for other in [
        "--theta 0..8 --gamma 2",
        "--theta 0..9 --gamma 3",
        "--theta 0..9 --gamma 2 --policy spt",
        "",
    ] {
        scratch.run(&format!("certify f.json {other} --out range")).exits(2);
    }
    assert_eq!(scratch.read("range/curve.json"), before);
}

#[test]
fn a_bad_range_is_refused_with_its_cause() {
    let scratch = Scratch::new();
    scratch.write("f.json", ALTERNATING).write("i.json", crate::common::INSTANCE);
    scratch
        .run("search --policy om --policy spt --queues 2 --theta 1,2 --evaluations 300 --out grid")
        .exits(0);
    for (arguments, cause) in [
        ("f.json --theta 3..3", "is empty"),
        ("f.json --theta 8..1", "is reversed"),
        ("f.json --theta inf..inf", "is empty"),
        ("f.json --theta 1..2 --gamma 1..2", "only one of"),
        ("f.json --theta 1..", "FROM..TO"),
        ("f.json --theta 1...5", "FROM..TO"),
        ("f.json --theta -1..2", "--theta"),
        ("f.json --gamma 0..2", "at least 1"),
        ("f.json --theta 1..2 --n 3", "--n"),
        ("f.json --theta inf", "no finite value"),
        ("i.json --policy om --theta 1..2", "for a family"),
        ("grid", "needs a range"),
        ("grid --theta 1..2", "differ in more than theta"),
        ("grid --theta 1..2 --policy mom", "no such result"),
    ] {
        scratch.run(&format!("certify {arguments} --out out")).exits(2).says(&[cause]);
        assert!(!scratch.path("out").exists(), "{arguments}");
    }
    scratch.run("certify grid --theta 1..2 --policy om --out out").exits(0);
}

#[test]
fn a_curve_that_is_false_or_incomplete_is_not_valid_and_not_drawn() {
    let scratch = Scratch::new();
    scratch.write("f.json", ALTERNATING).run("certify f.json --theta 1..9 --out c").exits(0);
    let curve = scratch.read_json("c/curve.json");
    for (key, value, status) in [
        ("limit", "2 + theta", 1),
        ("limit", "n", 2),
        ("to", "1", 2),
        ("family", "../f.json", 2),
        ("family", "gone.json", 2),
    ] {
        let mut changed: Value = curve.clone();
        changed["pieces"][0][key] = value.into();
        scratch.write("c/curve.json", changed.to_string());
        scratch.run("verify c").exits(status);
        scratch.second_checker("c").exits(status);
        assert_eq!(scratch.run("export c --format latex").exits(status).stdout, "");
    }
}

#[test]
fn the_curves_of_format_1_open_whole() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("crates/pollhunt/tests/fixtures/curve-1"), "old");
    assert_both_accept(&scratch, "old");
}

#[test]
fn a_size_follows_the_setup_and_a_result_holds_in_every_larger_class() {
    let scratch = Scratch::new();
    let mom = format!("certify {}/results/loose/mom", checkout().display());
    // With two queues, the long jobs must stay just below a setup and a short job.
    scratch.run(&format!("{mom} --queues 2 --theta 9..16 --out two")).exits(0);
    assert!(bound_at(&scratch, "two", 12.0) > 0.99 * 20.0 / 7.0);
    // With three, no family is proved for a range of setups.
    scratch.run(&format!("{mom} --queues 3 --theta 4..5 --out three")).exits(0);
    assert!(bound_at(&scratch, "three", 4.5) > 3.22);
    assert_both_accept(&scratch, "three");
}

#[test]
fn the_shipped_families_prove_the_bounds_that_the_manual_gives() {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("configs/families"), "families");
    let limit = |family: &str| {
        let mut found =
            scratch.json(&format!("certify families/{family} --theta 1..inf --out out"));
        scratch.shell("rm -r out").exits(0);
        assert_eq!([&found["pieces"][0]["from"], &found["pieces"][0]["to"]], ["1", "inf"]);
        found["pieces"][0]["limit"].take()
    };
    assert_eq!(
        limit("mom-two-queues.json"),
        "(112 + 97*root_theta + 56*theta)/(56 + 97*root_theta)"
    );
    for service in ["exhaustive", "gated", "limited"] {
        for routing in ["shortest-job", "smallest-max", "smallest-mean", "least-work"] {
            assert_eq!(
                limit(&format!("routing-by-size.json --policy {service}:routing={routing}")),
                "(1 + 2*root_theta + 2*theta + 2*theta*root_theta)/(2 + 2*theta)"
            );
        }
    }
}
