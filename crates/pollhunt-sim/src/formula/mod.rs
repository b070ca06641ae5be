//! The formula language: its text, its compiler, and a machine that runs it on any kind of number.

mod compile;
mod definition;
mod expression;
mod parser;
mod program;

pub(crate) use compile::compile;
pub use definition::{Definition, Definitions};
pub use expression::{Binary, Expression, Node};
pub use parser::{parse, pointing};
pub(crate) use program::{Machine, Operation, Operator, Program, Stage, Variable};
