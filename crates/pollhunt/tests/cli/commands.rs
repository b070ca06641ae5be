//! The commands other than `search` and `verify`.

use crate::common::{INSTANCE, Scratch, checkout};

#[test]
fn simulate_and_solve_give_exact_schedules() {
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE);
    let results = &scratch.json("simulate a.json --policy om --policy gated")["results"];
    assert_eq!((&results[0]["policy"], &results[0]["cost"]), (&"om".into(), &"53/3".into()));
    assert_eq!(results[1]["runs"], serde_json::json!([{"batch": 0, "start": "19/3", "count": 2}]));
    assert_eq!(
        (&results[1]["mean_flow_time"], &results[1]["setups"]),
        (&"23/6".into(), &"1".into())
    );
    let solution = scratch.json("solve a.json");
    assert_eq!(
        (&solution["cost"], &solution["lower_bound"], &solution["optimal"]),
        (&"11".into(), &"11".into(), &true.into())
    );
    assert!(scratch.shell("pollhunt simulate - < a.json").exits(0).stdout.contains("53/3"));
    scratch.write(
        "zero.json",
        r#"{"queues": 1, "setup": 1, "jobs": [{"queue": 1, "release": 0, "processing": 0}]}"#,
    );
    scratch.run("simulate zero.json").exits(0).says(&["no ratio"]);
}

#[test]
fn a_log_lists_the_best_policy_first_and_exports_read_back() {
    let scratch = Scratch::new();
    scratch.write("log.csv", "Queue;Arrival;Duration\n=web;0;9\nmail;1;1,5\n=web;2;1\n");
    let results = scratch.json("simulate log.csv --setup 2")["results"].take();
    assert!(
        results
            .as_array()
            .unwrap()
            .iter()
            .map(|result| crate::common::exact(&result["cost"]))
            .is_sorted()
    );
    let instance = scratch.run("export log.csv --setup 2 --format json").exits(0).stdout;
    scratch.run("export log.csv --setup 2 --format csv --out back.csv").exits(0);
    assert_eq!(scratch.run("export back.csv --format json").exits(0).stdout, instance);
    scratch
        .run("export back.csv --format svg --out back.csv")
        .exits(2)
        .says(&["overwrite the input"]);
}

#[test]
fn a_false_certificate_is_not_drawn() {
    let scratch = Scratch::new();
    scratch.json(
        "search --policy om --queues 1 --theta 4 --benchmark srpt --evaluations 9000 --out out",
    );
    let text = scratch.read(scratch.cell_file("out", "worst.json"));
    assert!(
        scratch
            .write("true.json", &text)
            .run("export true.json --format latex")
            .exits(0)
            .stdout
            .contains("\\toprule")
    );
    scratch
        .write("false.json", text.replace("\"ratio\": \"6\"", "\"ratio\": \"7\""))
        .run("export false.json --format svg")
        .exits(1);
}

#[test]
fn a_closed_pipe_is_no_error() {
    let scratch = Scratch::new();
    scratch.write("a.json", INSTANCE);
    for command in ["policies", "man", "completions bash", "simulate a.json --json", "--help"] {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let outcome =
            crate::common::Outcome::from(scratch.command(command).stdout(writer).output().unwrap());
        assert_eq!(outcome.exits(0).stderr, "", "{command}");
    }
}

#[test]
fn the_paper_is_reproduced() {
    let scratch = Scratch::new();
    let claims = scratch.json("paper --out out")["claims"].take();
    let claims = claims.as_array().unwrap();
    assert!(claims.iter().all(|claim| claim["holds"] == true), "{claims:?}");
    let theorems = [1, 2, 3, 5, 7, 8, 9, 10].map(|number| format!("Theorem {number}"));
    for label in
        theorems.iter().map(String::as_str).chain(["Proposition 4", "Proposition 6", "Table 2"])
    {
        assert!(
            claims.iter().any(|claim| claim["claim"].as_str().unwrap().starts_with(label)),
            "{label}"
        );
    }
    assert_eq!(scratch.json("verify out")["valid"], true);
}

