//! Parallel search for the inputs on which a polling policy does worst.
//!
//! The outcome depends on the seed and the number of evaluations alone: not on the threads, the
//! clock, or where the search was paused. The work runs on the current rayon pool.
//!
//! ```
//! use pollhunt_search::{Options, Search};
//! use pollhunt_sim::{Benchmark, Bound, Class, PolicySpec};
//!
//! let policy: PolicySpec = "om".parse()?;
//! let class = Class { queues: 3, gamma: Bound::Infinite, theta: "4".parse()? };
//! let mut search = Search::new(&policy, class, Benchmark::Srpt, Options::default())?;
//! search.run(100_000)?;
//! assert_eq!(search.outcome()?.worst.ratio.to_string(), "6");
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod anchor;
mod anneal;
mod archive;
mod best_found;
mod breed;
mod candidate;
mod evaluator;
mod exact;
mod feed;
mod hunt;
mod island;
mod limits;
mod moves;
mod nearest;
mod offline;
mod options;
mod plan;
mod polish;
mod problem;
mod random;
mod rival;
mod search;
mod simplify;
mod snapshot;
mod space;
mod state;
mod tune;
mod work;

pub use best_found::Outcome;
pub use limits::Limit;
pub use options::Options;
pub use search::Search;

/// What `pollhunt-experiment` and the benchmarks need. Not part of the stable interface.
#[doc(hidden)]
pub mod internal {
    pub use crate::best_found::recheck_effort;
    pub use crate::exact::failing_instance;
    pub use crate::moves::Tally;
    pub use crate::snapshot::Snapshot;
    pub use crate::tune::{Keeper, Range, Trial, Tuned, Tuning, TuningSnapshot};
}

#[cfg(test)]
mod tests;
