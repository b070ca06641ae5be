//! The number types that a policy runs on: integer ticks for speed, fractions for proof.

use std::fmt::Debug;
use std::ops::AddAssign;

use super::{Rational, Real};

/// Tick arithmetic saturates, and a clock at or past this value is an overflow. A saturated value
/// less any valid time is still past it, so an overflow cannot turn back into a valid time.
pub const TICK_LIMIT: i64 = 1 << 62;

/// A point or span of time. A policy written against this trait runs unchanged on the search's
/// `i64` ticks and on the verifier's [`Rational`]s.
///
/// Only the pollhunt crates implement it, and it may gain methods.
pub trait Time: Clone + PartialOrd + Debug + 'static {
    /// A sum of times, wide enough for any cost.
    type Cost: Clone + Default + PartialOrd + AddAssign + Debug;
    /// What formulas compute in.
    #[doc(hidden)]
    type Real: Real;

    /// Time 0.
    fn zero() -> Self;
    /// `self + other`.
    fn plus(&self, other: &Self) -> Self;
    /// `self - other`.
    fn minus(&self, other: &Self) -> Self;
    /// `self * count`.
    fn times(&self, count: u64) -> Self;
    /// `self * count` as a cost, which cannot overflow.
    fn weighted(&self, count: u64) -> Self::Cost;
    /// `self * numerator / denominator` for a positive `denominator`. Ticks round up.
    fn mul_div(&self, numerator: &Self, denominator: &Self) -> Self;
    /// How many whole `step`s fit in `self >= 0`, up to `most`.
    fn steps_within(&self, step: &Self, most: u64) -> u64;

    /// How many `step`s it takes to reach or pass `self`, up to `most`.
    #[inline]
    fn steps_to_reach(&self, step: &Self, most: u64) -> u64 {
        if *self <= Self::zero() {
            return 0;
        }
        let whole = self.steps_within(step, most);
        if whole < most && step.times(whole) < *self { whole + 1 } else { whole }
    }

    /// The later of two times.
    #[inline]
    fn later(&self, other: &Self) -> Self {
        if self >= other { self.clone() } else { other.clone() }
    }

    /// The sum of completion times of `count` jobs of `size` served back to back from `self`.
    #[doc(hidden)]
    fn completions(&self, size: &Self, count: u64) -> Self::Cost;
    /// `cost` times this number, taken as a job's weight.
    #[doc(hidden)]
    fn weigh(&self, cost: Self::Cost) -> Self::Cost;

    /// [`Self::completions`] of jobs that each have this `weight`.
    #[doc(hidden)]
    #[inline]
    fn weighed_completions(&self, size: &Self, weight: &Self, count: u64) -> Self::Cost {
        weight.weigh(self.completions(size, count))
    }

    /// The largest multiple of a positive `step` that is at most `self`.
    #[doc(hidden)]
    fn round_down_to(&self, step: &Self) -> Self;
    /// `self * factor`. Ticks round up.
    #[doc(hidden)]
    fn scaled(&self, factor: &Factor) -> Self;
    /// Whether this value is past what the type can hold.
    #[doc(hidden)]
    fn overflowed(&self) -> bool;
    /// This time in the user's units, where one tick lasts `tick`.
    #[doc(hidden)]
    fn to_real(&self, tick: f64) -> Self::Real;
    /// The inverse of [`Time::to_real`]. Ticks round up.
    #[doc(hidden)]
    fn from_real(value: &Self::Real, tick: f64) -> Self;
    /// Its value, for code that is not generic.
    #[doc(hidden)]
    fn moment(&self) -> Moment;
    /// The earliest time that is not before `time`, where one tick lasts `tick`.
    #[doc(hidden)]
    fn at_least(time: &Rational, tick: &Rational) -> Self;
}

/// The value of a time of any kind.
#[derive(Debug, Clone, PartialEq)]
pub enum Moment {
    /// A number of ticks, whose length the setting has.
    Ticks(i64),
    /// In the user's units.
    Exact(Rational),
}

/// A constant multiplier of at least 0, prepared for every kind of time.
#[derive(Debug, Clone, PartialEq)]
pub struct Factor {
    exact: Rational,
    small: Option<(i64, i64)>,
    approximate: f64,
}

impl Factor {
    /// Prepares `exact`.
    pub fn new(exact: Rational) -> Self {
        let small = |value: Rational| i64::try_from(value.to_integer()?).ok();
        let parts = small(&exact * exact.denominator()).zip(small(exact.denominator()));
        Self { small: parts, approximate: exact.to_f64(), exact }
    }

    /// The multiplier itself.
    pub fn exact(&self) -> &Rational {
        &self.exact
    }

    /// The nearest float.
    pub fn approximate(&self) -> f64 {
        self.approximate
    }

    /// The number that a time must be a multiple of for the product to be whole ticks.
    pub(crate) fn denominator(&self) -> Option<i64> {
        self.small.map(|(_, denominator)| denominator)
    }
}

