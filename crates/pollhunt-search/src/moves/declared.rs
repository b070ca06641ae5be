//! The move that changes what the policy is told, for a policy that cares.

use super::{Change, Draft};
use crate::evaluator::Reorder;
use crate::space::MOST_MAGNITUDE;

pub(super) fn change(draft: &mut Draft) -> Option<Change> {
    let Draft { child, space, random, .. } = draft;
    let before = (child.p_max, child.magnitude);
    if !space.is_scale_free && random.percent(50) {
        let step = if random.percent(50) { 1 } else { -1 };
        child.magnitude = (child.magnitude + step).clamp(-MOST_MAGNITUDE, MOST_MAGNITUDE);
    } else if space.reads_bounds {
        child.p_max = match random.below(4) {
            0 => space.unit,
            1 => space.size(child.p_max as f64 * random.factor()),
            _ => space.max_size,
        };
    }
    if before == (child.p_max, child.magnitude) {
        return None;
    }
    draft.shifted(Reorder::Keep)
}
