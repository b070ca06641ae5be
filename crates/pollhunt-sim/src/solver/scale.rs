//! From an instance in fractions to a problem in ticks, and back.

use dashu_base::{BitTest, Gcd, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

use super::Solution;
use super::problem::{Best, Order, Problem, State};
use crate::error::Error;
use crate::model::{Batch, Instance, Run, common_denominator, weight_denominator};
use crate::number::Rational;
use crate::number::Whole;

/// No value in the solver is more than 2^10 times the horizon times the total weight.
const SPARE_BITS: usize = 12;

pub(super) struct Scaled<N> {
    setups: Vec<N>,
    jobs: Vec<Batch<N>>,
    /// Where each batch is in the instance.
    origins: Vec<usize>,
    units: Units,
}

/// What makes the times whole, and the weights whole with no common factor.
struct Units {
    per_time: UBig,
    per_weight: UBig,
    common_weight: UBig,
}

impl Units {
    fn of(instance: &Instance) -> Result<Self, Error> {
        let numerators = instance.jobs.iter().map(|job| job.weight.0.numerator().unsigned_abs());
        let common = |a: UBig, b| if a.is_one() { a } else { a.gcd(b) };
        Ok(Self {
            per_time: common_denominator(instance)?,
            per_weight: weight_denominator(instance)?,
            common_weight: numerators.reduce(common).expect("there is a job"),
        })
    }

    fn ticks(&self, time: &Rational) -> IBig {
        whole(time, &self.per_time)
    }

    fn weight(&self, weight: &Rational) -> IBig {
        let weight = whole(weight, &self.per_weight);
        if self.common_weight.is_one() { weight } else { weight / &self.common_weight }
    }
}

/// `number` times a multiple of its denominator.
#[inline]
fn whole(number: &Rational, factor: &UBig) -> IBig {
    let (above, below) = (number.0.numerator(), number.0.denominator());
    if below == factor { above.clone() } else { above * (factor / below) }
}

/// A valid instance in the narrowest type that cannot overflow.
pub(super) enum Width {
    Word(Scaled<i64>),
    DoubleWord(Scaled<i128>),
    Long(Scaled<IBig>),
}

impl Width {
    pub fn of(instance: &Instance) -> Result<Self, Error> {
        let units = Units::of(instance)?;
        let (mut latest, mut work, mut weight) = (IBig::ZERO, IBig::ZERO, IBig::ZERO);
        for job in &instance.jobs {
            latest = latest.max(units.ticks(&job.release));
            work += units.ticks(&job.processing) * job.count;
            weight += units.weight(&job.weight) * job.count;
        }
        let horizon = latest + work + units.ticks(instance.setup.longest()) * instance.job_count();
        let bits = (horizon.max(IBig::ONE) * weight).bit_len() + SPARE_BITS;
        Ok(if bits <= 64 {
            Self::Word(Scaled::new(instance, units, |n| n.try_into().expect("it fits")))
        } else if bits <= 128 {
            Self::DoubleWord(Scaled::new(instance, units, |n| n.try_into().expect("it fits")))
        } else {
            Self::Long(Scaled::new(instance, units, |n| n))
        })
    }
}

impl<N: Whole> Scaled<N> {
    fn new(instance: &Instance, units: Units, narrow: impl Fn(IBig) -> N) -> Self {
        let ticks = |time: &Rational| narrow(units.ticks(time));
        let mut arrivals: Vec<(N, usize)> =
            instance.jobs.iter().map(|job| ticks(&job.release)).zip(0..).collect();
        arrivals.sort_unstable();
        let origins = arrivals.iter().map(|(_, origin)| *origin).collect();
        // The queues that need no setup count as one.
        let mut free = None;
        let mut jobs: Vec<Batch<N>> = (arrivals.into_iter())
            .map(|(release, origin)| {
                let Batch { queue, count, ref processing, ref weight, .. } = instance.jobs[origin];
                let is_free = instance.setup.of(queue).is_zero();
                let queue = if is_free { *free.get_or_insert(queue) } else { queue };
                let (processing, weight) = (ticks(processing), narrow(units.weight(weight)));
                Batch { queue, release, processing, weight, count }
            })
            .collect();
        let setups = renumber_queues(&mut jobs, |queue| ticks(instance.setup.of(queue)));
        Self { setups, jobs, origins, units }
    }

    pub fn problem(&self) -> Problem<'_, N> {
        Problem::new(&self.setups, &self.jobs)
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

    /// Turns a cost back into the instance's units.
    pub fn cost(&self, cost: N) -> Rational {
        let Units { per_time, per_weight, common_weight } = &self.units;
        Rational(RBig::from_parts(cost.into() * common_weight, per_time * per_weight))
    }

    pub fn solution(&self, best: &Best<N>) -> Solution {
        let exact =
            |ticks: N| Rational(RBig::from_parts(ticks.into(), self.units.per_time.clone()));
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
        let (cost, lower_bound) = (self.cost(state.cost), self.cost(best.bound.clone()));
        Solution { cost, lower_bound, optimal, runs }
    }
}

/// Numbers the queues in use from 0, and gives their setups.
pub(super) fn renumber_queues<N>(jobs: &mut [Batch<N>], setup_of: impl Fn(usize) -> N) -> Vec<N> {
    let (mut numbers, mut setups) = (rustc_hash::FxHashMap::default(), Vec::new());
    for job in jobs {
        job.queue = *numbers.entry(job.queue).or_insert_with(|| {
            setups.push(setup_of(job.queue));
            setups.len() - 1
        });
    }
    setups
}
