//! Moves that make, change and undo blocks.

use super::batches::random_job;
use super::queue::random_queue;
use super::{Change, Draft, placed, random_size};
use crate::anchor::Follow;
use crate::candidate::{Block, Entry, Pace};
use crate::evaluator::Reorder;

const MOST_NEW_REPEATS: f64 = 12.0;

/// For a move that changes several entries, each of which may need a new offline place.
const RESHAPED: Option<Change> = Some(Change { follow: Follow::Nothing, reorder: Reorder::All });

impl Draft<'_> {
    fn any_block(&mut self) -> Option<usize> {
        (!self.child.blocks.is_empty()).then(|| self.random.below(self.child.blocks.len()))
    }

    fn has_room_for(&self, entries: usize) -> Option<()> {
        (self.child.jobs.len() + entries <= *self.batches.end()).then_some(())
    }

    /// Makes a block of entries that are in none.
    fn repeat(&mut self, first: usize, entries: usize, pace: Pace) {
        let repeats = match self.any_block().filter(|_| self.random.percent(40)) {
            Some(model) => self.child.blocks[model].repeats,
            None => self.random.log_uniform(2.0, MOST_NEW_REPEATS) as usize,
        };
        self.child.add_block(Block { first, entries, repeats, pace });
    }
}

fn random_pace(draft: &mut Draft, entries: usize) -> Pace {
    let Draft { child, trace, space, random, .. } = draft;
    let trace = &trace.instants;
    match random.below(16) {
        0..=4 => Pace::AT_ONCE,
        5 | 6 => Pace::Busy(0),
        7..=9 => Pace::Busy(entries as u64),
        10 => Pace::Busy(random.below(entries + space.queues.min(8) + 1) as u64),
        11 | 12 => Pace::Decisions(1 + random.below(2 * entries + 1)),
        13 => {
            let from = random.below(trace.len());
            let to = (from + 1 + random.below(2 * entries + 1)).min(trace.len() - 1);
            Pace::Ticks(space.release(trace[to].time - trace[from].time))
        }
        _ => {
            let scale = child.setup.max(random.pick(&child.jobs).processing).max(space.unit);
            Pace::Ticks(space.release((scale as f64 * random.log_uniform(0.1, 4.0)) as i64))
        }
    }
}

/// Adds a block of like batches for different queues.
pub(super) fn add(draft: &mut Draft) -> Option<Change> {
    let queues = draft.space.queues;
    let entries = [1, 2, 2, 2, 3, queues.min(8)][draft.random.below(6)];
    draft.has_room_for(entries)?;
    let mut job = random_job(draft);
    if draft.random.percent(70) {
        job.count = 1;
    }
    if draft.random.percent(40) {
        job.processing = draft.space.unit;
    }
    let pace = random_pace(draft, entries);
    let work = job.processing.saturating_mul(job.count as i64);
    let gap = match pace {
        _ if draft.random.percent(25) => 0,
        Pace::Ticks(period) => period / entries as i64,
        Pace::Busy(0) => work,
        _ => work.saturating_add(draft.child.setup),
    };
    let first = draft.child.insert(job);
    let turn = if draft.random.percent(50) { 1 } else { queues - 1 };
    for index in first + 1..first + entries {
        job.queue = 1 + (job.queue - 1 + turn) % queues;
        job.release = draft.space.release(job.release.saturating_add(gap));
        draft.child.insert_at(index, job);
    }
    draft.repeat(first, entries, pace);
    RESHAPED
}

/// Repeats a few entries that stand together.
pub(super) fn repeat(draft: &mut Draft) -> Option<Change> {
    let (first, most) = (draft.any_batch(), 1 + draft.random.below(4));
    let is_free = |index: &usize| draft.child.block_of(*index).is_none();
    let entries = (first..draft.child.jobs.len()).take(most).take_while(is_free).count();
    if entries == 0 {
        return None;
    }
    let jobs = &mut draft.child.jobs;
    jobs[first..first + entries].iter_mut().for_each(|job| job.size_step = 0);
    let gap_to_next = jobs.get(first + entries).map(|next| next.release - jobs[first].release);
    let pace = match gap_to_next.filter(|_| draft.random.percent(20)) {
        Some(period) => Pace::Ticks(period),
        None => random_pace(draft, entries),
    };
    draft.repeat(first, entries, pace);
    // What came after may have been the same pattern, written out.
    if draft.random.percent(40) {
        while first + entries < draft.child.jobs.len() {
            draft.child.remove(first + entries);
        }
    }
    RESHAPED
}

pub(super) fn remove(draft: &mut Draft) -> Option<Change> {
    let block = draft.any_block()?;
    let Block { first, entries, .. } = draft.child.blocks[block];
    if draft.child.blocks.len() == 1 {
        return None;
    }
    for _ in 0..entries {
        draft.child.remove(first);
    }
    Some(Change { follow: Follow::Nothing, reorder: Reorder::Keep })
}

pub(super) fn change_repeats(draft: &mut Draft) -> Option<Change> {
    let block = draft.any_block()?;
    let (old, factor) = (draft.child.blocks[block].repeats, draft.random.factor());
    let scaled = (old as f64 * factor) as usize;
    let new = if factor > 1.0 { scaled.max(old + 1) } else { scaled.min(old - 1) };
    if new < 2 {
        return None;
    }
    draft.child.blocks[block].repeats = new;
    draft.shifted(Reorder::Keep)
}

