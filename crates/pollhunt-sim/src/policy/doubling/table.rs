//! A phase's choice by dynamic programming over the number of jobs. Unlike branch and bound, it
//! does not mind ties, but it needs a cell for each queue and each number of jobs.

use std::ops::Range;

use super::stock::Stock;
use crate::number::Time;

/// The most cells, of four bytes each.
pub(super) const MOST_CELLS: u64 = 40_000_000;

/// Adds one queue to the table.
struct Step<'a, T> {
    /// The least length of each number of jobs without this queue, and with it.
    before: &'a [T],
    after: &'a mut [T],
    /// The length of this queue's shortest jobs with their setup, from one job on.
    lengths: &'a [T],
    taken: &'a mut [u32],
}

impl<T: Time> Step<'_, T> {
    /// Fills the cells `totals`, whose best numbers of jobs from earlier queues lie in `earlier`.
    /// The lengths are convex, so that number grows with the total.
    fn fill(&mut self, totals: Range<usize>, earlier: Range<usize>) {
        if totals.is_empty() {
            return;
        }
        let total = totals.start.midpoint(totals.end);
        let length = |others: usize| self.before[others].plus(&self.lengths[total - others - 1]);
        let first = earlier.start.max(total.saturating_sub(self.lengths.len()));
        let mut best = (first, length(first));
        for others in first + 1..earlier.end.min(total) {
            let length = length(others);
            if length <= best.1 {
                best = (others, length);
            }
        }
        (self.after[total], self.taken[total]) = match self.before.get(total) {
            Some(without) if *without <= best.1 => (without.clone(), 0),
            _ => (best.1, (total - best.0) as u32),
        };
        self.fill(totals.start..total, earlier.start..best.0 + 1);
        self.fill(total + 1..totals.end, best.0..earlier.end);
    }
}

/// Sets [`Stock::best`] of each of `queues`, which rise. No set has more than `most` jobs.
pub(super) fn choose<T: Time>(
    stocks: &mut [Stock<T>],
    queues: &[usize],
    (setup, capacity): (&T, &T),
    most: u64,
) {
    let mut least = vec![T::zero()];
    let mut rows = Vec::new();
    for queue in queues {
        let works = (1..=most).map_while(|jobs| stocks[*queue].work_of(jobs));
        let lengths: Vec<T> = works.map(|work| setup.plus(&work)).collect();
        let cells = (least.len() + lengths.len()).min(most as usize + 1);
        let (mut after, mut taken) = (vec![T::zero(); cells], vec![0; cells]);
        Step { before: &least, after: &mut after, lengths: &lengths, taken: &mut taken }
            .fill(1..cells, 0..least.len());
        after.truncate(after.partition_point(|length| length <= capacity));
        least = after;
        rows.push(taken);
    }
    let mut jobs = least.len() - 1;
    for (queue, taken) in queues.iter().zip(rows).rev() {
        stocks[*queue].best = taken[jobs].into();
        jobs -= taken[jobs] as usize;
    }
}
