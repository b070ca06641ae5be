//! A priority over a range of `waiting`, as a quotient of polynomials.
//!
//! This proves that a batch stays first while its queue drains. Intervals would not do: they cannot
//! tell that `p - waiting` keeps two jobs of one queue in order.

use crate::formula::{Machine, Operation, Operator, Stage, Variable};
use crate::number::{Real, Time};

/// `top(u) / bottom(u)` for `u` from 0 to 1, where `bottom` is positive. Constant terms come first.
#[derive(Clone)]
pub(super) struct Curve<R> {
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

    /// Returns false if a divisor may vanish, or a minimum or maximum may change sides.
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
        }
        true
    }
}

/// Runs a program on curves.
pub(super) struct Tracer<R> {
    registers: Vec<Curve<R>>,
}

impl<R: Real> Tracer<R> {
    pub fn new(registers: usize) -> Self {
        Self { registers: vec![Curve::default(); registers] }
    }

    /// Lets `waiting` range from `least` to `most`.
    pub fn set_range(&mut self, least: u64, most: u64) {
        let waiting = &mut self.registers[Variable::Waiting as usize];
        waiting.set_constant(R::count(least));
        waiting.top.push(R::count(most - least));
    }

    /// Writes the priority of the job that `machine` evaluated last to `curve`, unless the range
    /// is too wide to tell.
    pub fn trace<T: Time<Real = R>>(&mut self, machine: &Machine<T>, curve: &mut Curve<R>) -> bool {
        let program = machine.program;
        let varies = |register: usize| program.registers[register].0 == Stage::Waiting;
        for &Operation { operator, left, right, target } in &program.body {
            if !varies(target) {
                continue;
            }
            for operand in [left, right].into_iter().filter(|operand| !varies(*operand)) {
                self.registers[operand].set_constant(machine.registers[operand].clone());
            }
            let (operands, rest) = self.registers.split_at_mut(target);
            if !rest[0].set(operator, &operands[left], &operands[right]) {
                return false;
            }
        }
        match varies(program.result) {
            true => curve.copy(&self.registers[program.result]),
            false => curve.set_constant(machine.registers[program.result].clone()),
        }
        true
    }
}
