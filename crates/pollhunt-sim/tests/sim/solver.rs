//! The exact solver against a dynamic program that serves one job at a time and prunes nothing.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use pollhunt_sim::internal::order_cost;
use pollhunt_sim::{Batch, Benchmark, Effort, Instance, Rational, Run, Setups, Solution, solve};
use proptest::prelude::*;

use crate::common::{general_instances, scaled, seeded};

/// The least cost of an instance with whole times and weights.
fn brute_force(instance: &Instance) -> Rational {
    let whole = |time: &Rational| time.to_integer().unwrap();
    let setups = instance.setup.map(whole);
    let numbers = |job: &Batch| [&job.release, &job.processing, &job.weight].map(whole);
    let numbers: Vec<_> = instance.jobs.iter().map(numbers).collect();
    let counts: Vec<u64> = instance.jobs.iter().map(|job| job.count).collect();
    let mut layer = BTreeMap::from([((counts, 0), vec![(0, 0)])]);
    for _ in 0..instance.job_count() {
        let mut next: BTreeMap<_, Vec<(i128, i128)>> = BTreeMap::new();
        for ((left, at), mut states) in layer {
            // Of states with the same jobs left, one that is later and dearer is of no use.
            states.sort_unstable();
            states.dedup_by(|later, earlier| later.1 >= earlier.1);
            for (batch, job) in instance.jobs.iter().enumerate().filter(|(id, _)| left[*id] > 0) {
                let mut left = left.clone();
                left[batch] -= 1;
                let [release, size, weight] = numbers[batch];
                let setup = if job.queue == at { 0 } else { *setups.of(job.queue) };
                next.entry((left, job.queue)).or_default().extend(states.iter().map(
                    |(time, cost)| {
                        let end = release.max(time + setup) + size;
                        (end, cost + weight * end)
                    },
                ));
            }
        }
        layer = next;
    }
    layer.into_values().flatten().map(|(_, cost)| cost).min().unwrap().into()
}

/// Whole times on several scales, so that ties, zeros, idle time and splits are all common.
fn plain_instances(batches: usize, most_count: u64) -> impl Strategy<Value = Instance> {
    let scales = (1..=3usize, prop::sample::select(vec![2, 6, 40i64]), 0..=3i64, 1..=6i64);
    scales.prop_flat_map(move |(queues, largest, setups, spread)| {
        let horizon = largest * batches as i64 * most_count as i64 * spread / 16;
        let size = prop_oneof![0..=largest, 0..=largest, 0..=largest / 4];
        let batch = (1..=queues, 0..=horizon, size, 1..=most_count).prop_map(
            |(queue, release, size, count)| Batch::new(queue, release.into(), size.into(), count),
        );
        (0..=largest * setups * setups / 4, prop::collection::vec(batch, batches))
            .prop_map(move |(setup, jobs)| Instance::new(queues, setup.into(), jobs))
    })
}

/// Those, most with weights or with a setup for each queue, of which some may be zero.
fn instances(batches: usize, most_count: u64) -> impl Strategy<Value = Instance> {
    let weights = prop::sample::select(vec![1, 2, 4, 30i64])
        .prop_flat_map(move |heaviest| prop::collection::vec(1..=heaviest, batches));
    let factors = prop::option::weighted(0.6, prop::collection::vec(0..=3i64, 3));
    (plain_instances(batches, most_count), weights, 0..5, factors).prop_map(
        |(Instance { queues, setup, mut jobs, .. }, weights, kind, factors)| {
            for (index, job) in jobs.iter_mut().enumerate() {
                job.weight = match kind {
                    0 => weights[job.queue - 1].into(),
                    // Jobs of different sizes then often have the same size over weight.
                    1 => (&job.processing * Rational::from(weights[index])).max(Rational::ONE),
                    _ => weights[index].into(),
                };
            }
            let own = |factor: &i64| (setup.longest() + Rational::ONE) * Rational::from(*factor);
            let listed =
                factors.map(|all| Setups::ByQueue(all[..queues].iter().map(own).collect()));
            Instance::with_setups(queues, listed.unwrap_or(setup), jobs)
        },
    )
}

