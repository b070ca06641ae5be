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

/// The setups, and batches in order of release.
fn problems(most_count: u64) -> impl Strategy<Value = (Vec<i64>, Vec<Batch<i64>>)> {
    let scales = (1..=3usize, 1..=5i64, prop::sample::select(vec![1, 4, 20i64]), 1..=8i64);
    // The last of these weights are rounded in the table.
    let heaviest = prop::sample::select(vec![1, 1, 3, 20, 1i64 << 38]);
    (scales, heaviest).prop_flat_map(move |((queues, least, range, spread), heaviest)| {
        let most = least + range;
        let job = (0..queues, 0..=most * spread, least..=most, 1..=heaviest, 1..=most_count);
        let job = job.prop_map(|(queue, release, processing, weight, count)| Batch {
            queue,
            release,
            processing,
            weight,
            count,
        });
        let setups = prop_oneof![
            (1..=most).prop_map(|setup| vec![setup; 3]),
            (0..=most, 1..=most, 1..=4 * most).prop_map(|(a, b, c)| vec![a, b, c]),
        ];
        let jobs = prop::collection::vec(job, 2..=11 / most_count as usize);
        (setups, jobs, 0..4).prop_map(|(setups, mut jobs, kind)| {
            if kind == 0 {
                // Many jobs of different sizes then have the same pace.
                jobs.iter_mut().for_each(|job| job.weight = job.processing * (1 + job.weight % 2));
            }
            jobs.sort_by_key(|job| job.release);
            (renumber_queues(&mut jobs, |queue| setups[queue]), jobs)
        })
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
        (setups, jobs) in problems(1),
        pitch in 1..=5i64,
        iterations in 1..40usize,
    ) {
        let problem = Problem::new(&setups, &jobs);
        let optimum = optimum(&problem);
        let effort = Effort::default();
        let meter = &mut WorkMeter::new(&effort);
        let pitch = jobs.iter().map(|job| job.processing).fold(pitch, i64::min);
        let mut table = Table::new(&problem, pitch, horizon(&problem));
        // Only the optimum beats this cost, so any pruning too many shows.
        let mut best = Best { cost: optimum + 1, ..by_arrival(&problem) };
        Ascent::new(&problem, &best.order, &table).climb(&mut table, iterations, &mut best, meter);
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
        (setups, mut jobs) in problems(2),
        delay in 0..50i64,
        work in prop::option::of(0..400u64),
        scarce: bool,
    ) {
        jobs.iter_mut().for_each(|job| job.release += delay);
        let problem = Problem::new(&setups, &jobs);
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
