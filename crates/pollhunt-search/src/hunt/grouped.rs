//! The schedule of Lemma M, from which the solver starts on a pattern's long member.

use pollhunt_sim::internal::{order_cost, srpt_pieces};
use pollhunt_sim::{Instance, Rational, Run};

/// Sizes are told apart to one in so many parts of the smallest.
const PARTS: i64 = 720_720;

/// SRPT's completions in groups of the best size, each served queue by queue. Only the order of
/// the runs means something.
pub(super) fn grouped(instance: &Instance) -> Vec<Run> {
    // Sizes that differ only to mislead the policy would make SRPT change queue far more often.
    let (mut level, parts) = (instance.clone(), Rational::from(PARTS));
    level
        .jobs
        .iter_mut()
        .for_each(|job| job.processing = (&job.processing * &parts).nearest() / &parts);
    let pieces = srpt_pieces(&level).into_iter().map(|(batch, _, _, count)| (batch, count));
    let completed: Vec<(usize, u64)> = pieces.filter(|(_, count)| *count > 0).collect();
    let in_groups = |size: usize| {
        let (mut order, mut at) = (completed.clone(), 0);
        for group in order.chunks_mut(size) {
            let queue = |(batch, _): &(usize, u64)| instance.jobs[*batch].queue;
            group.sort_by_key(|piece| (queue(piece) != at, queue(piece)));
            at = group.last().map_or(at, queue);
        }
        (order_cost(&instance.setup, &instance.jobs, order.iter().copied(), |_, _, _| {}), order)
    };
    // The lemma's best size is near the root of the number of jobs.
    let sizes = [1, 2, 4, 8, 16].map(|eighths| 1 + eighths * completed.len().isqrt() / 8);
    let best = sizes.map(in_groups).into_iter().min().unwrap_or_default().1;
    best.into_iter().map(|(batch, count)| Run { batch, start: Rational::ZERO, count }).collect()
}