fn small_instances() -> impl Strategy<Value = Instance> {
    prop_oneof![
        instances(3, 14),
        instances(4, 7),
        instances(5, 4),
        instances(7, 2),
        instances(8, 1)
    ]
}

/// The cost and runs of serving the pieces in order, each as early as it can be.
fn schedule_order(
    instance: &Instance,
    pieces: impl IntoIterator<Item = (usize, u64)>,
) -> (Rational, Vec<Run>) {
    let mut runs = Vec::new();
    let cost = order_cost(
        |queue| instance.setup.of(queue),
        &instance.jobs,
        pieces,
        |batch, start, count| {
            runs.push(Run { batch, start: start.clone(), count });
        },
    );
    (cost, runs)
}

/// Solves, and checks that the runs serve every job once at the cost given.
fn checked(instance: &Instance, effort: &Effort) -> Solution {
    let solution = solve(instance, Benchmark::Opt, effort).unwrap();
    let order = solution.runs.iter().map(|run| (run.batch, run.count));
    let (cost, runs) = schedule_order(instance, order);
    assert_eq!((&cost, &runs), (&solution.cost, &solution.runs));
    assert!(runs.windows(2).all(|pair| pair[0].batch != pair[1].batch), "runs are joined");
    let mut served = vec![0; instance.jobs.len()];
    runs.iter().for_each(|run| served[run.batch] += run.count);
    assert!(served.into_iter().eq(instance.jobs.iter().map(|job| job.count)));
    assert!(solution.lower_bound <= cost);
    assert_eq!(solution.optimal, solution.lower_bound == cost);
    solution
}

fn proved(instance: &Instance, effort: &Effort) -> Rational {
    let solution = checked(instance, effort);
    assert!(solution.optimal, "between {} and {}", solution.lower_bound, solution.cost);
    solution.cost
}

fn with_weights(instance: &Instance, factor: &Rational) -> Instance {
    let scaled = |job: &Batch| Batch { weight: &job.weight * factor, ..job.clone() };
    Instance { jobs: instance.jobs.iter().map(scaled).collect(), ..instance.clone() }
}

fn batch(queue: usize, release: i64, size: i64, count: u64) -> Batch {
    Batch::new(queue, release.into(), size.into(), count)
}

/// Separate jobs of sizes 1 to 97, released about every `gap`.
fn stream(jobs: i64, queues: i64, gap: i64) -> Instance {
    let job = |i: i64| {
        let queue = 1 + (i * i / 7 + i) % queues;
        batch(queue as usize, i * gap + i * i % 331, 1 + (i * i * 31 + i) % 97, 1)
    };
    Instance::new(queues as usize, 25.into(), (0..jobs).map(job).collect())
}

proptest! {
    #![proptest_config(seeded(2000))]

    #[test]
    fn equals_brute_force(instance in small_instances()) {
        prop_assert_eq!(proved(&instance, &Effort::default()), brute_force(&instance));
    }
}

