//! Searches grids, merges their results, and tells an observer how it goes.

mod bookkeeper;
mod cell_family;
mod cell_run;
mod certify;
mod certify_input;
mod certify_range;
mod forecast;
mod grid_run;
mod lanes;
mod merge;
mod open;
mod progress;
mod report;
mod runner;
mod search;
mod start;

pub use certify::{Certified, CertifiedFamily, CertifiedMember};
pub use certify_input::{Certification, Certify, known_formulas};
pub use certify_range::{CertifiedCurve, NotProved};
pub(crate) use grid_run::GridRun;
pub use merge::Merged;
pub(crate) use progress::{Stage, Tracker};
pub use runner::Runner;
pub use search::SearchOptions;
pub use start::Start;
