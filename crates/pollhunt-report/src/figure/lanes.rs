//! Which queue is drawn in which lane.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use crate::Exhibit;
use crate::draw::text;
use crate::number::counted;

const MOST_LANES: usize = 8;
const NAME_ROOM: f64 = 80.0;

pub(super) struct Lanes<'a> {
    exhibit: &'a Exhibit<'a>,
    printable: fn(&str) -> String,
    /// The queues with a lane of their own, in order. Any others share one more.
    own: Vec<usize>,
    pub names: Vec<String>,
}

impl<'a> Lanes<'a> {
    pub fn new(exhibit: &'a Exhibit<'a>, printable: fn(&str) -> String) -> Self {
        let queues = exhibit.instance.queues.max(1);
        let own = if queues <= MOST_LANES { (1..=queues).collect() } else { busiest(exhibit) };
        let mut lanes = Self { exhibit, printable, own, names: Vec::new() };
        lanes.names = lanes.own.iter().map(|queue| lanes.queue_name(*queue)).collect();
        if lanes.own.len() < queues {
            lanes.names.push(counted(queues - lanes.own.len(), "other", "others"));
        }
        lanes
    }

    pub fn queue_name(&self, queue: usize) -> String {
        match self.exhibit.queue_name(queue) {
            Some(name) => text::fit(&(self.printable)(name), super::SMALL, NAME_ROOM),
            None => format!("queue {queue}"),
        }
    }

    pub fn of(&self, queue: usize) -> usize {
        self.own.binary_search(&queue).unwrap_or(self.names.len() - 1)
    }

    pub fn has_shared_lane(&self) -> bool {
        self.own.len() < self.names.len()
    }
}

fn busiest(exhibit: &Exhibit) -> Vec<usize> {
    let mut jobs = BTreeMap::<usize, u128>::new();
    for batch in &exhibit.instance.jobs {
        *jobs.entry(batch.queue).or_default() += u128::from(batch.count);
    }
    let mut queues: Vec<usize> = jobs.keys().copied().collect();
    queues.sort_by_key(|queue| Reverse(jobs[queue]));
    queues.truncate(MOST_LANES - 1);
    queues.sort_unstable();
    queues
}
