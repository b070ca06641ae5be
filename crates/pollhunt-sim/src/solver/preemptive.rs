//! The least cost if jobs may be interrupted and setups take none of the server's time.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::binary_heap::PeekMut;

use super::bounds::Rest;
use super::pace::ByPace;
use super::problem::Problem;
use crate::model::Batch;
use crate::number::Whole;

/// Working space, kept between calls.
#[derive(Default)]
pub(super) struct Preemptive<'a, N> {
    even: ShortestRemaining<N>,
    weighted: MeanBusyTime<'a, N>,
}

impl<'a, N: Whole> Preemptive<'a, N> {
    pub fn cost(&mut self, problem: &Problem<'a, N>, rest: &Rest<N>) -> N {
        match problem.only_weight {
            Some(weight) => {
                let machine = &mut self.even;
                (machine.now, machine.cost) = (rest.time.clone(), N::zero());
                arrivals(problem, rest, |time, job, count| machine.arrive(time, job, count));
                machine.finish().weighed(weight)
            }
            None => {
                let machine = &mut self.weighted;
                (machine.now, machine.cost) = (rest.time.clone(), N::zero());
                arrivals(problem, rest, |time, job, count| machine.arrive(time, job, count));
                machine.finish()
            }
        }
    }
}

/// Tells `arrive`, in order of time, when the jobs of `rest` can begin at the soonest.
#[inline]
fn arrivals<'a, N: Whole>(
    problem: &Problem<'a, N>,
    rest: &Rest<N>,
    mut arrive: impl FnMut(&N, &'a Batch<N>, u64),
) {
    let some =
        |counts| problem.jobs.iter().zip(counts).filter(|(_, count): &(_, &u64)| **count > 0);
    for (job, &count) in some(rest.loose) {
        arrive(rest.time, job, count);
    }
    let (first, last) =
        (rest.floor.plus(problem.shortest_setup), rest.floor.plus(problem.longest_setup));
    for (job, &count) in some(rest.left).take_while(|(job, _)| job.release < first) {
        if job.queue == rest.at {
            arrive((&job.release).max(rest.floor), job, count);
        }
    }
    let mut others =
        some(rest.left).filter(|(job, _)| job.queue != rest.at || job.release >= first).peekable();
    if first < last {
        // Setups of different lengths put these out of the order of their releases.
        let mut early = Vec::new();
        while let Some((job, count)) = others.next_if(|(job, _)| job.release < last) {
            let ready = problem.switched(rest.floor, rest.at, job.queue);
            early.push((ready.later(&job.release), job, *count));
        }
        early.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        early.into_iter().for_each(|(time, job, count)| arrive(&time, job, count));
    }
    others.for_each(|(job, &count)| arrive((&job.release).max(&last), job, count));
}

/// For equal weights: always runs the job with the least time left, which is optimal.
#[derive(Default)]
struct ShortestRemaining<N> {
    waiting: BinaryHeap<Reverse<(N, u64)>>,
    now: N,
    cost: N,
}

impl<N: Whole> ShortestRemaining<N> {
    #[inline]
    fn arrive(&mut self, time: &N, job: &Batch<N>, count: u64) {
        while self.now < *time {
            let Some(mut first) = self.waiting.peek_mut() else { break };
            let (size, count) = first.0.clone();
            let done = time.minus(&self.now).steps_within(&size, count);
            self.cost = self.cost.plus(&self.now.serve(&size, done));
            if done == count {
                PeekMut::pop(first);
                continue;
            }
            first.0 = (self.now.plus(&size).minus(time), 1);
            drop(first);
            if count - done > 1 {
                self.waiting.push(Reverse((size, count - done - 1)));
            }
            break;
        }
        self.now = time.clone();
        self.waiting.push(Reverse((job.processing.clone(), count)));
    }

    fn finish(&mut self) -> &N {
        // One sort is quicker than emptying the heap.
        let mut rest = std::mem::take(&mut self.waiting).into_vec();
        rest.sort_unstable_by(|a, b| a.0.0.cmp(&b.0.0));
        for Reverse((size, count)) in rest.drain(..) {
            self.cost = self.cost.plus(&self.now.serve(&size, count));
        }
        self.waiting = rest.into();
        &self.cost
    }
}

/// For any weights: always runs the job of the best pace, and charges each job for the mean time
/// at which it runs plus half its size. No schedule pays less by that measure, and one that
/// interrupts nothing pays its true cost.
///
/// So a job is charged in full when it begins, as if it ran to its end. A pause then costs the
/// share of its weight that is still to run.
#[derive(Default)]
struct MeanBusyTime<'a, N> {
    waiting: BinaryHeap<Reverse<(ByPace<'a, N>, Progress<N>)>>,
    now: N,
    cost: N,
}

#[derive(PartialEq, Eq, PartialOrd, Ord)]
enum Progress<N> {
    Paused { since: N, time_left: N },
    Unbegun { count: u64 },
}

impl<'a, N: Whole> MeanBusyTime<'a, N> {
    fn arrive(&mut self, time: &N, job: &'a Batch<N>, count: u64) {
        while self.now < *time && self.run_next(Some(time)) {}
        self.now = time.clone();
        self.waiting.push(Reverse((ByPace(job), Progress::Unbegun { count })));
    }

    fn finish(&mut self) -> N {
        while self.run_next(None) {}
        self.cost.clone()
    }

    /// Runs the first entry, but not past `limit`. Says whether there was one.
    fn run_next(&mut self, limit: Option<&N>) -> bool {
        let Some(Reverse((ByPace(job), progress))) = self.waiting.pop() else { return false };
        let mut put_back = |progress| self.waiting.push(Reverse((ByPace(job), progress)));
        let cost = match progress {
            Progress::Paused { since, time_left } => {
                let pause = self.now.minus(&since).weighed(&job.weight);
                self.now = self.now.plus(&time_left);
                pause.share(&time_left, &job.processing)
            }
            Progress::Unbegun { count } => {
                let begun = limit
                    .map_or(count, |end| end.minus(&self.now).steps_below(&job.processing, count));
                if begun < count {
                    put_back(Progress::Unbegun { count: count - begun });
                }
                self.now.serve(&job.processing, begun).weighed(&job.weight)
            }
        };
        self.cost = self.cost.plus(&cost);
        if let Some(limit) = limit.filter(|limit| self.now > **limit) {
            put_back(Progress::Paused { since: limit.clone(), time_left: self.now.minus(limit) });
        }
        true
    }
}
