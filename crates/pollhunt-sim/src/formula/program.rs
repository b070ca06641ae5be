//! A compiled formula: a list of operations on registers.

use super::variable::{Stage, VARIABLES, Variable};
use crate::number::Rational;

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Operator {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Min,
    Max,
    Less,
    AtMost,
    Equal,
    Unequal,
    /// The left operand, or the right one if this register is 0.
    Select(u32),
    /// Passes over this many operations if the left operand is 0. It has no target.
    SkipIfZero(u32),
    SkipUnlessZero(u32),
}

#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) struct Operation {
    pub operator: Operator,
    pub left: usize,
    pub right: usize,
    pub target: usize,
}

/// A formula of a policy, ready to run.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Program {
    /// For messages: the formula's place and text, and the parameters that it names.
    pub(crate) label: String,
    pub(crate) parameters: Vec<(String, Rational)>,
    pub(crate) reads: [bool; VARIABLES.len()],
    /// Those of the variables that it reads which change within an instance.
    pub(crate) inputs: Vec<Variable>,
    /// The stage and the first value of each register.
    pub(crate) registers: Vec<(Stage, Rational)>,
    /// Done once for an instance, and once for each evaluation.
    pub(crate) prologue: Vec<Operation>,
    pub(crate) body: Vec<Operation>,
    pub(crate) result: usize,
    pub(crate) is_scale_free: bool,
    /// Whether it may act differently when all weights are multiplied alike.
    pub(crate) reads_weight_scale: bool,
    /// Whether its constants are small whole numbers, and it divides only last, by `divisor`.
    pub(crate) is_whole: bool,
    pub(crate) divisor: i64,
}

impl Program {
    /// Whether its value may depend on `variable`.
    pub fn reads(&self, variable: Variable) -> bool {
        self.reads[variable as usize]
    }

    pub(crate) fn reads_bounds(&self) -> bool {
        self.reads(Variable::LeastSize) || self.reads(Variable::GreatestSize)
    }

    /// Whether its value may depend on the weights of jobs.
    pub fn reads_weights(&self) -> bool {
        [Variable::JobWeight, Variable::Weight, Variable::Rate]
            .into_iter()
            .any(|each| self.reads(each))
    }

    /// The variable that is its whole value, if it computes nothing.
    #[inline]
    pub fn sole_input(&self) -> Option<Variable> {
        match self.inputs[..] {
            [input] if self.body.is_empty() && self.result == input as usize => Some(input),
            _ => None,
        }
    }

    /// The operations of the body that give a value, on whichever branch they lie.
    pub(super) fn computations(&self) -> impl Iterator<Item = &Operation> {
        self.body.iter().filter(|operation| {
            !matches!(operation.operator, Operator::SkipIfZero(_) | Operator::SkipUnlessZero(_))
        })
    }
}

/// " with a = 1, b = 2", or nothing.
pub(super) fn listed<'a>(values: impl Iterator<Item = (&'a str, String)>) -> String {
    let shown =
        |(name, value): (&str, String)| format!("{name} = {}", crate::error::excerpt(&value));
    let values: Vec<String> = values.map(shown).collect();
    if values.is_empty() { String::new() } else { format!(" with {}", values.join(", ")) }
}