pub(super) fn change_pace(draft: &mut Draft) -> Option<Change> {
    let index = draft.any_block()?;
    let block = draft.child.blocks[index];
    let pace = match block.pace {
        Pace::Ticks(period @ 1..) if draft.random.percent(70) => {
            Pace::Ticks(draft.space.release((period as f64 * draft.random.factor()) as i64))
        }
        Pace::Busy(setups) if draft.random.percent(30) => {
            let jobs = draft.child.jobs[block.range()].iter();
            let work: f64 = jobs.map(|job| job.processing as f64 * job.count as f64).sum();
            let period = work + draft.child.time_of_setups(&block, setups) as f64;
            Pace::Ticks(draft.space.release((period * draft.random.factor()) as i64))
        }
        _ => random_pace(draft, block.entries),
    };
    if pace == block.pace {
        return None;
    }
    draft.child.blocks[index].pace = pace;
    let entry = block.first + draft.random.below(block.entries);
    draft.shifted(Reorder::Batch(entry))
}

/// A step of a tick or two decides which of two jobs is the smaller. One of a setup builds a ladder.
pub(super) fn change_size_step(draft: &mut Draft) -> Option<Change> {
    let index = draft.any_block()?;
    let Draft { child, space, random, .. } = draft;
    let block = child.blocks[index];
    let entry = block.first + random.below(block.entries);
    let (old, entries) = (child.jobs[entry].size_step, block.entries as i64);
    let sign = if random.percent(70) { -1 } else { 1 };
    let room = (space.max_size - space.unit) / (block.repeats as i64 - 1);
    let step = match random.below(6) {
        _ if old != 0 && random.percent(40) => (old as f64 * random.factor()) as i64,
        0 | 1 if old != 0 => 0,
        0..=3 => sign * entries,
        4 => {
            sign * child
                .setup
                .saturating_add(1)
                .saturating_mul(1 + random.below(block.entries) as i64)
        }
        _ => sign * (space.unit as f64 * random.log_uniform(0.01, 2.0)) as i64,
    };
    let step = step.clamp(-room, room);
    if step == old {
        return None;
    }
    if random.percent(40) {
        child.jobs[entry].size_step = step;
        return draft.shifted(Reorder::Keep);
    }
    // All entries take the step, and those of one size share it out so that no two sizes tie.
    let least = child.jobs[entry].processing;
    for (place, job) in (0..).zip(&mut child.jobs[block.range()]) {
        job.size_step = step;
        if job.processing == least {
            let rank = if step > 0 { place } else { entries - 1 - place };
            job.processing = space.size((least + step.abs() / entries * rank) as f64);
        }
    }
    draft.shifted(Reorder::Keep)
}

/// Gives a block's entries one new size, or scales their sizes alike.
pub(super) fn change_sizes(draft: &mut Draft) -> Option<Change> {
    let index = draft.any_block()?;
    let range = draft.child.blocks[index].range();
    let size =
        draft.random.percent(50).then(|| random_size(draft.space, draft.child, draft.random));
    let (factor, mut changed) = (draft.random.factor(), false);
    for job in &mut draft.child.jobs[range] {
        let new = size.unwrap_or(draft.space.size(job.processing as f64 * factor));
        changed |= new != std::mem::replace(&mut job.processing, new);
    }
    changed.then(|| draft.shifted(if size.is_some() { Reorder::All } else { Reorder::Keep }))?
}

/// Adds an entry to a block.
pub(super) fn widen(draft: &mut Draft) -> Option<Change> {
    draft.has_room_for(1)?;
    let index = draft.any_block()?;
    let block = draft.child.blocks[index];
    let after = block.first + draft.random.below(block.entries);
    let model = draft.child.jobs[after];
    let mut job = Entry { queue: random_queue(draft), ..model };
    if draft.random.percent(40) {
        job = Entry { release: model.release, ..random_job(draft) };
    }
    draft.child.insert_at(after + 1, job);
    let widened = &mut draft.child.blocks[index];
    widened.entries = block.entries + 1;
    if let Pace::Busy(setups @ 1..) = &mut widened.pace {
        *setups += u64::from(draft.random.percent(70));
    }
    let release =
        if draft.random.percent(50) { draft.time_after(model.release) } else { model.release };
    placed(draft.child.set_release(after + 1, release))
}

/// Cuts a block in two, so that its halves can differ or something can come between them. A half
/// of one repetition is plain entries.
pub(super) fn split(draft: &mut Draft) -> Option<Change> {
    let index = draft.any_block()?;
    let block = draft.child.blocks[index];
    draft.has_room_for(block.entries).filter(|()| block.repeats > 2)?;
    let early = match draft.random.below(4) {
        0 => 1,
        1 => block.repeats - 1,
        _ => 1 + draft.random.below(block.repeats - 1),
    };
    draft.child.split_block(index, early, draft.batches_written);
    if draft.random.percent(50) {
        let size = random_size(draft.space, draft.child, draft.random);
        let half = block.first + block.entries * draft.random.below(2);
        draft.child.jobs[half..][..block.entries].iter_mut().for_each(|job| job.processing = size);
    }
    RESHAPED
}
