//! Weights, flow time and setups by queue, through every command.

use serde_json::{Value, json};

use crate::common::{Scratch, exact, with_inputs};

const GRID: &str =
    "search --policy fcfs --queues 2 --gamma 2 --theta 1 --max-batches 3 --evaluations 3000";

#[test]
fn simulate_and_solve_weigh_the_jobs_under_either_objective() {
    let scratch = with_inputs();
    assert_eq!(scratch.json("solve in/weights.csv --setup 1")["cost"], "66");
    let log = scratch.json("simulate in/weights.csv --setup 1 --policy fcfs");
    let outcome = &log["results"][0];
    assert_eq!(
        (&outcome["cost"], &log["srpt"], &outcome["ratio_to_srpt"]),
        (&json!("132"), &Value::Null, &Value::Null)
    );
    // The flow times are 6, 9 and 9.
    assert_eq!([&outcome["mean_flow_time"], &outcome["weighted_mean_flow_time"]], ["8", "114/13"]);
    for (flags, cost) in
        [("1 --weight-column none", "29"), ("1 --objective flow", "114"), ("1,2", "144")]
    {
        let log = scratch.json(&format!("simulate in/weights.csv --policy fcfs --setup {flags}"));
        assert_eq!(log["results"][0]["cost"], cost);
    }
    let all = scratch.run("simulate in/uneven.json").exits(0).says(&["left out", "`doubling`"]);
    assert!(all.stdout.contains("delayed-wspt") && !all.stdout.contains("srpt"), "{}", all.stdout);
    scratch.run("simulate in/uneven.json --policy doubling").exits(2).says(&["doubling", "setup"]);
    scratch.run("solve in/uneven.json --benchmark srpt").exits(2).says(&["`srpt`", "weights"]);
    let best = scratch.json("solve in/uneven.json --objective flow");
    assert_eq!([&best["cost"], &best["lower_bound"], &best["objective"]], ["13", "13", "flow"]);

    scratch.run("export in/uneven.json --out uneven.csv").exits(0);
    let as_json = |file: &str| scratch.run(&format!("export {file} --format json")).exits(0).stdout;
    assert_eq!(as_json("uneven.csv"), as_json("in/uneven.json"));
}

#[test]
fn an_instance_is_certified_in_its_smallest_class_and_keeps_its_objective() {
    let scratch = with_inputs();
    let found = scratch.json("certify in/uneven.json --policy fcfs --objective flow --out a");
    let class = json!({"queues": 2, "gamma": "4", "theta": "2", "omega": "3", "weights": "queue", "sigma": "2"});
    assert_eq!(
        (&found["class"], &found["objective"], &found["ratio"]),
        (&class, &json!("flow"), &json!("29/13"))
    );
    scratch.second_checker("a").exits(0);
    assert_eq!(scratch.json("certify a/certificate.json --out b"), found);
    assert_eq!(scratch.json("solve a/certificate.json")["cost"], "13");
    assert_eq!(
        scratch.json("simulate a/certificate.json --policy fcfs")["results"][0]["cost"],
        "29"
    );
    let other = scratch.json("simulate a/certificate.json --policy fcfs --objective completion");
    assert_eq!((&other["results"][0]["cost"], other.get("certificate")), (&json!("33"), None));
    scratch.run("certify in/uneven.json --policy fcfs --out a").exits(2).says(&["another"]);
    scratch
        .run("certify in/uneven.json --policy fcfs --omega 9 --out c")
        .exits(2)
        .says(&["smallest class"]);
}

