//! The jobs waiting in one queue, as a visit policy needs them.

use super::rates::Rates;
use crate::heap::{Keyed, MinHeap};
use crate::model::Batch;
use crate::number::Time;

/// What some formula needs to be kept.
#[derive(Clone, Copy)]
pub(super) struct Needs {
    pub work: bool,
    pub shortest: bool,
    pub longest: bool,
    pub order: bool,
    /// `weight` or `rate`.
    pub weights: bool,
    pub rate: bool,
}

pub(super) struct Lane<T: Time> {
    pub waiting: u64,
    pub work: T,
    pub weight: T,
    pub rates: Box<Rates<T>>,
    /// The batches of `oldest_first` that `rates` has been offered.
    offered: usize,
    /// From `served` on, where the first has a job waiting.
    oldest_first: Vec<usize>,
    served: usize,
    shortest: MinHeap<T>,
    /// By the negated size.
    longest: MinHeap<T>,
    /// Under an `order`: by its value, the batches that a gate has let in. A later gate may be
    /// earlier, so each is tested again when it comes first.
    admitted: MinHeap<T::Real>,
    /// The others, oldest first, with that value.
    outside: MinHeap<(), T::Real>,
}

impl<T: Time> Lane<T> {
    pub fn new() -> Self {
        let (oldest_first, shortest, longest, admitted, outside) = Default::default();
        let (work, weight, rates) = (T::zero(), T::zero(), Box::new(Rates::new()));
        Self {
            waiting: 0,
            work,
            weight,
            rates,
            offered: 0,
            oldest_first,
            served: 0,
            shortest,
            longest,
            admitted,
            outside,
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        (self.waiting, self.work, self.served) = (0, T::zero(), 0);
        self.oldest_first.clear();
        self.shortest.clear();
        self.longest.clear();
        self.admitted.clear();
        self.outside.clear();
    }

    /// Follows [`Self::clear`], if some formula reads weights.
    pub fn clear_weights(&mut self, setup: &T) {
        (self.weight, self.offered) = (T::zero(), 0);
        self.rates.start(setup);
    }

    /// The server has left, so its best prefix must be found anew.
    pub fn leave(&mut self, setup: &T) {
        self.offered = self.served;
        self.rates.empty_prefix(setup);
    }

    /// Brings its best prefix up to date, and returns the batches that this took a look at.
    pub fn update_rate(&mut self, batches: &[Batch<T>]) -> u64 {
        let new = &self.oldest_first[self.offered..];
        new.iter()
            .filter(|id| batches[**id].count > 0)
            .for_each(|id| self.rates.offer(*id, batches));
        self.offered += new.len();
        new.len() as u64
    }

    #[inline(always)]
    pub fn add(&mut self, needs: Needs, id: usize, batch: &Batch<T>) {
        let size = &batch.processing;
        self.waiting += batch.count;
        self.oldest_first.push(id);
        if needs.work {
            self.work = self.work.plus(&size.times(batch.count));
        }
        if needs.weights {
            self.add_weight(needs, id, batch);
        }
        if needs.shortest {
            self.shortest.push(size.clone(), id, ());
        }
        if needs.longest {
            self.longest.push(T::zero().minus(size), id, ());
        }
    }

    #[inline(never)]
    fn add_weight(&mut self, needs: Needs, id: usize, batch: &Batch<T>) {
        self.weight = self.weight.plus(&batch.weight.times(batch.count));
        if needs.rate {
            self.rates.add(id, batch);
        }
    }

    #[inline(never)]
    fn remove_weight(&mut self, batch: &Batch<T>, count: u64, batches: &[Batch<T>]) {
        self.weight = self.weight.minus(&batch.weight.times(count));
        self.rates.forget_spent(batches);
    }

    /// Gives a new batch its value of `order`.
    #[inline]
    pub fn rank(&mut self, id: usize, value: T::Real) {
        self.outside.push((), id, value);
    }

    /// Records that `count` jobs of `batch` were served.
    #[inline(always)]
    pub fn remove(&mut self, needs: Needs, batch: &Batch<T>, count: u64, batches: &[Batch<T>]) {
        let is_spent = |id: usize| batches[id].count == 0;
        self.waiting -= count;
        while self.oldest().is_some_and(is_spent) {
            self.served += 1;
        }
        if needs.work {
            self.work = self.work.minus(&batch.processing.times(count));
        }
        if needs.weights {
            self.remove_weight(batch, count, batches);
        }
        if needs.shortest {
            self.shortest.first_live(is_spent);
        }
        if needs.longest {
            self.longest.first_live(is_spent);
        }
        if needs.order {
            self.admitted.first_live(is_spent);
        }
    }

    #[inline(always)]
    pub fn oldest(&self) -> Option<usize> {
        self.oldest_first.get(self.served).copied()
    }

    pub fn shortest(&self) -> Option<usize> {
        self.shortest.peek().map(|first| first.id)
    }

    pub fn longest(&self) -> Option<usize> {
        self.longest.peek().map(|first| first.id)
    }

    /// The batch that goes next under `gate`. `moves` counts those that it puts outside again.
    #[inline(always)]
    pub fn next(
        &mut self,
        needs: Needs,
        gate: Option<&T>,
        batches: &[Batch<T>],
        moves: &mut u64,
    ) -> Option<usize> {
        let admits = |id: &usize| gate.is_none_or(|gate| batches[*id].release <= *gate);
        match needs.order {
            true => self.next_in_order(admits, batches, moves),
            false => self.oldest().filter(admits),
        }
    }

    fn next_in_order(
        &mut self,
        admits: impl Fn(&usize) -> bool,
        batches: &[Batch<T>],
        moves: &mut u64,
    ) -> Option<usize> {
        while self.outside.peek().is_some_and(|oldest| admits(&oldest.id)) {
            let Keyed { id, payload, .. } = self.outside.pop()?;
            self.admitted.push(payload, id, ());
        }
        while !admits(&self.admitted.first_live(|id| batches[id].count == 0)?.id) {
            let Keyed { key, id, .. } = self.admitted.pop()?;
            self.outside.push((), id, key);
            *moves += 1;
        }
        self.admitted.peek().map(|first| first.id)
    }

    /// The batch that goes next under any gate that admits it and is before the release of the other.
    pub fn first_and_next_outside(&self, needs: Needs) -> (Option<usize>, Option<usize>) {
        match needs.order {
            true => (
                self.admitted.peek().map(|first| first.id),
                self.outside.peek().map(|next| next.id),
            ),
            false => (self.oldest(), None),
        }
    }
}
