//! Proves the exact worst-case ratio of a policy on the instances with a given number of jobs.
//!
//! The policy is run on linear forms in the unknown times. Its comparisons cut the instances into
//! regions, in each of which its cost is linear, and linear programs bound the ratio in each.
//! `docs/prove.md` explains the method and the file.
//!
//! This crate serves the `pollhunt` binary. It is no stable interface.
//!
//! ```
//! use pollhunt_proof::{Problem, Proof, prove};
//! use pollhunt_sim::{Benchmark, Class, Scope};
//!
//! let class = Class { queues: 2, gamma: "2".parse()?, theta: "4".parse()? };
//! let problem = Problem::new("exhaustive".parse()?, Scope::from(class), Benchmark::Opt)?;
//! let mut proof = Proof::new(problem.clone());
//! for jobs in 1..=2 {
//!     proof.rows.extend(prove(&problem, jobs, None, Default::default())?.proved());
//! }
//! assert_eq!(proof.rows[1].ratio.to_string(), "7/4");
//! assert_eq!(Proof::from_json(&proof.to_json())?.verify(Default::default()), Ok(()));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod check;
mod file;
mod line;
mod linear;
mod offline;
mod part;
mod problem;
mod prover;
mod symbolic;
mod trace;
mod witness;

pub use check::{CheckedProof, Failure};
pub use file::{Proof, Row};
pub use problem::Problem;
pub use prover::{Attempt, Watcher, prove};

/// The most jobs that a proof may be about.
pub const MOST_JOBS: usize = 12;
/// A row whose tree would take more bytes is saved without it, and is derived again to check it.
pub const MOST_TREE_BYTES: usize = 16_000_000;
