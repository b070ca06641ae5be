//! Families from a few words, and their costs by the simulator.

use pollhunt_family::internal::Formula;
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Benchmark, Effort, Error, Rational, simulate, solve};
use serde_json::{Value, json};

pub fn file(policy: &str, setup: &str, jobs: Value) -> Value {
    let class = json!({"queues": 3, "gamma": "inf", "theta": "inf"});
    json!({"format": 1, "kind": "family", "policy": policy, "class": class, "setup": setup,
        "jobs": jobs})
}

pub fn read(file: &Value) -> Family {
    Family::from_json(&file.to_string()).unwrap()
}

pub fn proved(policy: &str, setup: &str, jobs: Value) -> CheckedFamily {
    read(&file(policy, setup, jobs)).with_closed_forms(&[]).unwrap()
}

pub fn stated(checked: &CheckedFamily) -> Value {
    serde_json::from_str(&checked.family().to_json()).unwrap()
}

pub fn recheck(file: &Value) -> Result<CheckedFamily, Error> {
    CheckedFamily::new(Family::from_json(&file.to_string())?)
}

pub fn entry(queue: usize, release: &str, size: &str, count: &str) -> Value {
    json!({"queue": queue, "release": release, "processing": size, "count": count})
}

pub fn block(repeat: &str, jobs: &[Value]) -> Value {
    json!({"repeat": repeat, "jobs": jobs})
}

pub fn at(formula: Option<String>, n: u64) -> Rational {
    Formula::new(&formula.unwrap(), false).unwrap().at(&n.into(), &Rational::ZERO).unwrap()
}

/// Both formulas are the simulator's costs. Without weights, Lemma M's is a lower bound.
#[track_caller]
pub fn assert_holds(checked: &CheckedFamily, n: u64) {
    let family = checked.family();
    let (instance, place) = (family.instance(n).unwrap(), format!("n = {n}: {}", family.to_json()));
    let discount = family.class.objective.discount(&instance);
    let online = simulate(&instance, &family.policy).unwrap().cost - &discount;
    assert_eq!(at(checked.online(), n), online, "{place}");
    let srpt = || solve(&instance, Benchmark::Srpt, &Effort::default()).unwrap().cost;
    let grouping = checked.proof().unwrap().grouping.as_ref();
    let offline = match (family.baseline.rival(), family.baseline.benchmark(), grouping) {
        (Some(rival), ..) => simulate(&instance, rival).unwrap().cost - discount,
        (_, Some(Benchmark::Srpt), _) => srpt() - discount,
        (.., Some(_)) if instance.has_weights() => return,
        // Lemma N gives only the leading term, and the next may be negative.
        (.., Some(grouping)) if grouping.fluid.is_some() => {
            let most = srpt() * Rational::new(i128::from(n) + 10, n.into());
            return assert!(at(checked.offline(), n) <= most, "{place}");
        }
        (.., Some(_)) => return assert!(at(checked.offline(), n) <= srpt(), "{place}"),
        _ => family.as_stated(&family.member(n).unwrap()).unwrap().offline.cost.clone(),
    };
    assert_eq!(at(checked.offline(), n), offline, "{place}");
}
