//! `penalised`: the reference costs, its bounds, large batches, and its limit.

use pollhunt_sim::{
    Benchmark, Definition, Effort, Error, Instance, NamedFormulas, PolicySpec, Rational, simulate,
    solve,
};
use proptest::prelude::*;
use serde_json::Value;

use crate::common::{golden, instance, instances, seeded, simulate_on_fractions};

fn policy(name: &str) -> PolicySpec {
    name.parse().unwrap()
}

fn runs(instance: &Instance, name: &str) -> Vec<(usize, u64)> {
    let runs = simulate(instance, &policy(name)).unwrap().runs;
    runs.iter().map(|run| (run.batch, run.count)).collect()
}

#[test]
fn both_clocks_give_the_reference_costs() {
    let text = golden("penalised.jsonl");
    assert_eq!(text.lines().count(), 100);
    for line in text.lines() {
        let case: Value = serde_json::from_str(line).unwrap();
        let instance = Instance::from_json(&case["instance"].to_string()).unwrap();
        for name in ["penalised", "penalised:clock=doubling"] {
            let schedule = simulate(&instance, &policy(name)).unwrap();
            assert_eq!(schedule.cost.to_string(), case["online"][name], "{name} on {line}");
            assert_eq!(simulate_on_fractions(&instance, &policy(name)).unwrap(), schedule);
        }
    }
}

#[test]
fn one_empty_job_attains_rho() {
    let lone = instance(100, &[(1, 0, 0, 1)]);
    assert_eq!(simulate(&lone, &policy("penalised")).unwrap().cost, 297.into());
    assert_eq!(simulate(&lone, &policy("penalised:rho=2.8")).unwrap().cost, 280.into());
}

#[test]
fn ties_go_to_the_lower_queue_and_the_older_job() {
    let tied = instance(2, &[(2, 0, 1, 2), (1, 1, 1, 1), (1, 0, 1, 1)]);
    assert_eq!(runs(&tied, "penalised:clock=doubling"), [(2, 1), (1, 1), (0, 2)]);
}

#[test]
fn huge_batches_are_planned_as_a_whole() {
    const HUGE: u64 = 1_000_000_000_000;
    for setup in [1, 1000, 1_000_000_000] {
        for sizes in [[1, 1, 1], [1, 2, 3], [1000, 1001, 1002], [7, 0, 5]] {
            let mut jobs = vec![(1, 0, sizes[0], HUGE), (2, 0, sizes[1], HUGE / 3)];
            jobs.extend([(3, 5, sizes[2], HUGE / 7), (1, 9, 2 * sizes[2], HUGE / 2)]);
            for name in ["penalised", "penalised:clock=doubling"] {
                assert!(runs(&instance(setup, &jobs), name).len() < 200, "{setup} {sizes:?}");
            }
        }
    }
}

#[test]
fn a_phase_past_the_limit_is_refused() {
    let job = |index: i64| (1 + index as usize % 40, 1 << 40, 1000 + index * index % 9973, 1);
    let crowded =
        Instance { queues: 40, ..instance(5000, &(0..4000).map(job).collect::<Vec<_>>()) };
    let error = simulate(&crowded, &policy("penalised:clock=doubling")).unwrap_err();
    assert!(matches!(&error, Error::Limit(why) if why.contains("60000000 steps")), "{error}");
}

#[test]
fn its_keys_are_checked_and_a_definition_takes_its_name() {
    for name in ["penalised:clock=fast", "penalised:rho=2.5", "penalised:clock=doubling,rho=3"] {
        assert!(name.parse::<PolicySpec>().is_err(), "{name}");
    }
    let own = Definition::new("p");
    let own = PolicySpec::parse_with(
        "penalised",
        &NamedFormulas::from([("penalised".into(), own.into())]),
    );
    assert_eq!(simulate(&instance(100, &[(1, 0, 0, 1)]), &own.unwrap()).unwrap().cost, 100.into());
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn the_ratios_are_at_most_as_proved(instance in instances(5, 3)) {
        let offline = solve(&instance, Benchmark::Opt, &Effort::default().work(100_000))?.cost;
        for (name, ratio) in [("penalised", 297), ("penalised:clock=doubling", 300), ("doubling", 350)] {
            let cost = simulate(&instance, &policy(name))?.cost;
            prop_assert!(cost <= &offline * Rational::new(ratio, 100));
        }
    }

    #[test]
    fn with_no_setup_it_is_delayed_spt(instance in instances(6, 4)) {
        let instance = Instance { setup: Rational::ZERO.into(), ..instance };
        prop_assert_eq!(runs(&instance, "penalised"), runs(&instance, "delayed-spt"));
    }
}
