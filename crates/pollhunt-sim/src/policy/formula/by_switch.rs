//! Picks the first job under a priority that reads `switch` but not `waiting`.

use crate::engine::View;
use crate::heap::{Keyed, MinHeap, precedes};
use crate::number::{Real, Time};

struct Lane<R> {
    /// The queue's eligible batches by their priority with `switch` = 0.
    here: MinHeap<R>,
    /// Batches taken out of `away` while the server was at this queue. Whenever it is elsewhere,
    /// `away` holds a batch of this queue that goes before them all.
    parked: MinHeap<R>,
}

pub(super) struct BySwitch<R> {
    lanes: Vec<Lane<R>>,
    /// Eligible batches by their priority with `switch` = 1.
    away: MinHeap<R>,
}

impl<R: Real> BySwitch<R> {
    pub fn new() -> Self {
        Self { lanes: Vec::new(), away: MinHeap::default() }
    }

    pub fn start(&mut self, queues: usize) {
        let empty = || Lane { here: MinHeap::default(), parked: MinHeap::default() };
        self.lanes.resize_with(queues + 1, empty);
        for lane in &mut self.lanes {
            lane.here.clear();
            lane.parked.clear();
        }
        self.away.clear();
    }

    #[inline]
    pub fn admit(&mut self, id: usize, queue: usize, here: R, away: R) {
        self.lanes[queue].here.push(here, id, ());
        self.away.push(away, id, ());
    }

    #[inline]
    pub fn pick<T: Time>(&mut self, view: &View<T>) -> Option<usize> {
        let is_spent = |id: usize| view.batches[id].count == 0;
        // Queue 0 stands for no queue, and is always empty.
        let at = view.at.unwrap_or(0);
        let Lane { here, parked } = &mut self.lanes[at];
        let here = here.first_live(is_spent);
        loop {
            let Some(away) = self.away.first_live(is_spent) else {
                return here.map(|here| here.id);
            };
            if let Some(here) = here
                && (here.id == away.id && here.key <= away.key
                    || here.id != away.id && precedes((&here.key, here.id), (&away.key, away.id)))
            {
                return Some(here.id);
            }
            let first = away.id;
            if view.batches[first].queue != at {
                parked.first_live(is_spent);
                if let Some(Keyed { key, id, .. }) = parked.pop() {
                    self.away.push(key, id, ());
                }
                return Some(first);
            }
            parked.push(self.away.pop()?.key, first, ());
        }
    }
}
