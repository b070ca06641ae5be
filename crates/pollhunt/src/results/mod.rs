//! The results folder and the files in it.

pub mod checkpoint;
mod folder;
pub mod page;
mod shelf;
mod summary;

pub use folder::{CONFIG, Folder, Manifest, START, keep_old_default};
pub use shelf::{RAW, Shelf, Status, WORST};
pub use summary::{Row, Summary};
