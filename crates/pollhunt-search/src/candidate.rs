//! An instance in ticks, together with an offline order for it.
//!
//! A candidate is a short list of entries, however long its instance is. An entry is one batch,
//! unless it lies in a block: a stretch of entries that is written out many times.

use std::ops::Range;

use pollhunt_sim::{Batch, Setups};

/// A batch, or in a block one batch of each repetition.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub(crate) struct Entry {
    pub queue: usize,
    /// In a block, that of the first repetition.
    pub release: i64,
    /// In a block, the least of its sizes.
    pub processing: i64,
    /// In parts of the space's `light`.
    pub weight: i64,
    pub count: u64,
    /// In a block, the change of size from one repetition to the next.
    pub size_step: i64,
}

/// Entries that are written out `repeats` times. Later entries wait for the last repetition.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Block {
    pub first: usize,
    pub entries: usize,
    /// At least 2.
    pub repeats: usize,
    pub pace: Pace,
}

/// How long after one repetition the next is released.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Pace {
    /// This many ticks.
    Ticks(i64),
    /// The time that its jobs and this many setups take: the period of a server kept just busy.
    Busy(u64),
    /// This many of the policy's decisions, whatever time they take.
    Decisions(usize),
}

impl Pace {
    pub const AT_ONCE: Self = Self::Ticks(0);
}

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Candidate {
    /// The longest setup.
    pub setup: i64,
    /// That of each queue, or nothing if all take the longest. A move may change `setup` alone, and
    /// these then follow in proportion.
    pub setups: Vec<i64>,
    /// The declared largest size, unless a job is larger.
    pub p_max: i64,
    /// The unit is 10 to this power in the user's terms. It is 0 for a scale-free policy.
    pub magnitude: i32,
    /// In order of release. Among equal releases, this is the file order.
    pub jobs: Vec<Entry>,
    /// In the order of `jobs`. They do not overlap.
    pub blocks: Vec<Block>,
    /// The offline schedule, as indices into `jobs`.
    pub order: Vec<usize>,
}

impl Clone for Candidate {
    fn clone(&self) -> Self {
        let (jobs, blocks, order) = (self.jobs.clone(), self.blocks.clone(), self.order.clone());
        Self { setups: self.setups.clone(), jobs, blocks, order, ..*self }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        (self.setup, self.p_max, self.magnitude) = (source.setup, source.p_max, source.magnitude);
        self.jobs.clone_from(&source.jobs);
        self.order.clone_from(&source.order);
        self.setups.clear();
        if !source.setups.is_empty() {
            self.setups.extend_from_slice(&source.setups);
        }
        self.blocks.clear();
        if !source.blocks.is_empty() {
            self.blocks.extend_from_slice(&source.blocks);
        }
    }
}

/// A candidate and its ratio, which is always finite.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Scored {
    pub score: f64,
    pub candidate: Candidate,
    /// The [tier](crate::work::Tier) of its simulation.
    pub tier: crate::work::Tier,
}

impl From<Batch<i64>> for Entry {
    #[inline]
    fn from(Batch { queue, release, processing, weight, count }: Batch<i64>) -> Self {
        Self { queue, release, processing, weight, count, size_step: 0 }
    }
}

impl Entry {
    #[inline]
    pub fn batch(&self) -> Batch<i64> {
        let Self { queue, release, processing, weight, count, .. } = *self;
        Batch { queue, release, processing, weight, count }
    }

    /// Its size in one repetition of `repeats`, kept within `max_size`.
    #[inline]
    pub fn size_in(&self, repetition: usize, repeats: usize, max_size: i64) -> i64 {
        if self.size_step == 0 || self.processing == 0 {
            return self.processing;
        }
        let steps = if self.size_step > 0 { repetition } else { repeats - 1 - repetition };
        let extra = self.size_step.abs().saturating_mul(steps as i64);
        self.processing.saturating_add(extra).min(max_size)
    }
}

impl Block {
    #[inline]
    pub fn range(&self) -> Range<usize> {
        self.first..self.first + self.entries
    }

    /// Whether it is only one large batch, cut up to keep within `max_count`.
    pub fn is_crowd(&self) -> bool {
        self.entries == 1 && self.pace == Pace::AT_ONCE
    }
}

/// The setup of `queue`, where `setups` are those of a [`Candidate`].
#[inline(always)]
pub(crate) fn setup_of((longest, setups): (i64, &[i64]), queue: usize) -> i64 {
    if setups.is_empty() { longest } else { setups[queue - 1] }
}