/// A branch that is never taken costs less than the standard library's branchless saturation.
#[cold]
fn saturated(is_negative: bool) -> i64 {
    if is_negative { i64::MIN } else { i64::MAX }
}

impl Time for i64 {
    type Cost = i128;
    type Real = f64;

    #[inline]
    fn zero() -> Self {
        0
    }
    #[inline]
    fn plus(&self, other: &Self) -> Self {
        self.checked_add(*other).unwrap_or_else(|| saturated(*self < 0))
    }
    #[inline]
    fn minus(&self, other: &Self) -> Self {
        self.saturating_sub(*other)
    }
    #[inline]
    fn times(&self, count: u64) -> Self {
        let product = i64::try_from(count).ok().and_then(|count| self.checked_mul(count));
        product.unwrap_or_else(|| if *self == 0 { 0 } else { saturated(*self < 0) })
    }
    #[inline]
    fn weighted(&self, count: u64) -> i128 {
        i128::from(*self) * i128::from(count)
    }
    #[inline]
    fn mul_div(&self, numerator: &Self, denominator: &Self) -> Self {
        if let Some(product) = self.checked_mul(*numerator) {
            return product / denominator + i64::from(product % denominator > 0);
        }
        let product = i128::from(*self) * i128::from(*numerator);
        let denominator = i128::from(*denominator);
        let quotient = product / denominator + i128::from(product % denominator > 0);
        quotient.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }
    #[inline]
    fn steps_within(&self, step: &Self, most: u64) -> u64 {
        if step.weighted(most) <= i128::from(*self) { most } else { (self / step) as u64 }
    }
    #[inline]
    fn completions(&self, size: &Self, count: u64) -> i128 {
        self.weighed_completions(size, &1, count)
    }

    #[inline]
    fn weighed_completions(&self, size: &Self, weight: &Self, count: u64) -> i128 {
        let (first, last) = (self.plus(size), self.plus(&size.times(count)));
        // No time is negative, and whoever makes ticks keeps the total weight within 63 bits. So both
        // factors fit 64 bits, and one multiplication does.
        let (ends, weight) =
            ((first as u64).wrapping_add(last as u64), count.wrapping_mul(*weight as u64));
        ((u128::from(ends) * u128::from(weight)) >> 1) as i128
    }

    #[inline]
    fn weigh(&self, cost: i128) -> i128 {
        cost.wrapping_mul((*self).into())
    }

    fn round_down_to(&self, step: &Self) -> Self {
        self - self % step
    }
    #[inline]
    fn scaled(&self, factor: &Factor) -> Self {
        match factor.small {
            Some((numerator, denominator)) => self.mul_div(&numerator, &denominator),
            None => (*self as f64 * factor.approximate).ceil() as i64,
        }
    }
    #[inline]
    fn overflowed(&self) -> bool {
        *self >= TICK_LIMIT
    }
    #[inline]
    fn to_real(&self, tick: f64) -> f64 {
        *self as f64 * tick
    }
    #[inline]
    fn from_real(value: &f64, tick: f64) -> Self {
        (value / tick).ceil() as i64
    }
    fn moment(&self) -> Moment {
        Moment::Ticks(*self)
    }
    fn at_least(time: &Rational, tick: &Rational) -> Self {
        let ticks = (time / tick).ceil().to_integer().and_then(|ticks| ticks.try_into().ok());
        ticks.unwrap_or_else(|| saturated(time.is_negative()))
    }
}

impl Time for Rational {
    type Cost = Rational;
    type Real = Rational;

    fn zero() -> Self {
        Self::ZERO
    }
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, count: u64) -> Self {
        if count == 1 { self.clone() } else { self * Self::from(count) }
    }
    fn weighted(&self, count: u64) -> Self {
        self.times(count)
    }
    fn mul_div(&self, numerator: &Self, denominator: &Self) -> Self {
        self * numerator / denominator
    }
    fn steps_within(&self, step: &Self, most: u64) -> u64 {
        if step.times(most) <= *self {
            return most;
        }
        (self / step).floor().to_integer().map_or(most, |steps| steps as u64)
    }
    fn completions(&self, size: &Self, count: u64) -> Self {
        if count == 1 {
            return self + size;
        }
        let count = i128::from(count);
        self * Self::from(count) + size * Self::from(count * (count + 1) / 2)
    }
    fn weigh(&self, cost: Self) -> Self {
        if *self == Self::ONE { cost } else { cost * self }
    }

    fn round_down_to(&self, step: &Self) -> Self {
        (self / step).floor() * step
    }
    fn scaled(&self, factor: &Factor) -> Self {
        self * &factor.exact
    }
    fn overflowed(&self) -> bool {
        false
    }
    fn to_real(&self, _: f64) -> Self {
        self.clone()
    }
    fn from_real(value: &Self, _: f64) -> Self {
        value.clone()
    }
    fn moment(&self) -> Moment {
        Moment::Exact(self.clone())
    }
    fn at_least(time: &Rational, _: &Rational) -> Self {
        time.clone()
    }
}
