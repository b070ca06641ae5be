//! The factors of a proof's polynomials: fractions, or in a proof over a range, functions of θ or γ.
//!
//! Such a proof puts the parameter just above the value at which it starts. That orders the
//! functions, so the prover needs to know nothing else of them but how far each sign holds.

use std::fmt;
use std::ops::{Add, Div, Mul, Neg, Sub};
use std::sync::Arc;

use pollhunt_sim::Rational;

use super::Unknown;
use super::dense::Dense;
use super::text::{Summands, coefficient_text};

/// An irrational change of sign is put between two numbers with so many decimals.
const DECIMALS: i32 = 4;

/// Signs hold while the unknown is below `before`. The first changes by `after`, which is the
/// same number unless that place is irrational.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Horizon {
    pub before: Rational,
    pub after: Rational,
}

/// Equal numbers have equal forms, if they start at the same value.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(crate) enum Scalar {
    Fixed(Rational),
    Moving(Arc<Function>),
}

/// A quotient in lowest terms, of polynomials in the unknown less `start`. It is not constant.
#[derive(Debug, PartialEq, Eq, Hash)]
pub(crate) struct Function {
    top: Dense,
    /// Its lowest factor is 1.
    bottom: Dense,
    unknown: Unknown,
    start: Rational,
}

impl Function {
    /// Another function of the same unknown. Its parts must have no common factor.
    fn with(&self, top: Dense, bottom: Dense) -> Scalar {
        let (top, bottom) = match bottom.lowest().filter(|lowest| **lowest != Rational::ONE) {
            Some(lowest) => [top, bottom.clone()].map(|part| part.scaled(&lowest.pow(-1))).into(),
            None => (top, bottom),
        };
        if top.0.is_empty() || top.is_constant() && bottom.is_constant() {
            return Scalar::Fixed(top.at(&Rational::ZERO));
        }
        Scalar::Moving(Arc::new(Self { top, bottom, start: self.start.clone(), ..*self }))
    }

    fn reduced(&self, top: Dense, bottom: Dense) -> Scalar {
        let common = (!top.is_constant() && !bottom.is_constant()).then(|| top.gcd(&bottom));
        match common.filter(|common| !common.is_constant()) {
            Some(common) => self.with(top.divided_by(&common).0, bottom.divided_by(&common).0),
            None => self.with(top, bottom),
        }
    }
}

impl<T: Into<Rational>> From<T> for Scalar {
    fn from(value: T) -> Self {
        Self::Fixed(value.into())
    }
}

impl Scalar {
    /// The `unknown` itself, just above `start`.
    pub fn above(unknown: impl Into<Unknown>, start: &Rational) -> Self {
        let (top, bottom) = (Dense(vec![start.clone(), Rational::ONE]), Dense(vec![Rational::ONE]));
        Self::Moving(Arc::new(Function {
            top,
            bottom,
            unknown: unknown.into(),
            start: start.clone(),
        }))
    }

    #[inline]
    pub fn fixed(&self) -> Option<&Rational> {
        if let Self::Fixed(value) = self { Some(value) } else { None }
    }

    #[inline]
    pub fn is_zero(&self) -> bool {
        self.fixed().is_some_and(Rational::is_zero)
    }

    #[inline]
    pub fn is_negative(&self) -> bool {
        match self {
            Self::Fixed(value) => value.is_negative(),
            Self::Moving(own) => own.top.lowest().is_some_and(Rational::is_negative),
        }
    }

    /// About the digits of all its numbers.
    #[inline]
    pub fn digits(&self) -> usize {
        match self {
            Self::Fixed(value) => value.digits(),
            Self::Moving(own) => {
                own.top.0.iter().chain(&own.bottom.0).map(|x| x.digits() + 1).sum()
            }
        }
    }

    /// Its value where the parameter has `value`, or just below if a root of that is irrational. `None`
    /// at a pole.
    pub fn at(&self, value: &Rational) -> Option<Rational> {
        let Self::Moving(own) = self else { return self.fixed().cloned() };
        let value = &own.unknown.at(value);
        let [top, bottom] = [&own.top, &own.bottom].map(|part| part.at(&(value - &own.start)));
        (!bottom.is_zero()).then(|| top / bottom)
    }

    /// Its value where the parameter starts, or 0 at a pole.
    #[inline]
    pub fn value(&self) -> Rational {
        match self {
            Self::Fixed(value) => value.clone(),
            Self::Moving(own) => self.at(&own.unknown.parameter_at(&own.start)).unwrap_or_default(),
        }
    }

    /// Its floor, unless it starts at a pole.
    pub fn floor(&self) -> Self {
        let near = Self::from(self.value().floor());
        if (self - &near).is_negative() { &near - &1.into() } else { near }
    }

