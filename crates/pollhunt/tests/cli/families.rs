//! `certify`, and families in `search`, `verify`, `export` and the second checker.

use crate::common::{INSTANCE, Scratch, checkout, exact};
use serde_json::{Value, json};

fn with_families() -> Scratch {
    let scratch = Scratch::new();
    scratch.copy(&checkout().join("configs/families"), "in");
    scratch.copy(&checkout().join("crates/pollhunt-family/tests/golden"), "golden");
    scratch
}

/// Writes `a.json`: the file `from` with a value at a JSON pointer.
fn edit(scratch: &Scratch, from: &str, pointer: &str, value: Value) {
    let mut file = scratch.read_json(from);
    let (parent, key) = pointer.rsplit_once('/').unwrap();
    file.pointer_mut(parent).unwrap()[key] = value;
    scratch.write("a.json", file.to_string());
}

#[test]
fn an_instance_is_certified_as_it_is_in_its_smallest_class() {
    let scratch = with_families();
    scratch.write("a.json", INSTANCE);
    let certified = scratch.json("certify a.json --policy gated --out out");
    let file = scratch.read_json(format!("out/{}", certified["certificate"].as_str().unwrap()));
    assert_eq!((&certified["ratio"], &file["ratio"]), (&json!("47/33"), &json!("47/33")));
    assert_eq!(file["class"], json!({"queues": 2, "gamma": "1", "theta": "7/3"}));
    let batch = json!({"queue": 2, "release": "4", "processing": "1", "count": 2});
    assert_eq!(file["instance"]["jobs"], json!([batch]));
    scratch.run("verify out").exits(0);
    scratch.second_checker("out").exits(0);

    scratch.run("certify a.json --out other").exits(2).says(&["a.json", "--policy"]);
    scratch.run("certify a.json --policy om --out out").exits(2);
    assert_eq!(scratch.read_json("out/certificate.json"), file);
}

#[test]
fn a_family_gets_members_and_closed_forms_that_both_checkers_accept() {
    let scratch = with_families();
    let found = scratch.json("certify in/theorem-5.json --n 50 --n 4 --out out");
    assert_eq!(found["limit"], "4");
    let members = found["members"].as_array().unwrap();
    assert_eq!(members.iter().map(|member| &member["n"]).collect::<Vec<_>>(), [4, 50]);
    for member in members {
        let file = scratch.read_json(format!("out/{}", member["certificate"].as_str().unwrap()));
        assert_eq!(file["ratio"], member["ratio"]);
    }
    assert!(scratch.run("verify out").exits(0).stdout.contains("limit 4, proved for every n >= 1"));
    assert!(
        scratch
            .second_checker("out")
            .exits(0)
            .stdout
            .contains("at least 4, proved for every n >= 1")
    );
}

#[test]
fn a_family_that_is_not_proved_has_members_a_cause_and_no_limit() {
    let scratch = with_families();
    edit(&scratch, "in/theorem-7.json", "/jobs/0/processing", json!("2^n"));
    let found = scratch.json("certify a.json --n 9 --out out");
    assert_eq!([&found["online"], &found["offline"], &found["limit"]], [&Value::Null; 3]);
    assert!(exact(&found["members"][0]["ratio"]) > 1.into());
    assert!(
        scratch.run("certify a.json --out out").exits(0).stdout.contains("not proved: jobs[0]")
    );
    assert!(scratch.second_checker("out").exits(0).stdout.contains("not proved"));
    for found in [found, scratch.json("verify out/family.json")["files"][0].take()] {
        assert_eq!([&found["proved"], &found["from"]], [&json!(false), &Value::Null]);
        assert!(found["why_not_proved"].as_str().unwrap().contains("exponent"));
    }
    let proposition = scratch.run("export out/family.json --format latex").exits(0).stdout;
    assert!(proposition.contains("Nothing is proved of the family"), "{proposition}");
}

