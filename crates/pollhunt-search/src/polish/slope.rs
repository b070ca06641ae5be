//! What formulas compute in when times are [`Linear`]: a float with its slope in each variable.
//!
//! So a hold, gate or deadline moves with the instance, and each test in a formula is a condition.
//! Products get their tangents.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Div, Mul, Sub};

use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Fault, Real};

use super::linear::{Linear, blended, require};

#[derive(Debug, Clone, Default)]
pub(super) struct Sloped {
    pub value: f64,
    pub slopes: Vec<f64>,
}

impl Sloped {
    fn flat(value: f64) -> Self {
        Self { value, slopes: Vec::new() }
    }

    fn blend(value: f64, (a, of_a): (&Self, f64), (b, of_b): (&Self, f64)) -> Self {
        Self { value, slopes: blended((&a.slopes, of_a), (&b.slopes, of_b)) }
    }

    /// Whether `self` is below `other`, or equal unless it `is_strict`. Records whichever of that
    /// and its opposite holds, in ticks of the variable that matters most.
    fn precedes(&self, other: &Self, is_strict: bool) -> bool {
        let holds = if is_strict { self.value < other.value } else { self.value <= other.value };
        let sign = if holds { 1.0 } else { -1.0 };
        let room = Self::blend(sign * (other.value - self.value), (other, sign), (self, -sign));
        let steepest = room.slopes.iter().fold(0.0, |most: f64, slope| most.max(slope.abs()));
        if steepest.is_normal() && room.slopes.iter().all(|slope| slope.is_finite()) {
            let ticks = (room.value / steepest) as i128 - i128::from(holds == is_strict);
            let slopes = room.slopes.iter().map(|slope| slope / steepest).collect();
            require(Linear { value: ticks.max(0), slopes });
        }
        holds
    }
}

impl PartialEq for Sloped {
    fn eq(&self, other: &Self) -> bool {
        self.partial_cmp(other) == Some(Ordering::Equal)
    }
}

impl PartialOrd for Sloped {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        let _ = self.precedes(other, true) || other.precedes(self, true);
        self.value.partial_cmp(&other.value)
    }
    fn lt(&self, other: &Self) -> bool {
        self.precedes(other, true)
    }
    fn le(&self, other: &Self) -> bool {
        self.precedes(other, false)
    }
    fn gt(&self, other: &Self) -> bool {
        other.precedes(self, true)
    }
    fn ge(&self, other: &Self) -> bool {
        other.precedes(self, false)
    }
}

impl fmt::Display for Sloped {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.value.fmt(f)
    }
}

impl Add for Sloped {
    type Output = Self;
    fn add(self, other: Self) -> Self {
        Self::blend(self.value + other.value, (&self, 1.0), (&other, 1.0))
    }
}

impl Sub for Sloped {
    type Output = Self;
    fn sub(self, other: Self) -> Self {
        Self::blend(self.value - other.value, (&self, 1.0), (&other, -1.0))
    }
}

impl Mul for Sloped {
    type Output = Self;
    fn mul(self, other: Self) -> Self {
        Self::blend(self.value * other.value, (&self, other.value), (&other, self.value))
    }
}

impl Div for Sloped {
    type Output = Self;
    fn div(self, other: Self) -> Self {
        let value = self.value / other.value;
        Self::blend(value, (&self, 1.0 / other.value), (&other, -value / other.value))
    }
}

impl Real for Sloped {
    fn constant(value: &Rational) -> Self {
        Self::flat(value.to_f64())
    }
    fn count(value: u64) -> Self {
        Self::flat(value as f64)
    }
    fn count_up(&self) -> u64 {
        let count = self.value.count_up();
        self.precedes(&Self::count(count), false);
        if count > 0 {
            Self::count(count - 1).precedes(self, true);
        }
        count
    }
    fn power(&self, exponent: &Self) -> Result<Self, Fault> {
        let value = self.value.power(&exponent.value)?;
        let slope = if self.value == 0.0 { 0.0 } else { exponent.value * value / self.value };
        Ok(Self::blend(value, (self, slope), (exponent, 0.0)))
    }
    fn is_exact(&self) -> bool {
        false
    }
}
