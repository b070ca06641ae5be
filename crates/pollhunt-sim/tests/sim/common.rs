//! Shared by the tests: reference answers, and seeded random instances.

use std::path::Path;

use pollhunt_sim::{
    Batch, Error, Formulas, Instance, Policy, PolicySpec, Rational, Run, Schedule, Server, Setups,
    Time, simulate,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use serde_json::{Map, json};

/// A file of reference answers.
pub fn golden(name: &str) -> String {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/golden").join(name);
    std::fs::read_to_string(path).unwrap()
}

/// Simulates without ticks. A policy that does not say when ticks are exact never gets them.
pub fn simulate_on_fractions(instance: &Instance, policy: &PolicySpec) -> Result<Schedule, Error> {
    struct Opaque<'a>(&'a PolicySpec);

    impl Policy for Opaque<'_> {
        fn name(&self) -> String {
            self.0.name()
        }
        fn server<T: Time>(&self) -> impl Server<T> {
            self.0.server()
        }
    }
    simulate(instance, &Opaque(policy))
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}

/// Small halves and thirds, so that ties are common.
pub fn instances(most_batches: usize, most_count: u64) -> impl Strategy<Value = Instance> {
    let time = |most: i128| (0..=most, 1..=3i128).prop_map(|(n, d)| Rational::new(n, d));
    (1..=4usize, time(6), prop_oneof![Just(4), Just(16), Just(60)]).prop_flat_map(
        move |(queues, setup, horizon)| {
            let batch = (1..=queues, time(horizon), time(6), 1..=most_count).prop_map(
                |(queue, release, processing, count)| Batch::new(queue, release, processing, count),
            );
            prop::collection::vec(batch, 1..=most_batches)
                .prop_map(move |jobs| Instance::new(queues, setup.clone(), jobs))
        },
    )
}

/// Those, of which some have weights and some a setup time for each queue.
pub fn general_instances(most_batches: usize, most_count: u64) -> impl Strategy<Value = Instance> {
    let numbers = |least: i128, length| {
        let number = (least..=6, 1..=2i128).prop_map(|(n, d)| Rational::new(n, d));
        prop::option::weighted(0.7, prop::collection::vec(number, length))
    };
    let parts = (instances(most_batches, most_count), numbers(1, most_batches), numbers(0, 4));
    parts.prop_map(|(Instance { queues, setup, mut jobs, .. }, weights, setups)| {
        jobs.iter_mut().zip(weights.unwrap_or_default()).for_each(|(job, own)| job.weight = own);
        let setup = setups.map_or(setup, |all| Setups::ByQueue(all[..queues].to_vec()));
        Instance::with_setups(queues, setup, jobs)
    })
}

/// The same jobs with one entry each.
pub fn written_out(instance: &Instance) -> Instance {
    let singles = |batch: &Batch| vec![Batch { count: 1, ..batch.clone() }; batch.count as usize];
    Instance { jobs: instance.jobs.iter().flat_map(singles).collect(), ..instance.clone() }
}

/// Each job that starts before `time`, as its batch and start.
pub fn starts_before(instance: &Instance, runs: &[Run], time: &Rational) -> Vec<(usize, Rational)> {
    let jobs = runs.iter().flat_map(|run| {
        let size = &instance.jobs[run.batch].processing;
        (0..run.count).map(move |job| (run.batch, &run.start + size * Rational::from(job)))
    });
    jobs.filter(|(_, start)| start < time).collect()
}

/// Random formulas over `variables` and the parameter `alpha`. Some divide by zero.
pub fn formulas(variables: &'static [&'static str]) -> impl Strategy<Value = String> {
    let constants = prop::sample::select(&["0", "1", "3", "0.1", "alpha", "7"][..]);
    let leaf = prop_oneof![3 => prop::sample::select(variables), 1 => constants];
    let tests = ["<", "<=", ">", ">=", "==", "!="];
    leaf.prop_map(String::from).prop_recursive(3, 12, 2, move |inner| {
        let parts = (inner.clone(), inner.clone(), inner, 0..12, 0..tests.len());
        parts.prop_map(move |(a, b, c, operator, test)| match operator {
            0 => format!("({a} + {b})"),
            1 => format!("({a} - {b})"),
            2 => format!("{a} * {b}"),
            3 => format!("{a} / ({b} + 1/2)"),
            4 => format!("min({a}, {b})"),
            5 => format!("max({a}, -{b})"),
            6 => format!("-{a} / {b}"),
            7 => format!("({a} {} {b})", tests[test]),
            8 => format!("if({a} {} {b}, {c}, {a})", tests[test]),
            9 => format!("if({a}, {b} / {a}, {c})"),
            10 => format!("abs({a} - {b})"),
            _ if test < 3 => format!("(({a}) ^ 2)"),
            _ => format!("(({a}) ^ ({b} > {c}))"),
        })
    })
}

