//! The formula language: its text, its compiler, and a machine that runs it on any kind of number.

mod arithmetic;
mod compile;
mod curve;
mod definition;
mod expression;
mod machine;
mod own_code;
mod parser;
mod program;
mod shape;
mod variable;

pub use arithmetic::Arithmetic;
pub(crate) use compile::compile;
pub(crate) use curve::{Curve, Tracer};
pub use definition::{Definition, Formulas, NamedFormulas, VisitDefinition};
pub use expression::{Binary, Expression, Node};
pub(crate) use machine::Machine;
pub use own_code::{Answer, Code, OwnCode, Player};
pub use parser::{parse, pointing};
pub use program::Program;
pub use variable::Variable;
pub(crate) use variable::{Role, Stage};
