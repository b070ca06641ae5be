//! A worst case as a search leaves it becomes the family that a person would write.

use pollhunt_family::{CheckedFamily, Inferred, infer};
use pollhunt_sim::{
    Benchmark, Bound, Certificate, Checked, Class, Effort, Instance, PolicySpec, Rational,
};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use serde_json::{Value, json};

/// A queue, a release, a size and a count.
type Job = (usize, String, &'static str, u64);

fn job(queue: usize, release: impl ToString, size: &'static str, count: u64) -> Job {
    (queue, release.to_string(), size, count)
}

fn inferred(policy: &str, class_and_setup: [&str; 3], jobs: &[Job]) -> Inferred {
    infer(&certified(policy, class_and_setup, jobs).unwrap(), &Rational::new(1, 10_000), &|| false)
}

fn certified(policy: &str, [gamma, theta, setup]: [&str; 3], jobs: &[Job]) -> Option<Checked> {
    let batch = |(queue, release, size, count): &Job| json!({"queue": queue, "release": release, "processing": size, "count": count});
    let file =
        json!({"queues": 3, "setup": setup, "jobs": jobs.iter().map(batch).collect::<Value>()});
    let instance = Instance::from_json(&file.to_string()).unwrap();
    let class = Class { queues: 3, gamma: gamma.parse().unwrap(), theta: theta.parse().unwrap() };
    let (policy, effort) = (policy.parse::<PolicySpec>().unwrap(), Effort::default().work(2_000));
    let certificate = Certificate::new(&policy, Benchmark::Opt, class, instance, &effort).ok()?;
    Checked::fresh(certificate, &policy).ok()
}

/// The family's file, which must state `limit`.
#[track_caller]
fn file(inferred: Inferred, limit: &str) -> Value {
    let Inferred::Family(checked) = inferred else { panic!("{inferred:?}") };
    let rechecked = CheckedFamily::new(checked.family().clone()).unwrap();
    assert_eq!(rechecked.limit(), Some(limit.parse().unwrap()), "{}", checked.family().to_json());
    serde_json::from_str(&checked.family().to_json()).unwrap()
}

#[test]
fn a_crowd_is_merged_and_a_release_is_written_as_its_decision() {
    let mut jobs = vec![job(1, 0, "1", 1), job(2, 0, "1", 1), job(3, 0, "1", 1)];
    jobs.extend(vec![job(1, "10000001.1", "1", 1_000); 4]);
    let file = file(inferred("exhaustive", ["2", "inf", "1e7"], &jobs), "4");
    assert_eq!(file["setup"], "n^2");
    let jobs = file["jobs"].as_array().unwrap();
    let crowds: Vec<_> = jobs.iter().filter(|job| job["count"] == "n").collect();
    assert!(jobs.len() <= 4 && crowds.len() == 1, "{file}");
    assert!(crowds[0]["release"].as_str().unwrap().starts_with("n^2"), "{file}");
    assert!(jobs.iter().all(|job| job["processing"] == "1"), "{file}");
}

#[test]
fn a_size_that_leaves_the_class_only_at_a_large_n_is_no_way_to_a_higher_limit() {
    let jobs = [job(1, "0.1", "100", 4_850), job(2, "0.2", "1", 5_400), job(1, "0.2", "1", 43_000)];
    let file = file(inferred("exhaustive", ["100", "0", "0"], &jobs), "10");
    let counts: Vec<_> = file["jobs"].as_array().unwrap().iter().map(|job| &job["count"]).collect();
    assert_eq!(counts, ["n", "10*n"]);
}

#[test]
fn a_stream_that_keeps_a_crowd_waiting_is_unbounded() {
    let mut jobs = vec![job(1, 0, "1", 1), job(2, 0, "1", 1), job(3, 0, "1", 40_000)];
    for release in (1..200).map(|round| round * 20_000_002u64) {
        jobs.extend([job(1, release, "1", 1), job(2, release + 1_000_000, "1", 1)]);
    }
    let found = inferred("exhaustive:routing=shortest-job", ["1", "inf", "1e7"], &jobs);
    let file = file(found, "inf");
    assert_eq!(file.to_string().matches("\"queue\"").count(), 3, "{file}");
}

#[test]
fn a_gap_in_a_setup_or_after_a_hold_shrinks() {
    let doubling = inferred("doubling", ["inf", "2", "0.9999"], &[job(1, 0, "1", 1)]);
    assert_eq!(file(doubling, "3")["setup"], "1 - 1/n");
    let jobs = [job(1, 0, "1e7", 1), job(2, "833333.35", "1", 4_000)];
    file(inferred("shifted-spt", ["inf", "12", "12"], &jobs), "13");
}

#[test]
fn only_a_plain_worst_case_is_said_to_need_no_family() {
    let jobs = [job(1, 4, "2", 1), job(2, 4, "2", 1), job(3, 4, "2", 1), job(3, 4, "1", 7)];
    assert!(matches!(inferred("exhaustive", ["2", "4", "4"], &jobs), Inferred::NoneNeeded));
    // 2^15 setups end just before the job does, and a slightly longer one would be worse.
    let hidden = inferred("doubling", ["inf", "4", "177/5800000"], &[job(1, 0, "1", 1)]);
    assert!(!matches!(hidden, Inferred::NoneNeeded));
}

const TIMES: [&str; 10] =
    ["0", "1", "1", "1.000001", "7/3", "50", "1e7", "10000001.01", "1e30", "1e-20"];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 40,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_family_that_is_inferred_is_proved_to_pass_the_ratio(
        policy in prop::sample::select(&["gated", "exhaustive:skip_empty=false", "shifted-spt", "fcfs"]),
        setup in prop::sample::select(&TIMES),
        jobs in prop::collection::vec(
            (1..=3usize, prop::sample::select(&TIMES), prop::sample::select(&TIMES), prop::sample::select(&[1, 1, 40, 1_000_000_000])),
            1..5,
        ),
    ) {
        let jobs: Vec<Job> = jobs.into_iter().map(|(queue, release, size, count)| job(queue, release, size, count)).collect();
        if let Some(worst) = certified(policy, ["inf", "inf", setup], &jobs)
            && let Inferred::Family(family) = infer(&worst, &Rational::ZERO, &|| false)
        {
            let rechecked = CheckedFamily::new(family.family().clone()).unwrap();
            prop_assert!(rechecked.limit() > Some(Bound::Finite(worst.ratio.clone())));
        }
    }
}
