//! Visit policies on the command line.

use crate::common::{Scratch, checkout, exact};
use pollhunt_sim::Rational;
use serde_json::Value;

const CLASS: &str = "--queues 2 --gamma 2 --theta 4";

#[test]
fn each_printed_definition_is_the_shipped_policy() {
    let scratch = Scratch::new();
    let golden =
        std::fs::read_to_string(checkout().join("crates/pollhunt-sim/tests/golden/visits.jsonl"));
    let case: Value = serde_json::from_str(golden.unwrap().lines().next().unwrap()).unwrap();
    scratch.write("instance.json", case["instance"].to_string());
    for (name, cost) in case["online"].as_object().unwrap() {
        let printed = scratch.run(&format!("policies {name}")).exits(0).stdout;
        scratch.write("copy.toml", printed.replace(&format!("policies.{name}"), "policies.copy"));
        let flags = format!("--policies copy.toml --policy copy --policy {name}");
        let results = scratch.json(&format!("simulate instance.json {flags}"))["results"].take();
        assert_eq!([&results[0]["cost"], &results[1]["cost"]], [cost, cost], "{name}");
    }
    assert!(scratch.run("policies gated").exits(0).stdout.contains("Theorem 5"));
    scratch.run("policies treshold").exits(2).says(&["did you mean `threshold`?"]);
}

#[test]
fn a_certificate_carries_the_definition_and_a_folder_keeps_to_it() {
    let scratch = Scratch::new();
    scratch.write("mine.toml", "[policies.elevator]\nroute = 'distance'\nlimit = 1");
    let search =
        |flags: &str| format!("search --policy elevator {CLASS} --evaluations 3000 {flags}");
    for (flags, out, limit) in
        [("", "shipped", Value::Null), ("--policies mine.toml", "own", "1".into())]
    {
        scratch.run(&search(&format!("{flags} --out {out}"))).exits(0);
        let definition =
            scratch.read_json(scratch.cell_file(out, "worst.json"))["definition"].take();
        assert!(definition["route"].is_string() && definition["limit"] == limit, "{definition}");
        assert_eq!(scratch.json(&format!("verify {out}"))["files"][0]["formula"], "elevator");
    }
    let other = scratch.run(&search("--policies mine.toml --out shipped"));
    other.exits(2).says(&["`policies.elevator` is defined differently"]);

    // Without its definition it may be a policy in the user's own code, as it once had to be.
    let mut bare = scratch.read_json(scratch.cell_file("shipped", "worst.json"));
    bare.as_object_mut().unwrap().remove("definition");
    scratch.write("bare.json", bare.to_string());
    assert!(scratch.run("verify bare.json").exits(2).stdout.contains("not checked"));
}

#[test]
fn the_search_finds_a_worst_case_that_hangs_on_a_hold() {
    // A lone job that comes at τ, when the optimum has just set up, waits 3τ and then needs a setup.
    let scratch = Scratch::new();
    let class = "--queues 1 --gamma 1 --theta 4 --max-batches 2 --max-count 1";
    let found = scratch.json(&format!(
        "search --policy threshold:patience=3 {class} --evaluations 20000 --out out"
    ));
    assert_eq!(exact(&found["cells"][0]["ratio"]), Rational::new(21, 5));
}

#[test]
fn a_policy_that_never_serves_gets_the_instance_that_shows_it() {
    let scratch = Scratch::new();
    scratch.write(
        "mine.toml",
        "[policies.shut]\nroute = 'distance'\ngate = 'if(total > 2, oldest - p_min, now)'",
    );
    for subject in ["--policy shut", "--policy om --rival shut"] {
        let search = format!(
            "search {subject} --policies mine.toml {CLASS} --time 60 --out out{}",
            subject.len()
        );
        let message =
            scratch.run(&search).exits(2).says(&["of `shut`: the policy never serves"]).stderr;
        scratch.write("shown.json", message.split_once("This instance shows it:").unwrap().1);
        assert!(scratch.read_json("shown.json")["jobs"].as_array().unwrap().len() <= 3);
        let again = scratch.run("simulate shown.json --policy shut --policies mine.toml");
        again.exits(2).says(&["shown.json", "never serves"]);
    }
}

#[test]
fn a_mistake_in_a_table_is_placed() {
    let scratch = Scratch::new();
    for (table, words) in [
        ("route = 'distance'\ngait = 'now'", &["line 3", "did you mean `gate`?"][..]),
        (
            "route = 'distance'\nlimit = 'wating / 2'",
            &["policy `mine`: limit: column 1", "`waiting`?"],
        ),
        ("limit = 3", &["line 1", "policies.mine", "no `route`"]),
    ] {
        scratch.write("mine.toml", format!("[policies.mine]\n{table}"));
        let search = format!("search --policy mine --policies mine.toml {CLASS} --out out");
        scratch.run(&search).exits(2).says(&["mine.toml"]).says(words);
    }
}
