//! The plan against brute force, on problems thick with ties.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::problem::{Group, Problem};
use super::search::best_plan;

type Lane = Vec<Group<i128>>;

fn written_out(lane: &Lane) -> Vec<i128> {
    lane.iter().flat_map(|group| vec![group.size; group.count as usize]).collect()
}

/// The least cost, and the first list of lanes that has it, over every list of any of the jobs.
fn by_every_list(
    problem: &Problem<i128>,
    left: &mut Vec<(usize, i128)>,
    (time, at): (i128, usize),
) -> (i128, Vec<usize>) {
    let mut best = (0, Vec::new());
    for index in 0..left.len() {
        let (lane, size) = left.remove(index);
        let end = time + size + if lane == at { 0 } else { problem.setup };
        if end <= problem.length && left[..index].last() != Some(&(lane, size)) {
            let (cost, rest) = by_every_list(problem, left, (end, lane));
            best = best.min((cost + end - problem.reward, [vec![lane], rest].concat()));
        }
        left.insert(index, (lane, size));
    }
    best
}

type Table = std::collections::HashMap<(Vec<usize>, i128, usize), (i128, Vec<usize>)>;

/// The same over every interleaving of shortest-first prefixes, job by job.
fn by_every_prefix(
    problem: &Problem<i128>,
    jobs: &[Vec<i128>],
    state: (Vec<usize>, i128, usize),
    table: &mut Table,
) -> (i128, Vec<usize>) {
    if let Some(known) = table.get(&state) {
        return known.clone();
    }
    let (taken, time, at) = &state;
    let mut best = (0, Vec::new());
    for lane in (0..jobs.len()).filter(|lane| taken[*lane] < jobs[*lane].len()) {
        let end = time + jobs[lane][taken[lane]] + if lane == *at { 0 } else { problem.setup };
        if end <= problem.length {
            let mut taken = taken.clone();
            taken[lane] += 1;
            let (cost, rest) = by_every_prefix(problem, jobs, (taken, end, lane), table);
            best = best.min((cost + end - problem.reward, [vec![lane], rest].concat()));
        }
    }
    table.insert(state, best.clone());
    best
}

fn problems(
    lanes: usize,
    groups: usize,
    count: u64,
    size: i128,
) -> impl Strategy<Value = Problem<i128>> {
    let lane = prop::collection::btree_map(0..=size, 1..=count, 1..=groups)
        .prop_map(|groups| groups.into_iter().map(|(size, count)| Group { size, count }).collect());
    let lanes = prop::collection::vec(lane, 1..=lanes);
    (lanes, 1..=2 * size, 0..=110i128, 0..=150i128).prop_map(
        |(lanes, setup, share, more): (Vec<Lane>, _, _, _)| {
            let work: i128 = lanes.iter().flat_map(written_out).sum();
            let length = setup + (work + setup * lanes.len() as i128) * share / 100;
            Problem { setup, length, reward: length + 1 + length * more / 100, lanes }
        },
    )
}

fn planned(problem: &Problem<i128>) -> Vec<usize> {
    let steps = best_plan(problem, u64::MAX).0.unwrap();
    let finer = problem.map(|time| dashu_int::IBig::from(time << 100));
    assert_eq!(best_plan(&finer, u64::MAX).0.unwrap(), steps);
    steps.iter().flat_map(|step| vec![step.lane; step.least as usize]).collect()
}

fn prefixes(problem: &Problem<i128>) -> Vec<usize> {
    let jobs: Vec<_> = problem.lanes.iter().map(written_out).collect();
    by_every_prefix(problem, &jobs, (vec![0; jobs.len()], 0, usize::MAX), &mut Table::new()).1
}

fn seeded(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |cases| cases.parse().unwrap());
    ProptestConfig {
        cases,
        rng_seed: RngSeed::Fixed(1),
        failure_persistence: None,
        ..Default::default()
    }
}

proptest! {
    #![proptest_config(seeded(600))]

    #[test]
    fn no_list_of_any_jobs_is_better_or_earlier(problem in problems(3, 2, 2, 3)) {
        let lanes = problem.lanes.iter().map(written_out).enumerate();
        let mut jobs: Vec<_> =
            lanes.flat_map(|(lane, sizes)| sizes.into_iter().map(move |size| (lane, size))).collect();
        prop_assume!(jobs.len() <= 7);
        prop_assert_eq!(planned(&problem), by_every_list(&problem, &mut jobs, (0, usize::MAX)).1);
    }

    #[test]
    fn many_like_lanes_give_the_first_best_plan(problem in problems(5, 2, 2, 2)) {
        prop_assert_eq!(planned(&problem), prefixes(&problem));
    }

    #[test]
    fn many_groups_give_the_first_best_plan(problem in problems(3, 5, 2, 7)) {
        prop_assert_eq!(planned(&problem), prefixes(&problem));
    }

    #[test]
    fn large_groups_give_the_first_best_plan(problem in problems(3, 2, 9, 12)) {
        prop_assert_eq!(planned(&problem), prefixes(&problem));
    }
}
