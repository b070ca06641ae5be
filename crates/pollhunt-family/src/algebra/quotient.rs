//! Quotients of polynomials: the numbers of a proof, and the closed forms of costs.

use std::fmt;
use std::iter::Sum;
use std::ops::{Add, Mul, Sub};

use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Arithmetic, Binary, Expression};

use super::{Polynomial, Scalar, Symbol, Term};

/// The largest exponent, and the digits of all factors together, in any part of a closed form.
const MOST_DEGREE: usize = 64;
const MOST_DIGITS: usize = 20_000;

/// One polynomial over another. Where only n is below the line, equal functions are equal values.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub struct Quotient {
    top: Polynomial,
    /// `None` for 1. Else its leading factor is 1, and its lowest power of n is 0.
    bottom: Option<Polynomial>,
}

impl From<Polynomial> for Quotient {
    fn from(top: Polynomial) -> Self {
        Self { top, bottom: None }
    }
}

impl From<Rational> for Quotient {
    fn from(value: Rational) -> Self {
        Polynomial::constant(value).into()
    }
}

impl Quotient {
    pub(crate) fn number(value: impl Into<Scalar>) -> Self {
        Polynomial::constant(value).into()
    }

    pub(crate) fn symbol(symbol: Symbol) -> Self {
        Polynomial::symbol(symbol).into()
    }

    /// `bottom` must not be zero.
    fn new(top: Polynomial, bottom: Option<Polynomial>) -> Self {
        let Some((mut bottom, leading)) =
            bottom.filter(|_| !top.is_zero()).and_then(|all| Some((all.clone(), all.leading()?)))
        else {
            return top.into();
        };
        let scale = Term::new(&Scalar::from(1) / &leading.factor, -bottom.lowest());
        let mut top = top.times(&scale);
        bottom = bottom.times(&scale);
        if bottom.last_symbol() > 0 {
            // A mean size, `work / waiting`, is mostly of this kind.
            let ratio =
                top.leading().zip(bottom.leading()).map(|(above, below)| above.over(&below));
            if let Some(ratio) = ratio.filter(|ratio| bottom.times(ratio) == top) {
                return Polynomial::from(ratio).into();
            }
        } else if bottom.degree() > 0 {
            let (common, lowest) = (top.common_factor(&bottom), top.lowest());
            let reduced = top.times(&Term::new(1, -lowest)).divided_by(&common).0;
            (top, bottom) = (reduced.times(&Term::new(1, lowest)), bottom.divided_by(&common).0);
        }
        Self { top, bottom: Some(bottom).filter(|all| all.degree() > 0 || all.last_symbol() > 0) }
    }

    /// The function that a formula stands for, or why it is no closed form.
    pub(crate) fn of<N>(
        formula: &Expression<N>,
        named: &impl Fn(&N) -> Self,
    ) -> Result<Self, String> {
        formula.evaluate(&mut ClosedForm, named)
    }

    pub(crate) fn parts(&self) -> (&Polynomial, Option<&Polynomial>) {
        (&self.top, self.bottom.as_ref())
    }

    /// Whether it is the function 0.
    pub fn is_zero(&self) -> bool {
        self.top.is_zero()
    }

    /// Its value, if it has no symbol.
    pub fn as_constant(&self) -> Option<Rational> {
        let is_plain = self.last_symbol() == 0 && (self.top.degree(), self.top.lowest()) == (0, 0);
        (is_plain && self.bottom.is_none() && self.top.is_fixed())
            .then(|| self.top.at(&Rational::ONE))
    }

    pub(crate) fn last_symbol(&self) -> Symbol {
        self.top.last_symbol().max(self.bottom.as_ref().map_or(0, Polynomial::last_symbol))
    }

    /// Whether only n is below the line.
    pub(crate) fn is_polynomial_in_counters(&self) -> bool {
        self.bottom.as_ref().is_none_or(|bottom| bottom.last_symbol() == 0)
    }

    /// Why it is too large to compute with, if it is.
    pub(crate) fn excess(&self) -> Option<String> {
        let (above, below) =
            (self.top.size(), self.bottom.as_ref().map_or((0, 0), Polynomial::size));
        if above.0.max(below.0) > MOST_DEGREE {
            return Some(format!("the degree is past the limit of {MOST_DEGREE}"));
        }
        (above.1 + below.1 > MOST_DIGITS)
            .then(|| format!("its coefficients are past the limit of {MOST_DIGITS} digits"))
    }

