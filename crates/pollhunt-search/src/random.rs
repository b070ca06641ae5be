//! Random draws. None calls the system's `exp` or `ln`, whose last bits differ between platforms.

use rand::{Rng, RngCore};
use rand_distr::{Exp1, StandardNormal};
use rand_xoshiro::Xoshiro256PlusPlus;

/// A seeded stream of draws.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Random(pub Xoshiro256PlusPlus);

/// The point a `share` of the way from `from` to `to` on a nearly logarithmic scale: the bits of a
/// positive float are its logarithm, linearly interpolated.
#[inline]
pub(crate) fn log_between(from: f64, to: f64, share: f64) -> f64 {
    let (from, to) = (from.to_bits() as i64, to.to_bits() as i64);
    f64::from_bits((from + ((to - from) as f64 * share) as i64) as u64)
}

impl Random {
    /// Uniform in `0..bound`.
    #[inline]
    pub fn below(&mut self, bound: usize) -> usize {
        ((u128::from(self.0.next_u64()) * bound as u128) >> 64) as usize
    }

    /// Uniform in `[0, 1)`.
    #[inline]
    pub fn share(&mut self) -> f64 {
        self.0.random()
    }

    #[inline]
    pub fn percent(&mut self, chance: usize) -> bool {
        self.below(100) < chance
    }

    #[inline]
    pub fn pick<'a, T>(&mut self, items: &'a [T]) -> &'a T {
        &items[self.below(items.len())]
    }

    #[inline]
    pub fn log_uniform(&mut self, low: f64, high: f64) -> f64 {
        log_between(low, high, self.share())
    }

    #[inline]
    pub fn exponential(&mut self) -> f64 {
        self.0.sample(Exp1)
    }

    /// A signed step whose size is anywhere from fine to a few times 1.
    #[inline]
    pub fn step(&mut self) -> f64 {
        self.log_uniform(STEP_FINEST, STEP_COARSEST) * self.0.sample::<f64, _>(StandardNormal)
    }

    /// A multiplier that is as likely as its inverse.
    #[inline]
    pub fn factor(&mut self) -> f64 {
        let step = self.step();
        if step < 0.0 { 1.0 / (1.0 - step) } else { 1.0 + step }
    }
}

const STEP_FINEST: f64 = 2e-3;
const STEP_COARSEST: f64 = 4.0;