impl Candidate {
    #[inline(always)]
    pub fn setup_of(&self, queue: usize) -> i64 {
        setup_of((self.setup, &self.setups), queue)
    }

    pub fn all_setups(&self) -> Setups<i64> {
        if self.setups.is_empty() {
            self.setup.into()
        } else {
            Setups::ByQueue(self.setups.clone())
        }
    }

    /// Gives one of so many `queues` a setup of its own.
    pub fn set_setup(&mut self, queue: usize, setup: i64, queues: usize) {
        self.setups.resize(queues, self.setup);
        self.setups[queue - 1] = setup;
        self.setup = self.setups.iter().copied().max().unwrap_or(setup);
    }

    /// The time of so many setups, for the queues of a block's entries in turn.
    #[inline]
    pub fn time_of_setups(&self, block: &Block, setups: u64) -> i64 {
        if self.setups.is_empty() {
            return self.setup.saturating_mul(setups as i64);
        }
        let entries = self.jobs[block.range()].iter().cycle().take(setups as usize);
        entries.fold(0, |time, job| time.saturating_add(self.setup_of(job.queue)))
    }

    /// Gives an entry a weight, and `with_its_queue` all of that queue.
    pub fn set_weight(&mut self, index: usize, weight: i64, with_its_queue: bool) {
        let queue = self.jobs[index].queue;
        for (other, job) in self.jobs.iter_mut().enumerate() {
            if other == index || with_its_queue && job.queue == queue {
                job.weight = weight;
            }
        }
    }

    /// The least and the greatest weight.
    pub fn extreme_weights(&self) -> (i64, i64) {
        let weights = || self.jobs.iter().map(|job| job.weight);
        (weights().min().unwrap_or(1), weights().max().unwrap_or(1))
    }

    /// The number of batches in its instance.
    #[inline]
    pub fn length(&self) -> usize {
        let further = |block: &Block| block.entries * (block.repeats - 1);
        self.jobs.len() + self.blocks.iter().map(further).sum::<usize>()
    }

    /// Whether some block is more than a crowd.
    pub fn has_pattern(&self) -> bool {
        self.blocks.iter().any(|block| !block.is_crowd())
    }

    /// The place in `blocks` of the block that holds an entry.
    #[inline]
    pub fn block_of(&self, index: usize) -> Option<usize> {
        self.blocks.iter().position(|block| block.range().contains(&index))
    }

    #[inline]
    pub fn repeats_of(&self, index: usize) -> usize {
        self.block_of(index).map_or(1, |block| self.blocks[block].repeats)
    }

    /// The entries that move together with one: its block, or itself alone.
    #[inline]
    pub fn group_of(&self, index: usize) -> Range<usize> {
        self.block_of(index).map_or(index..index + 1, |block| self.blocks[block].range())
    }

    /// Adds an entry outside all blocks, last in the offline order, and returns its index.
    pub fn insert(&mut self, job: Entry) -> usize {
        self.push(job);
        self.set_release(self.jobs.len() - 1, job.release)
    }

    /// Adds an entry after all others, whatever its release.
    pub fn push(&mut self, job: Entry) {
        self.order.push(self.jobs.len());
        self.jobs.push(job);
    }

    /// Adds an entry at `index`, last in the offline order. It joins a block only from within.
    pub fn insert_at(&mut self, index: usize, job: Entry) {
        self.order.iter_mut().for_each(|other| *other += usize::from(*other >= index));
        self.order.push(index);
        self.jobs.insert(index, job);
        for block in &mut self.blocks {
            block.entries += usize::from(block.first < index && index < block.range().end);
            block.first += usize::from(block.first >= index);
        }
    }

    pub fn remove(&mut self, index: usize) {
        self.order.retain(|other| *other != index);
        self.order.iter_mut().for_each(|other| *other -= usize::from(*other > index));
        self.blocks.retain_mut(|block| {
            block.entries -= usize::from(block.range().contains(&index));
            block.first -= usize::from(block.first > index);
            block.entries > 0
        });
        self.jobs.remove(index);
    }

    /// Makes a block of entries that are in none.
    pub fn add_block(&mut self, block: Block) {
        let place = self.blocks.partition_point(|other| other.first < block.first);
        self.blocks.insert(place, block);
    }

