//! The reference answers of an independent job-by-job implementation.

mod common;

use std::collections::BTreeMap;

use common::{golden, simulate_on_fractions};
use pollhunt_sim::{Benchmark, Effort, Instance, PolicySpec, Rational, simulate, solve};

#[derive(serde::Deserialize)]
struct Case {
    instance: Instance,
    opt: Rational,
    srpt: Rational,
    online: BTreeMap<String, Rational>,
}

fn cases() -> Vec<Case> {
    let text = golden("cases.jsonl");
    let cases: Vec<Case> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), 300);
    cases
}

#[test]
fn policies_match() {
    for (line, case) in cases().iter().enumerate() {
        for (name, cost) in &case.online {
            let policy: PolicySpec = name.parse().unwrap();
            let place = format!("line {}, {name}", line + 1);
            assert_eq!(&simulate(&case.instance, &policy).unwrap().cost, cost, "{place}");
            assert_eq!(
                &simulate_on_fractions(&case.instance, &policy).unwrap().cost,
                cost,
                "{place}"
            );
        }
    }
}

#[test]
fn benchmarks_match() {
    for (line, case) in cases().iter().enumerate() {
        for (benchmark, cost) in [(Benchmark::Srpt, &case.srpt), (Benchmark::Opt, &case.opt)] {
            let solution = solve(&case.instance, benchmark, &Effort::default()).unwrap();
            assert_eq!(&solution.cost, cost, "line {}, {benchmark}", line + 1);
            assert!(solution.optimal);
        }
    }
}
