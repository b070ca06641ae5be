//! The variable `rate` of one queue: the least time per unit of weight over all prefixes of its jobs.

use crate::heap::MinHeap;
use crate::model::Batch;
use crate::number::{Real, Time};

/// A job lowers the rate of a prefix just if its p/w is below that rate. So an arrival can only
/// push jobs out of the best prefix, which is built anew only when the server leaves the queue.
pub(super) struct Rates<T: Time> {
    /// The waiting batches by p/w.
    all: MinHeap<T::Real>,
    /// While the server is elsewhere: the best prefix by its negated p/w.
    prefix: MinHeap<T::Real>,
    /// The setup plus the sizes of that prefix, and its weight.
    time: T,
    weight: T,
}

fn ratio<T: Time>(time: &T, weight: &T) -> T::Real {
    time.to_real(1.0) / weight.to_real(1.0)
}

impl<T: Time> Rates<T> {
    pub fn new() -> Self {
        let (all, prefix) = Default::default();
        Self { all, prefix, time: T::zero(), weight: T::zero() }
    }

    pub fn start(&mut self, setup: &T) {
        self.all.clear();
        self.empty_prefix(setup);
    }

    pub fn empty_prefix(&mut self, setup: &T) {
        self.prefix.clear();
        (self.time, self.weight) = (setup.clone(), T::zero());
    }

    pub fn add(&mut self, id: usize, batch: &Batch<T>) {
        self.all.push(ratio(&batch.processing, &batch.weight), id, ());
    }

    pub fn forget_spent(&mut self, batches: &[Batch<T>]) {
        self.all.first_live(|id| batches[id].count == 0);
    }

    /// Takes a waiting batch into the prefix, and drops those that no longer lower its rate.
    pub fn offer(&mut self, id: usize, batches: &[Batch<T>]) {
        let totals = |id: usize| {
            let Batch { processing, weight, count, .. } = &batches[id];
            (processing.times(*count), weight.times(*count))
        };
        let (time, weight) = totals(id);
        self.prefix.push(T::Real::count(0) - ratio(&time, &weight), id, ());
        (self.time, self.weight) = (self.time.plus(&time), self.weight.plus(&weight));
        while let Some(worst) = self.prefix.peek() {
            let (time, weight) = totals(worst.id);
            if weight == self.weight || ratio(&time, &weight) <= ratio(&self.time, &self.weight) {
                return;
            }
            (self.time, self.weight) = (self.time.minus(&time), self.weight.minus(&weight));
            self.prefix.pop();
        }
    }

    /// The time and the weight of the best prefix. With no setup to share, that is one job.
    pub fn best<'a>(&'a self, switches: bool, batches: &'a [Batch<T>]) -> (&'a T, &'a T) {
        match self.all.peek().filter(|_| !switches) {
            Some(first) => (&batches[first.id].processing, &batches[first.id].weight),
            None => (&self.time, &self.weight),
        }
    }
}
