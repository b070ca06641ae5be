//! An instance as the solver sees it, and the schedules of one.

use std::cmp::Ordering;

use super::pace::{ByPace, Pace};
use crate::model::Batch;
use crate::number::Whole;

/// `(batch, count)` pieces in the order of service, each served as early as it can be.
pub(super) type Order = Vec<(usize, u64)>;

/// Batches in order of release. Queues count from 0, and at most one needs no setup.
pub(super) struct Problem<'a, N> {
    /// By queue.
    pub setups: &'a [N],
    pub jobs: &'a [Batch<N>],
    pub shortest_setup: &'a N,
    pub longest_setup: &'a N,
    /// The weight of every job, if they all have the same.
    pub only_weight: Option<&'a N>,
    /// Whether that weight is 1, which spares the multiplications.
    is_unweighted: bool,
}

/// Where a partial schedule has got to.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct State<N> {
    pub time: N,
    pub cost: N,
    /// The queue that the server is set up for.
    pub at: usize,
}

impl<N: Whole> State<N> {
    pub fn initial() -> Self {
        Self { time: N::zero(), cost: N::zero(), at: usize::MAX }
    }
}

/// Hears a cost and a lower bound, whenever either may have improved.
pub(super) type Listener<'w, N> = Option<&'w dyn Fn(&N, &N)>;

/// The best schedule known, and a cost that none goes below.
#[derive(Clone)]
pub(super) struct Best<'w, N> {
    pub order: Order,
    pub cost: N,
    pub bound: N,
    pub watch: Listener<'w, N>,
}

impl<N: Whole> Best<'_, N> {
    /// With no bound yet.
    pub fn of(problem: &Problem<N>, order: Order) -> Self {
        Self { cost: problem.after(&order).cost, order, bound: N::zero(), watch: None }
    }

    pub fn tell_watch(&self) {
        if let Some(tell) = self.watch {
            tell(&self.cost, &self.bound);
        }
    }

    pub fn is_proved(&self) -> bool {
        self.bound >= self.cost
    }

    /// Takes `order` if it is cheaper, and says so.
    pub fn offer(&mut self, problem: &Problem<N>, order: Order) -> bool {
        let cost = problem.after(&order).cost;
        let cheaper = cost < self.cost;
        if cheaper {
            (self.order, self.cost) = (order, cost);
            self.tell_watch();
        }
        cheaper
    }

    /// Records that no schedule cheaper than the best one costs less than `bound`.
    pub fn raise_bound(&mut self, bound: &N) {
        self.bound = self.bound.later(bound.min(&self.cost));
        self.tell_watch();
    }
}

impl<'a, N: Whole> Problem<'a, N> {
    pub fn new(setups: &'a [N], jobs: &'a [Batch<N>]) -> Self {
        let [shortest_setup, longest_setup] =
            [setups.iter().min(), setups.iter().max()].map(|setup| setup.expect("there is a job"));
        let only_weight =
            Some(&jobs[0].weight).filter(|first| jobs.iter().all(|job| job.weight == **first));
        let is_unweighted = only_weight == Some(&N::of(1));
        Self { setups, jobs, shortest_setup, longest_setup, only_weight, is_unweighted }
    }

    pub fn queues(&self) -> usize {
        self.setups.len()
    }

    /// The weight of so many jobs of each batch.
    #[inline]
    pub fn weight_of(&self, counts: impl Iterator<Item = u64>) -> N {
        match self.only_weight {
            Some(weight) => weight.times(counts.sum()),
            None => (self.jobs.iter().zip(counts))
                .fold(N::zero(), |sum, (job, count)| sum.plus(&job.weight.times(count))),
        }
    }

    pub fn total_weight(&self) -> N {
        self.weight_of(self.jobs.iter().map(|job| job.count))
    }

    /// `time` times the weight of `job`.
    #[inline]
    pub fn weigh(&self, time: N, job: &Batch<N>) -> N {
        // The hint keeps the compiler from multiplying by 1 to save the jump.
        if self.is_unweighted { time } else { time.weighed(std::hint::black_box(&job.weight)) }
    }