#[test]
fn bad_weights_and_setups_are_named_with_their_place() {
    let scratch = with_inputs();
    let instance = scratch.read("in/uneven.json");
    for (from, to, cause) in [
        ("\"weight\": 3", "\"weight\": 0", ["jobs[1]", "not positive"]),
        ("\"weight\": 3", "\"weight\": -3", ["jobs[1]", "not positive"]),
        ("\"weight\": 3", "\"weight\": \"NaN\"", ["jobs[1]", "NaN"]),
        ("[1, 2]", "[1, 2, 3]", ["setup", "length 3"]),
        ("[1, 2]", "[]", ["setup", "length 0"]),
        ("[1, 2]", "[1, -2]", ["setup[1]", "negative"]),
    ] {
        scratch.write("bad.json", instance.replace(from, to));
        for command in ["simulate bad.json", "solve bad.json", "export bad.json --format svg"] {
            scratch.run(command).exits(2).says(&["bad.json"]).says(&cause);
        }
    }
    scratch.write("bad.csv", "release,processing,weight\n0,1,0");
    scratch.run("simulate bad.csv --setup 1").exits(2).says(&["bad.csv", "line 2", "`weight`"]);
    scratch
        .run("simulate in/weights.csv --setup 1,2,3")
        .exits(2)
        .says(&["weights.csv", "2 queues"]);
    let start =
        "search --policy fcfs --queues 2 --start in/uneven.json --evaluations 100 --out out";
    scratch
        .run(&format!("{start} --omega 3"))
        .exits(2)
        .says(&["uneven.json", "setup[1] = 2 exceeds sigma"]);
    scratch
        .run(&format!("{start} --sigma 2"))
        .exits(2)
        .says(&["uneven.json", "jobs[1].weight = 3 exceeds omega"]);
    let cell =
        scratch.json(&format!("{start} --sigma 2 --omega 3 --objective flow"))["cells"][0].take();
    assert!(exact(&cell["ratio"]) >= "29/13".parse().unwrap());
}

#[test]
fn what_does_not_carry_over_is_refused_by_name() {
    let scratch = Scratch::new();
    for (command, words) in [
        ("search --policy om --queues 2 --omega 1,2 --benchmark srpt", ["--benchmark", "`srpt`"]),
        ("search --policy om --rival penalised --queues 2 --sigma 2", ["--rival", "`penalised`"]),
        (
            "tune --policy doubling --queues 2 --sigma 2 --vary base=2..3",
            ["--policy", "`doubling`"],
        ),
        ("search --policy om --queues 2 --omega 1/2", ["--omega", "at least 1"]),
        ("search --policy om --queues 2 --objective flwo", ["--objective", "`flow`"]),
        ("prove --policy fcfs --queues 2 --omega 2 --jobs 2", ["`prove`", "omega"]),
        ("game --queues 2 --sigma 2", ["--sigma", "`game`"]),
        ("gap --objective flow", ["--objective", "`gap`"]),
        ("paper --weights queue", ["--weights", "`paper`"]),
    ] {
        scratch.run(&format!("{command} --out out")).exits(2).says(&words);
        assert!(!scratch.path("out").exists(), "{command}");
    }
}

