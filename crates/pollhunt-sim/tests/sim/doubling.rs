//! `doubling`: its rules on small cases, and large phases.

use crate::common::{instances, seeded, written_out};
use pollhunt_sim::{Batch, Error, Instance, PolicySpec, Rational, simulate};
use proptest::prelude::*;

fn policy(name: &str) -> PolicySpec {
    name.parse().unwrap()
}

fn at_time_zero(setup: i64, jobs: impl IntoIterator<Item = (usize, u64, u64)>) -> Instance {
    let batch = |(queue, size, count): (usize, u64, u64)| {
        Batch::new(queue, Rational::ZERO, size.into(), count)
    };
    let jobs: Vec<Batch> = jobs.into_iter().map(batch).collect();
    Instance::new(jobs.iter().map(|job| job.queue).max().unwrap(), setup.into(), jobs)
}

fn runs(instance: &Instance, name: &str) -> Vec<String> {
    let runs = simulate(instance, &policy(name)).unwrap().runs;
    runs.iter().map(|run| format!("{} of {} at {}", run.count, run.batch, run.start)).collect()
}

#[test]
fn ties_go_low_and_a_needless_setup_is_skipped() {
    let instance = at_time_zero(2, [(2, 1, 3), (1, 1, 3)]);
    assert_eq!(runs(&instance, "doubling"), ["2 of 1 at 6", "3 of 0 at 10", "1 of 1 at 15"]);
    assert_eq!(runs(&at_time_zero(2, [(1, 1, 3)]), "doubling"), ["3 of 0 at 6"]);
}

#[test]
fn a_phase_holds_base_less_one_times_its_start() {
    // Phases begin at 4, 6, 9 and 27/2. The last is the first with room for 4 + 1.
    assert_eq!(runs(&at_time_zero(4, [(1, 1, 1)]), "doubling:base=1.5"), ["1 of 0 at 35/2"]);
    assert!("doubling:base=1.001".parse::<PolicySpec>().is_err());
    let mut far = at_time_zero(1, [(1, 1, 1)]);
    far.jobs[0].release = "1e300".parse().unwrap();
    assert!(simulate(&far, &policy("doubling")).is_ok());
    assert!(matches!(simulate(&far, &policy("doubling:base=1.01")), Err(Error::Limit(_))));
}

#[test]
fn many_alike_queues_stay_within_the_work_limit() {
    let scatter = |index: usize| (index as u64).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 40;
    for (queues, batches, most_count) in
        [(100, 3000, 1), (17, 100, 1_000_000_000_000), (1000, 2000, 2)]
    {
        for (setup, sizes) in [(1, 100), (1000, 2), (1000, 100), (1_000_000, 100)] {
            let job = |index| {
                (
                    1 + index % queues,
                    1 + scatter(index * index) % sizes,
                    1 + scatter(index) * 59_604 % most_count,
                )
            };
            let instance = at_time_zero(setup, (0..batches).map(job));
            assert!(simulate(&instance, &policy("doubling")).is_ok(), "{queues} {setup} {sizes}");
        }
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn with_no_setup_it_is_delayed_spt(instance in instances(6, 4)) {
        let instance = Instance { setup: Rational::ZERO.into(), ..instance };
        prop_assert_eq!(runs(&instance, "doubling"), runs(&instance, "delayed-spt"));
    }

    #[test]
    fn under_any_base_a_batch_equals_its_jobs_written_out(instance in instances(6, 9)) {
        for policy in ["doubling:base=1.3", "doubling:base=3"].map(policy) {
            prop_assert_eq!(simulate(&instance, &policy)?.cost, simulate(&written_out(&instance), &policy)?.cost);
        }
    }
}
