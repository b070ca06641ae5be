//! Systems of linear inequalities in unknowns that are at least zero.

mod inequality;
mod simplex;
mod system;
mod vectors;

pub use inequality::{Inequality, Multipliers};
pub use simplex::Basis;
pub use system::{Precision, System};
pub use vectors::coprime;