/// A visit policy with the parameter `alpha`, from `key = formula` pairs with `;` between them.
pub fn visits(rules: &str) -> Result<PolicySpec, Error> {
    let pairs = rules.split(';').filter_map(|pair| pair.split_once(" = "));
    let mut table: Map<_, _> = pairs.map(|(key, text)| (key.trim().into(), text.into())).collect();
    table.insert("parameters".into(), json!({"alpha": "2/5"}));
    let formulas: Formulas = serde_json::from_str(&serde_json::to_string(&table)?)?;
    PolicySpec::parse_with("mine", &[("mine".into(), formulas)].into())
}

/// Random visit policies. Most end their visits early, and so make many that are alike.
pub fn visit_policies() -> impl Strategy<Value = PolicySpec> {
    const OF_A_HOLD: &[&str] = &[
        "tau", "p_max", "k", "queue", "waiting", "waiting", "work", "shortest", "longest",
        "oldest", "total", "at", "switch", "distance", "heading", "cycle", "weight", "rate",
    ];
    let any = || prop_oneof![4 => formulas(OF_A_HOLD), 1 => formulas(&["now", "now", "waiting", "cycle"])];
    let rule = |key: &'static str, share: f64, texts: BoxedStrategy<String>| {
        let text = prop::option::weighted(share, texts);
        text.prop_map(move |text| text.map(|text| format!(";{key} = {text}")).unwrap_or_default())
    };
    let after = |starts: &'static [&str], offset: BoxedStrategy<String>| {
        let offset = prop_oneof![offset, Just("0".to_owned()), Just("2 * shortest".to_owned())];
        (prop::sample::select(starts), offset)
            .prop_map(|(start, offset)| format!("{start} {offset}"))
            .boxed()
    };
    let rules = [
        rule("hold", 0.3, after(&["oldest +", "cycle +", ""], formulas(OF_A_HOLD).boxed())).boxed(),
        rule("gate", 0.4, after(&["now -", "oldest +", "cycle +"], any().boxed())).boxed(),
        rule("order", 0.4, formulas(&["p", "r", "w", "tau"]).boxed()).boxed(),
        rule("limit", 0.6, after(&["1 +", "waiting / 9 + 0 *"], any().boxed())).boxed(),
        rule("deadline", 0.4, after(&["now +", "cycle +"], any().boxed())).boxed(),
        rule("linger", 0.3, after(&["now +", "oldest +"], any().boxed())).boxed(),
    ];
    let route =
        prop_oneof![3 => any(), 1 => Just("distance".to_owned()), 1 => Just("switch".to_owned())];
    (route, rules).prop_filter_map("refused", |(route, rules)| {
        visits(&format!("route = {route}{}", rules.concat())).ok()
    })
}

/// Three queues, with the queue, release, size and count of each batch.
pub fn instance(setup: i64, jobs: &[(usize, i64, i64, u64)]) -> Instance {
    let batch = |&(queue, release, size, count): &(usize, i64, i64, u64)| {
        Batch::new(queue, release.into(), size.into(), count)
    };
    Instance::new(3, setup.into(), jobs.iter().map(batch).collect())
}

/// Every time multiplied by `factor`.
pub fn scaled(instance: &Instance, factor: &Rational) -> Instance {
    let scale = |job: &Batch| Batch {
        release: &job.release * factor,
        processing: &job.processing * factor,
        ..job.clone()
    };
    Instance::with_setups(
        instance.queues,
        instance.setup.map(|setup| setup * factor),
        instance.jobs.iter().map(scale).collect(),
    )
}
