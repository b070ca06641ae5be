//! Preemptive weighted shortest processing time with no setups. On many small jobs it stands in for `opt`.

use super::Batch;
use crate::heap::{Keyed, MinHeap};
use crate::number::Time;

/// Always works on the job with the least size over weight. `arrivals` are in order of release.
/// `done` hears of jobs that are completed in a row: their batch, the first completion and their number.
pub fn preemptive_wspt<T: Time>(arrivals: &[Batch<T>], mut done: impl FnMut(usize, &T, u64)) {
    // The payload is what is left of a batch's next job, and its jobs.
    let (mut waiting, mut now) = (MinHeap::<T::Real, (T, u64)>::default(), T::zero());
    for (next, batch) in arrivals.iter().map(Some).chain([None]).enumerate() {
        let until = batch.map(|batch| &batch.release);
        while let Some(Keyed { key, id, payload: (left, count) }) = waiting.pop() {
            let (size, first_end) = (&arrivals[id].processing, now.plus(&left));
            let finished = match until {
                Some(time) if first_end > *time => 0,
                Some(time) => 1 + time.minus(&first_end).steps_within(size, count - 1),
                None => count,
            };
            if finished > 0 {
                done(id, &first_end, finished);
            }
            let next_end = first_end.plus(&size.times(finished));
            if let Some(time) = until.filter(|_| finished < count) {
                waiting.push(key, id, (next_end.minus(time), count - finished));
                break;
            }
            now = next_end.minus(size);
        }
        if let Some(Batch { release, processing, weight, count, .. }) = batch {
            now = release.clone();
            let ratio = processing.to_real(1.0) / weight.to_real(1.0);
            waiting.push(ratio, next, (processing.clone(), *count));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heavy_job_interrupts_a_batch() {
        let heavy = Batch { weight: 9, ..Batch::new(1, 5, 3, 2) };
        let mut completions = Vec::new();
        preemptive_wspt(&[Batch::new(1, 0i64, 2, 4), heavy], |id, first_end, count| {
            completions.push((id, *first_end, count));
        });
        assert_eq!(completions, [(0, 2, 2), (1, 8, 2), (0, 12, 2)]);
    }
}
