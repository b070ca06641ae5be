//! Turns a formula into a program.
//!
//! Constant factors are pulled outwards, so that `p/3 + r/10` becomes `(10·p + 3·r)/30`. Floats
//! then compute on whole ticks without error, and values that tie exactly still tie.

mod arithmetic;
mod branches;

use std::collections::BTreeMap;

use super::expression::{Binary, Expression, Node};
use super::parser::{parse, pointing};
use super::program::{Operation, Operator, Program, listed};
use super::variable::{Role, Stage, VARIABLES, Variable};
use crate::error::{Error, excerpt};
use crate::limits;
use crate::number::{Fault, Rational};

/// A larger whole multiplier would not keep floats exact, and might overflow them.
const MOST_MULTIPLIER: i128 = 1 << 50;

/// `scale` times a register, or a constant if there is no register.
#[derive(Clone)]
struct Value {
    scale: Rational,
    register: Option<usize>,
    /// The power of time, or of weight, that it is measured in, unless it adds or compares unlike things.
    dimension: Option<i32>,
    /// The degrees of its numerator and denominator in all variables. They bound its digits.
    degree: (usize, usize),
}

impl Value {
    fn constant(scale: Rational) -> Self {
        Self { scale, register: None, dimension: Some(0), degree: (0, 0) }
    }

    /// A register that is treated as a variable of its own.
    fn plain(register: usize, dimension: Option<i32>) -> Self {
        Self { scale: Rational::ONE, register: Some(register), dimension, degree: (1, 0) }
    }

    fn negated(self) -> Self {
        Self { scale: -&self.scale, ..self }
    }

    /// A positive unit in which both are whole multiples of their registers, if that is not tiny.
    fn common_unit(&self, other: &Self) -> Rational {
        let larger = self.scale.abs().max(other.scale.abs());
        if self.scale.is_zero() {
            return if larger.is_zero() { Rational::ONE } else { larger };
        }
        let common = self.scale.abs() / (&other.scale / &self.scale).denominator();
        if multiplier(&(&larger / &common)).is_some() { common } else { larger }
    }

    /// The dimension of both. Zero has any.
    fn common_dimension(&self, other: &Self) -> Option<i32> {
        match (self.scale.is_zero(), other.scale.is_zero()) {
            (true, _) => other.dimension,
            (_, is_zero) => self.dimension.filter(|_| is_zero || self.dimension == other.dimension),
        }
    }
}

fn multiplier(value: &Rational) -> Option<i64> {
    value
        .to_integer()
        .filter(|whole| whole.unsigned_abs() <= MOST_MULTIPLIER as u128)?
        .try_into()
        .ok()
}

#[derive(PartialEq)]
enum Name<'a> {
    Variable(Variable),
    Parameter(&'a str, &'a Rational),
}

/// Compiles the formula that has `role` in the policy called `policy`. Of one that only ranks, only
/// the order of values is kept.
pub(crate) fn compile(
    text: &str,
    role: Role,
    policy: &str,
    parameters: &BTreeMap<String, Rational>,
) -> Result<Program, Error> {
    let of_time = Measure { of: |variable| variable.is_time().into(), wanted: role.dimension() };
    let mut program = compile_in(of_time, text, role, policy, parameters)?;
    if program.reads_weights() {
        let of_weight =
            Measure { of: Variable::power_of_weight, wanted: role.dimension().and(Some(0)) };
        program.reads_weight_scale =
            !compile_in(of_weight, text, role, policy, parameters)?.is_scale_free;
    }
    Ok(program)
}

/// A unit, as its power in each variable, and in the value unless that only ranks.
#[derive(Clone, Copy)]
struct Measure {
    of: fn(Variable) -> i32,
    wanted: Option<i32>,
}

/// The program `is_scale_free` if it acts alike whatever the unit of `measure` is.
fn compile_in(
    measure: Measure,
    text: &str,
    role: Role,
    policy: &str,
    parameters: &BTreeMap<String, Rational>,
) -> Result<Program, Error> {
    let meaning = |name: &str| match parameters.get_key_value(name) {
        Some((name, value)) => Ok(Name::Parameter(name, value)),
        None => role.variable(name, parameters.keys().map(String::as_str)).map(Name::Variable),
    };
    let at_role = |error: Error| error.at(role.key());
    let formula = parse(text, &meaning).map_err(at_role)?;
    let named =
        parameters.iter().filter(|(name, value)| formula.reads(&Name::Parameter(name, value)));
    let program = Program {
        label: format!("{} `{text}` of `{}`", role.key(), excerpt(policy)),
        parameters: named.map(|(name, value)| (name.clone(), value.clone())).collect(),
        registers: VARIABLES.map(|(_, variable)| (variable.stage(), Rational::ZERO)).to_vec(),
        is_whole: true,
        divisor: 1,
        ..Program::default()
    };
    let mut compiler = Compiler { program, measure, text, constant_digits: 0, is_in_branch: false };
    let value = compiler.value_of(&formula).map_err(at_role)?;
    Ok(compiler.finish(value, role))
}

