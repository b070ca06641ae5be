//! The known bounds and the paper's results.

mod common;
mod lower_bounds;
mod paper;
mod upper_bounds;
