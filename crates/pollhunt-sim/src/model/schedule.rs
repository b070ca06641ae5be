//! Schedules as lists of runs: building them from an order, and checking them.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use super::{Batch, Instance};
use crate::number::{Count, Rational, Time, deserialize_count, deserialize_result};

/// Jobs of one batch served back to back.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Run {
    /// The index in the instance's `jobs`, from 0.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub batch: usize,
    /// When the first job begins, after any setup.
    #[serde(deserialize_with = "deserialize_result")]
    pub start: Rational,
    /// How many jobs.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub count: u64,
}

/// Something the server does. It is idle between events.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Event {
    /// One setup.
    Setup {
        /// When it begins.
        start: Rational,
        /// The queue it is for.
        queue: usize,
    },
    /// Several setups in a row, passing through empty queues in the order of the routing table.
    Tour {
        /// When the first begins.
        start: Rational,
        /// When the last ends.
        end: Rational,
        /// The queue that the last is for.
        queue: usize,
    },
    /// Service.
    Run(Run),
}

/// Serves `(batch, count)` pieces in the given order, each as early as an offline server can.
/// Calls `on_run` with each piece's start, and returns the cost.
pub fn order_cost<'a, T: Time>(
    setup_of: impl Fn(usize) -> &'a T,
    jobs: &[Batch<T>],
    pieces: impl IntoIterator<Item = (usize, u64)>,
    mut on_run: impl FnMut(usize, &T, u64),
) -> T::Cost {
    let (mut now, mut at, mut cost) = (T::zero(), 0, T::Cost::default());
    for (index, count) in pieces {
        let batch = &jobs[index];
        if batch.queue != at {
            now = now.plus(setup_of(batch.queue));
            at = batch.queue;
        }
        let start = batch.release.later(&now);
        cost += start.weighed_completions(&batch.processing, &batch.weight, count);
        on_run(index, &start, count);
        now = start.plus(&batch.processing.times(count));
    }
    cost
}

/// By how much the flow time of `jobs` is below their weighted sum of completion times.
pub fn weighted_releases<T: Time>(jobs: &[Batch<T>]) -> T::Cost {
    let mut sum = T::Cost::default();
    jobs.iter().for_each(|job| sum += job.weight.weigh(job.release.weighted(job.count)));
    sum
}

/// Joins runs of one batch that follow without a pause, so that equal schedules compare equal.
pub(crate) fn joined(instance: &Instance, mut runs: Vec<Run>) -> Vec<Run> {
    runs.dedup_by(|next, run| {
        let continues = next.batch == run.batch
            && next.start == &run.start + instance.jobs[run.batch].processing.times(run.count);
        if continues {
            run.count += next.count;
        }
        continues
    });
    runs
}

/// The cost of `runs`, or why they are no feasible schedule that serves every job once.
pub(crate) fn feasible_cost(instance: &Instance, runs: &[Run]) -> Result<Rational, String> {
    let mut left: Vec<u64> = instance.jobs.iter().map(|batch| batch.count).collect();
    let (mut free, mut at, mut cost) = (Rational::ZERO, 0, Rational::ZERO);
    for (index, Run { batch: id, start, count }) in runs.iter().enumerate() {
        let fault = |why: String| Err(format!("runs[{index}] {why}"));
        let Some(batch) = instance.jobs.get(*id) else {
            return fault(format!("names batch {id}, which does not exist"));
        };
        if *count == 0 || *count > left[*id] {
            return fault(format!(
                "serves {count} jobs of batch {id}, which has {} left",
                left[*id]
            ));
        }
        if *start < batch.release {
            return fault(format!("starts at {start}, before its release at {}", batch.release));
        }
        let ready = if batch.queue == at { free } else { free + instance.setup.of(batch.queue) };
        if *start < ready {
            return fault(format!("starts at {start}, before the server is ready at {ready}"));
        }
        left[*id] -= count;
        cost += start.weighed_completions(&batch.processing, &batch.weight, *count);
        (free, at) = (start + batch.processing.times(*count), batch.queue);
    }
    match left.iter().position(|count| *count > 0) {
        Some(id) => Err(format!("runs leave {} jobs of batch {id} unserved", left[id])),
        None => Ok(cost),
    }
}
