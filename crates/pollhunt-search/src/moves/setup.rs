//! The move that changes the setup time.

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
