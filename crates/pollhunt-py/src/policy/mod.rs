//! Policies written in Python.

mod actions;
mod player;
mod program;
mod replay;
mod view;

pub use actions::{Serve, Setup, Wait};
pub use program::{Fault, Program, Watch};
pub use view::{Batch, View};
