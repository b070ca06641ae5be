//! Runs pollhunt's experiments from Rust: a config's grid of searches, their results folders, and
//! the studies `prove`, `tune`, `gap`, `paper` and `game`. The `pollhunt` command is a thin layer on top, so
//! both write the same files, and either can resume a folder that the other began.
//!
//! ```
//! use pollhunt_experiment::{Config, Runner};
//!
//! let config = r#"
//!     problem = { policy = ["om", "mom"], queues = 3, theta = 4, benchmark = "srpt" }
//!     search = { evaluations = 50_000 }
//! "#;
//! let experiment = Config::parse("example", config)?.resolve()?;
//! let out = tempfile::tempdir()?;
//! let summary = Runner::new().search(&experiment, &out)?;
//! for cell in &summary.cells {
//!     assert_eq!(cell.ratio.to_string(), "6");
//!     assert!(out.path().join(&cell.certificate).exists());
//! }
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! The crate prints nothing and handles no signal. A [`Runner`] tells an [`Observer`] of progress
//! and warnings, and stops when a flag is set. Results serialise to the command's `--json` output.

mod config;
mod csv;
mod decimals;
mod duration;
mod error;
mod export;
mod files;
mod grid;
mod input;
mod observer;
mod run;
mod store;
mod studies;
mod verify;

pub use config::Config;
pub use error::Error;
pub use grid::{Cell, Experiment, Shard};
pub use observer::{Observer, Progress};
pub use run::{
    Certified, CertifiedCurve, CertifiedFamily, CertifiedMember, Merged, NotProved, Runner,
    SearchOptions, Start,
};
pub use store::{CellSummary, Reported, Summary};
pub use studies::{
    CheckedClaim, Game, GameResult, Gap, GapRow, GapTable, PolicyRatio, Prove, Proved, ProvedRow,
    Reproduction, Support, Trial, Tuned, Vary,
};
pub use verify::{FileVerdict, Verdict};

/// The release that results record.
const VERSION: &str = env!("CARGO_PKG_VERSION");

/// What the `pollhunt` command and the Python package need. Not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use pollhunt_search::internal::{failing_instance, recheck_effort};

    pub use crate::config::{KEYS, commented_example, schema};
    pub use crate::decimals::{brief_bound, brief_down, brief_up};
    pub use crate::duration::parse as parse_duration;
    pub use crate::export::{Export, ExportFormat, Refuted};
    pub use crate::files::{cannot_write, read_stream, read_text, write};
    pub use crate::input::{Input, InputOrFamily};
    pub use crate::run::{Certification, Certify, known_formulas};
    pub use crate::studies::{GAP_HEADINGS, gap_cells};
    pub use crate::verify::{JsonKind, Verification};
}
