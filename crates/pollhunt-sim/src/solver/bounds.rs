//! Two relaxations: one keeps the releases, the other the setups.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::problem::Problem;
use crate::number::Whole;

/// The jobs that a partial schedule has yet to serve.
pub(super) struct Rest<'a, N> {
    /// By batch, the jobs that wait for `floor`, their release and a setup unless they are `at`.
    pub left: &'a [u64],
    /// By batch, further jobs that need no setup and may begin at `time`.
    pub loose: &'a [u64],
    pub time: &'a N,
    pub floor: &'a N,
    pub at: usize,
}

/// A setup and the smallest jobs of its queue, for as long as they lower the time per job.
#[derive(Clone, Default)]
struct Visit<N> {
    length: N,
    jobs: u64,
    /// The cost if it begins at time 0.
    cost: N,
}

/// Working space, kept between calls.
#[derive(Default)]
pub(super) struct Relaxations<N> {
    waiting: BinaryHeap<Reverse<(N, u64)>>,
    now: N,
    cost: N,
    visits: Vec<Visit<N>>,
    others: Vec<(usize, u64)>,
}

impl<N: Whole> Relaxations<N> {
    /// The least cost if jobs may be interrupted and setups take none of the server's time.
    pub fn preemptive(&mut self, problem: &Problem<N>, rest: &Rest<N>) -> N {
        (self.now, self.cost) = (rest.time.clone(), N::zero());
        for (job, &count) in problem.jobs.iter().zip(rest.loose).filter(|(_, count)| **count > 0) {
            self.waiting.push(Reverse((job.processing.clone(), count)));
        }
        let elsewhere = rest.floor.plus(problem.setup);
        let left = || problem.jobs.iter().zip(rest.left).filter(|(_, count)| **count > 0);
        for (job, &count) in left().take_while(|(job, _)| job.release < elsewhere) {
            if job.queue == rest.at {
                self.arrive((&job.release).max(rest.floor), &job.processing, count);
            }
        }
        for (job, &count) in left() {
            if job.queue != rest.at || job.release >= elsewhere {
                self.arrive((&job.release).max(&elsewhere), &job.processing, count);
            }
        }
        while let Some(Reverse((size, count))) = self.waiting.pop() {
            self.cost = self.cost.plus(&self.now.serve(&size, count));
        }
        self.cost.clone()
    }

    #[inline]
    fn arrive(&mut self, time: &N, size: &N, count: u64) {
        while self.now < *time {
            let Some(Reverse((size, count))) = self.waiting.pop() else { break };
            let done = time.minus(&self.now).steps_within(&size, count);
            self.cost = self.cost.plus(&self.now.serve(&size, done));
            if done < count {
                self.waiting.push(Reverse((self.now.plus(&size).minus(time), 1)));
                if count - done > 1 {
                    self.waiting.push(Reverse((size, count - done - 1)));
                }
                break;
            }
        }
        self.now = time.clone();
        self.waiting.push(Reverse((size.clone(), count)));
    }

    /// The least cost if every job is there at once and each queue is set up only once.
    pub fn one_setup_each(&mut self, problem: &Problem<N>, by_size: &[usize], rest: &Rest<N>) -> N {
        self.visits.clear();
        let bare = Visit { length: problem.setup.clone(), ..Visit::default() };
        self.visits.resize(problem.queues, bare);
        self.others.clear();
        for &batch in by_size {
            let (job, left, mut count) =
                (&problem.jobs[batch], rest.left[batch], rest.loose[batch]);
            if left > 0 {
                let visit = &mut self.visits[job.queue];
                if job.queue != rest.at && job.processing.times(visit.jobs) < visit.length {
                    visit.cost = visit.cost.plus(&visit.length.serve(&job.processing, left));
                    visit.jobs += left;
                } else {
                    count += left;
                }
            }
            if count > 0 {
                self.others.push((batch, count));
            }
        }
        self.visits.retain(|visit| visit.jobs > 0);
        self.visits.sort_unstable_by(|a, b| a.length.times(b.jobs).cmp(&b.length.times(a.jobs)));

        let (mut now, mut cost) = (rest.time.clone(), N::zero());
        let size = |batch: usize| &problem.jobs[batch].processing;
        let mut others = self.others.iter().peekable();
        for visit in &self.visits {
            while let Some((batch, count)) =
                others.next_if(|(batch, _)| size(*batch).times(visit.jobs) < visit.length)
            {
                cost = cost.plus(&now.serve(size(*batch), *count));
            }
            cost = cost.plus(&visit.cost).plus(&now.times(visit.jobs));
            now = now.plus(&visit.length);
        }
        others.fold(cost, |cost, (batch, count)| cost.plus(&now.serve(size(*batch), *count)))
    }
}

/// The better of the two relaxations, before any job is served.
pub(super) fn whole_problem_bound<N: Whole>(problem: &Problem<N>) -> N {
    let left: Vec<u64> = problem.jobs.iter().map(|job| job.count).collect();
    let (loose, zero) = (vec![0; left.len()], N::zero());
    let rest = Rest { left: &left, loose: &loose, time: &zero, floor: &zero, at: usize::MAX };
    let mut relaxations = Relaxations::default();
    let bound = relaxations.preemptive(problem, &rest);
    if problem.queues == 1 {
        return bound;
    }
    bound.max(relaxations.one_setup_each(problem, &problem.by_size(), &rest))
}