#[test]
fn tune_finds_a_better_hold_than_table_2() {
    let scratch = Scratch::new();
    let class = "--queues 1 --gamma 4 --theta 0";
    let tuned = scratch.json(&format!(
        "tune --policy delayed-spt {class} --vary alpha=0..1 --evaluations 1200000 --out out"
    ));
    assert!(tuned["ratio_decimal"].as_f64().unwrap() <= 1.48, "{tuned}");
    assert!(scratch.read("out/curve.csv").lines().count() > 10);
    assert_eq!(scratch.json("verify out")["files"][0]["ratio"], tuned["ratio"]);
    let fresh = scratch.json(&format!(
        "search --policy {} {class} --seed 9 --evaluations 300000 --out fresh",
        tuned["policy"].as_str().unwrap()
    ));
    assert!(fresh["cells"][0]["ratio_decimal"].as_f64().unwrap() <= 1.48, "{fresh}");
}

#[test]
fn the_game_and_the_gap_meet_the_upper_bound_against_srpt() {
    let scratch = Scratch::new();
    assert_eq!(
        scratch.json("game --queues 2 --theta 3 --benchmark srpt --out game")["lower_bound"],
        "4"
    );
    scratch.write(
        "inflated.json",
        scratch
            .read("game/strategy.json")
            .replace("\"lower_bound\": \"4\"", "\"lower_bound\": \"5\""),
    );
    scratch.run("verify inflated.json").exits(1);
    let rows = scratch.json("gap --theta 1/2 --theta 3 --time 1s --out gap")["rows"].take();
    for (row, best) in [(&rows[0], 2.0), (&rows[1], 4.0)] {
        assert_eq!(
            (&row["benchmark"], row["lower_decimal"].as_f64(), row["upper_decimal"].as_f64()),
            (&"srpt".into(), Some(best), Some(best))
        );
        assert_eq!(row["policies"].as_array().unwrap().len(), 5);
    }
    assert_eq!(scratch.json("verify game gap")["valid"], true);
}

#[test]
fn the_gap_keeps_to_a_limit_on_batches() {
    let (scratch, gap) = (Scratch::new(), "gap --theta 8 --time 1s --out gap");
    let rows = scratch.json(&format!("{gap} --max-batches 2"))["rows"].take();
    let found = rows[1]["policies"].as_array().unwrap();
    assert_eq!(found.len(), 5);
    for policy in found {
        let worst = scratch.read_json(format!("gap/{}", policy["certificate"].as_str().unwrap()));
        assert!(worst["instance"]["jobs"].as_array().unwrap().len() <= 2);
    }
    scratch.run(gap).exits(2).says(&["`max_batches` was 2 and is now not given"]);
    scratch.run(&format!("{gap} --max-batches 0")).exits(2).says(&["at least 1"]);
}

#[test]
fn every_command_has_an_example_and_a_place_in_the_man_page() {
    let scratch = Scratch::new();
    let (help, man) = (scratch.run("--help").exits(0).stdout, scratch.run("man").exits(0).stdout);
    let lines = help
        .lines()
        .skip_while(|line| *line != "Commands:")
        .skip(1)
        .take_while(|line| !line.is_empty());
    let names: Vec<&str> = lines
        .filter_map(|line| line.strip_prefix("  ")?.split(' ').next())
        .filter(|name| !["", "help"].contains(name))
        .collect();
    assert_eq!(names.len(), 19);
    for name in names {
        assert!(
            scratch
                .run(&format!("{name} --help"))
                .exits(0)
                .stdout
                .contains(&format!("  pollhunt {name} ")),
            "{name}"
        );
        assert!(man.contains(&format!("POLLHUNT {}", name.to_uppercase())));
    }
}

#[test]
fn init_writes_a_config_that_runs_with_every_key_and_overwrites_nothing() {
    let scratch = Scratch::new();
    scratch.run("init").exits(0);
    scratch.run("init").exits(2).says(&["already exists"]);
    let is_setting = |line: &&str| line.starts_with('[') || line.split(' ').nth(1) == Some("=");
    let text = scratch.read("pollhunt.toml");
    let all_keys: Vec<&str> = text
        .lines()
        .map(|line| line.strip_prefix("# ").filter(is_setting).unwrap_or(line))
        .collect();
    scratch
        .write("all.toml", all_keys.join("\n"))
        .json("search all.toml --policy patient --evaluations 100 --out out");
}

#[test]
fn the_committed_schemas_are_those_of_the_types() {
    for name in ["instance", "certificate", "config", "family", "curve"] {
        let committed =
            std::fs::read_to_string(checkout().join(format!("schemas/{name}.schema.json")))
                .unwrap();
        assert_eq!(
            Scratch::new().run(&format!("schema {name}")).exits(0).stdout,
            committed,
            "rewrite it with `pollhunt schema {name}`"
        );
    }
}
