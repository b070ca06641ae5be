//! Shared by the tests: reference answers, and seeded random instances.
#![allow(dead_code)]

use std::path::Path;

use pollhunt_sim::{
    Batch, Error, Instance, Policy, PolicySpec, Rational, Schedule, Server, Time, simulate,
};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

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
                |(queue, release, processing, count)| Batch { queue, release, processing, count },
            );
            prop::collection::vec(batch, 1..=most_batches)
                .prop_map(move |jobs| Instance::new(queues, setup.clone(), jobs))
        },
    )
}

/// The same jobs with one entry each.
pub fn written_out(instance: &Instance) -> Instance {
    let singles = |batch: &Batch| vec![Batch { count: 1, ..batch.clone() }; batch.count as usize];
    Instance { jobs: instance.jobs.iter().flat_map(singles).collect(), ..instance.clone() }
}
