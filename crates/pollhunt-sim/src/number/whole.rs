//! The whole numbers that the solver and the plans of `penalised` count time and cost in.

use std::fmt::Debug;
use std::hash::Hash;
use std::ops::{Add, Div, Mul, Sub};

use dashu_base::BitTest;
use dashu_int::IBig;

/// A few hundred jobs with times below this cannot overflow `i64`.
const SMALL: i64 = 1 << 40;

/// A signed number of ticks. Machine integers serve only problems that cannot overflow them.
pub(crate) trait Whole:
    Clone
    + Ord
    + Hash
    + Default
    + Debug
    + Into<IBig>
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + 'static
{
    fn plus(&self, other: &Self) -> Self;
    fn minus(&self, other: &Self) -> Self;
    fn times(&self, count: u64) -> Self;
    fn weighed(&self, weight: &Self) -> Self;
    /// `self · part / whole`, rounded down. The product alone may be too long for the type.
    fn share(&self, part: &Self, whole: &Self) -> Self;
    /// `self / 2^bits`, rounded down.
    fn halved(&self, bits: usize) -> Self;
    /// How many whole `step`s fit in `self >= 0`, up to `most`.
    fn steps_within(&self, step: &Self, most: u64) -> u64;
    /// A number of ticks below 2^63.
    fn of(ticks: u64) -> Self;
    /// The value, if it is below [`SMALL`].
    fn small(&self) -> Option<i64>;
    /// How many times slower than on machine integers a sum of this size is.
    fn slowness(&self) -> u64;

    fn zero() -> Self {
        Self::default()
    }

    fn is_positive(&self) -> bool {
        *self > Self::zero()
    }

    fn later(&self, other: &Self) -> Self {
        self.max(other).clone()
    }

    /// How many of `0, step, 2·step, …` lie below `self`, up to `most >= 1`.
    fn steps_below(&self, step: &Self, most: u64) -> u64 {
        if !self.is_positive() {
            return 0;
        }
        1 + self.minus(&Self::of(1)).steps_within(step, most - 1)
    }

    /// Serves `count` jobs of `size` from `self`, which moves to their end. Gives their cost.
    #[inline]
    fn serve(&mut self, size: &Self, count: u64) -> Self {
        let first = self.plus(size);
        if count == 1 {
            *self = first;
            return self.clone();
        }
        *self = self.plus(&size.times(count));
        first.plus(self).times(count).halved(1)
    }
}

macro_rules! machine_ticks {
    ($($integer:ty),*) => {$(
        impl Whole for $integer {
            #[inline]
            fn plus(&self, other: &Self) -> Self {
                self + other
            }
            #[inline]
            fn minus(&self, other: &Self) -> Self {
                self - other
            }
            #[inline]
            fn times(&self, count: u64) -> Self {
                self * count as Self
            }
            #[inline]
            fn weighed(&self, weight: &Self) -> Self {
                self * weight
            }
            fn share(&self, part: &Self, whole: &Self) -> Self {
                let long = || Self::try_from(IBig::from(*self) * part / whole);
                let short = self.checked_mul(*part).map(|product| product / whole);
                short.unwrap_or_else(|| long().expect("a part is at most the whole"))
            }
            #[inline]
            fn halved(&self, bits: usize) -> Self {
                self >> bits
            }
            #[inline]
            fn steps_within(&self, step: &Self, most: u64) -> u64 {
                if step.times(most) <= *self {
                    most
                } else if self < step {
                    0
                } else {
                    (self / step) as u64
                }
            }
            fn of(ticks: u64) -> Self {
                ticks as Self
            }
            fn small(&self) -> Option<i64> {
                (*self < Self::from(SMALL)).then_some(*self as i64)
            }
            fn slowness(&self) -> u64 {
                1
            }
        }
    )*};
}
machine_ticks!(i64, i128);

impl Whole for IBig {
    fn plus(&self, other: &Self) -> Self {
        self + other
    }
    fn minus(&self, other: &Self) -> Self {
        self - other
    }
    fn times(&self, count: u64) -> Self {
        self * count
    }
    fn weighed(&self, weight: &Self) -> Self {
        if weight.is_one() { self.clone() } else { self * weight }
    }
    fn share(&self, part: &Self, whole: &Self) -> Self {
        self * part / whole
    }
    fn halved(&self, bits: usize) -> Self {
        self >> bits
    }
    fn steps_within(&self, step: &Self, most: u64) -> u64 {
        if step.times(most) <= *self { most } else { u64::try_from(self / step).unwrap_or(most) }
    }
    fn of(ticks: u64) -> Self {
        ticks.into()
    }
    fn small(&self) -> Option<i64> {
        i64::try_from(self).ok().filter(|ticks| *ticks < SMALL)
    }
    fn slowness(&self) -> u64 {
        8 + self.bit_len() as u64 / 128
    }
}
