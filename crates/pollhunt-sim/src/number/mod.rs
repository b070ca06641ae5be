//! Exact fractions, and the trait that lets one policy run on them and on ticks.

mod rational;
mod time;

pub use rational::{Count, Rational, deserialize_count, deserialize_result, json_text};
pub use time::{Factor, Real, TICK_LIMIT, Time};
