//! A third kind of time, which knows how it depends on the instance's releases, sizes and setup.
//!
//! A policy run on it leaves a list of the comparisons it made. While they all keep their
//! outcome, the policy makes the same schedule and its cost is linear.

use std::cell::RefCell;
use std::cmp::Ordering;
use std::ops::AddAssign;

use pollhunt_sim::internal::{Factor, Moment, TICK_LIMIT};
use pollhunt_sim::{Rational, Time};

use super::slope::Sloped;

/// A value at the current instance, and its slope in each variable. Missing slopes are 0.
#[derive(Debug, Clone, Default)]
pub(super) struct Linear {
    pub value: i128,
    pub slopes: Vec<f64>,
}

thread_local! {
    /// Forms that must stay at or above zero. Comparison operators have no other place to put them.
    static CONDITIONS: RefCell<Vec<Linear>> = const { RefCell::new(Vec::new()) };
}

/// Runs `work`, and returns the conditions under which its comparisons come out the same.
pub(super) fn recording<R>(work: impl FnOnce() -> R) -> (R, Vec<Linear>) {
    CONDITIONS.take();
    (work(), CONDITIONS.take())
}

/// Records that `room` must stay at or above zero.
pub(super) fn require(room: Linear) {
    if room.slopes.iter().any(|slope| *slope != 0.0) {
        CONDITIONS.with_borrow_mut(|conditions| conditions.push(room));
    }
}

/// The slopes of a weighted sum.
pub(super) fn blended((a, of_a): (&[f64], f64), (b, of_b): (&[f64], f64)) -> Vec<f64> {
    let slope = |slopes: &[f64], index: usize| slopes.get(index).copied().unwrap_or(0.0);
    (0..a.len().max(b.len())).map(|i| slope(a, i) * of_a + slope(b, i) * of_b).collect()
}

impl Linear {
    pub fn constant(value: i64) -> Self {
        Self { value: value.into(), slopes: Vec::new() }
    }

    pub fn variable(index: usize, value: i64) -> Self {
        let mut slopes = vec![0.0; index + 1];
        slopes[index] = 1.0;
        Self { value: value.into(), slopes }
    }

    pub fn slope(&self, index: usize) -> f64 {
        self.slopes.get(index).copied().unwrap_or(0.0)
    }

    fn blend(value: i128, (a, of_a): (&Self, f64), (b, of_b): (&Self, f64)) -> Self {
        Self { value, slopes: blended((&a.slopes, of_a), (&b.slopes, of_b)) }
    }

    fn stretched(&self, value: i128, by: f64) -> Self {
        Self { value, slopes: self.slopes.iter().map(|slope| slope * by).collect() }
    }

    fn ticks(&self) -> i64 {
        self.value.clamp(i64::MIN.into(), i64::MAX.into()) as i64
    }

    /// Whether `self + margin <= other`. Records whichever of that and its opposite holds.
    fn precedes_by(&self, other: &Self, margin: i128) -> bool {
        let holds = self.value.saturating_add(margin) <= other.value;
        let (mut room, margin) =
            if holds { (other.minus(self), margin) } else { (self.minus(other), 1 - margin) };
        room.value -= margin;
        require(room);
        holds
    }
}

impl PartialEq for Linear {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Linear {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(if self < other {
            Ordering::Less
        } else if self > other {
            Ordering::Greater
        } else {
            Ordering::Equal
        })
    }
    fn lt(&self, other: &Self) -> bool {
        self.precedes_by(other, 1)
    }
    fn le(&self, other: &Self) -> bool {
        self.precedes_by(other, 0)
    }
    fn gt(&self, other: &Self) -> bool {
        other.precedes_by(self, 1)
    }
    fn ge(&self, other: &Self) -> bool {
        other.precedes_by(self, 0)
    }
}

impl AddAssign for Linear {
    fn add_assign(&mut self, other: Self) {
        *self = self.plus(&other);
    }
}

impl Time for Linear {
    type Cost = Self;
    type Real = Sloped;

    fn zero() -> Self {
        Self::default()
    }
    fn plus(&self, other: &Self) -> Self {
        Self::blend(self.value.saturating_add(other.value), (self, 1.0), (other, 1.0))
    }
    fn minus(&self, other: &Self) -> Self {
        Self::blend(self.value.saturating_sub(other.value), (self, 1.0), (other, -1.0))
    }
    fn times(&self, count: u64) -> Self {
        self.stretched(self.value.saturating_mul(count.into()), count as f64)
    }
    fn weighted(&self, count: u64) -> Self {
        self.times(count)
    }
    /// The tangent, as the product is not linear.
    fn mul_div(&self, numerator: &Self, denominator: &Self) -> Self {
        let (a, b, c) = (self.value as f64, numerator.value as f64, denominator.value as f64);
        let value = self.ticks().mul_div(&numerator.ticks(), &denominator.ticks()).into();
        let product = Self::blend(0, (self, b / c), (numerator, a / c));
        Self::blend(value, (&product, 1.0), (denominator, -a * b / (c * c)))
    }
    fn steps_within(&self, step: &Self, most: u64) -> u64 {
        let steps = self.ticks().steps_within(&step.ticks(), most);
        step.times(steps).precedes_by(self, 0);
        if steps < most {
            self.precedes_by(&step.times(steps + 1), 1);
        }
        steps
    }
    /// Stated afresh, as the default would pin a time that lies exactly on a step.
    fn steps_to_reach(&self, step: &Self, most: u64) -> u64 {
        let steps = self.ticks().steps_to_reach(&step.ticks(), most);
        if steps > 0 {
            step.times(steps - 1).precedes_by(self, 1);
        }
        if steps < most {
            self.precedes_by(&step.times(steps), 0);
        }
        steps
    }
    fn completions(&self, size: &Self, count: u64) -> Self {
        let value = self.ticks().completions(&size.ticks(), count);
        let count = count as f64;
        Self::blend(value, (self, count), (size, count * (count + 1.0) / 2.0))
    }
    /// Weights are constants.
    fn weigh(&self, cost: Self) -> Self {
        match self.value {
            1 => cost,
            weight => cost.stretched(cost.value.saturating_mul(weight), weight as f64),
        }
    }

    fn round_down_to(&self, step: &Self) -> Self {
        step.times(self.steps_within(step, u64::MAX >> 2))
    }
    fn scaled(&self, factor: &Factor) -> Self {
        self.stretched(self.ticks().scaled(factor).into(), factor.approximate())
    }
    fn overflowed(&self) -> bool {
        self.value >= TICK_LIMIT.into()
    }
    fn to_real(&self, tick: f64) -> Sloped {
        Sloped { value: self.ticks().to_real(tick), slopes: self.stretched(0, tick).slopes }
    }
    fn from_real(real: &Sloped, tick: f64) -> Self {
        let slopes = real.slopes.iter().map(|slope| slope / tick).collect();
        Self { value: i64::from_real(&real.value, tick).into(), slopes }
    }
    fn moment(&self) -> Moment {
        Moment::Ticks(self.ticks())
    }
    /// How the time was computed is not known, so it is taken to be fixed.
    fn at_least(time: &Rational, tick: &Rational) -> Self {
        Self::constant(i64::at_least(time, tick))
    }
}
