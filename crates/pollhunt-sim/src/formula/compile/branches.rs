//! `if`, which computes only the branch that it takes.

use super::{Compiler, Name, Value};
use crate::error::Error;
use crate::formula::expression::Expression;
use crate::formula::program::{Operation, Operator};

impl Compiler<'_> {
    pub(super) fn choice(&mut self, operands: &[Expression<Name>; 3]) -> Result<Value, Error> {
        let [test, then, otherwise] = operands;
        let test = self.value_of(test)?;
        let Some(tested) = test.register else {
            return self.value_of(if test.scale.is_zero() { otherwise } else { then });
        };
        let was_in_branch = std::mem::replace(&mut self.is_in_branch, true);
        let start = self.program.body.len();
        let then = self.value_of(then)?;
        let first = self.program.body.split_off(start);
        let otherwise = self.value_of(otherwise)?;
        let second = self.program.body.split_off(start);
        self.is_in_branch = was_in_branch;

        let unit = then.common_unit(&otherwise);
        let mut branch = |operations: Vec<Operation>, value: &Value, skip: fn(u32) -> Operator| {
            let start = self.program.body.len();
            self.program.body.extend(operations);
            let register = self.in_units(value, &unit);
            let length = self.program.body.len() - start;
            if length > 0 {
                let (operator, left, right) = (skip(length as u32), tested, tested);
                self.program
                    .body
                    .insert(start, Operation { operator, left, right, target: tested });
            }
            register
        };
        let left = branch(first, &then, Operator::SkipIfZero);
        let right = branch(second, &otherwise, Operator::SkipUnlessZero);
        let ((a, b), (c, d)) = (then.degree, otherwise.degree);
        Ok(Value {
            scale: unit,
            register: Some(self.emit(Operator::Select(tested as u32), left, right)),
            dimension: test.dimension.and(then.common_dimension(&otherwise)),
            degree: (a.max(c).max(1), b.max(d)),
        })
    }
}
