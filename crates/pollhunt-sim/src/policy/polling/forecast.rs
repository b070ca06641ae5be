//! How many runs a `limited` server has still to make, so that too many are refused early.

use super::backlog::Backlog;
use super::route::Route;
use super::{Polling, Routing, Service};
use crate::number::Time;

/// A lower bound, whatever else arrives. While two queues have jobs the server must take turns
/// between them, and each turn is a run.
pub(super) fn fewest_runs<T: Time>(
    policy: &Polling,
    route: &Route,
    backlogs: &[Backlog<T>],
    p_max: &T,
) -> u64 {
    let Service::Limited(limit) = policy.service else { return 0 };
    let turns = |queue: usize| {
        let visits = backlogs[queue].jobs / limit;
        match policy.routing {
            Routing::Cyclic => visits / route.entries_of(queue) as u64,
            // The fullest queues drain in step. Random draws change queue at least half of the
            // time, and millions of them stray nowhere near a quarter.
            Routing::LongestQueue | Routing::Random => visits / 4,
            Routing::MostWork if *p_max > T::zero() => {
                backlogs[queue].work.steps_within(p_max, backlogs[queue].jobs) / limit / 4
            }
            _ => 0,
        }
    };
    // The lap that is under way may not count.
    let mut turns: Vec<u64> =
        (1..backlogs.len()).map(|queue| turns(queue).saturating_sub(1)).collect();
    turns.sort_unstable_by(|a, b| b.cmp(a));
    turns.iter().skip(1).chain(turns.get(1)).sum()
}
