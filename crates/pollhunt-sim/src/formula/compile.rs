//! Turns a formula into a program.
//!
//! Constant factors are pulled outwards, so that `p/3 + r/10` becomes `(10·p + 3·r)/30`. Floats
//! then compute on whole ticks without error, and values that tie exactly still tie.

use std::collections::BTreeMap;

use super::expression::{Binary, Expression, Node};
use super::parser::{parse, pointing};
use super::program::{Operation, Operator, Program, Stage, VARIABLES, Variable, listed};
use crate::error::{Error, unknown};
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

enum Name<'a> {
    Variable(Variable),
    Parameter(&'a str, &'a Rational),
}

/// Compiles a priority, of which only the order of values is kept, or a hold.
pub(crate) fn compile(
    text: &str,
    is_hold: bool,
    parameters: &BTreeMap<String, Rational>,
) -> Result<Program, Error> {
    let formula = parse(text, &|name| meaning(name, is_hold, parameters))?;
    let registers = VARIABLES.map(|(_, variable)| (variable.stage(), Rational::ZERO)).to_vec();
    let mut program = Program { registers, is_whole: true, divisor: 1, ..Program::default() };
    let value = program.value_of(&formula, text, &mut 0)?;
    program.finish(value, is_hold);
    Ok(program)
}

/// A hold may use fewer variables than a priority.
fn meaning<'a>(
    name: &str,
    is_hold: bool,
    parameters: &'a BTreeMap<String, Rational>,
) -> Result<Name<'a>, String> {
    let is_allowed = |variable: Variable| !is_hold || variable.is_known_at_release();
    match (VARIABLES.iter().find(|(known, _)| *known == name), parameters.get_key_value(name)) {
        (Some((_, variable)), _) if is_allowed(*variable) => Ok(Name::Variable(*variable)),
        (Some(_), _) => {
            Err(format!("`{name}` is for the priority only: a hold is fixed at release"))
        }
        (None, Some((name, value))) => Ok(Name::Parameter(name, value)),
        (None, None) => {
            let variables = VARIABLES.iter().filter(|(_, variable)| is_allowed(*variable));
            let known = variables.map(|(known, _)| *known);
            Err(unknown("variable", name, known.chain(parameters.keys().map(String::as_str))))
        }
    }
}

impl Program {
    /// Emits what computes `formula`, and adds the digits of its constants to `constant_digits`.
    fn value_of(
        &mut self,
        formula: &Expression<Name>,
        text: &str,
        constant_digits: &mut usize,
    ) -> Result<Value, Error> {
        let unsupported = || {
            let cause = "a policy's formula has only + - * /, min and max";
            Err(Error::Invalid(pointing(text, formula.offset, cause)))
        };
        let constant = match &formula.node {
            Node::Number(number) => number,
            Node::Name(Name::Parameter(name, value)) => {
                if !self.parameters.iter().any(|(known, _)| known == name) {
                    self.parameters.push((name.to_string(), Rational::clone(value)));
                }
                value
            }
            Node::Name(Name::Variable(variable)) => {
                self.reads[*variable as usize] = true;
                let (register, dimension) =
                    (Some(*variable as usize), Some(variable.is_time().into()));
                return Ok(Value { scale: Rational::ONE, register, dimension, degree: (1, 0) });
            }
            Node::Negate(operand) => {
                return self.value_of(operand, text, constant_digits).map(Value::negated);
            }
            Node::Binary(operator, operands) => {
                let operator = match operator {
                    Binary::Add => Operator::Add,
                    Binary::Subtract => Operator::Subtract,
                    Binary::Multiply => Operator::Multiply,
                    Binary::Divide => Operator::Divide,
                    Binary::Min => Operator::Min,
                    Binary::Max => Operator::Max,
                    _ => return unsupported(),
                };
                let left = self.value_of(&operands[0], text, constant_digits)?;
                let right = self.value_of(&operands[1], text, constant_digits)?;
                return self.apply(operator, left, right, (text, formula.offset));
            }
            Node::Abs(_) | Node::If(_) => return unsupported(),
        };
        *constant_digits += constant.digits();
        if *constant_digits > limits::FORMULA_DIGITS {
            let limit = limits::FORMULA_DIGITS;
            return Err(Error::Limit(format!(
                "its constants are past the limit of {limit} digits in all"
            )));
        }
        Ok(Value::constant(constant.clone()))
    }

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
