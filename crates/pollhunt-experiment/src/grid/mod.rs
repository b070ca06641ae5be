//! An experiment whose config has been checked, laid out as a grid of cells.

mod budget;
mod cell;
mod experiment;
mod shard;

pub(crate) use budget::Budget;
pub use cell::Cell;
pub use experiment::Experiment;
pub use shard::Shard;
