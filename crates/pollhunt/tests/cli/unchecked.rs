//! No ratio and no claim of an optimum is shown unless it has been rechecked.

use crate::common::{Scratch, with_inputs};
use serde_json::json;

#[test]
fn what_cannot_be_rechecked_is_not_drawn() {
    let scratch = with_inputs();
    let own_code = scratch.read("in/unknown-policy.json").replace("\"100\"", "\"3/2\"");
    scratch.write("in/own-code.json", own_code);
    for name in ["unknown-policy", "duplicate-parameter", "missing-offline", "own-code"] {
        for format in ["svg", "tikz", "latex"] {
            assert_eq!(
                scratch.run(&format!("export in/{name}.json --format {format}")).exits(2).stdout,
                ""
            );
        }
        scratch.run(&format!("verify in/{name}.json")).exits(2);
    }
    scratch.run("verify in/duplicate-parameter.json").says(&["`alpha` is given twice"]);
    scratch.run("export in/own-code.json --format json").exits(0);
    let simulated =
        scratch.run("simulate in/unknown-policy.json").exits(0).says(&["only its instance"]);
    let is_stated_ratio = |word: &str| word.starts_with("100");
    assert!(!simulated.stdout.split_whitespace().any(is_stated_ratio));
    assert!(!simulated.stdout.contains("opt"));
}

#[test]
fn an_optimum_that_is_not_proved_again_is_only_the_best_found() {
    let scratch = with_inputs();
    let file = &scratch.json("verify in/false-optimal.json --time 0")["files"][0];
    assert_eq!([&file["valid"], &file["optimality"]], [&json!(true), &json!("unconfirmed")]);
    let table = scratch.run("export in/false-optimal.json --format latex --time 0").exits(0).stdout;
    assert!(table.contains("best found") && !table.contains("Offline optimum"), "{table}");
    scratch.run("export in/false-optimal.json --format latex").exits(1);

    scratch.write("loose/a.json", scratch.read("in/false-optimal.json"));
    scratch.run("report loose").exits(1).says(&["a.json", "offline.optimal"]);
    let page = scratch.read("loose/report.html");
    assert!(page.contains("FAILED") && !page.contains("optimum"));
}

#[test]
fn a_lookalike_name_is_escaped_and_called_a_formula() {
    let scratch = with_inputs();
    scratch.write("loose/a.json", scratch.read("in/lookalike-name.json"));
    for command in ["verify loose", "simulate loose/a.json", "export loose/a.json --format svg"] {
        let shown =
            scratch.run(command).exits(0).says(&["only looks like the built-in `om`"]).stdout;
        assert!(shown.contains("om\\u{200b} (formula)") && !shown.contains('\u{200b}'), "{shown}");
    }
    scratch.run("report loose").exits(0);
    assert!(scratch.read("loose/report.html").contains("om\\u{200b} (formula)"));
}

#[test]
fn no_ratio_is_taken_from_a_status_however_large_the_grid() {
    let scratch = Scratch::new();
    let thetas: Vec<String> = (1..=203).map(|theta| theta.to_string()).collect();
    let search = format!(
        "search --policy om --queues 1 --theta {} --benchmark srpt --max-batches 1 --islands 1 --evaluations 20 --out out",
        thetas.join(",")
    );
    let cells = scratch.json(&search)["cells"].take();
    let forge = |cell: usize, name: &str| {
        let path = format!(
            "out/{}",
            cells[cell]["certificate"].as_str().unwrap().replace("worst.json", name)
        );
        let mut file = scratch.read_json(&path);
        file["ratio"] = json!("987654");
        scratch.write(path, file.to_string());
    };
    forge(201, "status.json");
    scratch.run("report out").exits(0);
    assert!(!scratch.read("out/report.html").contains("987654"));
    forge(202, "worst.json");
    forge(202, "status.json");
    scratch.run("report out").exits(1).says(&["t203", "ratio is stated as"]);
    assert!(!scratch.read("out/report.html").contains("987654"));
    assert_eq!(scratch.json(&search)["cells"], cells);
}

#[test]
fn simulate_adds_the_policy_and_the_benchmark_of_a_certificate() {
    let scratch = Scratch::new();
    let search = "search --policy delayed-spt:alpha=1/3 --queues 1 --gamma 2 --theta 0 --evaluations 5000 --out out";
    let cell = scratch.json(search)["cells"][0].take();
    let file = format!("out/{}", cell["certificate"].as_str().unwrap());
    scratch.run(&format!("export {file} --out bare.json")).exits(0);
    let (with, bare) =
        (scratch.json(&format!("simulate {file}")), scratch.json("simulate bare.json"));
    assert_eq!(
        (&with["results"], &with["certificate"]["ratio"]),
        (&bare["results"], &cell["ratio"])
    );
    for flags in ["", "--policy om", "--policy delayed-spt:alpha=2/6"] {
        let shown = scratch.run(&format!("simulate {file} {flags}")).exits(0).stdout;
        assert_eq!(shown.matches(" *").count(), 1, "{shown}");
        assert!(shown.contains("ratio to opt") && shown.contains("1.3333"), "{shown}");
    }
}
