//! The search's view of a play: small, copyable, and with costs in floating point.

use std::hash::{DefaultHasher, Hash, Hasher};

use super::arena::{Arena, MAX_BATCHES};

/// The server's place while it is set up for a queue that has had no job.
const SPARE: usize = 0;
/// Its place before the first setup.
const NOWHERE: usize = usize::MAX;

#[derive(Debug, Clone, Copy, Default, Hash)]
pub(super) struct Jobs {
    pub release: i64,
    pub queue: usize,
    pub size: i64,
    pub count: i64,
    pub waiting: i64,
}

#[derive(Debug, Clone, Copy)]
pub(super) enum Reply {
    Setup(usize),
    Serve(usize),
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Position {
    slots: [Jobs; MAX_BATCHES],
    filled: usize,
    /// The queues that have had a job.
    pub used: usize,
    pub at: usize,
    /// When the policy can move next.
    pub now: i64,
    /// When the adversary can release next.
    pub known: i64,
    /// The cost of the jobs that no longer wait.
    pub paid: f64,
}

impl Position {
    pub fn start() -> Self {
        let slots = Default::default();
        Self { slots, filled: 0, used: 0, at: NOWHERE, now: 0, known: 0, paid: 0.0 }
    }

    pub fn batches(&self) -> &[Jobs] {
        &self.slots[..self.filled]
    }

    pub fn waiting(&self) -> i64 {
        self.batches().iter().map(|jobs| jobs.waiting).sum()
    }

    /// A collision could only make a plan that the verifier refuses.
    pub fn key(&self) -> u64 {
        let mut hasher = DefaultHasher::new();
        (self.batches(), self.at, self.now, self.known, self.paid.to_bits()).hash(&mut hasher);
        hasher.finish()
    }

    /// Adds a batch at the earliest time that the adversary may use.
    pub fn released(mut self, arena: &Arena, queue: usize, size: i64, count: i64) -> Self {
        self.used = self.used.max(queue);
        if self.at == SPARE && self.used == arena.queues {
            self.at = queue;
        }
        self.slots[self.filled] = Jobs { release: self.known, queue, size, count, waiting: count };
        self.filled += 1;
        self.sweep(arena);
        self
    }

    pub fn waited(mut self, until: i64) -> Self {
        if until > self.now {
            self.now = until;
            self.known = self.known.max(until);
        }
        self
    }

    /// The policy's moves before `until`, each with the position that it leads to.
    pub fn replies(&self, arena: &Arena, until: i64) -> Vec<(Reply, Self)> {
        let watched = Self { known: self.known.max(until), ..*self };
        let mut replies = Vec::new();
        for (index, jobs) in self.batches().iter().enumerate() {
            let is_here = arena.told.setup == 0 || jobs.queue == self.at;
            if is_here && jobs.waiting > 0 && jobs.release < until {
                let mut next = watched;
                next.now = next.now.max(jobs.release) + jobs.size;
                next.paid += next.now as f64;
                next.slots[index].waiting -= 1;
                replies.push((Reply::Serve(index), next));
            }
        }
        if arena.told.setup > 0 {
            let spares = arena.queues - self.used - usize::from(self.at == SPARE);
            let used = (1..=self.used).filter(|queue| *queue != self.at);
            for queue in used.chain((spares > 0).then_some(SPARE)) {
                let mut next = Self { at: queue, now: self.now + arena.told.setup, ..watched };
                next.sweep(arena);
                replies.push((Reply::Setup(queue), next));
            }
        }
        replies
    }

    /// Completes the jobs of size zero that need no setup.
    fn sweep(&mut self, arena: &Arena) {
        for jobs in &mut self.slots[..self.filled] {
            if jobs.size == 0 && (arena.told.setup == 0 || jobs.queue == self.at) {
                self.paid += jobs.waiting as f64 * self.now.max(jobs.release) as f64;
                jobs.waiting = 0;
            }
        }
    }
}
