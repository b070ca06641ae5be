//! Feeds a candidate to the engine, fixing anchored releases on the way, and records the trace.
//!
//! No release is ever fixed before the time of the simulation, so the instance that results gives
//! this same schedule.

mod flat;
mod repeating;

pub(crate) use flat::FlatFeed;
use pollhunt_sim::Error;
pub(crate) use repeating::{Buffers, RepeatingFeed};

use crate::anchor::Instant;

/// The earliest release that may be fixed at the last of `instants`, which is at `now`. If a run of
/// several jobs of size 0 has just ended, a release at `now` would have cut it short.
#[inline(always)]
fn earliest_release(instants: &[Instant], now: i64) -> i64 {
    now + i64::from(matches!(instants, [.., before, _] if before.start == now && before.count > 1))
}

/// Ends the simulation of a policy that looks at too many batches.
#[derive(Debug, Clone, Copy)]
pub(crate) struct LookupMeter {
    pub lookups: u64,
    most: u64,
}

impl LookupMeter {
    #[inline]
    pub fn new(most: u64) -> Self {
        Self { lookups: 0, most }
    }

    #[inline(always)]
    pub fn count(&mut self, lookups: u64) -> Result<(), Error> {
        self.lookups += lookups;
        // Nobody reads the message, and an empty one costs no allocation.
        if lookups > 0 && self.lookups > self.most {
            Err(Error::Limit(String::new()))
        } else {
            Ok(())
        }
    }
}
