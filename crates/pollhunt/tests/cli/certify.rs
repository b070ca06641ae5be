//! What `certify` makes of a file's policy, and how a result of random routing is shown.

use crate::common::with_inputs;

#[test]
fn a_file_of_policies_defines_a_familys_policy() {
    let scratch = with_inputs();
    assert_eq!(scratch.json("certify in/family-own-policy.json --out own")["limit"], "1");
    for name in ["own", "named"] {
        let certify =
            format!("certify in/family-{name}-policy.json --policies in/longest-first.toml");
        assert_eq!(scratch.json(&format!("{certify} --out {name}-given"))["limit"], "7/5");
    }
    let again = "certify own/n-3.json --policies in/longest-first.toml --out member";
    assert_eq!(scratch.json(again)["ratio"], scratch.read_json("own-given/n-3.json")["ratio"]);
    scratch.run(again).says(&["by-size is as --policies defines it"]);
    scratch.second_checker("own-given named-given member").exits(0);
}

#[test]
fn a_better_family_in_the_folder_stays() {
    let scratch = with_inputs();
    let family = r#"{"format": 1, "kind": "family", "policy": "fcfs", "setup": "4",
        "class": {"queues": 2, "gamma": "1", "theta": "4"},
        "jobs": [{"repeat": "n", "jobs": [{"queue": 1, "release": "0", "processing": "1"},
                                          {"queue": 2, "release": "0", "processing": "1"}]}]}"#;
    let late = family.replace("\"setup\"", "\"from\": 1000000000000, \"setup\"");
    let best = scratch.write("f.json", family).json("certify f.json --n 3 --out out");
    let again = scratch.write("late.json", late).json("certify late.json --n 4 --out out");
    assert_eq!([&best["limit"], &again["limit"]], ["5", "5"]);
    assert_eq!([&best["from"], &again["from"]], [1, 1]);
}

#[test]
fn random_routing_is_shown_as_the_policy_of_one_seed() {
    let scratch = with_inputs();
    let random = "--policy gated:routing=random,seed=7 --queues 2 --gamma 2 --theta 1";
    for (command, seed) in [
        ("certify in/family-random-routing.json --out family".to_owned(), 0),
        ("certify family/n-3.json --out member".to_owned(), 0),
        ("certify family/n-3.json --out member --json".to_owned(), 0),
        ("verify family".to_owned(), 0),
        ("simulate family/n-3.json".to_owned(), 0),
        ("export family/family.json --format svg".to_owned(), 0),
        ("export family/n-3.json --format tikz".to_owned(), 0),
        (format!("search {random} --evaluations 100 --out grid"), 7),
        (format!("prove {random} --jobs 1 --out proof"), 7),
    ] {
        let shown = scratch.run(&command).exits(0).stdout;
        let shown = shown.split_whitespace().collect::<Vec<_>>().join(" ");
        assert!(
            shown.contains("deterministic") && shown.contains(&format!("seed {seed}")),
            "{command}: {shown}"
        );
    }
    let proposition = scratch.run("export family/family.json --format latex").stdout;
    assert!(proposition.split("\\end{proposition}").next().unwrap().contains("deterministic"));
    assert!(scratch.read("grid/report.html").contains("(deterministic: seed 7 only)"));
    assert!(scratch.read("grid/summary.csv").contains("deterministic policy of seed 7"));
    assert!(scratch.second_checker("grid").exits(0).stdout.contains("policy of one seed"));
    let other = "certify in/family-random-routing.json --policy exhaustive:routing=random,seed=2";
    assert_eq!(scratch.json(&format!("{other} --out other"))["limit"], "1");
}

#[test]
fn a_mistyped_kind_and_rows_with_no_keys_are_named() {
    let scratch = with_inputs();
    for command in ["certify in/mistyped-kind.json --out out", "simulate in/mistyped-kind.json"] {
        scratch.run(command).exits(2).says(&["kind: unknown kind `famly`", "`family`"]);
    }
    let keys = "queue, release, processing";
    scratch.run("simulate in/positional-rows.json").exits(2).says(&["jobs[0]", keys]);
    let mut family = scratch.read_json("in/family-own-policy.json");
    family["jobs"][0] = serde_json::json!([1, "0", "1", "n", null, null]);
    scratch
        .write("f.json", family.to_string())
        .run("certify f.json --out out")
        .exits(2)
        .says(&[keys]);
    family["class"] = serde_json::json!([1, "2", "0"]);
    scratch
        .write("f.json", family.to_string())
        .run("certify f.json --out out")
        .exits(2)
        .says(&["gamma"]);
    scratch.run("certify in/family-own-policy.json --out=~/x").exits(2).says(&["called `~`"]);
}

#[test]
fn a_family_is_proved_though_its_first_member_is_too_large() {
    let scratch = with_inputs();
    let family = r#"{"format": 1, "kind": "family", "policy": "fcfs", "setup": 4,
        "class": {"queues": 2, "gamma": 1, "theta": 4},
        "jobs": [{"repeat": "3000000 * n", "jobs": [{"queue": 1, "release": 0, "processing": 1},
                                                    {"queue": 2, "release": 0, "processing": 1}]}]}"#;
    let found = scratch.write("f.json", family).json("certify f.json --out out");
    assert_eq!((&found["limit"], &found["members"]), (&"5".into(), &serde_json::json!([])));
    assert!(
        scratch.run("certify f.json --out out").exits(0).stdout.contains("too large to certify")
    );
    scratch.run("certify f.json --n 1 --out asked").exits(2).says(&["past the limit"]);
}
