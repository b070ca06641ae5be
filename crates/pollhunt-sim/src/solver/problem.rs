//! An instance as the solver sees it, and the schedules of one.

use crate::model::Batch;
use crate::number::Whole;

/// `(batch, count)` pieces in the order of service, each served as early as it can be.
pub(super) type Order = Vec<(usize, u64)>;

/// Batches in order of release. Queues count from 0, and there is only one if setups are free.
#[derive(Clone, Copy)]
pub(super) struct Problem<'a, N> {
    pub setup: &'a N,
    pub jobs: &'a [Batch<N>],
    pub queues: usize,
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

impl<N: Whole> Problem<'_, N> {
    /// `time`, plus a setup if the queues differ.
    #[inline]
    pub fn switched(&self, time: &N, from: usize, to: usize) -> N {
        if from == to { time.clone() } else { time.plus(self.setup) }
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
        state.cost = state.cost.plus(&state.time.serve(&job.processing, count));
        state.at = job.queue;
    }

    /// The state at the end of `order`.
    pub fn after(&self, order: &[(usize, u64)]) -> State<N> {
        let mut state = State::initial();
        order.iter().for_each(|piece| self.serve(&mut state, *piece));
        state
    }

    /// Whether `better` does as well as `worse` however the same `jobs_left` jobs follow.
    #[inline]
    pub fn dominates(&self, better: &State<N>, worse: &State<N>, jobs_left: u64) -> bool {
        if better.cost > worse.cost {
            return false;
        }
        let delay = self.switched(&better.time, better.at, worse.at).minus(&worse.time);
        !delay.is_positive() || better.cost.plus(&delay.times(jobs_left)) <= worse.cost
    }

    /// The batches by size, then release.
    pub fn by_size(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.jobs.len()).collect();
        order.sort_by_key(|batch| &self.jobs[*batch].processing);
        order
    }

    /// For each batch, the one before it with the same queue and size.
    pub fn twins(&self, by_size: &[usize]) -> Vec<Option<usize>> {
        let mut last: Vec<Option<usize>> = vec![None; self.queues];
        let mut twins = vec![None; self.jobs.len()];
        for &batch in by_size {
            let job = &self.jobs[batch];
            let before = last[job.queue].replace(batch);
            twins[batch] = before.filter(|other| self.jobs[*other].processing == job.processing);
        }
        twins
    }
}
