//! Exact algebra in n, in the counters of repetitions, and in a bound of the class.

mod dense;
mod parameter;
mod polynomial;
mod quotient;
mod scalar;
mod term;
mod text;

pub use parameter::Parameter;
pub(crate) use parameter::Unknown;
pub(crate) use polynomial::{Polynomial, SYMBOLS, Symbol};
pub use quotient::Quotient;
pub(crate) use scalar::{Horizon, Scalar};
pub(crate) use term::Term;
pub(crate) use text::sum_text;
