//! Exact algebra in the one variable n.

mod interpolate;
mod polynomial;
mod quotient;

pub(crate) use interpolate::{Differences, interpolate};
pub(crate) use polynomial::{Polynomial, Term};
pub(crate) use quotient::Quotient;
