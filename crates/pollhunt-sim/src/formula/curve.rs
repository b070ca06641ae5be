//! A formula over a stretch of service, as a quotient of polynomials.
//!
//! This proves that a choice stays the same while a batch drains. Intervals would not do: they
//! cannot tell that `p - waiting` keeps two jobs of one queue in order.

use super::machine::{Machine, step};
use super::program::{Operation, Operator};
use super::variable::{Stage, Variable};
use crate::number::{Real, Time};

/// `top(u) / bottom(u)` for `u` from 0 to 1, where `bottom` is positive. Constant terms come first.
#[derive(Clone)]
pub(crate) struct Curve<R> {
    top: Vec<R>,
    bottom: Vec<R>,
}

impl<R> Default for Curve<R> {
    fn default() -> Self {
        Self { top: Vec::new(), bottom: Vec::new() }
    }
}

/// Adds `value` to a coefficient that may be the first one missing.
#[inline]
fn add_term<R: Real>(sum: &mut Vec<R>, power: usize, value: R, negate: bool) {
    if power == sum.len() {
        sum.push(R::count(0));
    }
    sum[power] = if negate { sum[power].clone() - value } else { sum[power].clone() + value };
}

#[inline]
fn add_product<R: Real>(sum: &mut Vec<R>, left: &[R], right: &[R], negate: bool) {
    for (i, a) in left.iter().enumerate() {
        for (j, b) in right.iter().enumerate() {
            add_term(sum, i + j, a.clone() * b.clone(), negate);
        }
    }
}

impl<R: Real> Curve<R> {
    #[inline]
    fn clear(&mut self) {
        self.top.clear();
        self.bottom.clear();
    }

    #[inline]
    pub fn set_constant(&mut self, value: R) {
        self.clear();
        self.top.push(value);
        self.bottom.push(R::count(1));
    }

    /// From `start`, it changes evenly by `change` in all.
    pub fn line(start: R, change: R) -> Self {
        Self { top: vec![start, change], bottom: vec![R::count(1)] }
    }

    pub fn minus(&self, other: &Self) -> Self {
        let mut difference = Self::default();
        difference.set_sum(self, other, true);
        difference
    }

    #[inline]
    fn set_line(&mut self, start: R, change: R) {
        self.set_constant(start);
        self.top.push(change);
    }

    #[inline]
    fn copy(&mut self, other: &Self) {
        self.top.clone_from(&other.top);
        self.bottom.clone_from(&other.bottom);
    }

    /// Whether `compare(value, 0)` surely holds throughout. A polynomial on `0..=1` is a weighted
    /// mean of the partial sums of its coefficients, so it has any sign that they share.
    #[inline]
    pub fn is_always(&self, compare: fn(&R, &R) -> bool) -> bool {
        let (zero, mut sum) = (R::count(0), R::count(0));
        self.top.iter().all(|term| {
            sum = sum.clone() + term.clone();
            compare(&sum, &zero)
        })
    }

    /// `None` if `holds(value, 0)` and `fails(value, 0)` are both unsure.
    fn verdict(&self, holds: fn(&R, &R) -> bool, fails: fn(&R, &R) -> bool) -> Option<bool> {
        if self.is_always(holds) { Some(true) } else { self.is_always(fails).then_some(false) }
    }

    fn is_zero(&self) -> Option<bool> {
        self.verdict(R::eq, R::lt).or_else(|| self.is_always(R::gt).then_some(false))
    }

    #[inline]
    pub fn set_sum(&mut self, left: &Self, right: &Self, subtract: bool) {
        self.clear();
        if left.bottom == right.bottom {
            self.copy(left);
            for (power, term) in right.top.iter().enumerate() {
                add_term(&mut self.top, power, term.clone(), subtract);
            }
        } else {
            add_product(&mut self.top, &left.top, &right.bottom, false);
            add_product(&mut self.top, &right.top, &left.bottom, subtract);
            add_product(&mut self.bottom, &left.bottom, &right.bottom, false);
        }
    }

