//! The linear relaxation of a phase: a queue's setup is spread over the jobs of its head, and
//! jobs are taken by least time, then lowest queue. No set beats the result, even on ties.

use std::cmp::Ordering;

use super::stock::{Share, Status, Stock};
use crate::number::Time;

pub(super) struct Relaxation<T> {
    /// By queue number.
    pub stocks: Vec<Stock<T>>,
    /// The queues that have candidates.
    pub queues: Vec<usize>,
    /// The size and queue of each batch, by rank.
    pub batches: Vec<(T, usize)>,
    /// `queues` in the order of their heads.
    pub by_head: Vec<usize>,
    /// How often a queue or a batch has been looked at.
    pub work: u64,
}

/// A solution. Each queue's part of it is in [`Stock::taken`].
pub(super) struct Relaxed<T> {
    pub jobs: u64,
    /// The length and the setups, both without `split`.
    pub length: T,
    pub setups: u64,
    /// The queue whose head is taken only in part. With none, the solution is a real set.
    pub split: Option<usize>,
}

impl<T> Default for Relaxation<T> {
    fn default() -> Self {
        let (queues, by_head) = (Vec::new(), Vec::new());
        Self { stocks: Vec::new(), queues, batches: Vec::new(), by_head, work: 0 }
    }
}

/// The last number in `0..=most` that `holds`, which is true of 0 and turns false only once.
#[inline]
fn last_that(most: u64, mut holds: impl FnMut(u64) -> bool) -> u64 {
    let (mut low, mut high) = (0, most + 1);
    while high - low > 1 {
        let middle = low + (high - low) / 2;
        if holds(middle) { low = middle } else { high = middle }
    }
    low
}

impl<T: Time> Relaxation<T> {
    /// Prepares the heads for setups that take `price`.
    pub fn set_price(&mut self, price: &T) {
        for queue in &self.queues {
            let stock = &mut self.stocks[*queue];
            stock.find_head(price);
            stock.head_rank = self.batches.partition_point(|(size, other)| {
                let tie = if other <= queue { Ordering::Less } else { Ordering::Greater };
                Share { length: size.clone(), jobs: 1 }.order(&stock.head, tie).is_lt()
            });
        }
        self.by_head.clone_from(&self.queues);
        let stocks = &self.stocks;
        self.by_head.sort_unstable_by(|a, b| stocks[*a].head.order(&stocks[*b].head, a.cmp(b)));
    }

    /// Takes all that goes before the batch of `rank`, but for the heads directly before it.
    #[inline]
    fn take_below(&mut self, rank: usize, price: &T) -> Relaxed<T> {
        self.work += self.queues.len() as u64;
        let mut total = Relaxed { jobs: 0, length: T::zero(), setups: 0, split: None };
        for queue in &self.queues {
            let stock = &mut self.stocks[*queue];
            stock.taken = 0;
            if stock.status == Status::Open
                || stock.status == Status::Free && stock.head_rank < rank
            {
                let prefix = stock.below(rank);
                stock.taken = prefix.jobs;
                total.jobs += prefix.jobs;
                total.length = total.length.plus(price).plus(&prefix.length);
                total.setups += 1;
            }
        }
        total
    }

    /// The most jobs within `capacity`, or `None` if the open queues' setups alone exceed it.
    pub fn solve(&mut self, price: &T, capacity: &T) -> Option<Relaxed<T>> {
        let ranks = self.batches.len() as u64;
        let rank =
            last_that(ranks, |rank| self.take_below(rank as usize, price).length <= *capacity);
        let rank = rank as usize;
        let mut total = self.take_below(rank, price);
        if total.length > *capacity {
            return None;
        }
        for queue in &self.by_head {
            let stock = &mut self.stocks[*queue];
            if stock.status != Status::Free || stock.head_rank != rank {
                continue;
            }
            let (head, room) = (&stock.head, capacity.minus(&total.length));
            if head.length > room {
                let room = room.weighted(head.jobs);
                stock.taken = last_that(head.jobs, |jobs| head.length.weighted(jobs) <= room);
                total.jobs += stock.taken;
                total.split = (stock.taken > 0).then_some(*queue);
                return Some(total);
            }
            stock.taken = head.jobs;
            total.jobs += head.jobs;
            total.length = total.length.plus(&head.length);
            total.setups += 1;
        }
        if let Some((size, queue)) = self.batches.get(rank) {
            let stock = &mut self.stocks[*queue];
            let count = stock.below(rank + 1).jobs - stock.taken;
            let jobs = capacity.minus(&total.length).steps_within(size, count);
            stock.taken += jobs;
            total.jobs += jobs;
            total.length = total.length.plus(&size.times(jobs));
        }
        Some(total)
    }

    /// Whether `relaxed`, the last solution, goes before the best set so far: it has more jobs,
    /// or less length, or fewer jobs of the highest queue in which they differ.
    pub fn beats(&self, relaxed: &Relaxed<T>, best: &Share<T>) -> bool {
        if relaxed.jobs != best.jobs {
            return relaxed.jobs > best.jobs;
        }
        let stocks = self.queues.iter().rev().map(|queue| &self.stocks[*queue]);
        let wins_ties = stocks.map(|stock| stock.taken.cmp(&stock.best)).find(|by| by.is_ne());
        let margin = best.length.minus(&relaxed.length);
        let (needed, margin) = match relaxed.split.map(|queue| &self.stocks[queue]) {
            Some(Stock { head, taken, .. }) => {
                (head.length.weighted(*taken), margin.weighted(head.jobs))
            }
            None => (T::Cost::default(), margin.weighted(1)),
        };
        if wins_ties == Some(Ordering::Less) { needed <= margin } else { needed < margin }
    }
}