proptest! {
    #![proptest_config(seeded(300))]

    #[test]
    fn long_batches_equal_brute_force(instance in prop_oneof![instances(3, 30), instances(4, 12)]) {
        prop_assert_eq!(proved(&instance, &Effort::default()), brute_force(&instance));
    }

    #[test]
    fn batches_equal_their_jobs_written_out(instance in instances(6, 4)) {
        let cost = |instance| proved(instance, &Effort::default());
        let singles = crate::common::written_out(&instance);
        prop_assert_eq!(cost(&instance), cost(&singles));
    }

    #[test]
    fn little_memory_changes_nothing(instance in small_instances(), bytes in 0..2000usize) {
        prop_assert_eq!(proved(&instance, &Effort::default().memory(bytes)), brute_force(&instance));
    }

    #[test]
    fn numbers_of_any_length_are_exact(instance in small_instances(), bits in 25..135u32) {
        let factor = (0..bits).fold(Rational::new(1, 999_983), |x, _| x * Rational::from(2));
        let cost = proved(&scaled(&instance, &factor), &Effort::default());
        prop_assert_eq!(cost, brute_force(&instance) * factor);
    }

    #[test]
    fn weights_of_any_length_are_exact(instance in small_instances(), bits in 25..135i32) {
        // The last unit of the first weight leaves no common factor, and can only break a tie.
        let factor = Rational::from(2).pow(bits);
        let mut heavy = with_weights(&instance, &factor);
        heavy.jobs[0].weight += Rational::ONE;
        let runs = checked(&heavy, &Effort::default()).runs;
        let order = runs.iter().map(|run| (run.batch, run.count));
        prop_assert_eq!(schedule_order(&instance, order).0, brute_force(&instance));
    }

    #[test]
    fn fractions_equal_brute_force(instance in general_instances(6, 3)) {
        let whole = with_weights(&scaled(&instance, &6.into()), &2.into());
        let cost = proved(&instance, &Effort::default());
        prop_assert_eq!(cost * Rational::from(12), brute_force(&whole));
    }

    #[test]
    fn the_unit_of_weight_changes_no_step(instance in instances(12, 3), work in 0..150u64) {
        let (effort, factor) = (Effort::default().work(work), Rational::new(7, 3));
        let (one, other) = (checked(&instance, &effort), checked(&with_weights(&instance, &factor), &effort));
        prop_assert_eq!((one.runs, one.lower_bound * factor), (other.runs, other.lower_bound));
    }

    #[test]
    fn the_first_bounds_are_valid(instance in small_instances(), work in 0..6u64) {
        let bound = checked(&instance, &Effort::default().work(work)).lower_bound;
        prop_assert!(bound <= brute_force(&instance));
    }

    #[test]
    fn a_search_cut_short_brackets_the_optimum(
        instance in prop_oneof![instances(6, 20), instances(14, 1)],
        work in 0..150u64,
    ) {
        let optimum = proved(&instance, &Effort::default());
        let short = checked(&instance, &Effort::default().work(work));
        prop_assert!(short.lower_bound <= optimum && optimum <= short.cost);
        prop_assert_eq!(short, checked(&instance, &Effort::default().work(work)));
    }

    #[test]
    fn the_result_is_no_worse_than_the_start(instance in instances(6, 9), work in 0..20u64) {
        let best = checked(&instance, &Effort::default());
        let again = checked(&instance, &Effort::default().work(work).starting_from(&best.runs));
        prop_assert_eq!(again.cost, best.cost);
    }
}

#[test]
fn a_start_that_does_not_serve_every_job_once_is_ignored() {
    let instance = Instance::new(2, 1.into(), vec![batch(1, 0, 5, 3), batch(2, 4, 1, 2)]);
    let run = |(batch, count)| Run { batch, start: Rational::ZERO, count };
    let starts = [vec![], vec![(1, 2)], vec![(0, 3), (7, 2)], vec![(0, u64::MAX), (0, 4), (1, 2)]];
    for start in starts {
        let runs: Vec<Run> = start.into_iter().map(run).collect();
        let effort = Effort::default().starting_from(&runs);
        assert_eq!(proved(&instance, &effort), brute_force(&instance));
    }
}

#[test]
fn a_huge_batch_is_split_for_urgent_ones_in_little_work() {
    const HUGE: u64 = 1_000_000_000_000;
    // The server can leave after exactly 3·10^11 jobs and be set up on the release.
    let release = 7 + 3_000_000_000_000 + 7;
    let jobs =
        vec![batch(1, 0, 10, HUGE), batch(2, release, 1, HUGE), batch(2, 2 * release, 2, HUGE)];
    let instance = Instance::new(2, 7.into(), jobs);
    for factor in ["1", "1e40"] {
        let instance = scaled(&instance, &factor.parse().unwrap());
        let solution = checked(&instance, &Effort::default().work(5_000));
        assert!(solution.optimal);
        let batches: Vec<usize> = solution.runs.iter().map(|run| run.batch).collect();
        assert_eq!((batches, solution.runs[0].count), (vec![0, 1, 0, 2, 0], 300_000_000_000));
    }
}