    /// `divisor` must not be the function 0.
    pub(crate) fn over(&self, divisor: &Self) -> Self {
        Self::new(times(&self.top, &divisor.bottom), Some(times(&divisor.top, &self.bottom)))
    }

    /// What multiplies each power of a `counter` that is not below the line, from the power 0 on.
    pub(crate) fn by_powers_of(&self, counter: Symbol) -> Vec<Self> {
        let parts = self.top.by_powers_of(counter).into_iter();
        parts.map(|part| Self::new(part, self.bottom.clone())).collect()
    }

    /// The function with `value` in place of a `counter` that is not below the line.
    pub(crate) fn with(&self, counter: Symbol, value: &Self) -> Self {
        let parts = self.by_powers_of(counter).into_iter().rev();
        parts.reduce(|higher, part| higher * value + part).unwrap_or_default()
    }

    /// Its sum as a `counter` that is not below the line runs from 0 to `count` − 1.
    pub(crate) fn summed(&self, counter: Symbol, count: &Self) -> Self {
        // Newton's series: each forward difference at 0, times a binomial coefficient.
        let next = Self::symbol(counter) + Self::number(1);
        let (mut difference, mut binomial, mut sum) =
            (self.clone(), count.clone(), Self::default());
        for order in 1.. {
            if difference.is_zero() {
                break;
            }
            sum = sum + difference.with(counter, &Self::default()) * &binomial;
            difference = difference.with(counter, &next) - &difference;
            binomial = (binomial * (count - Self::number(order))).over(&Self::number(order + 1));
        }
        sum
    }

    /// The value of a function of n alone. `None` at a pole.
    pub fn at(&self, n: u64) -> Option<Rational> {
        let bottom = self.bottom.as_ref().map_or(Rational::ONE, |bottom| bottom.at(&n.into()));
        (!bottom.is_zero()).then(|| self.top.at(&n.into()) / bottom)
    }

    /// The term that a function of n alone comes to equal as n grows. `None` if it is zero.
    pub(crate) fn leading(&self) -> Option<Term> {
        let below = self.bottom.as_ref().map_or(0, Polynomial::degree);
        self.top.leading().map(|Term { factor, power }| Term { factor, power: power - below })
    }

    /// The power of its leading term. `None`, which is less than any, if it is zero.
    pub(crate) fn degree(&self) -> Option<i32> {
        self.leading().map(|term| term.power)
    }

    /// Whether a function of n alone is less than `other` for all large n.
    pub(crate) fn ends_below(&self, other: &Self) -> bool {
        (self - other).leading().is_some_and(|term| term.factor.is_negative())
    }

    /// One less than the number of values that fix a function of its form.
    pub(crate) fn span(&self) -> usize {
        let span = |part: &Polynomial| (part.degree() - part.lowest()) as usize;
        span(&self.top) + self.bottom.as_ref().map_or(0, span)
    }

    fn combined(&self, other: &Self, join: fn(&Polynomial, &Polynomial) -> Polynomial) -> Self {
        if self.bottom == other.bottom {
            return Self::new(join(&self.top, &other.top), self.bottom.clone());
        }
        let top = join(&times(&self.top, &other.bottom), &times(&other.top, &self.bottom));
        Self::new(top, self.common_bottom(other))
    }

    fn common_bottom(&self, other: &Self) -> Option<Polynomial> {
        self.bottom.as_ref().map(|own| times(own, &other.bottom)).or_else(|| other.bottom.clone())
    }
}

fn times(polynomial: &Polynomial, factor: &Option<Polynomial>) -> Polynomial {
    factor.as_ref().map_or_else(|| polynomial.clone(), |factor| polynomial * factor)
}

