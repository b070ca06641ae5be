//! `verify` and the Python checker look at the same files, and pass over none that is ours.
#![cfg(unix)]

use std::os::unix::fs::symlink;

use crate::common::{Scratch, checkout, with_inputs};
use serde_json::{Value, json};

/// A folder `d` that holds one true certificate, and that certificate.
fn folder() -> (Scratch, Value) {
    let scratch = with_inputs();
    let mut certificate = scratch.read_json("in/unknown-policy.json");
    (certificate["policy"], certificate["ratio"]) = (json!("om"), json!("3/2"));
    scratch.write("d/true.json", certificate.to_string());
    (scratch, certificate)
}

fn strategy() -> Value {
    let path = checkout().join("crates/pollhunt-game/tests/fixtures/format-1-opt.json");
    serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap()
}

fn changed(file: &Value, key: &str, value: Value) -> Value {
    let mut file = file.clone();
    match value {
        Value::Null => drop(file.as_object_mut().unwrap().remove(key).unwrap()),
        value => file[key] = value,
    }
    file
}

#[track_caller]
fn assert_both(scratch: &Scratch, status: i32, words: &str) {
    for outcome in [scratch.run("verify d"), scratch.second_checker("d")] {
        let shown = outcome.exits(status).stdout;
        assert!(shown.contains(words), "`{words}` is not in: {shown}");
    }
}

#[test]
fn a_file_that_looks_like_ours_and_is_malformed_fails_the_folder() {
    let (scratch, certificate) = folder();
    let mut files = vec![scratch.read("in/missing-offline.json"), json!([certificate]).to_string()];
    let keys = ["format", "policy", "class", "instance", "online", "offline", "ratio"];
    files.extend(keys.map(|key| changed(&certificate, key, Value::Null).to_string()));
    let kinds = [Value::Null, json!("Strategy"), json!("stratgy"), json!(1)];
    files.extend(kinds.map(|kind| changed(&strategy(), "kind", kind).to_string()));
    files.push(changed(&strategy(), "nodes", Value::Null).to_string());
    files.push(changed(&certificate, "kind", json!("strategy")).to_string());
    files.push(json!({"format": 1, "policy": "om", "ratio": "100"}).to_string());
    files.extend(
        ["unknown-policy", "duplicate-parameter"]
            .map(|name| scratch.read(format!("in/{name}.json"))),
    );
    for file in files {
        assert_both(scratch.write("d/odd.json", file), 2, "odd.json");
    }
    // The file's own definition wins, and does not make the schedule of the built-in policy.
    assert_both(
        scratch.write("d/odd.json", scratch.read("in/redefined-builtin.json")),
        1,
        "odd.json",
    );
}

#[test]
fn hidden_and_linked_files_are_checked() {
    for name in [".hidden/a.json", ".a.json", "A.JSON", "../elsewhere/a.json"] {
        let (scratch, certificate) = folder();
        scratch
            .write(format!("d/{name}"), changed(&certificate, "ratio", json!("100")).to_string());
        scratch.write("elsewhere/notes.txt", "");
        symlink("../elsewhere", scratch.path("d/link")).unwrap();
        symlink("../d", scratch.path("elsewhere/back")).unwrap();
        assert_both(&scratch, 1, "INVALID");
        assert_eq!(scratch.run("verify d").stdout.matches("INVALID").count(), 1);
    }
    let (scratch, _) = folder();
    symlink("gone.json", scratch.path("d/broken.json")).unwrap();
    assert_both(&scratch, 2, "broken link");
}