struct Compiler<'a> {
    program: Program,
    measure: Measure,
    text: &'a str,
    constant_digits: usize,
    /// What is emitted now may never be computed, so it must not fail ahead of its time.
    is_in_branch: bool,
}

impl Compiler<'_> {
    /// Emits what computes `formula`.
    fn value_of(&mut self, formula: &Expression<Name>) -> Result<Value, Error> {
        match &formula.node {
            Node::Number(number) => self.counted(number.clone()),
            Node::Name(Name::Parameter(_, value)) => self.counted(Rational::clone(value)),
            Node::Name(Name::Variable(variable)) => {
                let was_read = std::mem::replace(&mut self.program.reads[*variable as usize], true);
                if !was_read && variable.stage() != Stage::Setting {
                    self.program.inputs.push(*variable);
                }
                Ok(Value::plain(*variable as usize, Some((self.measure.of)(*variable))))
            }
            Node::Negate(operand) => self.value_of(operand).map(Value::negated),
            Node::Abs(operand) => {
                let value = self.value_of(operand)?;
                self.apply(Binary::Max, value.clone(), value.negated(), formula.offset)
            }
            Node::Binary(operator, operands) => {
                let (left, right) = (self.value_of(&operands[0])?, self.value_of(&operands[1])?);
                self.apply(*operator, left, right, formula.offset)
            }
            Node::If(operands) => self.choice(operands),
        }
    }

    /// A constant, whose digits count towards their limit.
    fn counted(&mut self, constant: Rational) -> Result<Value, Error> {
        self.constant_digits += constant.digits();
        if self.constant_digits > limits::FORMULA_DIGITS {
            let limit = limits::FORMULA_DIGITS;
            return Err(Error::Limit(format!(
                "its constants are past the limit of {limit} digits in all"
            )));
        }
        Ok(Value::constant(constant))
    }

    fn failure(&self, fault: Fault, offset: usize) -> Error {
        let values =
            self.program.parameters.iter().map(|(name, value)| (&**name, value.to_string()));
        let message = pointing(self.text, offset, format!("{fault}{}", listed(values)));
        if fault == Fault::TooLong { Error::Limit(message) } else { Error::Invalid(message) }
    }

    fn constant(&mut self, value: Rational) -> usize {
        self.program.is_whole &= multiplier(&value).is_some();
        self.program.registers.push((Stage::Setting, value));
        self.program.registers.len() - 1
    }

    fn emit(&mut self, operator: Operator, left: usize, right: usize) -> usize {
        let Program { registers, prologue, body, .. } = &mut self.program;
        let earliest = match operator {
            Operator::Divide | Operator::Power if self.is_in_branch => Stage::Subject,
            Operator::Select(test) => registers[test as usize].0.max(Stage::Subject),
            _ => Stage::Setting,
        };
        let stage = earliest.max(registers[left].0).max(registers[right].0);
        let target = registers.len();
        registers.push((stage, Rational::ZERO));
        let operations = if stage == Stage::Setting { prologue } else { body };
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

    /// Emits `operator` on both values, each in `unit`.
    fn emit_in(&mut self, unit: &Rational, operator: Operator, values: [&Value; 2]) -> usize {
        let [left, right] = values.map(|value| self.in_units(value, unit));
        self.emit(operator, left, right)
    }

    fn finish(mut self, value: Value, role: Role) -> Program {
        let is_zero = value.scale.is_zero();
        let suits = |power: i32| self.measure.wanted.is_none_or(|wanted| power == wanted);
        self.program.is_scale_free = is_zero || value.dimension.is_some_and(suits);
        let denominator = value.scale.denominator();
        self.program.result = if role.dimension().is_none() && !is_zero {
            self.in_units(&value, &value.scale.abs())
        } else if let Some(divisor) = multiplier(&denominator).filter(|divisor| *divisor > 1) {
            self.program.divisor = divisor;
            let whole = self.in_units(&value, &(Rational::ONE / &denominator));
            let denominator = self.constant(denominator);
            self.emit(Operator::Divide, whole, denominator)
        } else {
            self.in_units(&value, &Rational::ONE)
        };
        self.program
    }
}
