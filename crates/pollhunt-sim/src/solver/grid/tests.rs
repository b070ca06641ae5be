//! Each part of the grid search alone, against the tree. No heuristic is there to hide a fault.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};

use super::*;
use crate::solver::Effort;
use crate::solver::scale::renumber_queues;

fn by_arrival<N: Whole>(problem: &Problem<N>) -> Best<'static, N> {
    let order: Order = problem.jobs.iter().map(|job| job.count).enumerate().collect();
    Best::of(problem, order)
}

fn optimum(problem: &Problem<i64>) -> i64 {
    let mut best = by_arrival(problem);
    tree::search(problem, None, &mut best, &mut WorkMeter::new(&Effort::default()));
    assert!(best.is_proved());
    best.cost
}

/// A setup, batches in order of release, and the number of queues.
fn problems(most_count: u64) -> impl Strategy<Value = (i64, Vec<Batch<i64>>, usize)> {
    let scales = (1..=3usize, 1..=5i64, prop::sample::select(vec![1, 4, 20i64]), 1..=8i64);
    scales.prop_flat_map(move |(queues, least, range, spread)| {
        let most = least + range;
        let job = (0..queues, 0..=most * spread, least..=most, 1..=most_count).prop_map(
            |(queue, release, processing, count)| Batch::new(queue, release, processing, count),
        );
        let setup = i64::from(queues > 1)..=most;
        (setup, prop::collection::vec(job, 2..=11 / most_count as usize)).prop_map(
            |(setup, mut jobs)| {
                jobs.sort_by_key(|job| job.release);
                let queues = renumber_queues(&mut jobs);
                (setup, jobs, queues)
            },
        )
    })
}

proptest! {
    #![proptest_config(Config {
        cases: 2000,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Config::default()
    })]

    #[test]
    fn the_table_never_cuts_off_the_optimum(
        (setup, jobs, queues) in problems(1),
        pitch in 1..=5i64,
        iterations in 1..40usize,
    ) {
        let problem = Problem { setup: &setup, jobs: &jobs, queues };
        let optimum = optimum(&problem);
        let effort = Effort::default();
        let meter = &mut WorkMeter::new(&effort);
        let pitch = jobs.iter().map(|job| job.processing).fold(pitch, i64::min);
        let horizon = jobs.iter().fold(setup, |end, job| job.release.max(end) + setup + job.processing);
        let mut table = Table::new(&problem, pitch, horizon);
        // Only the optimum beats this cost, so any pruning too many shows.
        let mut best = Best { cost: optimum + 1, ..by_arrival(&problem) };
        Ascent::new(&problem, &best.order, pitch).climb(&mut table, iterations, &mut best, meter);
        prop_assert!(best.bound <= optimum);

        let (mut narrow, mut wide) = (best.clone(), best.clone());
        beam::search(&problem, &table, 1, &mut narrow, meter);
        prop_assert!(narrow.bound <= optimum);
        beam::search(&problem, &table, 100_000, &mut wide, meter);
        prop_assert_eq!((wide.bound, wide.cost), (optimum, optimum));
        tree::search(&problem, Some(&table), &mut best, meter);
        prop_assert_eq!((best.bound, best.cost), (optimum, optimum));
    }

    #[test]
    fn late_batches_are_solved_in_any_memory_or_bracketed_in_any_work(
        (setup, mut jobs, queues) in problems(2),
        delay in 0..50i64,
        work in prop::option::of(0..400u64),
        scarce: bool,
    ) {
        jobs.iter_mut().for_each(|job| job.release += delay);
        let problem = Problem { setup: &setup, jobs: &jobs, queues };
        let effort = Effort::default().work(work.unwrap_or(u64::MAX));
        let mut meter = WorkMeter::new(&effort);
        let grid = Grid::new(&problem, &meter).unwrap();
        if scarce {
            meter.memory = grid.cells() * BYTES_PER_CELL;
        }
        let mut best = by_arrival(&problem);
        grid.search(&problem, &mut best, &mut meter);
        prop_assert!((best.bound..=best.cost).contains(&optimum(&problem)));
        prop_assert_eq!(problem.after(&best.order).cost, best.cost);
        prop_assert!(best.is_proved() || work.is_some());
    }
}
