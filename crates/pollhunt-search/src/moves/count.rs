//! Moves that change counts.

use super::{Change, Draft};
use crate::evaluator::Reorder;
use crate::random::Random;
use crate::space::Space;

#[inline]
pub(crate) fn random_count(space: &Space, random: &mut Random) -> u64 {
    match random.below(5) {
        0 | 1 => 1,
        2 => space.max_count,
        _ => space.count(random.log_uniform(1.0, space.max_count as f64)),
    }
}

/// `count` times a random factor, but at least one more or fewer.
#[inline]
fn stepped(space: &Space, count: u64, random: &mut Random) -> u64 {
    let (count, factor) = (count as f64, random.factor());
    space.count(if factor > 1.0 {
        (count * factor).max(count + 1.0)
    } else {
        (count * factor).min(count - 1.0)
    })
}

pub(super) fn change_one(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let old = draft.child.jobs[batch].count;
    let new = if draft.random.percent(80) {
        stepped(draft.space, old, draft.random)
    } else {
        random_count(draft.space, draft.random)
    };
    if new == old {
        return None;
    }
    draft.child.jobs[batch].count = new;
    draft.shifted(Draft::reorder_if_far(old as f64, new as f64, batch))
}

/// Scales every count from some batch's up, and perhaps the long times with them.
pub(super) fn scale_all(draft: &mut Draft) -> Option<Change> {
    let Draft { child, space, random, .. } = draft;
    let pivot = random.pick(&child.jobs).count;
    let factor = stepped(space, pivot, random) as f64 / pivot as f64;
    if factor == 1.0 {
        return None;
    }
    let stretches = random.percent(40);
    for job in &mut child.jobs {
        if job.count >= pivot {
            job.count = space.count(job.count as f64 * factor);
        } else if stretches {
            job.processing = space.size(job.processing as f64 * factor);
        }
    }
    if stretches {
        child.setup = space.setup(child.setup as f64 * factor);
    }
    draft.shifted(Reorder::Keep)
}

/// Changes a count but keeps the batch's total work.
pub(super) fn trade_for_size(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let job = &mut draft.child.jobs[batch];
    let count = stepped(draft.space, job.count, draft.random);
    let size = draft.space.size(job.processing as f64 * job.count as f64 / count as f64);
    if size == job.processing {
        return None;
    }
    (job.count, job.processing) = (count, size);
    draft.shifted(Reorder::Keep)
}
