//! The built-in policies and formula policies.

mod catalogue;
mod doubling;
mod family;
mod formula;
pub(crate) mod held;
mod keys;
pub(crate) mod one_machine;
pub(crate) mod polling;
mod spec;

pub use catalogue::{CATALOGUE, Kind};
pub use spec::PolicySpec;
