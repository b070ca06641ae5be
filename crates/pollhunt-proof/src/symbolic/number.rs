//! Forms as times and as the values of formulas. What is not linear obstructs the run.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, AddAssign, Div, Mul, Sub};

use pollhunt_sim::internal::{Factor, Fault, Moment, Real};
use pollhunt_sim::{Rational, Time};

use super::tape::{ask, is_obstructed, jobs, obstruct};
use super::{Form, Obstacle, UNIT};

#[inline(always)]
fn if_short(form: Option<Form>) -> Form {
    form.unwrap_or_else(|| obstruct(Obstacle::TooLong))
}

impl Form {
    pub fn times_exactly(&self, factor: &Rational) -> Self {
        if_short(factor.to_small_parts().and_then(|parts| self.times_fraction(parts)))
    }

    fn value(&self) -> Option<Rational> {
        self.as_constant().map(|(above, below)| Rational::new(above.into(), below.into()))
    }
}

impl Default for Form {
    fn default() -> Self {
        Self::ZERO
    }
}

impl fmt::Display for Form {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.value().map_or("?".into(), |value| value.to_string()))
    }
}

impl PartialEq for Form {
    fn eq(&self, other: &Self) -> bool {
        self.ge(other) && other.ge(self)
    }
}

/// Each of `<`, `<=`, `>` and `>=` is one question, so it cuts a region in two at most.
impl PartialOrd for Form {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(match self.ge(other) {
            false => Ordering::Less,
            true if other.ge(self) => Ordering::Equal,
            true => Ordering::Greater,
        })
    }
    #[inline(never)]
    fn ge(&self, other: &Self) -> bool {
        ask(&self.minus(other))
    }
    fn le(&self, other: &Self) -> bool {
        other.ge(self)
    }
    fn lt(&self, other: &Self) -> bool {
        !self.ge(other)
    }
    fn gt(&self, other: &Self) -> bool {
        !other.ge(self)
    }
}

impl Add for Form {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        self.plus(&other)
    }
}

impl AddAssign for Form {
    fn add_assign(&mut self, other: Self) {
        *self = self.plus(&other);
    }
}

impl Sub for Form {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        self.minus(&other)
    }
}

impl Mul for Form {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        match (self.as_constant(), other.as_constant()) {
            (Some(factor), _) => if_short(other.times_fraction(factor)),
            (_, Some(factor)) => if_short(self.times_fraction(factor)),
            _ => obstruct(Obstacle::NotLinear),
        }
    }
}

impl Div for Form {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        Self::unknown(UNIT).mul_div(&self, &other)
    }
}

impl Real for Form {
    fn constant(value: &Rational) -> Self {
        Self::unknown(UNIT).times_exactly(value)
    }
    fn count(value: u64) -> Self {
        Self::unknown(UNIT).times(value)
    }
    /// It is a limit on jobs, so all counts from the number of jobs on act alike.
    fn count_up(&self) -> u64 {
        (1..jobs()).find(|count| *self <= Self::count(*count)).unwrap_or(u64::MAX)
    }
    fn power(&self, exponent: &Self) -> Result<Self, Fault> {
        Ok(match (self.value(), exponent.value()) {
            (Some(base), Some(exponent)) => Self::constant(&base.power(&exponent)?),
            (None, Some(exponent)) if exponent.is_zero() => Self::count(1),
            (None, Some(exponent)) if exponent == Rational::ONE => *self,
            _ => obstruct(Obstacle::NotLinear),
        })
    }
    fn is_exact(&self) -> bool {
        true
    }
}

impl Time for Form {
    type Cost = Self;
    type Real = Self;

    fn zero() -> Self {
        Self::ZERO
    }
    #[inline(never)]
    fn plus(&self, other: &Self) -> Self {
        if_short(self.combined(1, other))
    }
    #[inline(never)]
    fn minus(&self, other: &Self) -> Self {
        if_short(self.combined(-1, other))
    }
    fn times(&self, count: u64) -> Self {
        match count {
            0 => Self::ZERO,
            1 => *self,
            _ => if_short(count.try_into().ok().and_then(|count| self.times_fraction((count, 1)))),
        }
    }
    fn weighted(&self, count: u64) -> Self {
        self.times(count)
    }
    fn mul_div(&self, numerator: &Self, denominator: &Self) -> Self {
        match (numerator.multiple_of(denominator), self.multiple_of(denominator)) {
            (Some(factor), _) => self.times_exactly(&factor),
            (_, Some(factor)) => numerator.times_exactly(&factor),
            _ => obstruct(Obstacle::NotLinear),
        }
    }
    fn steps_within(&self, step: &Self, most: u64) -> u64 {
        (0..most).find(|steps| is_obstructed() || step.times(steps + 1) > *self).unwrap_or(most)
    }
    fn completions(&self, size: &Self, count: u64) -> Self {
        self.times(count).plus(&size.times(count * (count + 1) / 2))
    }
    fn weigh(&self, cost: Self) -> Self {
        if self.as_constant() == Some((1, 1)) { cost } else { *self * cost }
    }
    fn round_down_to(&self, _: &Self) -> Self {
        obstruct(Obstacle::Endless)
    }
    fn scaled(&self, factor: &Factor) -> Self {
        self.times_exactly(factor.exact())
    }
    fn overflowed(&self) -> bool {
        is_obstructed()
    }
    fn to_real(&self, _: f64) -> Self {
        *self
    }
    fn from_real(value: &Self, _: f64) -> Self {
        *value
    }
    fn moment(&self) -> Moment {
        obstruct(Obstacle::NotLinear);
        Moment::Ticks(0)
    }
    fn at_least(time: &Rational, _: &Rational) -> Self {
        Self::constant(time)
    }
}
