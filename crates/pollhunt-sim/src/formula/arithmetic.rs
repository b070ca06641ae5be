//! Runs formulas on numbers whose comparisons may fail, such as functions of a symbol.

use super::expression::{Binary, Expression, Node};
use super::program::{Operation, Operator, Program};
use super::variable::{VARIABLES, Variable};
use crate::number::Rational;

/// A way to compute.
pub trait Arithmetic {
    /// What it computes in.
    type Number: Clone + From<Rational>;
    /// Why it gives no answer.
    type Error;

    /// A comparison gives 1 or 0.
    fn apply(
        &mut self,
        operator: Binary,
        left: &Self::Number,
        right: &Self::Number,
    ) -> Result<Self::Number, Self::Error>;

    /// Whether `number` is 0.
    fn is_zero(&mut self, number: &Self::Number) -> Result<bool, Self::Error>;
}

impl<N> Expression<N> {
    /// Its value, where each name has the one that `named` gives.
    pub fn evaluate<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        named: &impl Fn(&N) -> A::Number,
    ) -> Result<A::Number, A::Error> {
        let zero = Rational::ZERO.into();
        let mut value = |operand: &Self| operand.evaluate(arithmetic, named);
        let (operator, left, right) = match &self.node {
            Node::Number(number) => return Ok(number.clone().into()),
            Node::Name(name) => return Ok(named(name)),
            Node::Negate(operand) => (Binary::Subtract, zero, value(operand)?),
            Node::Binary(operator, both) => (*operator, value(&both[0])?, value(&both[1])?),
            Node::Abs(operand) => {
                let value = value(operand)?;
                (Binary::Max, arithmetic.apply(Binary::Subtract, &zero, &value)?, value)
            }
            Node::If(operands) => {
                let test = value(&operands[0])?;
                let taken = if arithmetic.is_zero(&test)? { 2 } else { 1 };
                return operands[taken].evaluate(arithmetic, named);
            }
        };
        arithmetic.apply(operator, &left, &right)
    }
}

impl Program {
    /// Its value, where each variable that it reads has the one that `named` gives.
    pub fn evaluate<A: Arithmetic>(
        &self,
        arithmetic: &mut A,
        mut named: impl FnMut(&mut A, Variable) -> Result<A::Number, A::Error>,
    ) -> Result<A::Number, A::Error> {
        let mut registers: Vec<A::Number> =
            self.registers.iter().map(|(_, first)| first.clone().into()).collect();
        for (_, variable) in VARIABLES.into_iter().filter(|(_, variable)| self.reads(*variable)) {
            registers[variable as usize] = named(arithmetic, variable)?;
        }
        let mut operations = self.prologue.iter().chain(&self.body);
        while let Some(&Operation { operator, left, right, target }) = operations.next() {
            let (left, right) = (&registers[left], &registers[right]);
            let binary = match operator {
                Operator::Add => Binary::Add,
                Operator::Subtract => Binary::Subtract,
                Operator::Multiply => Binary::Multiply,
                Operator::Divide => Binary::Divide,
                Operator::Power => Binary::Power,
                Operator::Min => Binary::Min,
                Operator::Max => Binary::Max,
                Operator::Less => Binary::Less,
                Operator::AtMost => Binary::AtMost,
                Operator::Equal => Binary::Equal,
                Operator::Unequal => Binary::Unequal,
                Operator::Select(test) => {
                    let is_zero = arithmetic.is_zero(&registers[test as usize])?;
                    registers[target] = if is_zero { right } else { left }.clone();
                    continue;
                }
                Operator::SkipIfZero(count) | Operator::SkipUnlessZero(count) => {
                    if arithmetic.is_zero(left)? == matches!(operator, Operator::SkipIfZero(_)) {
                        operations.by_ref().take(count as usize).for_each(drop);
                    }
                    continue;
                }
            };
            registers[target] = arithmetic.apply(binary, left, right)?;
        }
        Ok(registers.swap_remove(self.result))
    }
}
