//! One queue's candidates for a phase. A largest set takes a shortest-first prefix of them.

use std::cmp::Ordering;

use crate::number::Time;

/// A time shared among jobs.
#[derive(Clone)]
pub(super) struct Share<T> {
    pub length: T,
    pub jobs: u64,
}

impl<T: Time> Share<T> {
    pub fn none() -> Self {
        Self { length: T::zero(), jobs: 0 }
    }

    /// Less time per job first, and `tie` if that is equal. It makes one comparison of times.
    #[inline]
    pub fn order(&self, other: &Self, tie: Ordering) -> Ordering {
        let (mine, theirs) = (self.length.weighted(other.jobs), other.length.weighted(self.jobs));
        match tie {
            Ordering::Less if mine > theirs => Ordering::Greater,
            Ordering::Greater if mine < theirs => Ordering::Less,
            tie => tie,
        }
    }
}

/// A batch in its queue's shortest-first order.
pub(super) struct Rung<T> {
    pub id: usize,
    pub size: T,
    /// Its place among the batches of all queues.
    pub rank: usize,
    /// This batch and those before it, without the setup.
    pub prefix: Share<T>,
}

/// Whether a branch of the search pays for the queue's setup.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Status {
    Free,
    Open,
    Closed,
}

pub(super) struct Stock<T> {
    pub rungs: Vec<Rung<T>>,
    pub status: Status,
    /// The prefix with the least time per job, setup included.
    pub head: Share<T>,
    /// How many batches of all queues go before the head in order of time per job.
    pub head_rank: usize,
    /// Jobs in the last relaxation, and in the best set so far.
    pub taken: u64,
    pub best: u64,
}

impl<T: Time> Default for Stock<T> {
    fn default() -> Self {
        let (status, head) = (Status::Free, Share::none());
        Self { rungs: Vec::new(), status, head, head_rank: 0, taken: 0, best: 0 }
    }
}

impl<T: Time> Stock<T> {
    #[inline]
    fn first(&self, rungs: usize) -> Share<T> {
        rungs.checked_sub(1).map_or_else(Share::none, |last| self.rungs[last].prefix.clone())
    }

    #[inline]
    pub fn whole(&self) -> Share<T> {
        self.first(self.rungs.len())
    }

    /// The batches whose rank is below `rank`.
    #[inline]
    pub fn below(&self, rank: usize) -> Share<T> {
        self.first(self.rungs.partition_point(|rung| rung.rank < rank))
    }

    /// The total size of the shortest `jobs` jobs, if there are that many.
    #[inline]
    pub fn work_of(&self, jobs: u64) -> Option<T> {
        let rung = self.rungs.get(self.rungs.partition_point(|rung| rung.prefix.jobs < jobs))?;
        Some(rung.prefix.length.minus(&rung.size.times(rung.prefix.jobs - jobs)))
    }

    /// Finds the head if a setup takes `price`.
    #[inline]
    pub fn find_head(&mut self, price: &T) {
        let rungs = self.rungs.partition_point(|rung| {
            rung.size.weighted(rung.prefix.jobs) <= price.plus(&rung.prefix.length).weighted(1)
        });
        let prefix = self.first(rungs);
        self.head = Share { length: price.plus(&prefix.length), jobs: prefix.jobs };
    }

    /// Whether any set with `other` but not this queue is improved by swapping the two. Adds the
    /// batches that it looks at to `work`.
    pub fn dominates(&self, other: &Self, wins_ties: bool, work: &mut u64) -> bool {
        // Our total is convex in the count and theirs is linear between rungs, so rungs suffice.
        other.rungs.iter().rev().all(|Rung { prefix, .. }| {
            *work += 1;
            self.work_of(prefix.jobs).is_some_and(|ours| {
                if wins_ties { ours <= prefix.length } else { ours < prefix.length }
            })
        })
    }
}
