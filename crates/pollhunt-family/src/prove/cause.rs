//! Says why a schedule did not come to an end, in terms of what it did.

use super::stretch::Stretch;
use super::train::Trains;
use crate::algebra::Quotient;

/// The last visits to a queue that show a trend.
const SHOWN_BY: usize = 5;
/// A change that is this many times the one before is growth by a factor.
const LEAST_FACTOR: f64 = 1.005;
/// With more trains than this, the work may have gone into their number.
const MANY_TRAINS: usize = 100;

pub(super) fn endless(served: &[Stretch], trains: &Trains) -> String {
    let mut visits: Vec<(usize, Quotient)> = Vec::new();
    for stretch in served {
        let runs = stretch.runs();
        let is_one_queue = runs.iter().all(|run| run.queue == runs[0].queue);
        let queue = if is_one_queue { runs[0].queue } else { 0 };
        match visits.last_mut() {
            Some((last, jobs)) if *last == queue => *jobs = &*jobs + stretch.jobs(),
            _ => visits.push((queue, stretch.jobs())),
        }
    }
    // The last one was cut short.
    visits.pop();
    let mut queues: Vec<usize> = visits.iter().rev().take(50).map(|(queue, _)| *queue).collect();
    queues.sort_unstable();
    let trend = queues.into_iter().filter(|queue| *queue > 0).find_map(|queue| {
        let own = visits.iter().rev().filter(|(visited, _)| *visited == queue).take(SHOWN_BY);
        let lengths = own.filter_map(|(_, jobs)| Some(jobs.leading()?.factor.value().to_f64()));
        let lengths = lengths.collect::<Vec<_>>().try_into().ok()?;
        Some(format!("the visits to queue {queue} {} each time", trend(&lengths)?))
    });
    trend.unwrap_or_else(|| match trains.all.len() {
        count @ MANY_TRAINS.. => format!("{count} different batches are too many to follow"),
        _ => "its decisions do not settle into a pattern that repeats".to_owned(),
    })
}

/// What the `lengths` of some visits do, where the latest is first.
fn trend(lengths: &[f64; SHOWN_BY]) -> Option<&'static str> {
    let changes: Vec<f64> = lengths.windows(2).map(|pair| pair[0] - pair[1]).collect();
    let factor = changes[0] / changes[changes.len() - 1];
    if changes.iter().all(|change| *change > 0.0) {
        return Some(if factor > LEAST_FACTOR { "grow by a factor" } else { "grow longer" });
    }
    let shrinking = if factor < 1.0 / LEAST_FACTOR { "shrink by a factor" } else { "get shorter" };
    changes.iter().all(|change| *change < 0.0).then_some(shrinking)
}
