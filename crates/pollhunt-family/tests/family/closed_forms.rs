//! Closed forms equal the simulator's costs at n that the fit never saw, or are not given.

use pollhunt_family::internal::Formula;
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Benchmark, Effort, Rational, simulate, solve};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

fn family(policy: &str, setup: &str, jobs: Value) -> Family {
    let class = json!({"queues": 3, "gamma": "inf", "theta": "inf"});
    let file = json!({"format": 1, "kind": "family", "policy": policy, "class": class,
        "setup": setup, "jobs": jobs});
    Family::from_json(&file.to_string()).unwrap()
}

fn entry(queue: usize, release: &str, size: &str, count: &str) -> Value {
    json!({"queue": queue, "release": release, "processing": size, "count": count})
}

fn at(formula: Option<String>, n: u64) -> Rational {
    Formula::new(&formula.unwrap(), false).unwrap().at(&n.into(), &Rational::ZERO).unwrap()
}

#[track_caller]
fn assert_online_holds(checked: &CheckedFamily, n: u64) {
    let family = checked.family();
    let cost = simulate(&family.instance(n).unwrap(), &family.policy).unwrap().cost;
    assert_eq!(at(checked.online(), n), cost, "at n = {n} of {}", family.to_json());
}

#[test]
fn the_shipped_families_have_the_limits_of_the_paper() {
    for (name, limit, growth) in [
        ("fcfs", "5", None),
        ("theorem-5", "4", None),
        ("proposition-6", "inf", Some("2*n/3")),
        ("theorem-7", "inf", Some("2*n/3")),
    ] {
        let path = format!("{}/../../configs/families/{name}.json", env!("CARGO_MANIFEST_DIR"));
        let family = Family::from_json(&std::fs::read_to_string(path).unwrap()).unwrap();
        let checked = family.with_closed_forms(&[]).unwrap();
        assert_eq!(checked.limit(), Some(limit.parse().unwrap()), "{name}");
        assert_eq!(checked.growth().as_deref(), growth, "{name}");
        assert!(checked.checked_at().iter().any(|n| *n >= 10_000), "{name}");
        for n in [7, 13, 1_237] {
            assert_online_holds(&checked, n);
        }
        for n in [7, 13] {
            let instance = checked.family().instance(n).unwrap();
            let best = solve(&instance, Benchmark::Opt, &Effort::default()).unwrap();
            assert_eq!((best.optimal, at(checked.offline(), n)), (true, best.cost), "{name}");
        }
    }
}

#[test]
fn formulas_that_hold_only_from_some_n_say_so() {
    // Up to n = 40 the crowd's jobs are the shorter ones, or tie and are older.
    let jobs = json!([entry(1, "0", "n", "n"), entry(2, "0", "40", "1")]);
    let checked = family("spt", "0", jobs).with_closed_forms(&[]).unwrap();
    assert_eq!(checked.family().domain.from, 40);
    (40..45).for_each(|n| assert_online_holds(&checked, n));
}

#[test]
fn formulas_that_hold_only_on_multiples_say_so() {
    let jobs = json!([entry(1, "0", "1", "n"), entry(2, "0", "1", "n")]);
    let checked = family("limited:limit=7", "n", jobs).with_closed_forms(&[]).unwrap();
    assert_eq!(checked.family().domain.step, 7);
    [7, 77, 707].into_iter().for_each(|n| assert_online_holds(&checked, n));
}

#[test]
fn a_cost_may_have_n_below_the_line() {
    let jobs = json!([entry(1, "1 + 1/(n + 1)", "1", "n")]);
    let checked = family("fcfs", "0", jobs).with_closed_forms(&[]).unwrap();
    assert_eq!(checked.limit(), Some("1".parse().unwrap()));
    assert_online_holds(&checked, 987_654);
}

