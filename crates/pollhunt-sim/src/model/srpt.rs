//! Preemptive shortest remaining time with no setups: a benchmark, and the clock of `om` and `mom`.

use std::borrow::Borrow;

use super::{Batch, Instance, Ticked, arrival_order};
use crate::heap::MinHeap;
use crate::number::{Rational, Time};

/// Identical jobs that the machine works through one after another.
#[derive(Debug, Clone)]
pub(crate) struct Stream<T> {
    pub id: usize,
    /// When the next of them completes, if nothing arrives.
    pub first_end: T,
    pub size: T,
    pub count: u64,
}

/// An online SRPT machine. Batches must arrive in order of release, numbered from 0.
#[derive(Debug)]
pub struct Srpt<T> {
    now: T,
    running: Option<Stream<T>>,
    /// Keyed by remaining time, then arrival; the payload is the count.
    waiting: MinHeap<T, u64>,
}

impl<T: Time> Default for Srpt<T> {
    fn default() -> Self {
        Self { now: T::zero(), running: None, waiting: MinHeap::default() }
    }
}

impl<T: Time> Srpt<T> {
    pub(crate) fn clear(&mut self) {
        self.now = T::zero();
        self.running = None;
        self.waiting.clear();
    }

    pub(crate) fn running(&self) -> Option<&Stream<T>> {
        self.running.as_ref()
    }

    /// Adds a batch. The machine must have been advanced to its release.
    #[inline(always)]
    pub(crate) fn arrive(&mut self, id: usize, batch: &Batch<T>) {
        self.now = batch.release.clone();
        let size = &batch.processing;
        if let Some(stream) = &mut self.running {
            if *size < stream.size && stream.count > 1 {
                // The newcomer goes before the jobs that have not begun.
                self.waiting.push(stream.size.clone(), stream.id, stream.count - 1);
                stream.count = 1;
            }
            let left = stream.first_end.minus(&self.now);
            if left <= *size {
                self.waiting.push(size.clone(), id, batch.count);
                return;
            }
            self.waiting.push(left, stream.id, 1);
        }
        let first_end = self.now.plus(size);
        self.running = Some(Stream { id, first_end, size: size.clone(), count: batch.count });
    }

    /// Works until `time`, or to the end. Reports each `(id, first completion, size, count)`.
    #[inline(always)]
    pub(crate) fn advance(&mut self, time: Option<&T>, mut done: impl FnMut(usize, &T, &T, u64)) {
        while let Some(stream) = &mut self.running {
            let count = match time {
                Some(time) if stream.first_end > *time => return,
                Some(time) if stream.count > 1 => {
                    1 + time.minus(&stream.first_end).steps_within(&stream.size, stream.count - 1)
                }
                _ => stream.count,
            };
            done(stream.id, &stream.first_end, &stream.size, count);
            self.now = stream.first_end.plus(&stream.size.times(count - 1));
            if count < stream.count {
                stream.count -= count;
                stream.first_end = self.now.plus(&stream.size);
                return;
            }
            self.running = self.waiting.pop().map(|next| Stream {
                id: next.id,
                first_end: self.now.plus(&next.key),
                size: next.key,
                count: next.payload,
            });
        }
    }

    /// The unweighted cost of `arrivals`, which are in order of release, or `None` on overflow.
    #[inline]
    pub fn cost(
        &mut self,
        arrivals: impl IntoIterator<Item = impl Borrow<Batch<T>>>,
    ) -> Option<T::Cost> {
        self.clear();
        let mut cost = T::Cost::default();
        let mut add = |_, first_end: &T, size: &T, count| {
            cost += first_end.minus(size).completions(size, count);
        };
        for (id, batch) in arrivals.into_iter().enumerate() {
            let batch = batch.borrow();
            self.advance(Some(&batch.release), &mut add);
            self.arrive(id, batch);
        }
        self.advance(None, &mut add);
        (!self.now.overflowed()).then_some(cost)
    }
}

fn cost_in_file_order<T: Time + Ord>(jobs: &[Batch<T>]) -> Option<T::Cost> {
    Srpt::default().cost(arrival_order(jobs).into_iter().map(|index| &jobs[index]))
}

/// The exact `srpt` cost of a valid instance whose weights are equal.
pub fn srpt_cost(instance: &Instance) -> Rational {
    Ticked::new(instance)
        .and_then(|ticked| {
            Some(ticked.exact(cost_in_file_order(&ticked.jobs)?) * &instance.jobs[0].weight)
        })
        .unwrap_or_else(|| srpt_cost_on_fractions(instance))
}

pub(crate) fn srpt_cost_on_fractions(instance: &Instance) -> Rational {
    cost_in_file_order(&instance.jobs).expect("fractions do not overflow")
        * &instance.jobs[0].weight
}

/// The `srpt` schedule of a valid instance as `(batch, start, end, jobs completed)`, in time order.
pub fn srpt_pieces(instance: &Instance) -> Vec<(usize, Rational, Rational, u64)> {
    let order = arrival_order(&instance.jobs);
    let mut machine = Srpt::default();
    let mut pieces: Vec<(usize, Rational, Rational, u64)> = Vec::new();
    let mut worked = |id: usize, end: Rational, count: u64| {
        let batch = order[id];
        let release = &instance.jobs[batch].release;
        let start = pieces.last().map_or(release, |last| release.max(&last.2)).clone();
        match pieces.last_mut() {
            Some(last) if last.0 == batch => (last.2, last.3) = (end, last.3 + count),
            _ if count > 0 || start < end => pieces.push((batch, start, end, count)),
            _ => {}
        }
    };
    for (id, batch) in order.iter().map(|index| &instance.jobs[*index]).enumerate() {
        machine.advance(Some(&batch.release), |id, first_end: &Rational, size, count| {
            worked(id, first_end + size.times(count - 1), count);
        });
        if let Some(stream) = machine.running() {
            worked(stream.id, batch.release.clone(), 0);
        }
        machine.arrive(id, batch);
    }
    machine.advance(None, |id, first_end, size, count| {
        worked(id, first_end + size.times(count - 1), count);
    });
    pieces
}