#[test]
fn a_bad_family_is_refused_with_the_place_and_the_n() {
    let scratch = with_families();
    for (pointer, value, words) in [
        ("/jobs/0/jobs/1/processing", "n", &["jobs[0].jobs[1].processing", "gamma"][..]),
        ("/setup", "n", &["setup", "theta"]),
        ("/jobs/0/jobs/0/count", "3 - n", &["jobs[0].jobs[0].count", "negative"]),
        ("/jobs/0/repeat", "n/2", &["jobs[0].repeat", "not a whole number"]),
        ("/jobs/0/jobs/0/release", "1/(2 - i)^2", &["release", "i = 2", "division by zero"]),
        ("/jobs/0/repeat", "n^20", &["jobs[0].repeat", "past the limit"]),
        ("/setup", "1/n^n^n^n", &["setup", "past the limit"]),
    ] {
        edit(&scratch, "in/fcfs.json", pointer, json!(value));
        scratch
            .run("certify a.json --n 5 --out out")
            .exits(2)
            .says(words)
            .says(&["a.json", "n = 5"]);
        assert!(!scratch.path("out").exists());
    }
    // The members that were asked for are in the class, but the large ones are not.
    edit(&scratch, "in/fcfs.json", "/setup", json!("n/100"));
    scratch.run("certify a.json --n 5 --out out").exits(2).says(&["setup", "n = 401"]);
    edit(&scratch, "in/fcfs.json", "/setup", json!("2n"));
    scratch.run("certify a.json --out out").exits(2).says(&["setup", "column 2", "`*`"]);
}

#[test]
fn both_checkers_reject_a_forged_family() {
    let scratch = with_families();
    let online = scratch.json("certify in/theorem-5.json --out out")["online"].take();
    for (pointer, value) in [
        ("/limit", json!("9/2")),
        ("/limit", json!("inf")),
        ("/online", json!(format!("{} + 1/n", online.as_str().unwrap()))),
        ("/offline_order", json!([2, 1, 0, 3])),
        ("/jobs/3/release", json!("n^2")),
        ("/class/theta", json!("10000")),
        ("/policy", json!("spt")),
    ] {
        edit(&scratch, "out/family.json", pointer, value);
        scratch.run("verify a.json").exits(1);
        scratch.second_checker("a.json").exits(1);
        assert_ne!(scratch.run("export a.json --format latex").status, Some(0), "{pointer}");
    }
}

#[test]
fn both_checkers_prove_the_reference_families_and_refute_a_fitted_limit() {
    let scratch = with_families();
    for (name, limit) in [("late-switch", "1"), ("alternating", "5/2"), ("hidden-crowd", "38/17")] {
        let found = scratch.json(&format!("certify golden/{name}.json --n 4 --out {name}"));
        assert_eq!([&found["proved"], &found["limit"]], [&json!(true), &json!(limit)]);
        let rechecked = scratch.json(&format!("verify {name}/family.json"))["files"][0].take();
        for key in ["proved", "limit", "online", "offline", "offline_plus", "from", "multiple_of"] {
            assert_eq!(rechecked[key], found[key], "{name}: {key}");
        }
        let second = scratch.second_checker(name).exits(0).stdout;
        assert!(second.contains(&format!("at least {limit}, proved")), "{second}");
    }
    let figure = scratch.run("export alternating/family.json --format svg").exits(0).stdout;
    assert!(figure.contains("tends to 2.5"), "{figure}");
    scratch.run("verify golden/stored-false-limit.json").exits(1);
    scratch.second_checker("golden/stored-false-limit.json").exits(1);
    scratch.run("export golden/stored-false-limit.json --format latex").exits(1);
}

