//! The results folder and the files in it.

pub mod answers;
mod cell_folder;
pub mod checkpoint;
pub mod curves;
mod folder;
mod own_code;
mod page;
mod proofs;
mod rows;
mod summary;

pub use cell_folder::{CellFolder, FamilySearch, Status, time_now};
pub use folder::{Folder, Manifest, is_in_use, keep_old_default, saved_experiment};
pub use own_code::check_reproduced;
pub use page::{GridPage, Reported, write_loose};
pub use rows::{Row, Rows};
pub use summary::{CellSummary, Summary};

pub const CONFIG: &str = "config.toml";
pub const START: &str = "start.json";
pub const WORST: &str = "worst.json";
pub const RAW: &str = "raw.json";
pub const FAMILY: &str = "family.json";
pub const CURVE: &str = "curve.json";
pub const PROOF: &str = "proof.json";
pub const STRATEGY: &str = "strategy.json";
pub const SUMMARY: &str = "summary.csv";
pub const TUNED: &str = "tuned.json";
pub const GAP_TABLE: &str = "gap.csv";
