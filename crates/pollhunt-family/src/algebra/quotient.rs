//! Rational functions of n: the closed forms of costs.

use std::fmt;

use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Binary, Expression, Node};

use super::{Polynomial, Term};
use crate::formula::Variable;

/// The largest power of n, and the digits of all factors together, in any part of a closed form.
const MOST_DEGREE: i32 = 64;
const MOST_DIGITS: usize = 20_000;

/// One polynomial over another, which is not zero.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) struct Quotient {
    top: Polynomial,
    bottom: Polynomial,
}

impl From<Polynomial> for Quotient {
    fn from(top: Polynomial) -> Self {
        Self { top, bottom: Polynomial::constant(1) }
    }
}

impl Quotient {
    /// `None` if `bottom` is zero. A power of n below the line moves above it.
    pub fn new(top: Polynomial, bottom: Polynomial) -> Option<Self> {
        let mut scale = Term::new(Rational::ONE / bottom.leading()?.factor, -bottom.lowest());
        if bottom.degree() > bottom.lowest() {
            scale.power = -bottom.lowest().min(top.lowest());
            for term in top.terms().chain(bottom.terms()) {
                scale.factor = (&term.factor * &scale.factor).denominator() * &scale.factor;
            }
        }
        Some(Self { top: top.times(&scale), bottom: bottom.times(&scale) })
    }

    /// The function that a formula stands for, or why it is no closed form.
    pub fn of(formula: &Expression<Variable>) -> Result<Self, String> {
        let refusal = || "a closed form has only + - * / and whole powers".to_owned();
        let (operator, left, right) = match &formula.node {
            Node::Number(number) => return Ok(Polynomial::constant(number.clone()).into()),
            Node::Name(_) => return Ok(Polynomial::from(Term::new(1, 1)).into()),
            Node::Negate(operand) => (Binary::Subtract, Polynomial::default().into(), &**operand),
            Node::Binary(operator, operands) => (*operator, Self::of(&operands[0])?, &operands[1]),
            Node::Abs(_) | Node::If(_) => return Err(refusal()),
        };
        let right = Self::of(right)?;
        if operator != Binary::Power {
            return left.combined(operator, &right).ok_or_else(refusal)?;
        }
        let exponent =
            right.as_constant().and_then(|value| value.to_integer()).ok_or_else(refusal)?;
        if exponent.unsigned_abs() > MOST_DEGREE as u128 {
            return Err(format!("an exponent is past the limit of {MOST_DEGREE}"));
        }
        let operator = if exponent < 0 { Binary::Divide } else { Binary::Multiply };
        (0..exponent.abs()).try_fold(Polynomial::constant(1).into(), |power: Self, _| {
            power.combined(operator, &left).ok_or_else(refusal)?
        })
    }

    fn combined(&self, operator: Binary, other: &Self) -> Option<Result<Self, String>> {
        let (a, b, c, d) = (&self.top, &self.bottom, &other.top, &other.bottom);
        let (top, bottom) = match operator {
            Binary::Add => (&(a * d) + &(c * b), b * d),
            Binary::Subtract => (&(a * d) - &(c * b), b * d),
            Binary::Multiply => (a * c, b * d),
            Binary::Divide => (a * d, b * c),
            _ => return None,
        };
        let terms = || top.terms().chain(bottom.terms());
        Some(if terms().any(|term| term.power.abs() > MOST_DEGREE) {
            Err(format!("the degree is past the limit of {MOST_DEGREE}"))
        } else if terms().map(|term| term.factor.digits()).sum::<usize>() > MOST_DIGITS {
            Err(format!("its coefficients are past the limit of {MOST_DIGITS} digits"))
        } else {
            Self::new(top, bottom).ok_or_else(|| "it divides by zero".to_owned())
        })
    }

    fn as_constant(&self) -> Option<Rational> {
        (self.span() == 0 && self.top.degree() == 0).then(|| self.top.at(&Rational::ONE))
    }

    /// `None` at a pole.
    pub fn at(&self, n: u64) -> Option<Rational> {
        let bottom = self.bottom.at(&n.into());
        (!bottom.is_zero()).then(|| self.top.at(&n.into()) / bottom)
    }

    /// The term that it comes to equal as n grows. `None` if it is zero.
    pub fn leading(&self) -> Option<Term> {
        Some(self.top.leading()?.over(&self.bottom.leading()?))
    }

    /// One less than the number of values that fix a function of its form.
    pub fn span(&self) -> usize {
        [&self.top, &self.bottom].iter().map(|part| (part.degree() - part.lowest()) as usize).sum()
    }
}

/// As a formula.
impl fmt::Display for Quotient {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { top, bottom } = self;
        match (bottom.terms().count(), top.terms().count()) {
            (1, _) => top.fmt(f),
            (_, ..=1) => write!(f, "{top}/({bottom})"),
            _ => write!(f, "({top})/({bottom})"),
        }
    }
}
