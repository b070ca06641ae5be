//! The operations on two values.

use super::{Compiler, Value};
use crate::error::Error;
use crate::formula::expression::Binary;
use crate::formula::parser::pointing;
use crate::formula::program::Operator;
use crate::limits;
use crate::number::{Fault, Rational, Real};

impl Compiler<'_> {
    pub(super) fn apply(
        &mut self,
        operator: Binary,
        left: Value,
        right: Value,
        offset: usize,
    ) -> Result<Value, Error> {
        let value = match operator {
            Binary::Divide if right.scale.is_zero() && self.is_in_branch => {
                self.as_written(Operator::Divide, &left, &right)
            }
            Binary::Divide if right.scale.is_zero() => {
                return Err(self.failure(Fault::DivisionByZero, offset));
            }
            Binary::Multiply => self.product(Operator::Multiply, left, right),
            Binary::Divide => self.product(Operator::Divide, left, right),
            Binary::Power => self.power(left, right, offset)?,
            Binary::Add => self.aligned(Operator::Add, left, right),
            Binary::Subtract => self.aligned(Operator::Add, left, right.negated()),
            Binary::Min => self.aligned(Operator::Min, left, right),
            Binary::Max => self.aligned(Operator::Max, left, right),
            Binary::Less => self.comparison(Operator::Less, left, right),
            Binary::Greater => self.comparison(Operator::Less, right, left),
            Binary::AtMost => self.comparison(Operator::AtMost, left, right),
            Binary::AtLeast => self.comparison(Operator::AtMost, right, left),
            Binary::Equal => self.comparison(Operator::Equal, left, right),
            Binary::Unequal => self.comparison(Operator::Unequal, left, right),
        };
        if value.degree.0.max(value.degree.1) > limits::FORMULA_DEGREE {
            let cause = format!("the degree is past the limit of {}", limits::FORMULA_DEGREE);
            return Err(Error::Limit(pointing(self.text, offset, cause)));
        }
        Ok(value)
    }

    /// Leaves all of the operation to the machine, and any fault with it.
    fn as_written(&mut self, operator: Operator, left: &Value, right: &Value) -> Value {
        let register = self.emit_in(&Rational::ONE, operator, [left, right]);
        Value::plain(
            register,
            Some(0).filter(|_| [left.dimension, right.dimension] == [Some(0); 2]),
        )
    }

    fn product(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let divides = operator == Operator::Divide;
        let register = match (left.register, right.register) {
            (register, None) => register,
            (None, register) if !divides => register,
            (first, Some(second)) => {
                self.program.is_whole &= !divides;
                let first = first.unwrap_or_else(|| self.constant(Rational::ONE));
                Some(self.emit(operator, first, second))
            }
        };
        let (scale, sign, (above, below)) = match divides {
            true => (left.scale / right.scale, -1, (right.degree.1, right.degree.0)),
            false => (left.scale * right.scale, 1, right.degree),
        };
        if scale.is_zero() {
            return Value::constant(scale);
        }
        let dimension = left.dimension.zip(right.dimension).map(|(a, b)| a + sign * b);
        Value { scale, register, dimension, degree: (left.degree.0 + above, left.degree.1 + below) }
    }

    /// A constant exponent becomes a product, which the limit on degrees soon ends.
    fn power(&mut self, base: Value, exponent: Value, offset: usize) -> Result<Value, Error> {
        if exponent.register.is_some() {
            return Ok(self.as_written(Operator::Power, &base, &exponent));
        }
        let known_base = if base.register.is_none() { &base.scale } else { &Rational::ONE };
        match known_base.power(&exponent.scale) {
            Ok(constant) if base.register.is_none() => return self.counted(constant),
            Ok(_) => {}
            Err(_) if self.is_in_branch => {
                return Ok(self.as_written(Operator::Power, &base, &exponent));
            }
            Err(fault) => return Err(self.failure(fault, offset)),
        }
        let operator = if exponent.scale.is_negative() { Binary::Divide } else { Binary::Multiply };
        (0..exponent.scale.abs().count_up()).try_fold(Value::constant(Rational::ONE), |power, _| {
            self.apply(operator, power, base.clone(), offset)
        })
    }

    /// A sum, minimum or maximum, whose operands need a common unit.
    fn aligned(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        if left.register.is_none() && right.register.is_none() {
            return Value::constant(match operator {
                Operator::Min => left.scale.min(right.scale),
                Operator::Max => left.scale.max(right.scale),
                _ => left.scale + right.scale,
            });
        }
        // All three commute. A zero or a negative operand goes second.
        let swaps = left.scale.is_zero() || left.scale.is_negative() && !right.scale.is_zero();
        let (left, right) = if swaps { (right, left) } else { (left, right) };
        if operator == Operator::Add && right.scale.is_zero() {
            return left;
        }
        let (unit, dimension) = (left.common_unit(&right), left.common_dimension(&right));
        let ((a, b), (c, d)) = (left.degree, right.degree);
        let degree = match operator {
            Operator::Add => ((a + d).max(c + b), b + d),
            _ => (a.max(c), b.max(d)),
        };
        let (operator, right) = match operator {
            Operator::Add if right.scale.is_negative() => (Operator::Subtract, right.negated()),
            _ => (operator, right),
        };
        let register = Some(self.emit_in(&unit, operator, [&left, &right]));
        Value { scale: unit, register, dimension, degree }
    }

    fn comparison(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        if left.register.is_none() && right.register.is_none() {
            let holds = match operator {
                Operator::Less => left.scale < right.scale,
                Operator::AtMost => left.scale <= right.scale,
                _ => (left.scale == right.scale) == (operator == Operator::Equal),
            };
            return Value::constant(u64::from(holds).into());
        }
        let register = self.emit_in(&left.common_unit(&right), operator, [&left, &right]);
        Value::plain(register, left.common_dimension(&right).map(|_| 0))
    }
}
