//! A pattern's member in fractions, with the offline schedule of Lemma M or the pattern's own.

use pollhunt_family::pattern::{GRAIN, Pattern, UNIT};
use pollhunt_sim::internal::{order_cost, preemptive_wspt};
use pollhunt_sim::{Batch, Error, Policy, Rational, Run, Setups};

use rayon::prelude::*;

use super::score::{Scorer, write};
use crate::best_found::{Finalist, winner_effort};
use crate::problem::Problem;
use crate::space::Space;

/// A member that shows a limit has at most this many jobs for each batch that is allowed.
const JOBS_PER_BATCH: u64 = 3;
/// The n of a member is a multiple of one of these.
const STEPS: [i64; 6] = [1, 2, 4, 12, 60, 840];
/// The most batches for a slow policy.
const MOST_IF_SLOW: u64 = 600;
/// A member may have so many batches at once, and then one more for so much work of the search. A
/// million take many seconds.
const BATCHES: (u64, u64) = (20_000, 24_000);

/// Of a member, once the search has done so much `work`.
pub(super) fn most_batches<P: Policy>(problem: &Problem<P>, work: u64) -> u64 {
    let affordable = if problem.is_slow() { MOST_IF_SLOW } else { BATCHES.0.max(work / BATCHES.1) };
    affordable.min(problem.space.max_batches as u64)
}

/// Member `n` in fractions. A large crowd is cut into several batches.
pub(super) fn written<P: Policy>(
    pattern: &Pattern,
    n: i64,
    problem: &Problem<P>,
) -> Result<Option<Finalist>, Error> {
    let (mut instance, most) = (pattern.instance(problem.space.queues, n), problem.space.max_count);
    let (mut pieces, mut firsts) = (Vec::new(), Vec::new());
    for batch in instance.jobs {
        firsts.push(pieces.len());
        let counts =
            (0..batch.count).step_by(most as usize).map(|first| most.min(batch.count - first));
        pieces.extend(counts.map(|count| Batch { count, ..batch.clone() }));
    }
    instance.jobs = pieces;
    // Rounding may have taken a share of a setup past σ.
    if instance.validate().and_then(|()| problem.class.admits(&instance)).is_err() {
        return Ok(None);
    }
    let (mut runs, mut served) = (Vec::new(), vec![0; firsts.len()]);
    for (whole, jobs) in best_order(pattern, n, &problem.space) {
        let end = served[whole] + jobs;
        while served[whole] < end {
            let count = (end - served[whole]).min(most - served[whole] % most);
            // Only the order of the runs means something.
            let batch = firsts[whole] + (served[whole] / most) as usize;
            runs.push(Run { batch, start: Rational::ZERO, count });
            served[whole] += count;
        }
    }
    let effort = winner_effort(&instance).starting_from(&runs);
    match Finalist::solved(problem, instance, effort) {
        Err(Error::Limit(_)) => Ok(None),
        finalist => finalist,
    }
}

/// Batches and counts in the pattern's own order, or in groups if that is cheaper.
fn best_order(pattern: &Pattern, n: i64, space: &Space) -> Vec<(usize, u64)> {
    let mut batches = Vec::new();
    let (setups, unit) = write(pattern, (1.0, n), space, &mut batches);
    let (cost, turns) = pattern.best_turns((1.0, n), &setups, &batches);
    let own = pattern.served(n, turns).into_iter().map(|batch| (batch, batches[batch].count));
    grouped(&batches, &setups, unit, &[1, 2, 4, 8, 16]).min((cost, own.collect())).1
}

/// That of the best member with nearly the `most` batches. The proportions must be whole.
pub(super) fn best_n<P: Policy>(pattern: &Pattern, problem: &Problem<P>, most: u64) -> Option<i64> {
    let (space, mut batches) = (&problem.space, Vec::new());
    let has_giant = pattern.parts.iter().any(|part| part.size.grows());
    let largest = i128::from(space.max_size / space.unit) * i128::from(UNIT);
    let mut fits = |n: &i64| {
        pattern.write((1.0, *n), (GRAIN, space.light), &mut batches);
        let sum =
            |of: &dyn Fn(u64) -> u64| batches.iter().map(|batch| of(batch.count)).sum::<u64>();
        sum(&|count| count.div_ceil(space.max_count)) <= most
            && sum(&|count| count) <= JOBS_PER_BATCH * most
            && (!has_giant || batches.iter().all(|batch| i128::from(batch.processing) <= largest))
    };
    let doubled = std::iter::successors(Some(1), |n| Some(2 * n)).take_while(&mut fits).last()?;
    let near = (doubled..2 * doubled).step_by(1 + doubled as usize / 16).take_while(fits).last()?;
    // The policy may be in step with the pattern only for some remainders of n.
    let best_near = |n: i64| {
        let mut round: Vec<i64> =
            STEPS.iter().map(|step| n - n % step).filter(|n| *n > 0).collect();
        round.dedup();
        let ratio = |n: i64| {
            Scorer::new(problem, 0)
                .costs(pattern, 1.0, n)
                .map(|(online, offline)| (online / offline, n))
        };
        round.into_par_iter().filter_map(ratio).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, n)| n)
    };
    std::iter::successors(Some(near), |n| Some(2 * n / 3).filter(|n| *n > 0)).find_map(best_near)
}

/// The completions of preemptive WSPT in groups, each served queue by queue, and their cost. Lemma M's
/// best size of a group is near the root of the number of jobs, and so many `eighths` of that are tried.
pub(super) fn grouped(
    batches: &[Batch<i64>],
    setups: &Setups<i64>,
    unit: i64,
    eighths: &[usize],
) -> (i128, Vec<(usize, u64)>) {
    let mut places: Vec<usize> = (0..batches.len()).collect();
    places.sort_by_key(|place| batches[*place].release);
    // Sizes that differ only to mislead the policy would make it change queue far more often.
    let step = unit / 720;
    let level = |place: &usize| Batch {
        processing: (batches[*place].processing + step / 2) / step * step,
        ..batches[*place]
    };
    let (arrivals, mut completed) = (Vec::from_iter(places.iter().map(level)), Vec::new());
    preemptive_wspt(&arrivals, |batch, _, count| completed.push((places[batch], count)));
    let in_groups = |size: usize| {
        let (mut order, mut at) = (completed.clone(), 0);
        for group in order.chunks_mut(size) {
            let queue = |(batch, _): &(usize, u64)| batches[*batch].queue;
            group.sort_by_key(|piece| (queue(piece) != at, queue(piece)));
            at = group.last().map_or(at, queue);
        }
        let pieces = order.iter().copied();
        (order_cost(|queue| setups.of(queue), batches, pieces, |_, _, _| {}), order)
    };
    let sizes = eighths.iter().map(|eighths| 1 + eighths * completed.len().isqrt() / 8);
    sizes.map(in_groups).min().unwrap_or_default()
}
