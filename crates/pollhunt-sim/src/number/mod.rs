//! Exact fractions, and the trait that lets one policy run on them and on ticks.

mod rational;
mod time;

pub(crate) use rational::{Count, deserialize_count, json_text};
pub use rational::{Rational, deserialize_result};
pub use time::{Factor, Real, TICK_LIMIT, Time};
