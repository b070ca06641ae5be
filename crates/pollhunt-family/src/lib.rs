//! Families of instances: the step from one worst case to "for every n, this instance has the
//! ratio f(n), which tends to 5", with a proof.
//!
//! The crate touches no file or terminal.
//!
//! ```
//! use pollhunt_family::Family;
//!
//! let family = Family::from_json(
//!     r#"{"format": 1, "kind": "family", "policy": "fcfs",
//!         "class": {"queues": 2, "gamma": 1, "theta": 4}, "setup": 4,
//!         "jobs": [{"repeat": "n", "jobs": [{"queue": 1, "release": 0, "processing": 1},
//!                                           {"queue": 2, "release": 0, "processing": 1}]}]}"#,
//! )?;
//! assert_eq!(family.instance(10)?.jobs.len(), 20);
//! let checked = family.with_closed_forms(&[])?;
//! assert_eq!(checked.online().unwrap(), "10*n^2 + 5*n");
//! assert_eq!(checked.limit(), Some("5".parse()?));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod algebra;
mod checked;
mod closed_forms;
mod costs;
mod curve;
mod estimate;
mod family;
mod file;
mod formula;
mod infer;
mod member;
mod offline;
mod order;
#[doc(hidden)]
pub mod pattern;
mod proof;
mod prove;
mod rebind;
mod recheck;
mod shown;

pub use algebra::Parameter;
pub use checked::{CheckedFamily, ProofStatus};
pub use curve::{Curve, Gap, Limit, Piece, Range, Seed};
pub use family::Family;
pub use infer::{Inferred, infer};

/// What the other pollhunt crates need. Not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::algebra::Quotient;
    pub use crate::closed_forms::USUAL_MEMBERS;
    pub use crate::curve::{Case, CurveFile, PieceFile};
    pub use crate::family::{Construction, Domain, Entry, Group, MOST_N};
    pub use crate::file::FamilyFile;
    pub use crate::formula::Formula;
    pub use crate::member::Member;
    pub use crate::order::{Order, Round, Sorting, Step};
    pub use crate::proof::Proof;
    pub use crate::prove::{Fluid, Grouping, Run, Schedule, Stretch};
    pub use crate::shown::end_of;
}
