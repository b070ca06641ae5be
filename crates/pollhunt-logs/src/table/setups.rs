//! The setup times that a column gives.

use std::collections::BTreeMap;

use pollhunt_sim::{Batch, Setups};

use super::constant::Stated;
use crate::Error;
use crate::error::{listed, quoted};
use crate::queues::Numbering;

pub(super) const ONE_A_QUEUE: &str =
    "a queue has one setup time, so correct the column, or override it with --setup T";

/// `stated` has the value beside each label's index. If all are the same, every queue has that time.
/// `None` if nothing is stated.
pub(super) fn of_column(
    stated: &BTreeMap<usize, Stated>,
    (numbering, queues): (&Numbering, usize),
    jobs: &[Batch],
    notes: &mut Vec<String>,
) -> Result<Option<Setups>, Error> {
    let Some(longest) = stated.values().map(|own| &own.value).max() else { return Ok(None) };
    if stated.values().all(|own| own.value == *longest) {
        return Ok(Some(longest.clone().into()));
    }
    let mut by_queue = vec![None::<&Stated>; queues];
    for (label, own) in stated {
        // Labels such as 7 and 07 are one queue.
        let first = by_queue[numbering.queue_of(*label) - 1].get_or_insert(own);
        if first.value != own.value {
            let cause = format!("the setup {} {}", quoted(&own.text), first.differs(ONE_A_QUEUE));
            return Err(Error::on_line(own.line, cause));
        }
    }
    let name = |queue: usize| {
        numbering.names.get(queue - 1).map_or(queue.to_string(), |name| quoted(name))
    };
    if let Some(job) = jobs.iter().find(|job| by_queue[job.queue - 1].is_none()) {
        return Err(Error(format!(
            "the setup column differs by queue, and is empty in every row of queue {}; fill in one of \
             them, or override it with --setup T",
            name(job.queue)
        )));
    }
    let unstated: Vec<_> =
        (1..=queues).filter(|queue| by_queue[queue - 1].is_none()).map(name).collect();
    if !unstated.is_empty() {
        notes.push(format!(
            "the queues with no row get the longest setup, {longest}: {}",
            listed(unstated, 10)
        ));
    }
    let times = by_queue.into_iter().map(|own| own.map_or(longest, |own| &own.value).clone());
    Ok(Some(Setups::ByQueue(times.collect())))
}
