//! One power of n with its factor.

use pollhunt_sim::{Bound, Rational};

use super::Scalar;

/// `factor · n^power`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    /// The coefficient.
    pub factor: Scalar,
    /// The exponent.
    pub power: i32,
}

impl Term {
    pub fn new(factor: impl Into<Scalar>, power: i32) -> Self {
        Self { factor: factor.into(), power }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(&self.factor * &other.factor, self.power + other.power)
    }

    /// Its value at a positive `n`.
    pub fn at(&self, n: &Rational) -> Rational {
        self.factor.value() * n.pow(self.power)
    }

    /// `other` must not be zero.
    pub fn over(&self, other: &Self) -> Self {
        Self::new(&self.factor / &other.factor, self.power - other.power)
    }

    /// What it tends to as n grows, if its factor is not negative.
    pub fn limit(&self) -> Bound {
        match self.power {
            0 => Bound::Finite(self.factor.value()),
            1.. if !self.factor.is_zero() => Bound::Infinite,
            _ => Bound::Finite(Rational::ZERO),
        }
    }
}
