//! Two relaxations: one keeps the releases, the other the setups.

use super::pace::Pace;
use super::preemptive::Preemptive;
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

/// A setup and the fastest jobs of its queue, for as long as they improve its pace.
#[derive(Clone)]
struct Visit<N> {
    pace: Pace<N>,
    /// The cost if it begins at time 0.
    cost: N,
}

/// Working space, kept between calls.
#[derive(Default)]
pub(super) struct Relaxations<'a, N> {
    pub preemptive: Preemptive<'a, N>,
    visits: Vec<Visit<N>>,
    others: Vec<(usize, u64)>,
}

impl<N: Whole> Relaxations<'_, N> {
    /// The least cost if every job is there at once and each queue is set up only once.
    pub fn one_setup_each(&mut self, problem: &Problem<N>, by_pace: &[usize], rest: &Rest<N>) -> N {
        self.visits.clear();
        self.visits.extend(problem.setups.iter().map(|setup| Visit {
            pace: Pace { length: setup.clone(), weight: N::zero() },
            cost: N::zero(),
        }));
        self.others.clear();
        for &batch in by_pace {
            let (job, left, mut count) =
                (&problem.jobs[batch], rest.left[batch], rest.loose[batch]);
            if left > 0 {
                let Visit { pace, cost } = &mut self.visits[job.queue];
                if job.queue != rest.at && problem.is_faster(job, pace) {
                    *cost = cost.plus(&problem.run(&mut pace.length, job, left));
                    pace.weight = pace.weight.plus(&problem.weigh(N::of(left), job));
                } else {
                    count += left;
                }
            }
            if count > 0 {
                self.others.push((batch, count));
            }
        }
        self.visits.retain(|visit| visit.pace.weight.is_positive());
        self.visits.sort_unstable_by(|a, b| a.pace.cmp(&b.pace));

        let (mut now, mut total) = (rest.time.clone(), N::zero());
        let others = self.others.iter().map(|(batch, count)| (&problem.jobs[*batch], *count));
        let mut others = others.peekable();
        for Visit { pace, cost } in &self.visits {
            while let Some((job, count)) = others.next_if(|(job, _)| problem.is_faster(job, pace)) {
                total = total.plus(&problem.run(&mut now, job, count));
            }
            total = total.plus(cost).plus(&now.weighed(&pace.weight));
            now = now.plus(&pace.length);
        }
        others.fold(total, |total, (job, count)| total.plus(&problem.run(&mut now, job, count)))
    }
}

/// The better of the two relaxations, before any job is served.
pub(super) fn whole_problem_bound<N: Whole>(problem: &Problem<N>) -> N {
    let left: Vec<u64> = problem.jobs.iter().map(|job| job.count).collect();
    let (loose, zero) = (vec![0; left.len()], N::zero());
    let rest = Rest { left: &left, loose: &loose, time: &zero, floor: &zero, at: usize::MAX };
    let mut relaxations = Relaxations::default();
    let bound = relaxations.preemptive.cost(problem, &rest);
    if problem.queues() == 1 {
        return bound;
    }
    bound.max(relaxations.one_setup_each(problem, &problem.by_pace(), &rest))
}
