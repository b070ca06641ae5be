//! The jobs waiting in one queue, and how queues compare under each routing rule.

use super::{Order, Polling, Routing};
use crate::heap::MinHeap;
use crate::model::Batch;
use crate::number::Time;

pub(super) struct Backlog<T> {
    pub jobs: u64,
    /// The batches that a visit may serve: under `fcfs` those from `served` on, in a plain list.
    oldest_first: Vec<usize>,
    served: usize,
    by_size: MinHeap<T>,
    /// The total size. Kept only by the rules that read it.
    pub work: T,
    /// The batch that the rule judges the queue by comes first. Likewise.
    extreme: MinHeap<T>,
}

impl<T: Time> Default for Backlog<T> {
    fn default() -> Self {
        Self {
            jobs: 0,
            oldest_first: Vec::new(),
            served: 0,
            by_size: MinHeap::default(),
            work: T::zero(),
            extreme: MinHeap::default(),
        }
    }
}

#[inline]
fn reads_work(routing: Routing) -> bool {
    matches!(routing, Routing::SmallestMean | Routing::LeastWork | Routing::MostWork)
}

impl<T: Time> Backlog<T> {
    #[inline]
    pub fn clear(&mut self) {
        self.jobs = 0;
        self.work = T::zero();
        self.oldest_first.clear();
        self.served = 0;
        self.by_size.clear();
        self.extreme.clear();
    }

    /// Counts a new batch. It is not yet servable.
    #[inline(always)]
    pub fn add(&mut self, routing: Routing, id: usize, batch: &Batch<T>) {
        let size = &batch.processing;
        self.jobs += batch.count;
        if routing == Routing::Cyclic {
            return;
        }
        match routing {
            Routing::ShortestJob => self.extreme.push(size.clone(), id, ()),
            Routing::SmallestMax => self.extreme.push(T::zero().minus(size), id, ()),
            Routing::OldestJob => self.extreme.push(batch.release.clone(), id, ()),
            _ if reads_work(routing) => self.work = self.work.plus(&size.times(batch.count)),
            _ => {}
        }
    }

    #[inline(always)]
    pub fn make_servable(&mut self, policy: &Polling, id: usize, size: &T) {
        let key = match policy.order {
            Order::Fcfs => return self.oldest_first.push(id),
            Order::Spt => size.clone(),
            Order::Lpt => T::zero().minus(size),
        };
        self.by_size.push(key, id, ());
    }

    #[inline(always)]
    pub fn next_to_serve(&mut self, order: Order, batches: &[Batch<T>]) -> Option<usize> {
        match order {
            Order::Fcfs => self.oldest_first.get(self.served).copied(),
            _ => self.by_size.first_live(|id| batches[id].count == 0).map(|first| first.id),
        }
    }

    /// Records that `count` jobs of `batch` were served.
    #[inline(always)]
    pub fn remove(&mut self, routing: Routing, batch: &Batch<T>, count: u64, batches: &[Batch<T>]) {
        self.jobs -= count;
        self.served += usize::from(batch.count == 0);
        if routing == Routing::Cyclic {
            return;
        }
        if reads_work(routing) {
            self.work = self.work.minus(&batch.processing.times(count));
        }
        self.extreme.first_live(|id| batches[id].count == 0);
    }

    /// What the routing rules see of this queue.
    #[inline(always)]
    pub fn summary(&self) -> Summary<'_, T> {
        Summary {
            jobs: self.jobs,
            work: self.work.clone(),
            extreme: self.extreme.peek().map(|first| &first.key),
        }
    }
}

pub(super) struct Summary<'a, T> {
    jobs: u64,
    work: T,
    extreme: Option<&'a T>,
}

impl<T: Time> Summary<'_, T> {
    /// The summary after `count` jobs of a batch have gone, but not the whole batch.
    pub fn without(&self, size: &T, count: u64) -> Self {
        Self {
            jobs: self.jobs - count,
            work: self.work.minus(&size.times(count)),
            extreme: self.extreme,
        }
    }

    /// Whether `routing` strictly prefers this queue to `other`. Neither may be empty.
    #[inline(always)]
    pub fn beats(&self, other: &Self, routing: Routing) -> bool {
        match routing {
            Routing::LongestQueue => self.jobs > other.jobs,
            Routing::LeastWork => self.work < other.work,
            Routing::MostWork => self.work > other.work,
            Routing::SmallestMean => {
                self.work.weighted(other.jobs) < other.work.weighted(self.jobs)
            }
            Routing::ShortestJob | Routing::OldestJob => {
                self.extreme.zip(other.extreme).is_some_and(|(mine, theirs)| mine < theirs)
            }
            // These keys are negated sizes.
            Routing::SmallestMax => {
                self.extreme.zip(other.extreme).is_some_and(|(mine, theirs)| mine > theirs)
            }
            Routing::Cyclic | Routing::Random => false,
        }
    }
}