    /// Cuts a block after `early` of its repetitions. `batches` is the instance written out. A
    /// part of one repetition becomes plain entries.
    pub fn split_block(&mut self, index: usize, early: usize, batches: &[Batch<i64>]) {
        let block = self.blocks[index];
        let further = |block: &Block| block.entries * (block.repeats - 1);
        let start = block.first + self.blocks[..index].iter().map(further).sum::<usize>();
        let size = |place: usize, repetition: usize| {
            batches[start + repetition * block.entries + place].processing
        };
        for place in 0..block.entries {
            let (original, copy) = (block.first + place, block.range().end + place);
            let release = batches[start + early * block.entries + place].release;
            let processing = size(place, early).min(size(place, block.repeats - 1));
            self.jobs[original].processing = size(place, 0).min(size(place, early - 1));
            self.insert_at(copy, Entry { release, processing, ..self.jobs[original] });
            let after = self.order.iter().position(|other| *other == original).unwrap_or(0) + 1;
            self.order[after..].rotate_right(1);
        }
        self.blocks[index].repeats = early;
        self.add_block(Block { first: block.range().end, repeats: block.repeats - early, ..block });
        self.blocks.retain(|block| block.repeats > 1);
    }

    /// Changes a release, and returns the entry's new index. The first entry of a block takes the
    /// block along, and the others stay within it.
    #[inline]
    pub fn set_release(&mut self, index: usize, release: i64) -> usize {
        if self.blocks.is_empty() {
            return self.move_within(0..self.jobs.len(), index, release);
        }
        let mut group = self.group_of(index);
        if index > group.start {
            let release = release.max(self.jobs[group.start].release);
            return self.move_within(group, index, release);
        }
        let delay = release - self.jobs[index].release;
        self.jobs[group.clone()].iter_mut().for_each(|job| job.release += delay);
        while let Some(before) = group.start.checked_sub(1).map(|last| self.group_of(last))
            && self.jobs[before.start].release > release
        {
            self.exchange(before.start, group.start, group.end);
            group = before.start..before.start + group.len();
        }
        while self.jobs.get(group.end).is_some_and(|next| next.release < release) {
            let after = self.group_of(group.end);
            self.exchange(group.start, group.end, after.end);
            group = after.end - group.len()..after.end;
        }
        group.start
    }

    #[inline]
    fn move_within(&mut self, range: Range<usize>, mut index: usize, release: i64) -> usize {
        self.jobs[index].release = release;
        while index > range.start && self.jobs[index - 1].release > release {
            index -= 1;
            self.swap_with_next(index);
        }
        while index + 1 < range.end && self.jobs[index + 1].release < release {
            self.swap_with_next(index);
            index += 1;
        }
        index
    }

    /// Puts the entries `middle..end` before `start..middle`, with their blocks.
    pub fn exchange(&mut self, start: usize, middle: usize, end: usize) {
        self.jobs[start..end].rotate_left(middle - start);
        let firsts = self.blocks.iter_mut().map(|block| &mut block.first);
        for index in self.order.iter_mut().chain(firsts) {
            if (start..middle).contains(index) {
                *index += end - middle;
            } else if (middle..end).contains(index) {
                *index -= middle - start;
            }
        }
        self.blocks.sort_unstable_by_key(|block| block.first);
    }

    /// Blocks keep their places, so an entry may enter or leave one.
    #[inline]
    pub fn swap_with_next(&mut self, index: usize) {
        self.jobs.swap(index, index + 1);
        for other in &mut self.order {
            *other = *other + usize::from(*other == index) - usize::from(*other == index + 1);
        }
    }

    /// Restores the order of release of a candidate with no blocks.
    pub fn sort(&mut self) {
        for index in 1..self.jobs.len() {
            self.move_within(0..index + 1, index, self.jobs[index].release);
        }
    }

    /// Cuts the repeats, all alike, until it has at most `length` batches or no block is left.
    #[inline]
    pub fn shorten_to(&mut self, length: usize) {
        while !self.blocks.is_empty() && self.length() > length {
            let room = length.saturating_sub(self.jobs.len()) as f64;
            let share = room / (self.length() - self.jobs.len()) as f64;
            self.blocks.retain_mut(|block| {
                block.repeats = 1 + ((block.repeats - 1) as f64 * share) as usize;
                block.repeats > 1
            });
            if self.blocks.is_empty() {
                self.sort();
            }
        }
    }

    pub fn smallest_positive_size(&self) -> Option<i64> {
        self.jobs.iter().map(|job| job.processing).filter(|size| *size > 0).min()
    }

    /// The largest `processing`. Steps of size may lead higher.
    #[inline]
    pub fn largest_size(&self) -> i64 {
        self.jobs.iter().map(|job| job.processing).max().unwrap_or(0)
    }

    pub fn largest_count(&self) -> u64 {
        self.jobs.iter().map(|job| job.count).max().unwrap_or(1)
    }
}
