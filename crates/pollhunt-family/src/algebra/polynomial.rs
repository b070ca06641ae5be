//! Sums of whole powers of n, negative ones too.

use std::collections::BTreeMap;
use std::fmt;
use std::ops::{Add, Mul, Sub};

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

/// Its factors by power. None is zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(BTreeMap<i32, Rational>);

impl From<Term> for Polynomial {
    fn from(term: Term) -> Self {
        let mut polynomial = Self::default();
        polynomial.add_term(term);
        polynomial
    }
}

impl Polynomial {
    pub fn constant(value: impl Into<Rational>) -> Self {
        Term::new(value, 0).into()
    }

    fn add_term(&mut self, Term { factor, power }: Term) {
        let sum = self.0.remove(&power).unwrap_or_default() + factor;
        if !sum.is_zero() {
            self.0.insert(power, sum);
        }
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// From the highest power down.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = Term> {
        self.0.iter().rev().map(|(power, factor)| Term::new(factor.clone(), *power))
    }

    pub fn leading(&self) -> Option<Term> {
        self.terms().next()
    }

    /// The highest power, or 0 if it is zero.
    pub fn degree(&self) -> i32 {
        self.0.keys().next_back().copied().unwrap_or(0)
    }

    /// The lowest power, or 0 if it is zero.
    pub fn lowest(&self) -> i32 {
        self.0.keys().next().copied().unwrap_or(0)
    }

    pub fn times(&self, term: &Term) -> Self {
        let terms = self.0.iter().filter(|_| !term.factor.is_zero());
        Self(terms.map(|(power, factor)| (power + term.power, factor * &term.factor)).collect())
    }

    /// Its value at a positive `n`.
    pub fn at(&self, n: &Rational) -> Rational {
        self.0.iter().map(|(power, factor)| factor * n.pow(*power)).sum()
    }

    /// The quotient and remainder by a `divisor` that is not zero. Neither has a negative power.
    pub(super) fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        let (mut quotient, mut rest) = (Self::default(), self.clone());
        while let Some((top, bottom)) = rest.leading().zip(divisor.leading())
            && top.power >= bottom.power
        {
            let term = top.over(&bottom);
            rest = &rest - &divisor.times(&term);
            quotient.add_term(term);
        }
        (quotient, rest)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        let mut sum = self.clone();
        other.terms().for_each(|term| sum.add_term(term));
        sum
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self + &other.times(&Term::new(-1, 0))
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        let mut product = Polynomial::default();
        for term in other.terms() {
            self.times(&term).terms().for_each(|term| product.add_term(term));
        }
        product
    }
}

/// As a formula, such as `n^2 + 2 + 1/n`.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.is_zero() {
            return f.write_str("0");
        }
        for (place, term) in self.terms().enumerate() {
            let sign = match (place, term.factor.is_negative()) {
                (0, false) => "",
                (0, true) => "-",
                (_, false) => " + ",
                (_, true) => " - ",
            };
            write!(f, "{sign}{}", term.text(""))?;
        }
        Ok(())
    }
}