#[test]
fn a_plain_grid_grows_into_a_wider_one_and_keeps_its_cell() {
    let scratch = Scratch::new();
    let plain = scratch.json(&format!("{GRID} --omega 1 --objective completion --out out"));
    let (before, files) =
        (scratch.certificates("out"), ["config.toml", "summary.csv", "report.html"]);
    let texts = files.map(|name| scratch.read(format!("out/{name}"))).concat() + &plain.to_string();
    assert!(
        ["omega", "weights", "sigma", "bjective", "ω"].iter().all(|word| !texts.contains(word))
    );
    assert_eq!(before.keys().next().unwrap(), "fcfs_k2_g2_t1_opt_ddf7b51c");
    assert_eq!(scratch.read_json("out/run.json")["format"], 2);

    scratch.run(&format!("{GRID} --omega 4 --out out")).exits(2).says(&["--omega 1,4"]);
    let wider = format!("{GRID} --omega 1,4 --objective completion,flow");
    let cells = scratch.json(&format!("{wider} --out out"))["cells"].take();
    let keys = |cell: &Value| {
        format!("{} {} {}", cell["omega"], cell["objective"], cell["sigma"]).replace('"', "")
    };
    let found: Vec<_> = cells.as_array().unwrap().iter().map(keys).collect();
    assert_eq!(found, ["1 completion null", "1 flow null", "4 completion null", "4 flow null"]);
    let known = |side: &str| [0, 1, 2, 3].map(|cell| !cells[cell][side].is_null());
    assert_eq!(
        [known("known_lower"), known("known_upper")],
        [[true, false, true, false], [true, false, false, false]]
    );
    assert!(exact(&cells[2]["ratio"]) > exact(&cells[0]["ratio"]));
    assert!(before.iter().all(|(cell, text)| scratch.certificates("out")[cell] == *text));
    assert_eq!(scratch.read_json("out/run.json")["format"], 3);
    scratch.run("verify out").exits(0);
    scratch.second_checker("out").exits(0);

    // Shards, a resumed run and a cell's own command all make the same certificates.
    scratch.run(&format!("{} --shard 0/2 --out a", wider.replace("3000", "900"))).exits(0);
    scratch.run("search a/config.toml --shard 0/2 --evaluations 3000 --out a").exits(0);
    scratch.run(&format!("{wider} --shard 1/2 --out b")).exits(0);
    scratch.run("merge a b --out merged").exits(0);
    assert_eq!(scratch.certificates("merged"), scratch.certificates("out"));
    let name = cells[3]["certificate"].as_str().unwrap();
    let status = scratch.read_json(format!("out/{}", name.replace("worst", "status")));
    let words = status["command"].as_array().unwrap().iter().map(|word| format!("{word} "));
    scratch.shell(&format!("cd out; {}", words.collect::<String>())).exits(0);
    assert_eq!(scratch.read(format!("repeat/{name}")), scratch.read(format!("out/{name}")));
    scratch.run("merge a repeat --out mixed").exits(2).says(&["different experiments"]);
}

#[test]
fn a_row_must_state_the_class_and_objective_of_its_certificate() {
    let scratch = Scratch::new();
    scratch
        .run(&format!("{GRID} --omega 2 --weights queue --sigma 3 --objective flow --out out"))
        .exits(0);
    let (summary, stated) = (scratch.read("out/summary.csv"), ",2,queue,3,flow");
    assert!(
        summary.contains(",remark,omega,weights,sigma,objective\n") && summary.contains(stated)
    );
    for (from, to, key) in [
        (stated, ",3,queue,3,flow", "omega"),
        (stated, ",2,job,3,flow", "weights"),
        (stated, ",2,queue,,flow", "sigma"),
        (",objective", ",other", "objective"),
    ] {
        scratch.write("out/summary.csv", summary.replace(from, to));
        scratch.run("verify out").exits(1).says(&["summary.csv", key]);
        scratch.second_checker("out").exits(1);
    }
}

#[test]
fn a_config_defines_a_policy_that_waits_and_tunes_it() {
    let scratch = Scratch::new();
    let shipped = scratch.run("policies delayed-wspt").exits(0).stdout;
    assert!(shipped.contains("not_before = \"alpha * p\""), "{shipped}");
    let problem = "[problem]\npolicy = 'mine'\nqueues = 1\ngamma = 1.2\ntheta = 0\nomega = inf\n";
    scratch.write("mine.toml", problem.to_owned() + &shipped.replace("delayed-wspt", "mine"));
    let cell = scratch.json("search mine.toml --evaluations 2000 --out out")["cells"][0].take();
    assert_eq!([&cell["ratio"], &cell["known_upper_source"]], ["2", "Anderson and Potts"]);
    assert!(scratch.read("out/report.html").contains("not_before = alpha * p"));
    let tuned = scratch
        .json("tune mine.toml --vary alpha=0..1 --max-batches 2 --evaluations 60000 --out tuned");
    assert!(exact(&tuned["ratio"]) < "1.8".parse().unwrap(), "{tuned}");
    scratch.run("verify tuned").exits(0);
}

