//! Whatever is proved of a random family and policy is what the simulator does, and both checkers
//! refute what is false.

use std::process::Command;

use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Error, simulate};
use proptest::prelude::*;
use proptest::sample::select;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;
use rayon::prelude::*;
use serde_json::{Value, json};

use crate::common::{assert_holds, at, block, entry, file, read, recheck, stated};

const BUILT_IN: &[&str] = &[
    "fcfs",
    "spt",
    "delayed-spt",
    "delayed-spt:alpha=5/2",
    "shifted-spt",
    "om",
    "mom",
    "doubling",
    "doubling:base=3",
    "penalised",
    "penalised:clock=doubling",
    "globally-gated",
    "elevator",
    "graded-limits",
    "time-limited",
    "threshold",
    "threshold:enough=200",
    "wait-and-see",
    "best-rate",
];
const SERVICES: &[&str] = &[
    "exhaustive:",
    "gated:",
    "limited:",
    "limited:limit=3,",
    "exhaustive:linger=true,",
    "gated:linger=true,",
];
const ROUTINGS: &[&str] = &[
    "routing=cyclic",
    "table=1-2-1-3",
    "table=3-3-2-1,skip_empty=false",
    "skip_empty=false",
    "routing=longest-queue",
    "routing=shortest-job",
    "routing=smallest-max",
    "routing=smallest-mean",
    "routing=least-work",
    "routing=most-work",
    "routing=oldest-job",
    "routing=random,seed=5",
];
const PRIORITIES: &[&str] = &[
    "p + tau * switch / waiting",
    "-r",
    "p - r / 4",
    "if(waiting > 300, switch, r)",
    "-waiting",
    "abs(p - 2) + queue * switch",
    "(r > 250) * p",
    "min(p, 2) * (waiting != 7)",
    "switch",
];
const JOB_HOLDS: &[&str] = &["0", "p", "r + tau", "2 * r", "if(r < 100, 0, r + 3)", "40 - r"];
const ROUTES: &[&str] = &[
    "distance",
    "-waiting",
    "(work + tau * switch) / waiting",
    "oldest - now * switch",
    "-longest",
    "if(total >= 200, queue, -queue)",
    "heading * (queue - at)",
    "shortest + tau * switch",
];
const RULES: &[(&str, &[&str])] = &[
    ("hold", &["oldest + tau", "if(waiting >= 4, 0, oldest + 9)", "cycle + 5", "work"]),
    ("gate", &["now", "cycle", "oldest + 2", "now + 3"]),
    ("order", &["p", "-p", "-r", "abs(r - 5)"]),
    ("limit", &["2", "if(waiting > 150, waiting, 1)", "waiting / 2", "queue"]),
    ("deadline", &["now + 2 * p_max", "now + tau"]),
    ("linger", &["now + 2", "now + tau"]),
];

/// A name, and its definition or null.
fn any_policy() -> impl Strategy<Value = (String, Value)> {
    let polling = (select(SERVICES), select(ROUTINGS), select(&["fcfs", "spt", "lpt"][..]));
    let rule = |(key, formulas): &(&'static str, &'static [&str])| {
        (Just(*key), prop::option::weighted(0.25, select(*formulas)))
    };
    let visits = (select(ROUTES), RULES.iter().map(rule).collect::<Vec<_>>());
    prop_oneof![
        select(BUILT_IN).prop_map(|name| (name.to_owned(), Value::Null)),
        polling.prop_map(|(name, routing, order)| (
            format!("{name}{routing},order={order}"),
            Value::Null
        )),
        (select(PRIORITIES), select(JOB_HOLDS)).prop_map(|(priority, hold)| (
            "own".to_owned(),
            json!({"priority": priority, "hold": hold})
        )),
        visits.prop_map(|(route, rules)| {
            let given = rules.into_iter().filter_map(|(key, formula)| Some((key, formula?)));
            ("own".to_owned(), given.chain([("route", route)]).collect())
        }),
    ]
}