    /// The same function in a form that does not depend on where it started.
    pub fn rebased(&self) -> Self {
        let Self::Moving(own) = self else { return self.clone() };
        let [top, bottom] = [&own.top, &own.bottom].map(|part| part.shifted(&-&own.start));
        let (unknown, start) = (own.unknown, Rational::ZERO);
        Function { top: top.clone(), bottom: bottom.clone(), unknown, start }.with(top, bottom)
    }

    /// Brings `horizon` forward to where it may first change its sign.
    pub fn limit_to_sign(&self, horizon: &mut Option<Horizon>) {
        let Self::Moving(own) = self else { return };
        for part in [&own.top, &own.bottom] {
            let limit = horizon.as_ref().map(|horizon| &horizon.before - &own.start);
            if limit.as_ref().is_some_and(|limit| *limit <= Rational::ZERO) {
                return;
            }
            let Some(root) = part.least_root(limit.as_ref()) else { continue };
            let ([low, high], scale) =
                (root.map(|end| end + &own.start), Rational::from(10).pow(DECIMALS));
            *horizon = Some(match low == high {
                true => Horizon { before: low, after: high },
                false => Horizon {
                    before: (low * &scale).floor() / &scale,
                    after: (high * &scale).ceil() / &scale,
                },
            });
        }
    }

    /// It as a sum of numbers times names.
    pub(super) fn summands(&self) -> Summands {
        let Self::Moving(own) = self.rebased() else { return vec![(self.value(), String::new())] };
        let of = |part: &Dense| -> Summands {
            let terms = part.0.iter().enumerate().filter(|(_, factor)| !factor.is_zero());
            terms.map(|(power, factor)| (factor.clone(), own.unknown.power_text(power))).collect()
        };
        if own.bottom.is_constant() {
            return of(&own.top);
        }
        let all = own.top.0.iter().chain(&own.bottom.0);
        let scale =
            all.fold(Rational::ONE, |scale, factor| (factor * &scale).denominator() * scale);
        let [top, bottom] =
            [&own.top, &own.bottom].map(|part| coefficient_text(&of(&part.scaled(&scale))));
        let bracketed = |text: String, marks: &[char]| match text.contains(marks) {
            true => format!("({text})"),
            false => text,
        };
        let text = format!("{}/{}", bracketed(top, &[' ', '-']), bracketed(bottom, &[' ', '*']));
        vec![(Rational::ONE, text)]
    }
}

impl fmt::Display for Scalar {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&coefficient_text(&self.summands()))
    }
}

impl Add for &Scalar {
    type Output = Scalar;

    #[inline]
    fn add(self, other: Self) -> Scalar {
        match (self, other) {
            (Scalar::Fixed(a), Scalar::Fixed(b)) => Scalar::Fixed(a + b),
            (Scalar::Fixed(c), Scalar::Moving(f)) | (Scalar::Moving(f), Scalar::Fixed(c)) => {
                f.with(f.top.plus(&f.bottom.scaled(c)), f.bottom.clone())
            }
            (Scalar::Moving(f), Scalar::Moving(g)) if f.bottom == g.bottom => {
                f.reduced(f.top.plus(&g.top), f.bottom.clone())
            }
            (Scalar::Moving(f), Scalar::Moving(g)) => {
                let top = f.top.times(&g.bottom).plus(&g.top.times(&f.bottom));
                f.reduced(top, f.bottom.times(&g.bottom))
            }
        }
    }
}

impl Mul for &Scalar {
    type Output = Scalar;

    #[inline]
    fn mul(self, other: Self) -> Scalar {
        match (self, other) {
            (Scalar::Fixed(a), Scalar::Fixed(b)) => Scalar::Fixed(a * b),
            (Scalar::Fixed(c), Scalar::Moving(f)) | (Scalar::Moving(f), Scalar::Fixed(c)) => {
                f.with(f.top.scaled(c), f.bottom.clone())
            }
            (Scalar::Moving(f), Scalar::Moving(g)) => {
                f.reduced(f.top.times(&g.top), f.bottom.times(&g.bottom))
            }
        }
    }
}

impl Neg for &Scalar {
    type Output = Scalar;

    #[inline]
    fn neg(self) -> Scalar {
        self.fixed().map_or_else(|| self * &Scalar::from(-1), |value| Scalar::Fixed(-value))
    }
}

impl Sub for &Scalar {
    type Output = Scalar;

    #[inline]
    fn sub(self, other: Self) -> Scalar {
        match (self, other) {
            (Scalar::Fixed(a), Scalar::Fixed(b)) => Scalar::Fixed(a - b),
            _ => self + &-other,
        }
    }
}

/// The divisor must not be zero.
impl Div for &Scalar {
    type Output = Scalar;

    fn div(self, other: Self) -> Scalar {
        match (self, other) {
            (Scalar::Fixed(a), Scalar::Fixed(b)) => Scalar::Fixed(a / b),
            (_, Scalar::Fixed(b)) => self * &Scalar::Fixed(b.pow(-1)),
            (_, Scalar::Moving(g)) => self * &g.with(g.bottom.clone(), g.top.clone()),
        }
    }
}
