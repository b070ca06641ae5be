//! The crate's output as its readers get it.

mod cases;
mod figures;
mod notes;
mod page;
mod plots;
mod scale;
mod shapes;
mod typeset;
mod weights;