fn any_group() -> impl Strategy<Value = Value> {
    let any_entry = |releases: &'static [&str], sizes: &'static [&str], counts: &'static [&str]| {
        (1..=3usize, select(releases), select(sizes), select(counts))
            .prop_map(|(queue, release, size, count)| entry(queue, release, size, count))
    };
    let single = any_entry(
        &["0", "0", "1", "2", "n", "n + 1/n", "2*n^2", "5/2", "400", "2 - 1/(n + 1)"],
        &["0", "1", "1", "2", "n", "7/3", "1 + 1/n"],
        &["1", "2", "9", "n", "3*n", "n/2", "max(n - 5, 0)"],
    );
    let repeated = any_entry(
        &[
            "0",
            "i",
            "2*i",
            "6*i + 3",
            "6*i",
            "10*i + 1/n",
            "n*i",
            "i/n^2",
            "n + 7*i/2",
            "30*n - 3*i",
        ],
        &[
            "0",
            "1",
            "1",
            "1",
            "1",
            "1",
            "1",
            "2",
            "2",
            "2",
            "3",
            "3/2",
            "1/2",
            "1 + i/n^2",
            "9 - i/(2*n)",
        ],
        &["1", "1", "1", "2", "6"],
    );
    let repeats = select(&["n", "n", "2*n", "5"][..]);
    let any_block = (repeats, prop::collection::vec(repeated, 1..3));
    prop_oneof![single, any_block.prop_map(|(repeat, jobs)| block(repeat, &jobs))]
}

fn any_order() -> impl Strategy<Value = Value> {
    let steps = json!([{"entries": [0], "count": 2}, {"entries": [1], "by": "size", "count": "3"}]);
    select(vec![
        json!([]),
        json!([{"entries": [0, 1], "by": "size"}]),
        json!([{"entries": [1, 0], "count": "n/2"}, 1]),
        json!([{"repeat": "n/3", "steps": steps}]),
    ])
}

fn any_file() -> impl Strategy<Value = Value> {
    let setups = select(&["0", "1", "2", "4", "n", "n^2", "1 - 1/n"][..]);
    let jobs = prop::collection::vec(any_group(), 2..4);
    (any_policy(), any_policy(), 0..4, setups, jobs, any_order()).prop_map(
        |((policy, definition), rival, baseline, setup, jobs, order)| {
            let mut file = file(&policy, setup, jobs.into());
            (file["definition"], file["offline_order"]) = (definition, order);
            match baseline {
                0 => (file["rival"], file["rival_definition"]) = (rival.0.into(), rival.1),
                1 => file["benchmark"] = "srpt".into(),
                _ => {}
            }
            file
        },
    )
}

/// The formulas of policies that read weights.
const WEIGHING: &[&str] = &[
    r#"{"priority": "p / w"}"#,
    r#"{"priority": "p / w", "not_before": "2 * p / 3"}"#,
    r#"{"priority": "(p + tau * switch / waiting) / w", "hold": "p / 2", "not_before": "p + tau * switch"}"#,
    r#"{"priority": "-r", "not_before": "r + 3"}"#,
    r#"{"priority": "p", "not_before": "if(waiting > 2, 0, r + 20)"}"#,
    r#"{"route": "-weight", "gate": "now", "order": "p / w"}"#,
    r#"{"route": "rate", "hold": "shortest + tau * switch", "order": "p / w", "limit": "1"}"#,
    r#"{"route": "distance", "hold": "10 * rate"}"#,
];

/// Such a file with weights, a setup for each queue or flow time.
fn any_general_file() -> impl Strategy<Value = Value> {
    let list = |choices: &'static [&str], length| {
        prop::option::weighted(0.7, prop::collection::vec(select(choices), length))
    };
    let (weights, setups) =
        (list(&["1", "1", "2", "5/2", "n", "1/n"], 6), list(&["0", "1", "2", "4", "n"], 3));
    let parts = (any_file(), weights, setups, any::<bool>(), prop::option::of(select(WEIGHING)));
    let general = parts.prop_map(|(mut file, weights, setups, is_flow, definition)| {
        if let Some(weights) = weights {
            let groups = file["jobs"].as_array_mut().unwrap().iter_mut();
            let entries = groups.flat_map(|group| match group.get("jobs") {
                Some(_) => group["jobs"].as_array_mut().unwrap().iter_mut().collect(),
                None => vec![group],
            });
            entries.zip(weights).for_each(|(entry, weight)| entry["weight"] = weight.into());
            file["class"]["omega"] = "inf".into();
        }
        if let Some(setups) = setups {
            (file["setup"], file["class"]["sigma"]) = (setups.into(), "inf".into());
        }
        if let Some(definition) = definition {
            (file["policy"], file["definition"]) = ("own".into(), definition.parse().unwrap());
        }
        file["objective"] = if is_flow { "flow" } else { "completion" }.into();
        file
    });
    general.prop_filter("refused", |file| Family::from_json(&file.to_string()).is_ok())
}

/// The same on every run. `PROPTEST_CASES` asks for more.
pub fn drawn(count: usize) -> Vec<Value> {
    drawn_from(any_file(), count)
}

fn of_both_kinds(count: usize) -> Vec<Value> {
    [drawn(count), drawn_from(any_general_file(), count)].concat()
}

