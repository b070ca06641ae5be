//! Adversary strategies that bound every deterministic polling policy.
//!
//! [`play`] searches for a strategy by minimax, and [`Strategy::verify`] rechecks one with code
//! that shares nothing with the search but the file format. `docs/game.md` gives the rules of the
//! game and the reason why the bound is valid.
//!
//! This crate serves the `pollhunt` binary. It is no stable interface.
//!
//! ```
//! use pollhunt_game::{Strategy, play};
//! use pollhunt_sim::{Benchmark, Bound, Class};
//!
//! let class = Class { queues: 2, gamma: Bound::Infinite, theta: "3".parse()? };
//! let strategy = play((&class, Benchmark::Srpt), 10, None, &|| false, |_, _| {})?;
//! assert_eq!(strategy.lower_bound.to_string(), "4");
//! assert_eq!(Strategy::from_json(&strategy.to_json())?.verify(), Ok(()));
//! # Ok::<(), pollhunt_sim::Error>(())
//! ```

mod plan;
mod search;
mod strategy;
mod verify;

pub use search::{Progress, play};
pub use strategy::Strategy;
