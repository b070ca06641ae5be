//! The simulator and the exact solver on their own.
#![allow(missing_docs, reason = "criterion's macros declare public items")]

use criterion::{Criterion, criterion_group, criterion_main};
use pollhunt_sim::{Batch, Benchmark, Effort, Instance, PolicySpec, simulate, solve};
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

/// Four queues and a setup of 25, with releases that keep the server busy.
fn random_instance(batches: u64, most_count: u64) -> Instance {
    let mut generator = Xoshiro256PlusPlus::seed_from_u64(batches);
    let batch = |_| {
        Batch::new(
            generator.random_range(1..=4),
            generator.random_range(0..30 * batches * most_count).into(),
            generator.random_range(1..=100).into(),
            generator.random_range(1..=most_count),
        )
    };
    Instance::new(4, 25.into(), (0..batches).map(batch).collect())
}

fn simulator(criterion: &mut Criterion) {
    for (name, instance) in [
        ("6 huge batches", random_instance(6, 1_000_000_000)),
        ("10000 jobs", random_instance(10_000, 1)),
    ] {
        for policy in ["exhaustive", "delayed-spt", "mom"] {
            let policy: PolicySpec = policy.parse().unwrap();
            criterion.bench_function(&format!("simulate/{policy}/{name}"), |timer| {
                timer.iter(|| simulate(&instance, &policy).unwrap())
            });
        }
    }
}

fn solver(criterion: &mut Criterion) {
    for (name, batches, most_count) in
        [("8 batches", 8, 10_000), ("20 jobs", 20, 1), ("40 jobs", 40, 1)]
    {
        let instance = random_instance(batches, most_count);
        criterion.bench_function(&format!("solve/{name}"), |timer| {
            timer.iter(|| solve(&instance, Benchmark::Opt, &Effort::default()).unwrap());
        });
    }
}

criterion_group! {
    name = benches;
    config = Criterion::default().sample_size(20).measurement_time(std::time::Duration::from_secs(2));
    targets = simulator, solver
}
criterion_main!(benches);
