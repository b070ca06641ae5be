//! Dominance rules. `docs/solver.md` gives the argument for each.
//!
//! They read `left`, which must already exclude the jobs of the tail.

use super::Tree;
use super::tail::{Tail, spare_gain};
use crate::model::Batch;
use crate::number::Whole;
use crate::solver::pace::ByPace;
use crate::solver::problem::State;

impl<N: Whole> Tree<'_, '_, '_, N> {
    fn unserved(&self) -> impl DoubleEndedIterator<Item = &Batch<N>> {
        self.problem.jobs.iter().zip(&self.left).filter(|(_, left)| **left > 0).map(|(job, _)| job)
    }

    pub(super) fn last_release(&self) -> N {
        self.unserved().next_back().map_or_else(N::zero, |job| job.release.clone())
    }

    /// Whether another job could be served first without delaying `batch`.
    pub(super) fn wastes_a_gap(&self, state: &State<N>, batch: usize) -> bool {
        let (problem, next) = (self.problem, &self.problem.jobs[batch]);
        let start = problem.start(state, batch);
        self.unserved().take_while(|job| job.release <= start).any(|job| {
            let begin = problem.switched(&state.time, state.at, job.queue).later(&job.release);
            problem.switched(&begin.plus(&job.processing), job.queue, next.queue) <= start
                && (begin < start || next.processing.is_positive())
        })
    }

    /// Whether `batch` should have gone before the job of `previous` that ends at `time`.
    pub(super) fn should_swap(&self, previous: usize, time: &N, batch: usize) -> bool {
        let (previous, next) = (&self.problem.jobs[previous], &self.problem.jobs[batch]);
        previous.queue == next.queue
            && ByPace(next) < ByPace(previous)
            && next.release.plus(&previous.processing) <= *time
    }

    /// How many jobs of `batch` may go from `start` before a faster one of its queue must.
    pub(super) fn longest_piece(&self, batch: usize, start: &N, last_release: &N) -> u64 {
        let (next, left) = (&self.problem.jobs[batch], self.left[batch]);
        self.unserved()
            .filter_map(|job| self.problem.overtakes(job, next, last_release))
            .min()
            .map_or(left, |limit| limit.minus(start).steps_below(&next.processing, left))
    }

    /// The most that unserved jobs can gain by going before one more job of `batch`, net of the
    /// setups on the way from `at` back to its queue.
    fn gain_from_waiting(&mut self, batch: usize, at: usize) -> N {
        let (problem, own) = (self.problem, &self.problem.jobs[batch]);
        self.gains.clear();
        self.gains.resize(problem.queues(), N::zero());
        for &other in &self.by_pace {
            let job = &problem.jobs[other];
            let gain = problem.swap_gain(job, own);
            if !gain.is_positive() {
                break;
            }
            self.gains[job.queue] = self.gains[job.queue].plus(&gain.times(self.left[other]));
        }
        let at_home = std::mem::take(&mut self.gains[own.queue]);
        let setup = |queue: usize| problem.weigh(problem.setups[queue].clone(), own);
        let away = self.gains.iter().enumerate().fold(N::zero(), |sum, (queue, gain)| {
            if queue == at || !gain.is_positive() {
                return sum.plus(gain);
            }
            sum.plus(&gain.minus(&setup(queue)).max(N::zero()))
        });
        let away = away.minus(&setup(own.queue));
        at_home.plus(&if at == own.queue { away.max(N::zero()) } else { away })
    }

    /// Whether every open piece may still turn out to have stopped for a good reason, if the
    /// server is ready for `queue` at `time` or later.
    pub(super) fn splits_may_pay(&mut self, tail: &Tail<N>, time: &N, queue: usize) -> bool {
        let last_release = self.last_release();
        tail.open().all(|(place, piece)| {
            let own = &self.problem.jobs[piece.batch];
            // Earlier open pieces may leave their spare jobs for later, too.
            let spare = spare_gain(self.problem, &tail.pieces, own);
            *time < last_release.plus(&own.processing)
                && (tail.delay_cost(self.problem, place, queue).plus(&spare))
                    .plus(&self.gain_from_waiting(piece.batch, queue))
                    .is_positive()
        })
    }

    /// The soonest that the tail may leave the server ready for `batch`. Any sooner, and the
    /// wait for its release would hold one more job.
    pub(super) fn earliest_ready(&self, tail: &Tail<N>, at: usize, batch: usize) -> N {
        let (problem, next) = (self.problem, &self.problem.jobs[batch]);
        let direct = problem.switched(&N::zero(), at, next.queue);
        let inserted =
            self.unserved().take_while(|job| job.release < next.release).filter_map(|job| {
                let length = problem.switched(&job.processing, job.queue, next.queue);
                (job.processing.is_positive() && job.release.plus(&length) <= next.release)
                    .then(|| problem.switched(&length, at, job.queue).minus(&direct))
            });
        let lengthened = tail.open().filter_map(|(place, piece)| {
            let cost = tail.delay_cost(problem, place, next.queue);
            (!cost.plus(&tail.spare_delay_cost(problem, place)).is_positive())
                .then(|| problem.jobs[piece.batch].processing.clone())
        });
        let shortest = inserted.chain(lengthened).min();
        shortest.map_or_else(N::zero, |wait| next.release.minus(&wait).plus(&N::of(1)))
    }
}
