//! The whole numbers that a plan is computed in: machine integers where they are wide enough.

use std::hash::Hash;
use std::ops::{Add, Mul, Sub};

use crate::number::Rational;

pub(super) trait Whole:
    Clone + Ord + Hash + From<u64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// The quotient rounded down, of numbers that are not negative.
    fn over(&self, divisor: &Self) -> Self;
    fn to_count(&self) -> u64;

    #[inline]
    fn times(&self, count: u64) -> Self {
        self.clone() * count.into()
    }

    /// How many of `most` jobs of `size` fit in this time, which is not negative.
    #[inline]
    fn holds(&self, size: &Self, most: u64) -> u64 {
        if size.times(most) <= *self { most } else { self.over(size).to_count() }
    }

    /// The sum of the completion times of `count` jobs of `size` that start at this time.
    #[inline]
    fn completions(&self, size: &Self, count: u64) -> Self {
        let (even, other) =
            if count.is_multiple_of(2) { (count, count + 1) } else { (count + 1, count) };
        self.times(count) + size.times(other).times(even / 2)
    }
}

impl Whole for i128 {
    #[inline]
    fn over(&self, divisor: &Self) -> Self {
        self / divisor
    }
    #[inline]
    fn to_count(&self) -> u64 {
        *self as u64
    }
}

impl Whole for Rational {
    fn over(&self, divisor: &Self) -> Self {
        Self((self.0.numerator() / divisor.0.numerator()).into())
    }
    fn to_count(&self) -> u64 {
        self.to_integer().map_or(u64::MAX, |count| count as u64)
    }
}