#[test]
fn both_checkers_read_every_operator_and_step_alike() {
    let scratch = with_families();
    let file = json!({"format": 1, "kind": "family", "policy": "mine:weight=2",
        "definition": {"priority": "p + weight * tau * switch", "parameters": {"weight": 1}},
        "class": {"queues": 2, "gamma": "inf", "theta": "inf"},
        "setup": "-2^2 + 2^3^2 / 2^7 + 0^0 + n^-1", "p_min": "1/2",
        "jobs": [
            {"queue": 1, "release": "abs(1 - n)", "processing": "max(1, 2, n) + (n != 0)", "count": "2*n"},
            {"repeat": 4, "jobs": [
                {"queue": 2, "release": "if(i, 12/i, 1 <= 2)", "processing": "min(4 - i, 3)", "count": "i >= 1"},
                {"queue": 1, "release": "(i == 2) + (i < 3) + (i > 0)", "processing": 1}]}],
        "offline_order": [{"entries": [0], "count": "n/3"}, {"entries": [1, 2], "by": "size"}],
        "from": 5, "multiple_of": 3});
    scratch.write("a.json", file.to_string());
    assert_eq!(scratch.json("certify a.json --out out")["limit"], "1");
    assert!(scratch.second_checker("out").exits(0).stdout.contains("at least 1, proved"));
}

const SEARCH: &str = "search --evaluations 150000 --max-batches 200 --max-count 200 --out out";

#[test]
fn a_search_states_a_short_family_and_its_limit() {
    for (cell, queues, limit) in [
        ("exhaustive --gamma 2 --theta inf", 3, "4"),
        ("fcfs --gamma 1 --theta 4", 2, "5"),
        ("limited --gamma 1 --theta inf", 2, "inf"),
    ] {
        let scratch = with_families();
        let search = format!("{SEARCH} --queues {queues} --policy {cell}");
        let found = scratch.json(&search)["cells"][0].take();
        assert_eq!(found["limit"], limit, "{cell}");
        let path = format!("out/{}", found["family"].as_str().unwrap());
        let family = scratch.read(&path);
        assert!(family.matches("\"queue\"").count() <= queues + 2, "{family}");
        assert_eq!(scratch.json(&format!("certify {path} --n 12 --out again"))["limit"], limit);
        assert_eq!(scratch.json(&search)["cells"][0]["family"], found["family"]);
        assert_eq!(scratch.read(&path), family);
        scratch.run("verify out").exits(0);
        scratch.second_checker("out").exits(0);
    }
}

#[test]
fn an_attained_worst_case_needs_no_family() {
    let scratch = Scratch::new();
    let search = format!("{SEARCH} --policy om --queues 2 --gamma 4 --theta 4 --benchmark srpt");
    let cell = scratch.json(&search)["cells"][0].take();
    assert_eq!([&cell["family"], &cell["limit"]], [&Value::Null; 2]);
    assert_eq!(cell["needs_no_family"], true);
    assert!(scratch.cell_files("out", "family.json").is_empty());
    assert!(scratch.run(&search).exits(0).stdout.contains("no family is needed"));

    // No upper bound is proved for this one, so a ratio that stands still shows nothing.
    scratch.write("own.toml", "[policies.held]\npriority = \"p\"\nhold = \"p\"\n");
    let search = "search --policies own.toml --policy held --queues 1 --gamma 1 --theta 0 \
        --evaluations 20000 --out own";
    assert_eq!(scratch.json(search)["cells"][0]["needs_no_family"], false);
    assert!(scratch.run(search).exits(0).stdout.contains("nothing was found that beats one job"));
}

