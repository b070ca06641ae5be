//! One policy against another, through every command.

use crate::common::{INSTANCE, Scratch, exact};
use pollhunt_sim::Rational;
use serde_json::{Value, json};

const CLASS: &str = "--queues 2 --gamma 2 --theta 4";

#[test]
fn the_ratio_is_that_of_the_two_policies_on_one_instance() {
    let scratch = Scratch::new();
    let search =
        format!("search --policy gated --rival exhaustive {CLASS} --evaluations 400000 --out out");
    let cell = scratch.json(&search)["cells"][0].take();
    assert_eq!((&cell["rival"], &cell["benchmark"]), (&json!("exhaustive"), &Value::Null));
    assert!(exact(&cell["ratio"]) > Rational::new(17, 10), "{cell}");
    let path = format!("out/{}", cell["certificate"].as_str().unwrap());
    let certificate = scratch.read_json(&path);
    assert_eq!((&certificate["rival"], certificate.get("benchmark")), (&json!("exhaustive"), None));
    let runs = scratch.json(&format!("simulate {path} --policy gated --policy exhaustive"));
    let [policy, rival] = [0, 1].map(|index| exact(&runs["results"][index]["cost"]));
    assert_eq!(policy / rival, exact(&cell["ratio"]));

    let verdict = scratch.run(&format!("verify {path}")).exits(0).stdout;
    assert!(verdict.contains("against the policy exhaustive") && !verdict.contains("best found"));
    assert_eq!(scratch.json("verify out")["valid"], true);
    scratch.second_checker("out").exits(0);
    let figure = scratch.run(&format!("export {path} --format svg")).exits(0).stdout;
    assert!(figure.contains("gated against exhaustive") && figure.contains("Rival: cost"));
    assert!(!figure.contains("Offline"));
    let family = format!("out/{}", cell["family"].as_str().unwrap());
    let proposition = scratch.run(&format!("export {family} --format latex")).exits(0).stdout;
    assert!(proposition.contains(r"against the policy \texttt{exhaustive}"), "{proposition}");

    for (key, value, status) in [("rival", "mom", 1), ("benchmark", "opt", 2), ("rival", "mine", 2)]
    {
        let mut altered = certificate.clone();
        altered[key] = value.into();
        scratch.write("altered.json", altered.to_string());
        scratch.run("verify altered.json").exits(status);
        scratch.second_checker("altered.json").exits(status);
    }
}

const MATRIX: &str = r#"
[problem]
policy = ["om", "a<b>", "threshold:enough=2"]
rival = ["threshold:enough=2.0", "om", "gated"]
queues = 2
gamma = 2
theta = 4

[search]
evaluations = 2000

[policies."a<b>"]
route = "-work"
limit = 2
"#;

#[test]
fn a_grid_skips_a_policy_against_itself_and_draws_a_heat_map() {
    let scratch = Scratch::new();
    scratch.write("matrix.toml", MATRIX);
    let cells = scratch.json("search matrix.toml --out out")["cells"].take();
    let pair = |cell: &Value| format!("{} {}", cell["policy"], cell["rival"]).replace('"', "");
    assert_eq!(
        cells.as_array().unwrap().iter().map(pair).collect::<Vec<_>>(),
        [
            "om threshold:enough=2.0",
            "om gated",
            "a<b> threshold:enough=2.0",
            "a<b> om",
            "a<b> gated",
            "threshold:enough=2 om",
            "threshold:enough=2 gated",
        ]
    );
    let page = scratch.read("out/report.html");
    let matrix =
        page.split("<table class=\"matrix\">").nth(1).unwrap().split("</table>").next().unwrap();
    assert_eq!(
        (matrix.matches("<a href=\"#cell-").count(), matrix.matches("<td></td>").count()),
        (7, 2)
    );
    assert!(page.contains("a&lt;b&gt;") && !page.contains("a<b>"));
    assert!(scratch.read("out/summary.csv").lines().nth(2).unwrap().ends_with(",gated,"));

    // Shards, a resumed run and a cell's own command all make the same certificates.
    scratch.run("search matrix.toml --shard 0/2 --evaluations 900 --out a").exits(0);
    scratch.run("search a/config.toml --shard 0/2 --evaluations 2000 --out a").exits(0);
    scratch.run("search matrix.toml --shard 1/2 --out b").exits(0);
    scratch.run("merge a b --out merged").exits(0);
    assert_eq!(scratch.certificates("merged"), scratch.certificates("out"));
    let status = scratch.read_json(scratch.cell_file("out", "status.json"));
    let words = status["command"]
        .as_array()
        .unwrap()
        .iter()
        .map(|word| format!("'{}' ", word.as_str().unwrap()));
    scratch.shell(&format!("cd out; {}", words.collect::<String>())).exits(0);
    assert_eq!(scratch.certificates("repeat").pop_first(), scratch.certificates("out").pop_first());
}

#[test]
fn mistakes_with_rivals_are_named() {
    let scratch = Scratch::new();
    let search =
        |flags: &str| scratch.run(&format!("search {CLASS} --evaluations 100 --out out {flags}"));
    search("--policy om --rival mom --benchmark opt")
        .exits(2)
        .says(&["--benchmark", "leave `benchmark` out"]);
    search("--policy om --rival om").exits(2).says(&["--rival", "its own rival"]);
    search("--policy om --rival opt").exits(2).says(&["--rival", "a value of `benchmark`"]);
    search("--policy om --rival elevater").exits(2).says(&["--rival", "did you mean `elevator`?"]);
    search("--policy om --rival gated:table=1-2-3").exits(2).says(&["--rival", "table"]);
    search("--policy om --rival mom").exits(0);
    search("--policy om").exits(2).says(&["both benchmarks and rivals"]);
    search("--policy om --rival spt").exits(2).says(&["--rival mom --rival spt"]);
}

#[test]
fn certify_and_tune_take_a_rival() {
    let scratch = Scratch::new();
    scratch.write("instance.json", INSTANCE);
    let certified = scratch.json("certify instance.json --policy fcfs --rival om --out one");
    assert_eq!((&certified["ratio"], &certified["rival"]), (&json!("47/53"), &json!("om")));
    let again = scratch.json("certify one/certificate.json --benchmark srpt --out two");
    assert_eq!((&again["ratio"], &again["rival"]), (&json!("47/33"), &Value::Null));

    scratch.write(
        "family.json",
        r#"{"format": 1, "kind": "family", "policy": "graded-limits", "rival": "elevator",
            "class": {"queues": 2, "gamma": 1, "theta": 3}, "setup": 3,
            "jobs": [{"queue": 1, "release": 0, "processing": 1, "count": "n"},
                     {"queue": 2, "release": 0, "processing": 1, "count": "2 * n"}]}"#,
    );
    // Each cycle serves three jobs with two setups.
    assert_eq!(scratch.json("certify family.json --out three")["limit"], "3");
    scratch.second_checker("family.json one three").exits(0);

    let tune =
        "tune --policy wait-and-see --rival exhaustive --vary credit=0..2 --evaluations 20000";
    let tuned = scratch.json(&format!("{tune} {CLASS} --out tuned"));
    assert_eq!((&tuned["policy"], &tuned["ratio"]), (&json!("wait-and-see:credit=0"), &json!("1")));
    assert_eq!(scratch.json("verify tuned")["valid"], true);
}