macro_rules! operator {
    ($operator:ident $method:ident, $compute:expr) => {
        impl<Other: std::borrow::Borrow<Quotient>> $operator<Other> for &Quotient {
            type Output = Quotient;
            fn $method(self, other: Other) -> Quotient {
                $compute(self, other.borrow())
            }
        }
        impl<Other: std::borrow::Borrow<Quotient>> $operator<Other> for Quotient {
            type Output = Quotient;
            fn $method(self, other: Other) -> Quotient {
                (&self).$method(other)
            }
        }
    };
}
operator!(Add add, |a: &Quotient, b| a.combined(b, |a, b| a + b));
operator!(Sub sub, |a: &Quotient, b| a.combined(b, |a, b| a - b));
operator!(Mul mul, |a: &Quotient, b: &Quotient| Quotient::new(&a.top * &b.top, a.common_bottom(b)));

impl Sum for Quotient {
    fn sum<I: Iterator<Item = Self>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// The arithmetic of a formula that needs no comparison.
struct ClosedForm;

const NO_CLOSED_FORM: &str = "a closed form has only + - * / and whole powers";

impl Arithmetic for ClosedForm {
    type Number = Quotient;
    type Error = String;

    fn apply(&mut self, operator: Binary, a: &Quotient, b: &Quotient) -> Result<Quotient, String> {
        let value = match operator {
            Binary::Add => a + b,
            Binary::Subtract => a - b,
            Binary::Multiply => a * b,
            Binary::Divide if b.is_zero() => return Err("it divides by zero".into()),
            Binary::Divide => a.over(b),
            Binary::Power => {
                let exponent =
                    b.as_constant().and_then(|b| b.to_integer()).ok_or(NO_CLOSED_FORM)?;
                if exponent.unsigned_abs() > MOST_DEGREE as u128 {
                    return Err(format!("an exponent is past the limit of {MOST_DEGREE}"));
                }
                let operator = if exponent < 0 { Binary::Divide } else { Binary::Multiply };
                (0..exponent.abs())
                    .try_fold(Quotient::number(1), |power, _| self.apply(operator, &power, a))?
            }
            _ => return Err(NO_CLOSED_FORM.into()),
        };
        value.excess().map_or(Ok(value), Err)
    }

    fn is_zero(&mut self, _: &Quotient) -> Result<bool, String> {
        Err(NO_CLOSED_FORM.into())
    }
}

/// As a formula.
impl fmt::Display for Quotient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Some(bottom) = &self.bottom else { return self.top.fmt(f) };
        let mut whole = Rational::ONE;
        for term in self.top.terms().chain(bottom.terms()) {
            whole = term.factor.fixed().map_or(Rational::ONE, |own| (own * &whole).denominator())
                * whole;
        }
        let scale = Term::new(whole, -self.top.lowest().min(0));
        match (self.top.times(&scale), bottom.times(&scale)) {
            (top, bottom) if top.terms().len() == 1 && top.is_fixed() => {
                write!(f, "{top}/({bottom})")
            }
            (top, bottom) => write!(f, "({top})/({bottom})"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;

    fn read(text: &str) -> Quotient {
        Formula::new(text, false).unwrap().closed_form().unwrap()
    }

    #[test]
    fn a_function_has_one_form() {
        for (text, expected) in [
            ("n - n", "0"),
            ("5 * n * (2 * n + 1)", "10*n^2 + 5*n"),
            ("(n^5 - 6*n^3 + 4*n^2 + 2*n - 5) / (2*n^2)", "n^3/2 - 3*n + 2 + 1/n - 5/(2*n^2)"),
            ("(3*n^3 + 1) * (n - 4) / (2 * (n + 1) * (n - 4))", "(3*n^3 + 1)/(2*n + 2)"),
            ("1 / (n + 1/n)", "n/(n^2 + 1)"),
            ("1/n - 1/(n + 1)", "1/(n^2 + n)"),
            ("(n^2 - 1) / (n + 1) / n", "1 - 1/n"),
        ] {
            assert_eq!(read(text).to_string(), expected);
            assert_eq!(read(text), read(expected));
        }
    }

    #[test]
    fn sums_are_closed() {
        let i = Quotient::symbol(1);
        let summand = &i * &i * &i + read("1/(n + 1)") * &i;
        let expected = read("(n * (n - 1) / 2)^2 + n * (n - 1) / 2 / (n + 1)");
        assert_eq!(summand.summed(1, &read("n")), expected);
    }
}
