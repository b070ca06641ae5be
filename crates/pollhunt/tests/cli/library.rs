//! The library and the command are two doors to the same runs.

use crate::common::Scratch;
use pollhunt_experiment::{Config, Runner, SearchOptions, Shard};

const CONFIG: &str = r#"
[problem]
policy = ["mine", "fcfs"]
queues = 2
gamma = 2
theta = [1, 4]

[search]
evaluations = 20_000

[policies.mine]
priority = "p + tau * switch"
"#;

#[test]
fn the_library_writes_the_certificates_of_the_command_and_serialises_to_its_json() {
    let scratch = Scratch::new();
    let printed = scratch.write("grid.toml", CONFIG).json("search grid.toml --out command");
    let experiment = Config::read(scratch.path("grid.toml"), &()).unwrap().resolve().unwrap();
    let summary = Runner::new().search(&experiment, scratch.path("library")).unwrap();
    let certificates = scratch.certificates("command");
    assert_eq!((certificates.len(), &certificates), (4, &scratch.certificates("library")));
    assert_eq!(serde_json::to_value(summary).unwrap(), printed);
    for name in ["summary.csv", "config.toml", "run.json"] {
        assert_eq!(
            scratch.read(format!("command/{name}")),
            scratch.read(format!("library/{name}"))
        );
    }

    for cell in experiment.cells() {
        let mut search = experiment.search_of(&cell).unwrap();
        search.run(20_000).unwrap();
        assert_eq!(search.outcome().unwrap().worst.to_json(), certificates[&cell.folder_name()]);
    }
}

#[test]
fn the_command_resumes_and_merges_what_the_library_began() {
    let scratch = Scratch::new();
    scratch.write("grid.toml", CONFIG).json("search grid.toml --out whole");
    let short = Config::parse("grid", CONFIG).unwrap().set("evaluations", [6_400]).unwrap();
    for index in 0..2 {
        let mut options = SearchOptions::default();
        options.shard = Shard::new(index, 2).unwrap();
        let out = scratch.path(format!("shard-{index}"));
        Runner::new().search_with(&short.resolve().unwrap(), out, &options).unwrap();
        scratch.json(&format!("search grid.toml --shard {index}/2 --out shard-{index}"));
    }
    let shards = ["shard-0", "shard-1"].map(|name| scratch.path(name));
    let merged = Runner::new().merge(&shards, scratch.path("merged")).unwrap();
    assert!(merged.missing.is_empty() && merged.rejected.is_empty());
    assert_eq!(scratch.certificates("merged"), scratch.certificates("whole"));
}
