//! A fast upper bound on `opt`: the cost of serving a candidate's entries in some order.
//!
//! Any order gives a valid ratio, so a candidate inherits its parent's and improves it only where
//! that is likely to pay. The cost is continuous in the times, so floats are safe here.

mod batches;
mod trains;

pub(crate) use batches::Batches;
pub(crate) use trains::Trains;

use crate::candidate::Candidate;

/// Rounding must not pass for an improvement, or a descent could cycle.
const CLEARLY_LESS: f64 = 1.0 - 1e-13;

/// Lets each of `entries` find its best place until none gains, and returns the cost then.
/// `reinsert` takes an entry and the cost to beat.
pub(crate) fn descend(
    entries: usize,
    mut cost: f64,
    mut reinsert: impl FnMut(usize, f64) -> Option<f64>,
) -> f64 {
    let mut failures = 0;
    for entry in (0..entries).cycle().take(8 * entries) {
        match reinsert(entry, cost) {
            Some(lower) => (cost, failures) = (lower, 0),
            None if failures + 1 == entries => break,
            None => failures += 1,
        }
    }
    cost
}

/// When the offline server of `candidate` could start the entry at `position` of its order, were
/// that entry already released and at `queue`. It takes a block to arrive at once.
pub(crate) fn ready_time(candidate: &Candidate, position: usize, queue: usize) -> i64 {
    let (mut time, mut at) = (0i64, 0);
    let ready = |time: i64, at, queue| {
        time.saturating_add(if at == queue { 0 } else { candidate.setup_of(queue) })
    };
    for &index in &candidate.order[..position] {
        let job = &candidate.jobs[index];
        let jobs = job.count.saturating_mul(candidate.repeats_of(index) as u64);
        let length = job.processing.saturating_mul(jobs as i64);
        (time, at) =
            (ready(time, at, job.queue).max(job.release).saturating_add(length), job.queue);
    }
    ready(time, at, queue)
}
