//! Exact numbers.

mod text;

use std::ops::{Add, AddAssign, Div, Mul, Neg, Sub};

use dashu_base::{Abs, BitTest, UnsignedAbs};
use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;

pub use text::{Count, deserialize_count, deserialize_result, json_text};

/// An exact fraction of any size.
///
/// It reads an integer, a decimal or a fraction, and prints in lowest terms.
///
/// ```
/// use pollhunt_sim::Rational;
///
/// let sum = "0.1".parse::<Rational>()? + Rational::new(1, 3);
/// assert_eq!(sum.to_string(), "13/30");
/// assert_eq!(sum.decimal_down(3), "0.433");
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Rational(pub(crate) RBig);

impl Rational {
    /// The number 0.
    pub const ZERO: Self = Self(RBig::ZERO);
    /// The number 1.
    pub const ONE: Self = Self(RBig::ONE);

    /// `numerator / denominator`.
    ///
    /// # Panics
    /// If `denominator` is zero.
    pub fn new(numerator: i128, denominator: i128) -> Self {
        Self(RBig::from_parts_signed(numerator.into(), denominator.into()))
    }

    /// Whether this is 0.
    pub fn is_zero(&self) -> bool {
        self.0.is_zero()
    }

    /// Whether this is below 0.
    pub fn is_negative(&self) -> bool {
        *self.0.numerator() < IBig::ZERO
    }

    /// The distance from 0.
    pub fn abs(&self) -> Self {
        Self(self.0.clone().abs())
    }

    /// The greatest integer that is not above this.
    pub fn floor(&self) -> Self {
        Self(self.0.floor().into())
    }

    /// The least integer that is not below this.
    pub fn ceil(&self) -> Self {
        Self(self.0.ceil().into())
    }

    /// The nearest integer. A half goes up.
    #[doc(hidden)]
    pub fn nearest(&self) -> Self {
        (self + Self::new(1, 2)).floor()
    }

    /// The denominator in lowest terms.
    pub fn denominator(&self) -> Self {
        Self(self.0.denominator().clone().into())
    }

    /// The value, if it is an integer that fits.
    pub fn to_integer(&self) -> Option<i128> {
        self.0.denominator().is_one().then(|| self.0.numerator().try_into().ok())?
    }

    /// The numerator and denominator in lowest terms, if both fit.
    #[doc(hidden)]
    pub fn to_small_parts(&self) -> Option<(i64, i64)> {
        self.0.numerator().try_into().ok().zip(self.0.denominator().try_into().ok())
    }

    /// Roughly, the digits of its numerator and denominator together.
    #[doc(hidden)]
    pub fn digits(&self) -> usize {
        let bits = self.0.numerator().unsigned_abs().bit_len() + self.0.denominator().bit_len();
        (bits as f64 * std::f64::consts::LOG10_2) as usize
    }

    /// This number to a whole power.
    ///
    /// # Panics
    /// If it is zero and `exponent` is negative.
    #[doc(hidden)]
    pub fn pow(&self, exponent: i32) -> Self {
        Self(self.0.pow(exponent as isize))
    }

    /// The nearest float, for drawing and ranking only.
    pub fn to_f64(&self) -> f64 {
        self.0.to_f64().value()
    }

    /// The square root of its absolute value, rounded down to a whole number.
    pub fn floor_root(&self) -> Self {
        Self(self.abs().0.floor().nth_root(2).into())
    }

    /// The exact value of a finite float.
    pub fn from_f64(value: f64) -> Option<Self> {
        RBig::try_from(value).ok().map(Self)
    }

    /// The fraction with the least denominator in `low..=high`, where `0 <= low <= high`.
    pub fn simplest_between(low: &Self, high: &Self) -> Self {
        let inside = Self(RBig::simplest_in(low.0.clone(), high.0.clone()));
        [low.clone(), inside, high.clone()]
            .into_iter()
            .min_by(|a, b| a.0.denominator().cmp(b.0.denominator()))
            .unwrap_or_default()
    }

    /// This number with `places` decimals, rounded down.
    pub fn decimal_down(&self, places: usize) -> String {
        let scaled = (&self.0 * RBig::from(UBig::from(10u8).pow(places))).floor();
        let sign = if scaled < IBig::ZERO { "-" } else { "" };
        let digits = format!("{:0>1$}", scaled.unsigned_abs().to_string(), places + 1);
        let (whole, decimals) = digits.split_at(digits.len() - places);
        let point = if places == 0 { "" } else { "." };
        format!("{sign}{whole}{point}{decimals}")
    }

    /// This number with `places` decimals, rounded up.
    pub fn decimal_up(&self, places: usize) -> String {
        let power = Self(UBig::from(10u8).pow(places).into());
        ((self * &power).ceil() / power).decimal_down(places)
    }

    /// A float for a `_decimal` key: 12 or so significant digits that print as no more than this.
    pub fn to_f64_down(&self) -> f64 {
        let Some(power) = self.decimal_power() else { return 0.0 };
        ((self * &power).floor() / power).to_f64().clamp(f64::MIN, f64::MAX)
    }

    /// As [`Self::to_f64_down`], but printing as no less than this.
    pub fn to_f64_up(&self) -> f64 {
        -(-self).to_f64_down() + 0.0
    }

    /// A power of ten that gives this number 12 to 14 digits before the point.
    fn decimal_power(&self) -> Option<Self> {
        if self.is_zero() {
            return None;
        }
        let bits = self.0.numerator().unsigned_abs().bit_len() as f64
            - self.0.denominator().bit_len() as f64;
        let exponent = 12 - (bits * std::f64::consts::LOG10_2).floor() as i64;
        let power = Self(UBig::from(10u8).pow(exponent.unsigned_abs() as usize).into());
        Some(if exponent < 0 { Self::ONE / power } else { power })
    }
}

macro_rules! from_integers {
    ($($integer:ty),*) => {$(
        impl From<$integer> for Rational {
            fn from(value: $integer) -> Self {
                Self(value.into())
            }
        }
    )*};
}
from_integers!(i32, i64, i128, u32, u64, usize);

macro_rules! operators {
    ($($operator:ident $method:ident),*) => {$(
        impl $operator for Rational {
            type Output = Rational;
            fn $method(self, other: Rational) -> Rational {
                Rational(self.0.$method(other.0))
            }
        }
        impl $operator<&Rational> for Rational {
            type Output = Rational;
            fn $method(self, other: &Rational) -> Rational {
                Rational(self.0.$method(&other.0))
            }
        }
        impl $operator<Rational> for &Rational {
            type Output = Rational;
            fn $method(self, other: Rational) -> Rational {
                Rational((&self.0).$method(other.0))
            }
        }
        impl $operator for &Rational {
            type Output = Rational;
            fn $method(self, other: &Rational) -> Rational {
                Rational((&self.0).$method(&other.0))
            }
        }
    )*};
}
operators!(Add add, Sub sub, Mul mul, Div div);

impl AddAssign for Rational {
    fn add_assign(&mut self, other: Self) {
        self.0 += other.0;
    }
}

impl Neg for &Rational {
    type Output = Rational;
    fn neg(self) -> Rational {
        Rational(-&self.0)
    }
}

impl std::iter::Sum for Rational {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::ZERO, Add::add)
    }
}
