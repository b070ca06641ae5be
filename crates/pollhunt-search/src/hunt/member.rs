//! A pattern's longest member that the search allows, with the offline schedule of Lemma M, or for
//! flow time with its own.

use pollhunt_family::pattern::{Pattern, UNIT};
use pollhunt_sim::internal::{order_cost, preemptive_wspt, srpt_pieces};
use pollhunt_sim::{Batch, Error, Instance, Policy, Rational, Run};

use super::score::Scorer;
use crate::best_found::{Finalist, winner_effort};
use crate::problem::Problem;

/// A member has at most this many jobs for each batch that is allowed.
const JOBS_PER_BATCH: u64 = 3;
/// The n of a member is a multiple of one of these.
const STEPS: [i64; 6] = [1, 2, 4, 12, 60, 840];
/// The most batches for a slow policy.
const MOST_IF_SLOW: u64 = 600;
/// Sizes are told apart to one in so many parts of the smallest.
const PARTS: i64 = 720_720;

/// The proportions must be whole. A large crowd is cut into several batches.
pub(super) fn longest<P: Policy>(
    pattern: &Pattern,
    problem: &Problem<P>,
    most_batches: usize,
) -> Result<Option<Finalist>, Error> {
    let Some(n) = best_n(pattern, problem, most_batches) else { return Ok(None) };
    let (mut instance, most) = (pattern.instance(problem.space.queues, n), problem.space.max_count);
    let cut = |batch: Batch| {
        let firsts = (0..batch.count).step_by(most as usize);
        firsts.map(move |first| Batch { count: most.min(batch.count - first), ..batch.clone() })
    };
    let mut firsts = vec![0];
    firsts.extend(instance.jobs.iter().scan(0, |end, batch| {
        *end += batch.count.div_ceil(most) as usize;
        Some(*end)
    }));
    instance.jobs = instance.jobs.into_iter().flat_map(cut).collect();
    // Rounding may have taken a share of a setup past σ.
    if problem.class.admits(&instance).is_err() {
        return Ok(None);
    }
    let order = match problem.space.is_flow() {
        false => grouped(&instance),
        true => {
            let whole = pattern.served(n, pattern.turns()).into_iter();
            let batches = whole.flat_map(|batch| firsts[batch]..firsts[batch + 1]);
            batches.map(|batch| (batch, instance.jobs[batch].count)).collect()
        }
    };
    // Only the order of the runs means something.
    let runs = order.into_iter().map(|(batch, count)| Run { batch, start: Rational::ZERO, count });
    let effort = winner_effort(&instance).starting_from(&Vec::from_iter(runs));
    match Finalist::solved(problem, instance, effort) {
        Err(Error::Limit(_)) => Ok(None),
        finalist => finalist,
    }
}

fn best_n<P: Policy>(pattern: &Pattern, problem: &Problem<P>, most_batches: usize) -> Option<i64> {
    let (space, mut batches) = (&problem.space, Vec::new());
    let most = if problem.is_slow() { MOST_IF_SLOW } else { u64::MAX }.min(most_batches as u64);
    let has_giant = pattern.parts.iter().any(|part| part.size.grows());
    let largest = i128::from(space.max_size / space.unit) * i128::from(UNIT);
    let mut fits = |n: &i64| {
        pattern.write(1.0, *n, space.light, &mut batches);
        let sum =
            |of: &dyn Fn(u64) -> u64| batches.iter().map(|batch| of(batch.count)).sum::<u64>();
        sum(&|count| count.div_ceil(space.max_count)) <= most
            && sum(&|count| count) <= JOBS_PER_BATCH * most
            && (!has_giant || batches.iter().all(|batch| i128::from(batch.processing) <= largest))
    };
    let doubled = std::iter::successors(Some(1), |n| Some(2 * n)).take_while(&mut fits).last()?;
    let near = (doubled..2 * doubled).step_by(1 + doubled as usize / 16).take_while(fits).last()?;
    let mut scorer = Scorer::new(problem, 0);
    let mut shorter = std::iter::successors(Some(near), |n| Some(2 * n / 3).filter(|n| *n > 0));
    let n = shorter.find(|n| scorer.costs(pattern, 1.0, *n).is_some())?;
    // The policy may be in step with the pattern only for some remainders of n.
    let mut round: Vec<i64> = STEPS.iter().map(|step| n - n % step).filter(|n| *n > 0).collect();
    round.dedup();
    let ratio =
        |n: i64| scorer.costs(pattern, 1.0, n).map(|(online, offline)| (online / offline, n));
    round.into_iter().filter_map(ratio).max_by(|a, b| a.0.total_cmp(&b.0)).map(|(_, n)| n)
}

/// SRPT's completions in groups of the best size, each served queue by queue.
fn grouped(instance: &Instance) -> Vec<(usize, u64)> {
    // Sizes that differ only to mislead the policy would make SRPT change queue far more often.
    let (mut level, parts) = (instance.clone(), Rational::from(PARTS));
    level
        .jobs
        .iter_mut()
        .for_each(|job| job.processing = (&job.processing * &parts).nearest() / &parts);
    let completed = completions(level);
    let in_groups = |size: usize| {
        let (mut order, mut at) = (completed.clone(), 0);
        for group in order.chunks_mut(size) {
            let queue = |(batch, _): &(usize, u64)| instance.jobs[*batch].queue;
            group.sort_by_key(|piece| (queue(piece) != at, queue(piece)));
            at = group.last().map_or(at, queue);
        }
        (
            order_cost(
                |queue| instance.setup.of(queue),
                &instance.jobs,
                order.iter().copied(),
                |_, _, _| {},
            ),
            order,
        )
    };
    // The lemma's best size is near the root of the number of jobs.
    let sizes = [1, 2, 4, 8, 16].map(|eighths| 1 + eighths * completed.len().isqrt() / 8);
    sizes.map(in_groups).into_iter().min().unwrap_or_default().1
}

/// The batches and counts that SRPT completes in turn, or with weights preemptive WSPT.
fn completions(instance: Instance) -> Vec<(usize, u64)> {
    if !instance.has_weights() {
        let pieces = srpt_pieces(&instance).into_iter().map(|(batch, _, _, count)| (batch, count));
        return pieces.filter(|(_, count)| *count > 0).collect();
    }
    let mut arrivals: Vec<(usize, Batch)> = instance.jobs.into_iter().enumerate().collect();
    arrivals.sort_by(|a, b| a.1.release.cmp(&b.1.release));
    let ((places, arrivals), mut completed): ((Vec<_>, Vec<_>), _) =
        (arrivals.into_iter().unzip(), Vec::new());
    preemptive_wspt(&arrivals, |batch, _, count| completed.push((places[batch], count)));
    completed
}
