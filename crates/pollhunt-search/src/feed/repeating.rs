//! The feed of any candidate. It writes the blocks out as the simulation comes to them.

use pollhunt_sim::internal::World;
use pollhunt_sim::{Batch, Error, Time};

use super::{LookupMeter, earliest_release};
use crate::anchor::{Anchors, Follow, Instant, Trace};
use crate::candidate::{Block, Candidate, Pace};
use crate::space::LONGEST;

/// What a feed keeps between simulations, so as not to allocate.
#[derive(Debug, Default)]
pub(crate) struct Buffers {
    /// The entry of each batch written.
    origins: Vec<u32>,
    /// For each entry: the number of its anchor's instant, once that is known.
    anchor_instants: Vec<usize>,
    /// For each entry: its jobs done, and how many of another's its milestone waits for.
    served: Vec<u64>,
    awaited: Vec<u64>,
    /// For each entry of a block paced by decisions: the last instant up to its first release.
    first_instants: Vec<usize>,
}

pub(crate) struct RepeatingFeed<'a> {
    candidate: &'a mut Candidate,
    anchors: &'a Anchors,
    follow: Follow,
    max_size: i64,
    trace: &'a mut Trace,
    buffers: &'a mut Buffers,
    /// The next batch to write: its entry and repetition, and the first block not yet finished.
    entry: usize,
    repetition: usize,
    block: usize,
    /// How much later than the first this repetition is, under a pace of time.
    delay: i64,
    taken: usize,
    pub meter: LookupMeter,
}

impl<'a> RepeatingFeed<'a> {
    pub fn new(
        candidate: &'a mut Candidate,
        (anchors, follow): (&'a Anchors, Follow),
        max_size: i64,
        (trace, buffers): (&'a mut Trace, &'a mut Buffers),
        meter: LookupMeter,
    ) -> Self {
        trace.instants.clear();
        trace.marks.clear();
        trace.batches.clear();
        buffers.origins.clear();
        buffers.anchor_instants.clear();
        buffers.anchor_instants.extend(anchors.list.iter().map(|anchor| anchor.instant));
        if follow == Follow::Service {
            buffers.served.clear();
            buffers.served.resize(candidate.jobs.len(), 0);
            buffers.awaited.clone_from(&buffers.served);
            for (index, milestone) in anchors.milestones.iter().enumerate() {
                let Some(milestone) = milestone else { continue };
                let repeats = candidate.repeats_of(milestone.entry) as u64;
                let total = candidate.jobs[milestone.entry].count * repeats;
                buffers.awaited[index] = milestone.served_of(total);
                buffers.anchor_instants[index] = usize::MAX;
            }
        }
        let (entry, repetition, block, delay, taken) = (0, 0, 0, 0, 0);
        Self {
            candidate,
            anchors,
            follow,
            max_size,
            trace,
            buffers,
            entry,
            repetition,
            block,
            delay,
            taken,
            meter,
        }
    }

    /// The block of the next batch to write.
    #[inline]
    fn current_block(&self) -> Option<Block> {
        self.candidate.blocks.get(self.block).filter(|block| block.first <= self.entry).copied()
    }

    #[inline]
    fn previous_release(&self) -> i64 {
        self.trace.batches.last().map_or(0, |batch| batch.release)
    }

    /// Writes every batch whose release can be told by `now`.
    #[inline]
    fn write_reached(&mut self, now: i64) {
        while self.entry < self.candidate.jobs.len() {
            let Some(release) = self.next_to_write() else { return };
            // A release past the limit spoils the candidate, but it may still not lie in the past.
            self.write(release.min(LONGEST + 1).max(now));
        }
    }

    #[inline(always)]
    fn next_to_write(&mut self) -> Option<i64> {
        let Candidate { setup, setups, jobs, blocks, .. } = &*self.candidate;
        let (instants, first_release) = (&self.trace.instants, jobs[self.entry].release);
        if self.repetition == 0 {
            if self.follow == Follow::Nothing {
                return Some(first_release);
            }
            let instant = (&*self.trace, self.buffers.anchor_instants[self.entry]);
            let (entry, previous) =
                (((*setup, &setups[..]), &jobs[..], self.entry), self.previous_release());
            return self.anchors.list[self.entry].release(entry, self.follow, instant, previous);
        }
        let block = &blocks[self.block];
        let Pace::Decisions(stride) = block.pace else {
            return Some(first_release.plus(&self.delay));
        };
        let firsts = &mut self.buffers.first_instants;
        if self.repetition == 1 {
            // Until the clock reaches the first release, more instants may come before it.
            if instants.last()?.time < first_release {
                return None;
            }
            firsts.truncate(self.entry - block.first);
            firsts.push(instants.partition_point(|at| at.time <= first_release) - 1);
        }
        let first = firsts[self.entry - block.first];
        let gap = first_release - instants[first].time;
        Some(instants.get(first + self.repetition * stride)?.time.plus(&gap))
    }

    #[inline(always)]
    fn write(&mut self, release: i64) {
        let release = release.max(self.previous_release());
        let block = self.current_block();
        let entry = &mut self.candidate.jobs[self.entry];
        if self.repetition == 0 {
            entry.release = release;
        }
        let repeats = block.map_or(1, |block| block.repeats);
        let processing = entry.size_in(self.repetition, repeats, self.max_size);
        self.trace.batches.push(Batch { release, processing, ..entry.batch() });
        self.buffers.origins.push(self.entry as u32);
        self.entry += 1;
        let Some(block) = block.filter(|block| block.range().end == self.entry) else { return };
        if self.repetition + 1 == block.repeats {
            (self.repetition, self.block, self.delay) = (0, self.block + 1, 0);
            return;
        }
        (self.entry, self.repetition) = (block.first, self.repetition + 1);
        let period = match block.pace {
            Pace::Ticks(ticks) => ticks,
            Pace::Busy(setups) => (self.trace.batches.iter().rev().take(block.entries))
                .map(|batch| batch.processing.times(batch.count))
                .fold(self.candidate.time_of_setups(&block, setups), i64::saturating_add),
            Pace::Decisions(_) => 0,
        };
        self.delay = self.delay.plus(&period);
    }

    /// Counts the run that has just ended, and dates the anchors whose milestone it reaches.
    fn pass_milestones(&mut self) {
        let Some(run) = self.trace.instants.last().filter(|last| last.count > 0) else { return };
        let Buffers { anchor_instants, served, awaited, .. } = &mut *self.buffers;
        served[run.batch] += run.count;
        for (index, milestone) in self.anchors.milestones.iter().enumerate().skip(self.entry) {
            if let Some(milestone) = milestone.filter(|milestone| milestone.entry == run.batch)
                && served[run.batch] >= awaited[index]
            {
                let instant = self.trace.instants.len() + milestone.after;
                anchor_instants[index] = anchor_instants[index].min(instant);
            }
        }
    }
}

impl World<i64> for RepeatingFeed<'_> {
    #[inline]
    fn next_release(&self) -> Option<&i64> {
        self.trace.batches.get(self.taken).map(|batch| &batch.release)
    }

