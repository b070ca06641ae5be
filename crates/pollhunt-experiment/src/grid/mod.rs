//! An experiment whose config has been checked, laid out as a grid of cells.

mod budget;
mod cell;
mod experiment;
mod shard;

pub use cell::Cell;
pub(crate) use cell::stable_hash;
pub use experiment::Experiment;
pub use shard::Shard;
