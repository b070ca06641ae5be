//! The results folder and the files in it.

mod cell_folder;
pub mod checkpoint;
mod folder;
mod json_kind;
pub mod page;
mod rows;
mod summary;

pub use cell_folder::{CellFolder, Status};
pub use folder::{Folder, Manifest, keep_old_default, saved_experiment};
pub use json_kind::JsonKind;
pub use rows::{Row, Rows};
pub use summary::{CellSummary, Summary};

pub const CONFIG: &str = "config.toml";
pub const START: &str = "start.json";
pub const WORST: &str = "worst.json";
pub const RAW: &str = "raw.json";
pub const STRATEGY: &str = "strategy.json";

/// Whether a file of this name in a results folder must be a certificate or a strategy.
pub fn is_evidence(path: &std::path::Path) -> bool {
    [WORST, RAW, STRATEGY].iter().any(|name| path.ends_with(name))
}
