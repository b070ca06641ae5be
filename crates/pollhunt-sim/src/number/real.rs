//! The numbers that formulas compute in.

use std::fmt::{self, Debug, Display};
use std::ops::{Add, Div, Mul, Sub};

use super::Rational;
use crate::error::Error;
use crate::limits;

/// Why an operation has no value.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Fault {
    /// Also a negative power of 0.
    DivisionByZero,
    /// It is not whole.
    BrokenExponent,
    /// The power has too many digits.
    TooLong,
}

impl Display for Fault {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::DivisionByZero => f.write_str("division by zero"),
            Self::BrokenExponent => f.write_str("an exponent is not a whole number"),
            Self::TooLong => {
                write!(f, "a power is past the limit of {} digits", limits::POWER_DIGITS)
            }
        }
    }
}

impl Fault {
    pub(crate) fn into_error(self, message: String) -> Error {
        if self == Self::TooLong { Error::Limit(message) } else { Error::Policy(message) }
    }
}

/// A number that formulas compute in: a float in the search, a fraction everywhere else.
pub trait Real:
    Clone
    + PartialOrd
    + Debug
    + Display
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
{
    /// The nearest value to a constant.
    fn constant(value: &Rational) -> Self;
    /// The nearest value to a count.
    fn count(value: u64) -> Self;
    /// The least count that is not below it, or else the greatest there is.
    fn count_up(&self) -> u64;
    /// `self ^ exponent`, where `0 ^ 0` is 1.
    fn power(&self, exponent: &Self) -> Result<Self, Fault>;
    /// Whether an operation on such values that gives such a value cannot have rounded.
    fn is_exact(&self) -> bool;
}

impl Real for f64 {
    fn constant(value: &Rational) -> Self {
        value.to_f64()
    }
    #[inline]
    fn count(value: u64) -> Self {
        value as f64
    }
    #[inline]
    fn count_up(&self) -> u64 {
        let below = *self as u64;
        below.saturating_add(u64::from((below as f64) < *self))
    }
    /// By squaring, as the system's `powi` may differ from one machine to the next.
    fn power(&self, exponent: &Self) -> Result<Self, Fault> {
        let mut bits = exponent.abs() as u64;
        if (bits as f64) < exponent.abs() && bits < u64::MAX {
            return Err(Fault::BrokenExponent);
        }
        let (mut power, mut square) = (1.0, *self);
        while bits > 0 {
            power *= if bits % 2 == 1 { square } else { 1.0 };
            (bits, square) = (bits / 2, square * square);
        }
        match *exponent < 0.0 {
            true if *self == 0.0 => Err(Fault::DivisionByZero),
            // It may not come to 0, which would pass for exact.
            true => Ok(1.0 / power.clamp(f64::MIN, f64::MAX)),
            false => Ok(power),
        }
    }
    #[inline]
    fn is_exact(&self) -> bool {
        self.abs() < (1u64 << 53) as f64 && (*self as i64) as f64 == *self
    }
}

impl Real for Rational {
    fn constant(value: &Rational) -> Self {
        value.clone()
    }
    fn count(value: u64) -> Self {
        value.into()
    }
    fn count_up(&self) -> u64 {
        let count = self.ceil().clamp(Self::ZERO, u64::MAX.into());
        count.to_integer().map_or(u64::MAX, |count| count as u64)
    }
    fn power(&self, exponent: &Self) -> Result<Self, Fault> {
        if exponent.floor() != *exponent {
            return Err(Fault::BrokenExponent);
        }
        if exponent.is_zero() {
            return Ok(Self::ONE);
        }
        if self.is_zero() && exponent.is_negative() {
            return Err(Fault::DivisionByZero);
        }
        if self.is_zero() || self.abs() == Self::ONE {
            let half = exponent / Self::from(2);
            return Ok(if half.floor() == half { self.abs() } else { self.clone() });
        }
        // The estimate is rough, and only spares computing what is far too long.
        let times = exponent.abs().count_up();
        let is_near =
            (self.digits() as u64 + 1).saturating_mul(times) <= 8 * limits::POWER_DIGITS as u64;
        let sign = if exponent.is_negative() { -1 } else { 1 };
        let power = is_near.then(|| self.pow(sign * times as i32));
        power.filter(|power| power.digits() <= limits::POWER_DIGITS).ok_or(Fault::TooLong)
    }
    fn is_exact(&self) -> bool {
        true
    }
}
