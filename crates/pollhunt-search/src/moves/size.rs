//! Moves that change sizes.

use super::{Change, Draft};
use crate::candidate::Candidate;
use crate::evaluator::Reorder;
use crate::random::Random;
use crate::space::Space;

/// A bound of the class, a size on the scale of the other times, or anything.
#[inline]
pub(crate) fn random_size(space: &Space, context: &Candidate, random: &mut Random) -> i64 {
    let other =
        if context.jobs.is_empty() { space.unit } else { random.pick(&context.jobs).processing };
    let ticks = match random.below(12) {
        0..=2 => space.unit as f64,
        3 => 0.0,
        4 | 5 => space.max_size as f64,
        6 | 7 => (other + random.below(3) as i64 - 1) as f64,
        8 => other as f64 * random.log_uniform(0.2, 5.0),
        9 => {
            let setup = if context.setups.is_empty() {
                context.setup
            } else {
                *random.pick(&context.setups)
            };
            let setup = if random.percent(50) { setup } else { -setup };
            (other + setup + random.below(3) as i64 - 1) as f64
        }
        10 => context.setup as f64 * random.log_uniform(0.05, 5.0),
        _ => random.log_uniform(space.unit as f64, space.max_size as f64),
    };
    space.size(ticks)
}

pub(super) fn change_one(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let old = draft.child.jobs[batch].processing;
    let new = if draft.space.has_weights() && draft.random.percent(10) {
        // It ties with another job in size over weight.
        let (other, off) =
            (draft.random.pick(&draft.child.jobs), draft.random.below(3) as f64 - 1.0);
        let weight = draft.child.jobs[batch].weight as f64;
        draft.space.size(other.processing as f64 * weight / other.weight as f64 + off)
    } else if draft.random.percent(70) {
        draft.space.size(old as f64 * draft.random.factor())
    } else {
        random_size(draft.space, draft.child, draft.random)
    };
    if new == old {
        return None;
    }
    draft.child.jobs[batch].processing = new;
    draft.shifted(Draft::reorder_if_far(old as f64, new as f64, batch))
}

/// Scales the sizes on one side of some batch's, and perhaps the setup. Limits are approached by
/// pulling such groups apart.
pub(super) fn scale_large(draft: &mut Draft) -> Option<Change> {
    let Draft { child, space, random, .. } = draft;
    let (pivot, factor) = (random.pick(&child.jobs).processing, random.factor());
    let takes_large = random.percent(75);
    let mut changed = false;
    for job in &mut child.jobs {
        if job.processing == pivot || (job.processing > pivot) == takes_large {
            let new = space.size(job.processing as f64 * factor);
            changed |= new != job.processing;
            job.processing = new;
        }
    }
    if !changed {
        return None;
    }
    if random.percent(50) {
        child.setup = space.setup(child.setup as f64 * factor);
    }
    draft.shifted(Reorder::Keep)
}
