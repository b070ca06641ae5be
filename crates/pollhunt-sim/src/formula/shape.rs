//! What the form of a priority says of how it changes with `waiting`.

use super::program::{Operation, Operator, Program};
use super::variable::Variable;

impl Program {
    /// Whether the result is `a + b·waiting`, or `a + b/waiting`, and so is every step towards it.
    /// Two such priorities cross at most once, and neither has a pole.
    pub fn crosses_once(&self) -> bool {
        #[derive(Clone, Copy, PartialEq)]
        enum Shape {
            Flat,
            Linear,
            Reciprocal,
        }
        let waiting = Variable::Waiting as usize;
        let mut shapes = vec![Shape::Flat; self.registers.len()];
        shapes[waiting] = Shape::Linear;
        for &Operation { operator, left, right, target } in self.computations() {
            shapes[target] = match (operator, shapes[left], shapes[right]) {
                (Operator::Select(test), ..) if shapes[test as usize] != Shape::Flat => {
                    return false;
                }
                (_, Shape::Flat, Shape::Flat) => Shape::Flat,
                (Operator::Divide, Shape::Flat | Shape::Linear, _) if right == waiting => {
                    Shape::Reciprocal
                }
                (
                    Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide,
                    shape,
                    Shape::Flat,
                ) => shape,
                (Operator::Add | Operator::Subtract | Operator::Multiply, Shape::Flat, shape) => {
                    shape
                }
                (Operator::Add | Operator::Subtract, shape, other) if shape == other => shape,
                _ => return false,
            };
        }
        true
    }

    /// Whether two jobs of one queue rank alike whatever `waiting` is. That holds if the result is
    /// `a·job + b`, where `job` does not read `waiting`, `a` and `b` read nothing of the job, and
    /// `a` keeps its sign.
    pub fn keeps_order_in_a_queue(&self) -> bool {
        #[derive(Clone, Copy, PartialEq, PartialOrd)]
        enum Shape {
            /// It reads neither the job nor `waiting`.
            Constant,
            /// It reads only one of them.
            Queue,
            Job,
            /// `job + b`.
            Sum,
            /// `a·job + b`.
            Scaled,
        }
        use Shape::{Constant, Job, Queue, Scaled, Sum};
        let waiting = Variable::Waiting as usize;
        let mut shapes = vec![Constant; self.registers.len()];
        for variable in [Variable::Size, Variable::Release, Variable::JobWeight] {
            shapes[variable as usize] = Job;
        }
        shapes[waiting] = Queue;
        for &Operation { operator, left, right, target } in self.computations() {
            let (a, b) = (shapes[left], shapes[right]);
            let (low, high) = if a < b { (a, b) } else { (b, a) };
            let test = match operator {
                Operator::Select(test) => shapes[test as usize],
                _ => Constant,
            };
            let widest = if test > high { test } else { high };
            let is_pure = [a, b, test].iter().all(|shape| [Constant, widest].contains(shape));
            shapes[target] = match operator {
                _ if widest <= Job && is_pure => widest,
                Operator::Add | Operator::Subtract if high <= Sum => Sum,
                Operator::Add | Operator::Subtract if low <= Queue => Scaled,
                Operator::Multiply if low == Constant => high,
                Operator::Divide if b == Constant => high,
                Operator::Multiply if left == waiting || right == waiting => Scaled,
                Operator::Divide if right == waiting => Scaled,
                _ => return false,
            };
        }
        true
    }
}