#[test]
fn a_huge_batch_is_split_for_longer_jobs_that_weigh_more() {
    const HUGE: u64 = 1_000_000_000_000;
    // The server can leave after exactly 3·10^11 jobs and be set up on the release.
    let urgent = Batch { weight: 9.into(), ..batch(2, 7 + 3_000_000_000_000 + 4, 30, HUGE) };
    let setups = Setups::ByQueue(vec![7.into(), 4.into()]);
    let instance = Instance::with_setups(2, setups, vec![batch(1, 0, 10, HUGE), urgent]);
    let solution = checked(&instance, &Effort::default().work(5_000));
    let pieces: Vec<_> = solution.runs.iter().map(|run| (run.batch, run.count)).collect();
    assert!(solution.optimal);
    assert_eq!(pieces, [(0, 300_000_000_000), (1, HUGE), (0, 700_000_000_000)]);
}

#[test]
fn thirty_weighted_jobs_take_little_work() {
    for gap in [10, 30, 60] {
        let mut instance = stream(30, 4, gap);
        (0..).zip(&mut instance.jobs).for_each(|(i, job)| job.weight = (1 + i * i % 11i64).into());
        instance.setup = Setups::ByQueue([0, 15, 25, 60i64].map(Rational::from).into());
        proved(&instance, &Effort::default().work(500_000));
    }
}

#[test]
fn alike_batches_take_little_work() {
    let jobs = (0..24).map(|i| batch(1 + i as usize % 3, 900 * i, 1, 1000)).collect();
    proved(&Instance::new(3, 700.into(), jobs), &Effort::default().work(20_000));
}

#[test]
fn idle_time_cuts_a_long_instance_into_easy_parts() {
    proved(&stream(5_000, 4, 160), &Effort::default().work(2_000_000));
}

#[test]
fn an_interrupted_search_still_gives_a_fair_schedule_and_bound() {
    let instance = stream(20_000, 30, 40);
    let in_arrival_order = schedule_order(&instance, (0..20_000).map(|job| (job, 1))).0;
    let srpt = solve(&instance, Benchmark::Srpt, &Effort::default()).unwrap().cost;
    let stopped = Effort::default().stop_on(Arc::new(AtomicBool::new(true)));
    for effort in [stopped, Effort::default().time(Duration::from_millis(50))] {
        let solution = checked(&instance, &effort);
        assert!(!solution.optimal && solution.lower_bound >= srpt);
        assert!(&solution.cost - &srpt < (&in_arrival_order - &srpt) / Rational::from(2));
    }
}

#[test]
fn reference_optima_match() {
    let table = crate::common::golden("solver/optima.csv");
    let rows: Vec<_> = table.lines().skip(1).filter_map(|line| line.split_once(',')).collect();
    assert_eq!(rows.len(), 8);
    for (name, optimum) in rows {
        let instance =
            Instance::from_json(&crate::common::golden(&format!("solver/{name}"))).unwrap();
        let cost = proved(&instance, &Effort::default().work(1_000_000));
        assert_eq!(cost.to_string(), optimum, "{name}");
    }
}

#[test]
#[ignore = "needs outside data; see CONTRIBUTING.md"]
fn published_one_machine_optima_match() {
    let folder = std::env::var("POLLHUNT_DATA").expect("POLLHUNT_DATA names the outside data");
    let text = std::fs::read_to_string(format!("{folder}/n100.txt")).unwrap();
    let numbers: Vec<i64> = text.split_whitespace().skip(1).map(|n| n.parse().unwrap()).collect();
    let jobs: Vec<Batch> = numbers.chunks(2).map(|job| batch(1, job[0], job[1], 1)).collect();
    let optima = [547, 1807, 4039, 6588, 9914, 14892, 19717, 25260, 32122, 39463];
    for (tens, optimum) in (1..).zip(optima) {
        let instance = Instance::new(1, Rational::ZERO, jobs[..10 * tens].to_vec());
        assert_eq!(proved(&instance, &Effort::default().work(100_000)), optimum.into());
    }
}