    #[inline]
    fn take(&mut self) -> Batch<i64> {
        self.taken += 1;
        self.trace.batches[self.taken - 1]
    }

    #[inline]
    fn is_spent(&self) -> bool {
        self.taken == self.trace.batches.len() && self.entry == self.candidate.jobs.len()
    }

    #[inline(always)]
    fn on_instant(&mut self, now: &i64, woken: bool) {
        let is_writing = self.entry < self.candidate.jobs.len();
        if is_writing && self.follow == Follow::Service {
            self.pass_milestones();
        }
        self.trace.instants.push(Instant::at(*now, woken));
        if is_writing {
            self.write_reached(earliest_release(&self.trace.instants, *now));
        }
    }

    #[inline(always)]
    fn on_decision(&mut self, lookups: u64) -> Result<(), Error> {
        self.meter.count(lookups)
    }

    fn on_mark(&mut self, now: &i64, time: &i64) {
        self.trace.mark(*time);
        self.write_reached(now + 1);
    }

    fn on_stall(&mut self, now: &i64) {
        if self.entry < self.candidate.jobs.len() {
            self.write(now + 1);
            self.write_reached(now + 1);
        }
    }

    #[inline]
    fn on_run(&mut self, id: usize, start: &i64, _: &i64, count: u64) -> Result<(), Error> {
        if let Some(instant) = self.trace.instants.last_mut() {
            let entry = self.buffers.origins[id] as usize;
            (instant.batch, instant.start, instant.count) = (entry, *start, count);
        }
        Ok(())
    }
}
