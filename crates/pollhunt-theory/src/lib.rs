//! What is proved about polling policies: the bounds of Xu and Gautam's *On Competitive Analysis
//! for Polling Systems*, our own from `docs/proofs.md`, and the paper's constructions as certificates.
//!
//! The crate serves the `pollhunt` binary and is no stable interface. It touches no file or
//! terminal.
//!
//! ```
//! use pollhunt_sim::{Benchmark, Bound, Class};
//! use pollhunt_theory::known_bounds;
//!
//! let class = Class { queues: 3, gamma: "2".parse()?, theta: Bound::Infinite };
//! let upper = known_bounds(&"gated".parse()?, &class, Benchmark::Opt).upper.unwrap();
//! assert_eq!((upper.value.to_string().as_str(), upper.source.as_str()), ("4", "Theorem 5"));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod bounds;
mod paper;

pub use bounds::{Known, ProvedBound, best_possible, known_bounds, known_bounds_against, summary};
pub use paper::{Claim, Curve, Evidence, reproduce};
