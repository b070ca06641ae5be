//! Moves that change weights.

use super::{Change, Draft};
use crate::candidate::Candidate;
use crate::evaluator::Reorder;
use crate::random::Random;
use crate::space::Space;

/// For a job of `size`: a bound of the class, a weight that ties with another job's, or anything.
#[inline]
pub(crate) fn random_weight(
    space: &Space,
    context: &Candidate,
    size: i64,
    random: &mut Random,
) -> i64 {
    if !space.has_weights() {
        return space.light;
    }
    let Some(other) = (!context.jobs.is_empty()).then(|| random.pick(&context.jobs)) else {
        return *random.pick(&[space.light, space.light, space.max_weight]);
    };
    let off = random.below(3) as f64 - 1.0;
    space.weight(match random.below(10) {
        0 | 1 => 0.0,
        2 | 3 => space.max_weight as f64,
        4 | 5 => other.weight as f64,
        6 => other.weight as f64 + off,
        7 => other.weight as f64 * size as f64 / other.processing.max(1) as f64 + off,
        8 => other.weight as f64 * random.log_uniform(0.1, 10.0),
        _ => random.log_uniform(space.light as f64, space.max_weight as f64),
    })
}

/// Where a queue has one weight, the others of the queue follow.
pub(super) fn change_one(draft: &mut Draft) -> Option<Change> {
    let batch = draft.space.has_weights().then(|| draft.any_batch())?;
    let Draft { child, space, random, .. } = draft;
    let old = child.jobs[batch];
    let new = match random.percent(60) {
        true => space.weight(old.weight as f64 * random.factor()),
        false => random_weight(space, child, old.processing, random),
    };
    if new == old.weight {
        return None;
    }
    child.set_weight(batch, new, space.has_queue_weights);
    draft.shifted(Reorder::Batch(batch))
}

/// Scales the weights on one side of some batch's. Limits are approached by pulling such groups apart.
pub(super) fn scale_heavy(draft: &mut Draft) -> Option<Change> {
    let batch = draft.space.has_weights().then(|| draft.any_batch())?;
    let Draft { child, space, random, .. } = draft;
    let (pivot, takes_heavy) = (child.jobs[batch].weight, random.percent(60));
    let (factor, mut changed) = (random.factor() * random.factor(), false);
    for job in &mut child.jobs {
        if job.weight == pivot || (job.weight > pivot) == takes_heavy {
            let new = space.weight(job.weight as f64 * factor);
            changed |= new != std::mem::replace(&mut job.weight, new);
        }
    }
    changed.then(|| draft.shifted(Reorder::Keep))?
}

/// Changes a weight with the size, which keeps the job's rank by their ratio, or against the count.
pub(super) fn trade(draft: &mut Draft) -> Option<Change> {
    let batch = draft.space.has_weights().then(|| draft.any_batch())?;
    let Draft { child, space, random, .. } = draft;
    let old = child.jobs[batch];
    let weight = space.weight(old.weight as f64 * random.factor());
    let factor = Some(weight as f64 / old.weight as f64).filter(|factor| *factor != 1.0)?;
    child.set_weight(batch, weight, space.has_queue_weights);
    if random.percent(70) {
        child.jobs[batch].processing = space.size(old.processing as f64 * factor);
    }
    if random.percent(40) {
        child.jobs[batch].count = space.count(old.count as f64 / factor);
    }
    draft.shifted(Reorder::Keep)
}
