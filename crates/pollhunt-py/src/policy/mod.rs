//! Policies written in Python.

mod actions;
mod faults;
mod player;
mod program;
mod replay;
mod view;

pub use actions::{Serve, Setup, Wait};
pub use faults::Fault;
pub use program::{Guard, Program};
pub use view::{Batch, View};