fn drawn_from(files: impl Strategy<Value = Value>, count: usize) -> Vec<Value> {
    let count = std::env::var("PROPTEST_CASES").map_or(count, |count| count.parse().unwrap());
    let mut runner = TestRunner::deterministic();
    (0..count).map(|_| files.new_tree(&mut runner).unwrap().current()).collect()
}

/// Whether it is proved.
fn check(file: &Value) -> bool {
    // The file's own order is followed, so that odd ones are tried too.
    let checked = match recheck(file) {
        Ok(checked) => checked,
        Err(error) => {
            let family = read(file);
            let of_member = family.check_member(2_520, false);
            assert!(of_member.is_err(), "{error}: {file}");
            return false;
        }
    };
    let Some(proof) = checked.proof() else {
        let why = checked.status().why_not_proved.unwrap();
        assert!(!why.contains("disagree"), "{why}: {file}");
        return false;
    };
    let (domain, steady) = (proof.domain, proof.steady);
    let members =
        [domain.from, steady.from, steady.from + domain.step, domain.next(steady.from + 300)];
    for n in members {
        if !matches!(checked.family().check_member(n, true), Err(Error::Limit(_))) {
            assert_holds(&checked, n);
        }
    }
    true
}

#[test]
fn what_is_proved_is_what_the_simulator_does() {
    let files = of_both_kinds(50);
    let proved = files.par_iter().filter(|file| check(file)).count();
    assert!(2 * proved > files.len(), "only {proved} are proved");
}

/// Copies of a proved family's file, each with one false claim.
fn forgeries(checked: &CheckedFamily) -> Vec<Value> {
    let (family, status) = (checked.family(), checked.status());
    let (from, step) = (family.domain.from, family.domain.step);
    // It vanishes at each member that the file names, and in the limit.
    let roots: String = checked.checked_at().iter().map(|n| format!("(n - {n}) * ")).collect();
    let changed = |formula: Option<String>| json!(format!("{} + {roots}1/n^9", formula.unwrap()));
    let mut changes = vec![
        ("online", changed(status.online)),
        ("offline", changed(status.offline)),
        ("limit", json!("1234/7")),
    ];
    let is_false_at = |n: u64| match family.check_member(n, true) {
        Ok(()) => {
            let instance = family.instance(n).unwrap();
            let cost = simulate(&instance, &family.policy).unwrap().cost;
            cost - family.class.objective.discount(&instance) != at(checked.online(), n)
        }
        Err(error) => !matches!(error, Error::Limit(_)),
    };
    changes.extend((from > step && is_false_at(from - step)).then(|| ("from", json!(from - step))));
    changes.extend((step > 1 && is_false_at(from + 1)).then(|| ("multiple_of", json!(1))));
    let forged = |(key, value): (&str, Value)| {
        let mut file = stated(checked);
        // Without `from`, a finer `multiple_of` would speak of earlier n too.
        file["from"] = from.into();
        file[key] = value;
        file
    };
    changes.into_iter().map(forged).collect()
}

#[test]
fn both_checkers_prove_what_is_stated_and_refute_each_forgery() {
    let folder = tempfile::tempdir().unwrap();
    let write = |name: String, file: &Value| {
        std::fs::write(folder.path().join(name), file.to_string()).unwrap();
    };
    let written = of_both_kinds(16).into_par_iter().enumerate().map(|(index, file)| {
        let checked = read(&file).with_closed_forms(&[]).ok();
        let Some(checked) = checked.filter(|checked| checked.limit().is_some()) else { return 0 };
        let (file, forgeries) = (stated(&checked), forgeries(&checked));
        assert_eq!(recheck(&file).unwrap().status(), checked.status(), "{file}");
        write(format!("{index}-true.json"), &file);
        for (number, forged) in forgeries.iter().enumerate() {
            assert!(recheck(forged).is_err(), "{forged}");
            write(format!("{index}-false-{number}.json"), forged);
        }
        1 + forgeries.len()
    });
    let written: usize = written.sum();
    let script = concat!(env!("CARGO_MANIFEST_DIR"), "/../../scripts/check_certificate.py");
    let output = Command::new("python3").arg(script).arg(folder.path()).output().unwrap();
    let verdicts = String::from_utf8(output.stdout).unwrap();
    assert!(written > 40 && verdicts.lines().count() == written, "{verdicts}");
    let is_wrong = |line: &&str| {
        !line.contains(if line.contains("-true.json") { ", proved for every" } else { ": INVALID" })
    };
    let with_file = |line: &str| {
        format!("{line}\n{}\n", std::fs::read_to_string(line.split(": ").next().unwrap()).unwrap())
    };
    let wrong: String = verdicts.lines().filter(is_wrong).map(with_file).collect();
    assert!(wrong.is_empty(), "{wrong}");
}
