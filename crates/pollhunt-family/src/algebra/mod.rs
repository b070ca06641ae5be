//! Exact algebra in n and in the counters of repetitions.

mod polynomial;
mod quotient;
mod term;

pub(crate) use polynomial::{Polynomial, SYMBOLS, Symbol};
pub use quotient::Quotient;
pub(crate) use term::Term;
