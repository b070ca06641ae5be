//! Moves that change queues.

use super::{Change, Draft};
use crate::evaluator::Reorder;

/// Any queue, but often one in use, which matters when there are many.
pub(super) fn random_queue(draft: &mut Draft) -> usize {
    if draft.random.percent(25) {
        draft.random.pick(&draft.child.jobs).queue
    } else {
        1 + draft.random.below(draft.space.queues)
    }
}

pub(super) fn change_one(draft: &mut Draft) -> Option<Change> {
    let (batch, queue) = (draft.any_batch(), random_queue(draft));
    if draft.child.jobs[batch].queue == queue {
        return None;
    }
    draft.child.jobs[batch].queue = queue;
    draft.shifted(Reorder::Batch(batch))
}

/// Exchanges two queues in all batches from some batch on.
pub(super) fn relabel(draft: &mut Draft) -> Option<Change> {
    let (from, other) = (draft.any_batch(), random_queue(draft));
    let queue = draft.child.jobs[from].queue;
    if queue == other {
        return None;
    }
    for job in &mut draft.child.jobs[from..] {
        if job.queue == queue || job.queue == other {
            job.queue = queue + other - job.queue;
        }
    }
    draft.shifted(Reorder::Keep)
}
