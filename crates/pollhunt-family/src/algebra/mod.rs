//! Exact algebra in the one variable n.

mod interpolate;
mod polynomial;
mod quotient;

pub(crate) use interpolate::{interpolate, leading_term};
pub(crate) use polynomial::{Polynomial, Term};
pub(crate) use quotient::Quotient;
