//! Turns a formula into a program.
//!
//! Constant factors are pulled outwards, so that `p/3 + r/10` becomes `(10·p + 3·r)/30`. Floats
//! then compute on whole ticks without error, and values that tie exactly still tie.

use std::collections::BTreeMap;

use dashu_base::{BitTest, UnsignedAbs};

use super::parser::{Term, parse, pointing};
use super::program::{Operation, Operator, Program, Stage, VARIABLES, listed};
use crate::error::Error;
use crate::limits;
use crate::number::Rational;

/// A larger whole multiplier would not keep floats exact, and might overflow them.
const MOST_MULTIPLIER: i128 = 1 << 50;

/// `scale` times a register, or a constant if there is no register.
#[derive(Clone)]
struct Value {
    scale: Rational,
    register: Option<usize>,
    /// The power of time that it is measured in, unless it adds unlike things.
    dimension: Option<i32>,
    /// The degrees of its numerator and denominator in all variables. They bound its digits.
    degree: (usize, usize),
}

impl Value {
    fn constant(scale: Rational) -> Self {
        Self { scale, register: None, dimension: Some(0), degree: (0, 0) }
    }

    fn negated(self) -> Self {
        Self { scale: -&self.scale, ..self }
    }
}

fn multiplier(value: &Rational) -> Option<i64> {
    value
        .to_integer()
        .filter(|whole| whole.unsigned_abs() <= MOST_MULTIPLIER as u128)?
        .try_into()
        .ok()
}

fn digits(value: &Rational) -> usize {
    let bits = value.0.numerator().unsigned_abs().bit_len() + value.0.denominator().bit_len();
    (bits as f64 * std::f64::consts::LOG10_2) as usize
}

/// Compiles a priority, of which only the order of values is kept, or a hold.
pub(crate) fn compile(
    text: &str,
    is_hold: bool,
    parameters: &BTreeMap<String, Rational>,
) -> Result<Program, Error> {
    let terms = parse(text, is_hold, parameters)?;
    let registers = VARIABLES.map(|(_, variable)| (variable.stage(), Rational::ZERO)).to_vec();
    let mut program = Program { registers, is_whole: true, divisor: 1, ..Program::default() };
    let mut stack: Vec<Value> = Vec::new();
    let pop =
        |stack: &mut Vec<Value>| stack.pop().expect("the parser gives each operator its operands");
    let mut constant_digits = 0;
    for term in terms {
        let value = match term {
            Term::Number(number) => Value::constant(number),
            Term::Parameter(name) => {
                if !program.parameters.iter().any(|(known, _)| known == name) {
                    program.parameters.push((name.to_owned(), parameters[name].clone()));
                }
                Value::constant(parameters[name].clone())
            }
            Term::Variable(variable) => {
                program.reads[variable as usize] = true;
                let (register, dimension) =
                    (Some(variable as usize), Some(variable.is_time().into()));
                stack.push(Value { scale: Rational::ONE, register, dimension, degree: (1, 0) });
                continue;
            }
            Term::Negate => {
                let value = pop(&mut stack);
                stack.push(value.negated());
                continue;
            }
            Term::Apply(operator, offset) => {
                let (right, left) = (pop(&mut stack), pop(&mut stack));
                stack.push(program.apply(operator, left, right, (text, offset))?);
                continue;
            }
        };
        constant_digits += digits(&value.scale);
        if constant_digits > limits::FORMULA_DIGITS {
            let limit = limits::FORMULA_DIGITS;
            return Err(Error::Limit(format!(
                "its constants are past the limit of {limit} digits in all"
            )));
        }
        stack.push(value);
    }
    program.finish(pop(&mut stack), is_hold);
    Ok(program)
}

impl Program {
    fn constant(&mut self, value: Rational) -> usize {
        self.is_whole &= multiplier(&value).is_some();
        self.registers.push((Stage::Setting, value));
        self.registers.len() - 1
    }

    fn emit(&mut self, operator: Operator, left: usize, right: usize) -> usize {
        let stage = self.registers[left].0.max(self.registers[right].0);
        let target = self.registers.len();
        self.registers.push((stage, Rational::ZERO));
        let operations = if stage == Stage::Setting { &mut self.prologue } else { &mut self.body };
        operations.push(Operation { operator, left, right, target });
        target
    }

    /// A register that holds `value / unit`.
    fn in_units(&mut self, value: &Value, unit: &Rational) -> usize {
        let factor = &value.scale / unit;
        match value.register {
            Some(register) if factor == Rational::ONE => register,
            Some(register) => {
                let factor = self.constant(factor);
                self.emit(Operator::Multiply, factor, register)
            }
            None => self.constant(factor),
        }
    }

    fn apply(
        &mut self,
        operator: Operator,
        left: Value,
        right: Value,
        (text, offset): (&str, usize),
    ) -> Result<Value, Error> {
        let value = match operator {
            Operator::Divide if right.scale.is_zero() => {
                let values =
                    self.parameters.iter().map(|(name, value)| (&**name, value.to_string()));
                let cause = format!("division by zero{}", listed(values));
                return Err(Error::Invalid(pointing(text, offset, cause)));
            }
            Operator::Multiply | Operator::Divide => self.product(operator, left, right),
            Operator::Subtract => self.aligned(Operator::Add, left, right.negated()),
            _ => self.aligned(operator, left, right),
        };
        if value.degree.0.max(value.degree.1) > limits::FORMULA_DEGREE {
            let cause = format!("the degree is past the limit of {}", limits::FORMULA_DEGREE);
            return Err(Error::Limit(pointing(text, offset, cause)));
        }
        Ok(value)
    }

    fn product(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        let divides = operator == Operator::Divide;
        let register = match (left.register, right.register) {
            (register, None) => register,
            (None, register) if !divides => register,
            (first, Some(second)) => {
                self.is_whole &= !divides;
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
        let larger = left.scale.abs().max(right.scale.abs());
        let common = left.scale.abs() / (&right.scale / &left.scale).denominator();
        let unit = if multiplier(&(&larger / &common)).is_some() { common } else { larger };
        let is_alike = right.scale.is_zero() || left.dimension == right.dimension;
        let ((a, b), (c, d)) = (left.degree, right.degree);
        let degree = match operator {
            Operator::Add => ((a + d).max(c + b), b + d),
            _ => (a.max(c), b.max(d)),
        };
        let (operator, right) = match operator {
            Operator::Add if right.scale.is_negative() => (Operator::Subtract, right.negated()),
            _ => (operator, right),
        };
        let (first, second) = (self.in_units(&left, &unit), self.in_units(&right, &unit));
        let register = Some(self.emit(operator, first, second));
        Value { scale: unit, register, dimension: left.dimension.filter(|_| is_alike), degree }
    }

    fn finish(&mut self, value: Value, is_hold: bool) {
        let is_zero = value.scale.is_zero();
        self.is_scale_free = is_zero || value.dimension.is_some_and(|power| !is_hold || power == 1);
        let denominator = value.scale.denominator();
        if !is_hold && !is_zero {
            self.result = self.in_units(&value, &value.scale.abs());
        } else if let Some(divisor) = multiplier(&denominator).filter(|divisor| *divisor > 1) {
            let whole = self.in_units(&value, &(Rational::ONE / &denominator));
            let denominator = self.constant(denominator);
            (self.result, self.divisor) =
                (self.emit(Operator::Divide, whole, denominator), divisor);
        } else {
            self.result = self.in_units(&value, &Rational::ONE);
        }
    }
}