    /// Serves `count` jobs from `time`, which moves to their end. Gives their cost.
    #[inline]
    pub fn run(&self, time: &mut N, job: &Batch<N>, count: u64) -> N {
        self.weigh(time.serve(&job.processing, count), job)
    }

    /// What is gained if a job of `first` goes just before one of `second`, and not just after.
    #[inline]
    pub fn swap_gain(&self, first: &Batch<N>, second: &Batch<N>) -> N {
        if self.is_unweighted {
            return second.processing.minus(&first.processing);
        }
        second.processing.weighed(&first.weight).minus(&first.processing.weighed(&second.weight))
    }

    #[inline]
    pub fn is_faster(&self, job: &Batch<N>, pace: &Pace<N>) -> bool {
        match self.is_unweighted {
            true => job.processing.weighed(&pace.weight) < pace.length,
            false => pace.against(job).is_gt(),
        }
    }

    /// From when no job of `slow` should begin while one of `fast` is unserved, if ever.
    #[inline]
    pub fn overtakes(&self, fast: &Batch<N>, slow: &Batch<N>, last_release: &N) -> Option<N> {
        if fast.queue != slow.queue || ByPace(fast) >= ByPace(slow) {
            return None;
        }
        Some(match fast.processing.cmp(&slow.processing) {
            Ordering::Equal => fast.release.clone(),
            Ordering::Less if fast.weight >= slow.weight => {
                last_release.minus(&fast.processing).later(&fast.release)
            }
            _ => last_release.clone(),
        })
    }

    /// `time`, plus a setup if the queues differ.
    #[inline]
    pub fn switched(&self, time: &N, from: usize, to: usize) -> N {
        if from == to { time.clone() } else { time.plus(&self.setups[to]) }
    }

    /// When a job of `batch` can begin.
    #[inline]
    pub fn start(&self, state: &State<N>, batch: usize) -> N {
        let job = &self.jobs[batch];
        self.switched(&state.time, state.at, job.queue).later(&job.release)
    }

    #[inline]
    pub fn serve(&self, state: &mut State<N>, (batch, count): (usize, u64)) {
        let job = &self.jobs[batch];
        state.time = self.start(state, batch);
        state.cost = state.cost.plus(&self.run(&mut state.time, job, count));
        state.at = job.queue;
    }

    /// The state at the end of `order`.
    pub fn after(&self, order: &[(usize, u64)]) -> State<N> {
        let mut state = State::initial();
        order.iter().for_each(|piece| self.serve(&mut state, *piece));
        state
    }

    /// Whether `better` does as well as `worse` however the same jobs of `weight_left` follow.
    #[inline]
    pub fn dominates(&self, better: &State<N>, worse: &State<N>, weight_left: &N) -> bool {
        if better.cost > worse.cost {
            return false;
        }
        let delay = self.switched(&better.time, better.at, worse.at).minus(&worse.time);
        !delay.is_positive() || better.cost.plus(&delay.weighed(weight_left)) <= worse.cost
    }

    /// The batches by pace, then weight, then release.
    pub fn by_pace(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.jobs.len()).collect();
        match self.only_weight {
            Some(_) => order.sort_by_key(|batch| &self.jobs[*batch].processing),
            None => order.sort_by(|a, b| {
                let (a, b) = (&self.jobs[*a], &self.jobs[*b]);
                (ByPace(a), &a.weight).cmp(&(ByPace(b), &b.weight))
            }),
        }
        order
    }

    /// For each batch, the one before it with the same queue, size and weight.
    pub fn twins(&self, by_pace: &[usize]) -> Vec<Option<usize>> {
        let mut last: Vec<Option<usize>> = vec![None; self.queues()];
        let mut twins = vec![None; self.jobs.len()];
        let kind = |batch: usize| (&self.jobs[batch].processing, &self.jobs[batch].weight);
        for &batch in by_pace {
            let before = last[self.jobs[batch].queue].replace(batch);
            twins[batch] = before.filter(|other| kind(*other) == kind(batch));
        }
        twins
    }
}
