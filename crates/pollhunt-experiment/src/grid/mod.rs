//! An experiment whose config has been checked, laid out as a grid of cells.

mod budget;
mod cell;
mod experiment;
mod shard;
mod wider;

pub use cell::Cell;
pub(crate) use cell::stable_hash;
pub use experiment::Experiment;
pub use shard::Shard;
pub(crate) use wider::{WIDER_KEYS, wider_text, wider_value};
