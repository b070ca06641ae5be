//! Moves that change the setup times.

use super::queue::random_queue;
use super::{Change, Draft};
use crate::evaluator::Reorder;
use crate::random::Random;
use crate::space::Space;

#[inline]
pub(crate) fn random_setup(space: &Space, random: &mut Random) -> i64 {
    match random.below(8) {
        0 => 0,
        1..=3 => space.max_setup,
        _ => {
            let least = space.unit.min(space.max_setup).max(1) as f64 / 8.0;
            space.setup(random.log_uniform(least, space.max_setup.max(1) as f64))
        }
    }
}

pub(super) fn change(draft: &mut Draft) -> Option<Change> {
    let old = draft.child.setup;
    let new = if old > 0 && draft.random.percent(80) {
        draft.space.setup(old as f64 * draft.random.factor())
    } else {
        random_setup(draft.space, draft.random)
    };
    if new == old {
        return None;
    }
    draft.child.setup = new;
    draft.shifted(Reorder::Keep)
}

/// A setup for a queue whose own is `old`, beside the `longest` of the others.
pub(crate) fn random_own_setup(
    space: &Space,
    (old, longest): (i64, i64),
    random: &mut Random,
) -> i64 {
    let least = space.least_setup(longest);
    match random.below(8) {
        0 | 1 => least,
        2 => longest,
        3 => least + ((longest - least) as f64 * random.share()) as i64,
        4 => random_setup(space, random).max(least),
        _ => space.setup(old.max(space.unit / 8) as f64 * random.factor()).max(least),
    }
}

pub(super) fn change_one(draft: &mut Draft) -> Option<Change> {
    let queue = draft.space.least_share.map(|_| random_queue(draft))?;
    let Draft { child, space, random, .. } = draft;
    let old = child.setup_of(queue);
    let new = random_own_setup(space, (old, child.setup), random);
    if new == old {
        return None;
    }
    child.set_setup(queue, new, space.queues);
    draft.shifted(Reorder::Keep)
}
