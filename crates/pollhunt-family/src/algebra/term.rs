//! One power of n with its factor.

use pollhunt_sim::{Bound, Rational};

/// `factor · n^power`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) struct Term {
    /// The coefficient.
    pub factor: Rational,
    /// The exponent.
    pub power: i32,
}

impl Term {
    pub fn new(factor: impl Into<Rational>, power: i32) -> Self {
        Self { factor: factor.into(), power }
    }

    pub fn times(&self, other: &Self) -> Self {
        Self::new(&self.factor * &other.factor, self.power + other.power)
    }

    /// Its value at a positive `n`.
    pub fn at(&self, n: &Rational) -> Rational {
        &self.factor * n.pow(self.power)
    }

    /// `other` must not be zero.
    pub fn over(&self, other: &Self) -> Self {
        Self::new(&self.factor / &other.factor, self.power - other.power)
    }

    /// What it tends to as n grows, if its factor is not negative.
    pub fn limit(&self) -> Bound {
        match self.power {
            0 => Bound::Finite(self.factor.clone()),
            1.. if !self.factor.is_zero() => Bound::Infinite,
            _ => Bound::Finite(Rational::ZERO),
        }
    }

    /// The formula for its absolute value times `times`, which may be empty.
    pub fn text(&self, times: &str) -> String {
        let denominator = self.factor.denominator();
        let numerator = self.factor.abs() * &denominator;
        let side = |number: Rational, power: i32| {
            let number = (number != Rational::ONE).then(|| number.to_string());
            let power = match power {
                ..=0 => None,
                1 => Some("n".to_owned()),
                _ => Some(format!("n^{power}")),
            };
            number.into_iter().chain(power).collect::<Vec<_>>()
        };
        let (mut above, below) = (side(numerator, self.power), side(denominator, -self.power));
        above.extend((!times.is_empty()).then(|| times.to_owned()));
        let above = if above.is_empty() { "1".to_owned() } else { above.join("*") };
        match &below[..] {
            [] => above,
            [single] => format!("{above}/{single}"),
            _ => format!("{above}/({})", below.join("*")),
        }
    }
}
