//! Exact linear forms as a kind of time, so that any policy runs on them unchanged.

mod form;
mod number;
mod tape;

pub use form::{Form, UNIT, UNKNOWNS};
pub use tape::{Answer, Guide, Obstacle, Tape};
