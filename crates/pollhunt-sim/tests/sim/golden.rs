//! The reference answers of an independent job-by-job implementation.

use std::collections::BTreeMap;

use crate::common::{golden, simulate_on_fractions};
use pollhunt_sim::{Benchmark, Effort, Instance, Objective, PolicySpec, Rational, simulate, solve};

#[derive(serde::Deserialize)]
struct Case {
    instance: Instance,
    opt: Option<Rational>,
    srpt: Option<Rational>,
    weighted_releases: Option<Rational>,
    online: BTreeMap<String, Rational>,
}

fn cases(file: &str, count: usize) -> Vec<Case> {
    let text = golden(file);
    let cases: Vec<Case> = text.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(cases.len(), count);
    cases
}

#[test]
fn built_in_policies_match() {
    policies_match(&cases("cases.jsonl", 300));
}

#[test]
fn shipped_policies_match() {
    let cases = cases("visits.jsonl", 200);
    assert!(cases.iter().all(|case| case.online.len() == 7));
    policies_match(&cases);
}

#[test]
fn weights_and_setups_by_queue_match() {
    let cases = cases("weighted.jsonl", 150);
    policies_match(&cases);
    for (line, Case { instance, opt, weighted_releases, .. }) in (1..).zip(cases) {
        assert_eq!(Some(Objective::Flow.discount(&instance)), weighted_releases, "line {line}");
        let solution = solve(&instance, Benchmark::Opt, &Effort::default()).unwrap();
        assert_eq!((Some(solution.cost), solution.optimal), (opt, true), "line {line}");
    }
}

fn policies_match(cases: &[Case]) {
    let formulas = serde_json::from_str(&golden("weighted-policies.json")).unwrap();
    for (line, case) in cases.iter().enumerate() {
        for (name, cost) in &case.online {
            let policy = PolicySpec::parse_with(name, &formulas).unwrap();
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
    for (line, case) in cases("cases.jsonl", 300).iter().enumerate() {
        for (benchmark, cost) in [(Benchmark::Srpt, &case.srpt), (Benchmark::Opt, &case.opt)] {
            let solution = solve(&case.instance, benchmark, &Effort::default()).unwrap();
            assert_eq!(Some(&solution.cost), cost.as_ref(), "line {}, {benchmark}", line + 1);
            assert!(solution.optimal);
        }
    }
}
