//! Exact fractions, and the trait that lets one policy run on them and on ticks.

mod rational;
mod real;
mod time;
mod whole;

pub use rational::{Count, Rational, deserialize_count, deserialize_result, json_text};
pub use real::{Fault, Real};
pub use time::{Factor, Moment, TICK_LIMIT, Time};
pub(crate) use whole::Whole;
