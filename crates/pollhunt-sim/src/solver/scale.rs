//! From an instance in fractions to a problem in ticks, and back.

use dashu_base::BitTest;
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Solution;
use super::problem::{Best, Order, Problem, State};
use crate::error::Error;
use crate::model::{Batch, Instance, Run, common_denominator};
use crate::number::Rational;
use crate::number::Whole;

/// No value in the solver is more than 2^10 times the horizon times the number of jobs.
const SAFE_BITS: usize = 116;

pub(super) struct Scaled<N> {
    setup: N,
    jobs: Vec<Batch<N>>,
    queues: usize,
    /// Where each batch is in the instance.
    origins: Vec<usize>,
    per_unit: UBig,
}

/// A valid instance in the narrowest type that cannot overflow.
pub(super) enum Width {
    Machine(Scaled<i128>),
    Long(Scaled<IBig>),
}

impl Width {
    pub fn of(instance: &Instance) -> Result<Self, Error> {
        let per_unit = common_denominator(instance)?;
        let ticks = |time: &Rational| time.0.numerator() * (&per_unit / time.0.denominator());
        let (mut latest, mut work) = (IBig::ZERO, IBig::ZERO);
        for job in &instance.jobs {
            latest = latest.max(ticks(&job.release));
            work += ticks(&job.processing) * job.count;
        }
        let jobs = instance.job_count();
        let horizon = latest + work + ticks(instance.setup.longest()) * jobs;
        Ok(if (horizon * jobs).bit_len() <= SAFE_BITS {
            let narrow = |time: &Rational| ticks(time).try_into().expect("within the horizon");
            Self::Machine(Scaled::new(instance, per_unit.clone(), narrow))
        } else {
            Self::Long(Scaled::new(instance, per_unit.clone(), ticks))
        })
    }
}

impl<N: Whole> Scaled<N> {
    fn new(instance: &Instance, per_unit: UBig, ticks: impl Fn(&Rational) -> N) -> Self {
        let setup = ticks(instance.setup.longest());
        let mut arrivals: Vec<(N, usize)> =
            instance.jobs.iter().map(|job| ticks(&job.release)).zip(0..).collect();
        arrivals.sort_unstable();
        let origins = arrivals.iter().map(|(_, origin)| *origin).collect();
        let mut jobs: Vec<Batch<N>> = (arrivals.into_iter())
            .map(|(release, origin)| {
                let Batch { queue, count, ref processing, .. } = instance.jobs[origin];
                let queue = if setup.is_positive() { queue } else { 0 };
                Batch { queue, release, processing: ticks(processing), weight: N::zero(), count }
            })
            .collect();
        let queues = renumber_queues(&mut jobs);
        Self { setup, jobs, queues, origins, per_unit }
    }

    pub fn problem(&self) -> Problem<'_, N> {
        Problem { setup: &self.setup, jobs: &self.jobs, queues: self.queues }
    }

    /// An order of the instance's batches as one of the problem's, if it serves every job once.
    pub fn adopt(&self, order: &[(usize, u64)]) -> Option<Order> {
        let mut places = vec![(0, 0); self.jobs.len()];
        for (batch, origin) in self.origins.iter().enumerate() {
            places[*origin] = (batch, self.jobs[batch].count);
        }
        let mut adopted = Vec::with_capacity(order.len());
        for &(origin, count) in order.iter().filter(|(_, count)| *count > 0) {
            let (batch, left) = places.get_mut(origin)?;
            *left = left.checked_sub(count)?;
            adopted.push((*batch, count));
        }
        places.iter().all(|(_, left)| *left == 0).then_some(adopted)
    }

    /// Turns ticks back into the instance's units.
    pub fn exact(&self, ticks: N) -> Rational {
        Rational(RBig::from_parts(ticks.into(), self.per_unit.clone()))
    }

    pub fn solution(&self, best: &Best<N>) -> Solution {
        let exact = |ticks| self.exact(ticks);
        let (problem, mut state) = (self.problem(), State::initial());
        let mut runs = Vec::with_capacity(best.order.len());
        for pieces in best.order.chunk_by(|a, b| a.0 == b.0) {
            let (batch, count) = (pieces[0].0, pieces.iter().map(|piece| piece.1).sum());
            let start = exact(problem.start(&state, batch));
            runs.push(Run { batch: self.origins[batch], start, count });
            problem.serve(&mut state, (batch, count));
        }
        debug_assert!(state.cost == best.cost && best.bound <= best.cost);
        let optimal = state.cost == best.bound;
        Solution { cost: exact(state.cost), lower_bound: exact(best.bound.clone()), optimal, runs }
    }
}

/// Numbers the queues in use from 0, and counts them.
pub(super) fn renumber_queues<N>(jobs: &mut [Batch<N>]) -> usize {
    let mut numbers = rustc_hash::FxHashMap::default();
    for job in jobs {
        let next = numbers.len();
        job.queue = *numbers.entry(job.queue).or_insert(next);
    }
    numbers.len()
}