#[test]
fn no_formula_is_given_where_none_fits() {
    for size in ["2^n", "if(n < 10^17, 1, n)"] {
        let jobs = json!([entry(1, "0", size, "1"), entry(2, "0", "1", "1")]);
        let checked = family("fcfs", "1", jobs).with_closed_forms(&[5]).unwrap();
        assert_eq!((checked.online(), checked.offline(), checked.limit()), (None, None, None));
        assert_eq!(checked.checked_at(), [5]);
    }
}

#[test]
fn a_change_at_a_large_n_decides_the_limit() {
    // The setup overtakes the crowd's work only at n = 10^6.
    let jobs = json!([entry(1, "0", "1", "1"), entry(2, "0", "1", "n")]);
    let checked = family("exhaustive", "n^2 / 10^6", jobs).with_closed_forms(&[]).unwrap();
    assert_eq!(checked.limit(), Some("2".parse().unwrap()));
}

#[test]
fn no_formula_is_given_while_a_stream_has_yet_to_reach_a_late_release() {
    let stream = json!({"repeat": "n", "jobs": [entry(1, "i", "1", "1")]});
    let jobs = json!([stream, entry(2, "10^7", "1", "n")]);
    let checked = family("exhaustive", "1", jobs).with_closed_forms(&[3]).unwrap();
    assert_eq!((checked.online(), checked.limit()), (None, None));
    assert!(checked.doubt().unwrap().contains("below the release of jobs[1]"));
}

#[test]
fn each_false_statement_is_refuted() {
    let jobs = json!([entry(1, "0", "1", "1"), entry(2, "0", "1", "n")]);
    let checked = family("exhaustive", "n^2", jobs).with_closed_forms(&[]).unwrap();
    let file: Value = serde_json::from_str(&checked.family().to_json()).unwrap();
    let recheck = |file: &Value| CheckedFamily::new(Family::from_json(&file.to_string())?);
    assert_eq!(recheck(&file).unwrap().limit(), checked.limit());
    let zero_where_checked: String =
        checked.checked_at().iter().map(|n| format!("(n - {n}) * ")).collect();
    let online = checked.online().unwrap();
    for (key, value, words) in [
        ("limit", json!("3"), "tend to 2"),
        ("online", json!(format!("{online} + 1")), "online gives"),
        ("online", json!(format!("{online} + {zero_where_checked}1/n^9")), "online gives"),
        ("offline_order", json!([0, 1]), "offline gives"),
        ("policy", json!("exhaustive:routing=longest-queue"), "online gives"),
        ("class", json!({"queues": 3, "gamma": 1, "theta": 1000}), "setup"),
        ("multiple_of", json!(7), "rules out"),
        ("offline", Value::Null, "give none"),
    ] {
        let mut forged = file.clone();
        forged[key] = value;
        let error = recheck(&forged).unwrap_err().to_string();
        assert!(error.contains(words), "{key}: {error}");
    }
}

fn any_entry() -> impl Strategy<Value = Value> {
    let pick = |choices: &'static [&'static str]| prop::sample::select(choices);
    let release = pick(&["0", "1", "n", "n + 1/n", "2*n^2", "5/2"]);
    (1..=3usize, release, pick(&["1", "2", "n", "7/3"]), pick(&["1", "2", "n", "3*n"]))
        .prop_map(|(queue, release, size, count)| entry(queue, release, size, count))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn a_formula_that_is_given_holds_at_other_n(
        policy in prop::sample::select(&["exhaustive", "gated", "fcfs", "spt", "om", "shifted-spt"][..]),
        setup in prop::sample::select(&["0", "1", "n", "n^2"][..]),
        jobs in prop::collection::vec(any_entry(), 1..4),
        n in 20..3_000u64,
    ) {
        let checked = family(policy, setup, jobs.into()).with_closed_forms(&[]).unwrap();
        prop_assume!(checked.limit().is_some());
        let n = checked.family().domain.next(n);
        assert_online_holds(&checked, n);
        let member = checked.family().certify(n, &Effort::default().work(0)).unwrap();
        prop_assert!(member.certificate().offline.cost <= at(checked.offline(), n));
    }
}