#[test]
fn what_cannot_be_judged_is_counted_and_fails_only_on_its_own() {
    let (scratch, certificate) = folder();
    scratch
        .write("d/notes.json", r#"{"nodes": [], "a": 1, "a": 2}"#)
        .write("d/summary.csv", "a,b\n1,2\n");
    assert_both(&scratch, 0, "true.json");
    scratch.write("d/own.json", changed(&certificate, "policy", json!("mine:k=1")).to_string());
    scratch.write("d/later.json", r#"{"format": 1, "kind": "sketch", "policy": "om"}"#);
    scratch.write("d/._true.json", "\0\u{5}\u{16}\u{7}");
    assert_both(&scratch, 0, "3 not checked");
    let verdicts = scratch.json("verify d");
    assert_eq!([&verdicts["valid"], &verdicts["not_checked"]], [&json!(true), &json!(3)]);
    scratch.run("verify d/own.json").exits(2).says(&["not checked"]);
    scratch.second_checker("d/own.json").exits(2);

    scratch.write("d/strategy.json", strategy().to_string());
    assert!(scratch.second_checker("d").exits(0).stdout.contains("4 not checked"));
    scratch.second_checker("d/strategy.json").exits(2);
}

#[test]
fn a_listing_needs_its_evidence() {
    for (name, text, status, words) in [
        (
            "summary.csv",
            "policy,ratio,certificate\nom,3/2,true.json\nom,1,true.json\n",
            0,
            "true.json",
        ),
        ("summary.csv", "policy,ratio,certificate\nom,3/2,cell/worst.json\n", 1, "missing"),
        ("summary.csv", "\u{feff}policy;ratio;certificate\r\nom;3/2;gone.json\r\n", 1, "missing"),
        ("summary.csv", "policy,ratio,certificate\nom,8/5,true.json\n", 1, "8/5 is stated"),
        ("summary.csv", "policy,ratio\nom,3/2\n", 2, "certificate"),
        ("tuned.json", r#"{"ratio": "3/2", "certificate": "worst.json"}"#, 1, "missing"),
        (
            "gap.csv",
            "lower,lower_kind,lower_source\n2,proved,ours\n3,certified,s.json\n",
            1,
            "missing",
        ),
    ] {
        assert_both(folder().0.write(format!("d/{name}"), text), status, words);
    }
}

#[test]
fn a_folder_in_which_nothing_is_checked_is_not_valid() {
    let scratch = with_inputs();
    assert_both(scratch.write("d/worst.json", scratch.read("in/own-code.json")), 2, "not checked");
    let shown = scratch.run("verify d --json").exits(2).stdout;
    assert_eq!(serde_json::from_str::<Value>(&shown).unwrap()["valid"], false);
}

#[test]
fn a_listing_must_be_about_what_its_evidence_is() {
    let scratch = Scratch::new();
    scratch.json("search --policy gated:order=spt,linger=false --queues 2 --gamma 2 --theta 4 --evaluations 20000 --out d");
    let summary = scratch.read("d/summary.csv").replace("spt,linger", "spt;linger");
    let (headings, row) = summary.trim_end().split_once('\n').unwrap();
    let with = |key: &str, value: &str| {
        let cell = |(heading, cell)| if heading == key { value } else { cell };
        let row: Vec<_> = headings.split(',').zip(row.split(',')).map(cell).collect();
        scratch.write("d/summary.csv", format!("{headings}\n{}\n", row.join(",").replace(';', ",")))
    };
    for (key, value) in
        [("policy", "\"gated:linger=false; order=spt\""), ("gamma", "2.0"), ("ratio_decimal", "1")]
    {
        assert_both(with(key, value), 0, "valid");
    }
    for (key, value) in [
        ("policy", "gated"),
        ("queues", "3"),
        ("gamma", "1"),
        ("theta", "inf"),
        ("benchmark", "srpt"),
        ("rival", "fcfs"),
        ("ratio_decimal", "9.5"),
        ("limit_decimal", "inf"),
    ] {
        assert_both(with(key, value), 1, "is stated");
    }
}

#[test]
fn other_listings_and_unchecked_evidence_are_matched_too() {
    let gap = |row: &str| format!("theta,benchmark,lower,lower_kind,lower_source\n{row}\n");
    let tuned = |policy: &str, decimal: f64| {
        json!({"policy": policy, "ratio": "3/2", "ratio_decimal": decimal, "certificate": "true.json"}).to_string()
    };
    for (name, text, status) in [
        ("tuned.json", tuned("om", 1.5), 0),
        ("tuned.json", tuned("mom", 1.5), 1),
        ("tuned.json", tuned("om", 1.5001), 1),
        ("gap.csv", gap("inf,opt,1,certified,s.json"), 0),
        ("gap.csv", gap("0,opt,1,certified,s.json"), 1),
        ("gap.csv", gap("inf,srpt,1,certified,s.json"), 1),
        ("gap.csv", gap("1,opt,1,certified,true.json"), 1),
        ("summary.csv", "policy,ratio,certificate\ndawdle,100,own.json\n".into(), 0),
        ("summary.csv", "policy,ratio,certificate\ndawdle,101,own.json\n".into(), 1),
        ("summary.csv", "policy,ratio,certificate\nom,100,own.json\n".into(), 1),
    ] {
        let (scratch, _) = folder();
        scratch
            .write("d/s.json", strategy().to_string())
            .write("d/own.json", scratch.read("in/own-code.json"));
        assert_both(
            scratch.write(format!("d/{name}"), text),
            status,
            ["true.json", "is stated"][status as usize],
        );
    }
}
