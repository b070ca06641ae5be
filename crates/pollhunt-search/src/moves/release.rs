//! Moves that change when a batch arrives.

use pollhunt_sim::Time;

use super::{Change, Draft, placed};
use crate::anchor::{Follow, Instant, Trace};
use crate::evaluator::Reorder;
use crate::offline::ready_time;

impl Draft<'_> {
    /// The number of an instant. In a long trace most instants are alike, so those near a release
    /// or near the first or last service of a batch are preferred.
    #[inline]
    fn any_instant(&mut self) -> usize {
        let trace = &self.trace.instants;
        if trace.len() <= 3 * self.child.jobs.len() + 4 || self.random.percent(25) {
            return self.random.below(trace.len());
        }
        let batch = self.any_batch();
        let serves = |at: &Instant| at.count > 0 && at.batch == batch;
        let landmark = match self.random.below(4) {
            0 => trace.iter().position(serves),
            1 => trace.iter().rposition(serves),
            _ => Some(trace.partition_point(|at| at.time < self.child.jobs[batch].release)),
        };
        let distance = self
            .random
            .log_uniform(1.0, trace.len() as f64)
            .min(self.random.log_uniform(1.0, trace.len() as f64)) as usize;
        let landmark = landmark.unwrap_or(0);
        let index = if self.random.percent(50) {
            landmark + distance - 1
        } else {
            landmark.saturating_sub(distance)
        };
        index.min(trace.len() - 1)
    }
}

/// A time at or one tick after something that the policy or its rival did, or beside a mark.
#[inline]
pub(super) fn decision_time(draft: &mut Draft) -> i64 {
    let Trace { instants, marks, rival, .. } = draft.trace;
    if !marks.is_empty() && draft.random.percent(20) {
        let mark = marks[draft.random.below(marks.len())];
        return draft.space.release(mark.time + [1, 1, 0, -1][draft.random.below(4)]);
    }
    let instant = match !rival.is_empty() && draft.random.percent(25) {
        true => &rival[draft.random.below(rival.len())],
        false => &instants[draft.any_instant()],
    };
    time_near(draft, instant, 80)
}

/// A time at which something happens from `instant` on, or with `percent_late` one tick after it.
#[inline]
fn time_near(draft: &mut Draft, instant: &Instant, percent_late: usize) -> i64 {
    let Draft { child, space, random, .. } = draft;
    let time = match random.below(8) {
        0 | 1 if instant.count > 1 => {
            let size = child.jobs.get(instant.batch).map_or(0, |job| job.processing);
            let jobs = match random.below(4) {
                0 => 1,
                1 => random.below(instant.count as usize) as u64,
                _ => instant.count - 1,
            };
            instant.start.plus(&size.times(jobs))
        }
        2 => {
            let queues = 1 + random.below(space.queues);
            let setups = if child.setups.is_empty() {
                child.setup.times(queues as u64)
            } else {
                child.setup_of(queues)
            };
            instant.time.plus(&setups)
        }
        3..=5 if instant.count > 0 => instant.start,
        _ => instant.time,
    };
    space.release(time.plus(&i64::from(random.percent(percent_late))))
}

fn release_at(draft: &mut Draft, batch: usize, release: i64) -> Option<usize> {
    let release = draft.space.release(release);
    (release != draft.child.jobs[batch].release).then(|| draft.child.set_release(batch, release))
}

pub(super) fn at_decision(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let time = decision_time(draft);
    placed(release_at(draft, batch, time)?)
}

/// The latest release that costs the offline server nothing at some place in its order, or one
/// that is just in time for a decision of the rival.
pub(super) fn at_offline_start(draft: &mut Draft) -> Option<Change> {
    let (position, rival) = (draft.any_batch(), &draft.trace.rival);
    if !rival.is_empty() {
        let instant = &rival[draft.random.below(rival.len())];
        let time = time_near(draft, instant, 25);
        return placed(release_at(draft, position, time)?);
    }
    let batch =
        if draft.random.percent(60) { draft.child.order[position] } else { draft.any_batch() };
    let time = ready_time(draft.child, position, draft.child.jobs[batch].queue);
    placed(release_at(draft, batch, time)?)
}

pub(super) fn nudge(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let job = draft.child.jobs[batch];
    let scale = match draft.random.below(4) {
        0 => draft.child.setup,
        1 => job.processing,
        _ => job.release,
    };
    let step = scale.max(draft.space.unit) as f64 * draft.random.step();
    release_at(draft, batch, job.release.plus(&(step as i64)))?;
    Some(Change { follow: Follow::Nothing, reorder: Reorder::Keep })
}

/// Exchanges two batches released together, which changes who wins their ties.
pub(super) fn swap_tie(draft: &mut Draft) -> Option<Change> {
    let batch = draft.any_batch();
    let jobs = &draft.child.jobs;
    jobs.get(batch + 1).filter(|next| next.release == jobs[batch].release)?;
    draft.child.swap_with_next(batch);
    draft.shifted(Reorder::Keep)
}