#[test]
fn a_limit_is_shown_only_while_its_family_holds() {
    let scratch = with_families();
    let search = format!("{SEARCH} --policy exhaustive --queues 2 --gamma 1");
    let path = format!("out/{}", scratch.json(&search)["cells"][0]["family"].as_str().unwrap());
    let (family, summary) = (scratch.read(&path), scratch.read("out/summary.csv"));
    assert!(summary.contains("family.json,3,"), "{summary}");

    scratch.write("out/summary.csv", summary.replace("family.json,3,", "family.json,inf,"));
    scratch.run("verify out").exits(1);
    scratch.second_checker("out").exits(1);

    edit(&scratch, &path, "/limit", json!("31"));
    scratch.write("out/summary.csv", summary).write(&path, scratch.read("a.json"));
    scratch.run("report out").exits(1).says(&["family.json"]);
    assert!(!scratch.read("out/report.html").contains("tends to 31"));
    assert_eq!(scratch.json(&search)["cells"][0]["limit"], "3");
    assert_eq!(scratch.read(&path), family);
}

#[test]
fn a_proposition_and_its_figure_compile() {
    let scratch = with_families();
    let mut page =
        String::from("\\documentclass{article}\\usepackage{tikz, booktabs}\\begin{document}");
    edit(&scratch, "in/theorem-5.json", "/policy", json!("my_idea"));
    let definition = json!({"priority": "p + w_1 * tau * switch", "parameters": {"w_1": "1/2"}});
    edit(&scratch, "a.json", "/definition", definition);
    let files = ["in/theorem-5", "in/fcfs", "in/theorem-7", "a", "golden/hidden-crowd"];
    for (name, file) in files.iter().enumerate() {
        scratch.json(&format!("certify {file}.json --n 3 --out {name}"));
        for format in ["latex", "tikz"] {
            let export =
                format!("export {name}/family.json --format {format} --out {format}{name}.tex");
            scratch.run(&export).exits(0);
            page += &format!("\\noindent\\input{{{format}{name}}}\\par\n");
        }
    }
    let proposition = scratch.read("latex0.tex");
    for words in
        ["is at least $4$", "\\varepsilon", "serves the $n$ jobs of D", "For every $k \\geq 3$"]
    {
        assert!(proposition.contains(words), "{proposition}");
    }
    assert!(scratch.read("latex2.tex").contains("is unbounded"));
    assert!(scratch.read("latex3.tex").contains("Ties between jobs go to"));
    assert!(scratch.read("latex4.tex").contains("+ O(n^{3/2})$, also with B served last"));
    scratch.run("export 1/n-3.json --format latex --out one.tex").exits(0);
    assert!(scratch.read("one.tex").contains("is at least $35/19$"));
    let table = scratch.run("export 1/n-3.json --format latex --no-title").exits(0).stdout;
    assert!(table.contains("\\toprule") && !table.contains("proposition"), "{table}");
    page += "\\input{one}";
    assert!(scratch.run("export 1/family.json --format svg").exits(0).stdout.contains('⋯'));
    scratch.assert_compiles(page);
}

#[test]
fn a_proposition_names_only_what_matters() {
    let scratch = Scratch::new();
    let jobs = [1, 4].map(|queue| json!({"queue": queue, "release": 0, "processing": 1}));
    let file = json!({"format": 1, "kind": "family", "policy": "mine", "setup": "31415/10007",
        "definition": {"priority": "p * n", "parameters": {"n": 3}},
        "class": {"queues": 5, "gamma": 1, "theta": 4}, "jobs": [{"repeat": "n", "jobs": jobs}]});
    scratch.write("a.json", file.to_string());
    let text = scratch.run("export a.json --format latex").exits(0).stdout;
    for words in ["For every $k \\geq 2$", "at least 4.139", "tends to $41422/10007", "p \\cdot 3"]
    {
        assert!(text.contains(words), "{words}: {text}");
    }
    assert!(!text.contains("queue 4") && !text.contains("n = 3"), "{text}");
    // This policy sets up for the queues that get no job too.
    let text = |file: &str| scratch.run(&format!("export {file} --format latex")).exits(0).stdout;
    scratch.json("certify a.json --policy gated:skip_empty=false --out out");
    assert!(text("out/family.json").contains("With $k = 5$ queues"));
    assert!(text("out/n-10.json").contains("With $k = 5$ queues"));
}