#[test]
fn a_family_is_proved_for_one_omega_and_for_a_range() {
    let scratch = with_inputs();
    let certify = |flags: &str, out| {
        scratch.json(&format!("certify in/family-omega.json {flags} --out {out}"))
    };
    assert_eq!([&certify("", "a")["limit"], &certify("--omega 5", "b")["limit"]], ["7/5", "2"]);
    let curve = certify("--omega 1..inf", "c");
    assert_eq!(
        [&curve["parameter"], &curve["pieces"][0]["limit"]],
        ["omega", "(1 + 3*omega)/(3 + omega)"]
    );
    scratch.second_checker("c").exits(0);
    let theorem = scratch.run("export c --format latex").exits(0).stdout;
    assert!(theorem.contains(r"weights from ${w_{\min}}$ to $\omega {w_{\min}}$"), "{theorem}");
    assert!(scratch.run("export c --format svg").exits(0).stdout.contains(">ω<"));

    let search = "search --policy fcfs --queues 1 --gamma 1 --theta 0 --omega 2,4 --max-batches 2";
    scratch
        .run(&format!("{search} --objective completion,flow --evaluations 20000 --out grid"))
        .exits(0);
    scratch
        .run("certify grid --omega 2..4 --out d")
        .exits(2)
        .says(&["objective flow", "--objective"]);
    let curve = scratch.json("certify grid --omega 2..4 --objective flow --out d");
    assert_ne!(curve["pieces"], json!([]));
    assert_eq!(scratch.read_json("d/family-1.json")["objective"], "flow");
}

#[test]
fn propositions_state_the_wider_model_and_compile() {
    let scratch = with_inputs();
    scratch.run("certify in/family-omega.json --omega 1..inf --out curve").exits(0);
    scratch.run("certify in/uneven.json --policy delayed-wspt --objective flow --out one").exits(0);
    let mut page =
        "\\documentclass{article}\\usepackage{tikz,booktabs}\\begin{document}\n".to_owned();
    for (input, words) in [
        (
            "in/family-heavy-job.json",
            &["total weighted flow time", "any weights", "is at least $3$"][..],
        ),
        (
            "in/family-listed-setups.json",
            &[
                "With $k = 3$ queues",
                r"$\tau_{3} = n^{2}$",
                "factor of at most $4$",
                "sets up for queue 3",
            ],
        ),
        (
            "in/family-weighted-streams.json",
            &["remaining time over weight", r"${w_{\max}}$ times $gL + N(g + c)P"],
        ),
        (
            "one/certificate.json",
            &[r"a value of $\alpha p$ that is later", "equal within each queue"],
        ),
        ("curve", &[r"for every $\omega > 1$"]),
    ] {
        let export =
            |format| scratch.run(&format!("export {input} --format {format}")).exits(0).stdout;
        let text = export("latex");
        assert!(words.iter().all(|words| text.contains(words)), "{text}");
        page += &format!("{text}\n\\noindent{}\\clearpage\n", export("tikz"));
    }
    scratch.assert_compiles(page);
}

#[test]
fn prove_takes_flow_time_and_setups_by_queue() {
    let scratch = Scratch::new();
    // A job of size γ, and just after it one of size 1: (2γ + 1)/(γ + 2).
    let flow = "prove --policy spt --queues 1 --gamma 4 --theta 0 --jobs 2 --out a";
    assert_eq!(scratch.json(&format!("{flow} --objective flow"))["rows"][1]["ratio"], "3/2");
    scratch.run(flow).exits(2).says(&["another"]);
    let ratio = |sigma| {
        let class = format!("--queues 2 --gamma 1 --theta 4 --sigma {sigma} --out {sigma}");
        exact(
            &scratch.json(&format!("prove --policy exhaustive --jobs 3 {class}"))["rows"][2]["ratio"],
        )
    };
    assert!(ratio(4) > ratio(1));
    scratch.run("verify a 4").exits(0);
    scratch.run("report a").exits(0);
    assert!(scratch.read("a/report.html").contains("θ = 0, flow time, against opt</h3>"));
}