    /// Returns false if a divisor may vanish, or a test may change sides.
    #[inline]
    fn set(&mut self, operator: Operator, left: &Self, right: &Self) -> bool {
        self.clear();
        match operator {
            Operator::Add => self.set_sum(left, right, false),
            Operator::Subtract => self.set_sum(left, right, true),
            Operator::Multiply => {
                add_product(&mut self.top, &left.top, &right.top, false);
                add_product(&mut self.bottom, &left.bottom, &right.bottom, false);
            }
            Operator::Divide => {
                let is_negative = !right.is_always(R::gt);
                if is_negative && !right.is_always(R::lt) {
                    return false;
                }
                add_product(&mut self.top, &left.top, &right.bottom, is_negative);
                add_product(&mut self.bottom, &left.bottom, &right.top, is_negative);
            }
            Operator::Min | Operator::Max => {
                self.set_sum(left, right, true);
                let left_is_less = self.is_always(R::le);
                if !left_is_less && !self.is_always(R::ge) {
                    return false;
                }
                self.copy(if left_is_less == (operator == Operator::Min) { left } else { right });
            }
            Operator::Less | Operator::AtMost | Operator::Equal | Operator::Unequal => {
                self.set_sum(left, right, true);
                let verdict = match operator {
                    Operator::Less => self.verdict(R::lt, R::ge),
                    Operator::AtMost => self.verdict(R::le, R::gt),
                    _ => self.is_zero().map(|is_zero| is_zero == (operator == Operator::Equal)),
                };
                let Some(holds) = verdict else { return false };
                self.set_constant(R::count(holds.into()));
            }
            _ => return false,
        }
        true
    }
}

/// Runs a program on curves.
pub(crate) struct Tracer<R> {
    registers: Vec<Curve<R>>,
}

impl<R: Real> Tracer<R> {
    pub fn new(registers: usize) -> Self {
        Self { registers: vec![Curve::default(); registers] }
    }

    /// Lets a variable that service changes run from `start`, by `change` in all.
    pub fn vary(&mut self, variable: Variable, start: R, change: R) {
        self.registers[variable as usize].set_line(start, change);
    }

    /// Writes the formula's value to `curve`, with the other variables as `machine` has them.
    /// Returns false if the stretch is too long to tell, or the formula may fail on it.
    pub fn trace<T: Time<Real = R>>(
        &mut self,
        machine: &mut Machine<T>,
        curve: &mut Curve<R>,
    ) -> bool {
        let mut next = 0;
        while let Some(operation) = machine.program.body.get(next) {
            let Some(skipped) = self.step(machine, operation) else { return false };
            next += 1 + skipped;
        }
        curve.copy(self.curve_of(machine, machine.program.result));
        true
    }

    fn curve_of<T: Time<Real = R>>(&mut self, machine: &Machine<T>, register: usize) -> &Curve<R> {
        if machine.program.registers[register].0 != Stage::Service {
            self.registers[register].set_constant(machine.registers[register].clone());
        }
        &self.registers[register]
    }

    /// Does one operation, and returns how many of the next to pass over.
    fn step<T: Time<Real = R>>(
        &mut self,
        machine: &mut Machine<T>,
        operation: &Operation,
    ) -> Option<usize> {
        let Operation { operator, mut left, right, target } = *operation;
        if machine.program.registers[target].0 != Stage::Service {
            return step(operation, &mut machine.registers).ok();
        }
        let mut is_zero = |register: usize| self.curve_of(machine, register).is_zero();
        match operator {
            Operator::SkipIfZero(count) => {
                return Some(usize::from(is_zero(left)?) * count as usize);
            }
            Operator::SkipUnlessZero(count) => {
                return Some(usize::from(!is_zero(left)?) * count as usize);
            }
            Operator::Select(test) if is_zero(test as usize)? => left = right,
            _ => {}
        }
        self.curve_of(machine, left);
        self.curve_of(machine, right);
        let (operands, rest) = self.registers.split_at_mut(target);
        if let Operator::Select(_) = operator {
            rest[0].copy(&operands[left]);
            return Some(0);
        }
        rest[0].set(operator, &operands[left], &operands[right]).then_some(0)
    }
}
