//! Moves that add, remove, split and merge batches.

use super::queue::random_queue;
use super::release::decision_time;
use super::{Change, Draft, placed, random_count, random_size, random_weight};
use crate::anchor::Follow;
use crate::evaluator::Reorder;
use pollhunt_sim::Batch;

pub(super) fn random_job(draft: &mut Draft) -> Batch<i64> {
    let model = *draft.random.pick(&draft.child.jobs);
    let Draft { child, space, random, .. } = draft;
    let count = match random.below(3) {
        0 => space.count(model.count as f64 * random.log_uniform(0.1, 3.0)),
        _ => random_count(space, random),
    };
    let processing =
        if random.percent(25) { model.processing } else { random_size(space, child, random) };
    let release = if random.percent(20) { model.release } else { decision_time(draft) };
    let (queue, weight) =
        (random_queue(draft), random_weight(draft.space, draft.child, processing, draft.random));
    Batch { queue, release, processing, weight, count }
}

fn can_grow(draft: &Draft) -> Option<()> {
    (draft.child.jobs.len() < *draft.batches.end()).then_some(())
}

fn can_shrink(draft: &Draft) -> Option<()> {
    (draft.child.jobs.len() > *draft.batches.start()).then_some(())
}

pub(super) fn add(draft: &mut Draft) -> Option<Change> {
    can_grow(draft)?;
    let job = random_job(draft);
    placed(draft.child.insert(job))
}

/// Adds two batches at one decision, each like one that is there. A worst case often goes on with
/// a pair of which neither helps alone.
pub(super) fn add_pair(draft: &mut Draft) -> Option<Change> {
    if draft.child.jobs.len() + 2 > *draft.batches.end() {
        return None;
    }
    let release = decision_time(draft).max(decision_time(draft));
    let factor = draft.random.log_uniform(0.3, 2.0);
    let first = draft.any_batch();
    let second = if draft.random.percent(60) { first.saturating_sub(1) } else { draft.any_batch() };
    for model in [second, first].map(|index| draft.child.jobs[index]) {
        let queue = if draft.random.percent(50) { model.queue } else { random_queue(draft) };
        let count = draft.space.count(model.count as f64 * factor);
        draft.child.insert(Batch { queue, release, count, ..model });
    }
    Some(Change { follow: Follow::Nothing, reorder: Reorder::All })
}

/// Carries a pattern on: a batch comes again, as long after as it came after an earlier one.
pub(super) fn echo(draft: &mut Draft) -> Option<Change> {
    can_grow(draft)?;
    let batch = draft.any_batch().max(draft.any_batch());
    let period = 1 + draft.random.below(3);
    let jobs = &draft.child.jobs;
    let earlier = batch.checked_sub(period)?;
    let model = jobs[earlier + 1];
    let release = draft.space.release(model.release + jobs[batch].release - jobs[earlier].release);
    placed(draft.child.insert(Batch { release, ..model }))
}

pub(super) fn remove(draft: &mut Draft) -> Option<Change> {
    can_shrink(draft)?;
    let batch = draft.any_batch();
    draft.child.remove(batch);
    Some(Change { follow: Follow::Nothing, reorder: Reorder::Keep })
}

pub(super) fn replace(draft: &mut Draft) -> Option<Change> {
    let (batch, job) = (draft.any_batch(), random_job(draft));
    draft.child.remove(batch);
    placed(draft.child.insert(job))
}

/// Parts some jobs from a batch, and often sends them to another time or queue.
pub(super) fn split(draft: &mut Draft) -> Option<Change> {
    can_grow(draft)?;
    let batch = draft.any_batch();
    let mut part = draft.child.jobs[batch];
    if part.count < 2 {
        return None;
    }
    let few = draft.random.log_uniform(1.0, part.count as f64) as u64;
    part.count =
        if draft.random.percent(50) { few } else { part.count - few }.clamp(1, part.count - 1);
    match draft.random.below(4) {
        0 => part.queue = random_queue(draft),
        1 | 2 => part.release = decision_time(draft),
        _ => {}
    }
    draft.child.jobs[batch].count -= part.count;
    placed(draft.child.insert(part))
}

/// Gives a batch's jobs to another of the same queue, which frees a place.
pub(super) fn merge(draft: &mut Draft) -> Option<Change> {
    can_shrink(draft)?;
    let (from, into) = (draft.any_batch(), draft.any_batch());
    let jobs = &mut draft.child.jobs;
    if from == into || jobs[from].queue != jobs[into].queue {
        return None;
    }
    jobs[into].count = (jobs[into].count + jobs[from].count).min(draft.space.max_count);
    draft.child.remove(from);
    Some(Change { follow: Follow::Nothing, reorder: Reorder::Keep })
}
