//! Counting work, and looking at the clock and for a stop.

use std::time::{Duration, Instant};

use super::effort::Effort;

/// Work is counted in operations, each about a comparison and a sum or two.
pub(super) const OPERATIONS_PER_STEP: u64 = 256;
const OPERATIONS_BETWEEN_LOOKS: u64 = 100 * OPERATIONS_PER_STEP;
const DEFAULT_MEMORY: usize = 1 << 30;

pub(super) struct WorkMeter<'a> {
    /// The bytes that tables may take.
    pub memory: usize,
    /// What one operation counts as. More than 1 on long numbers.
    pub slowness: u64,
    spent: u64,
    limit: u64,
    next_look: u64,
    /// When work began, and how long it may take.
    clock: Option<(Instant, Duration)>,
    effort: &'a Effort<'a>,
    interrupted: bool,
}

impl<'a> WorkMeter<'a> {
    pub fn new(effort: &'a Effort) -> Self {
        Self {
            memory: effort.memory.unwrap_or(DEFAULT_MEMORY),
            slowness: 1,
            spent: 0,
            limit: effort.work.map_or(u64::MAX, |work| work.saturating_mul(OPERATIONS_PER_STEP)),
            next_look: 0,
            clock: effort.time.map(|time| (Instant::now(), time)),
            effort,
            interrupted: false,
        }
    }

    /// Brings the deadline forward by the time taken so far.
    pub fn reserve_as_much_again(&mut self) {
        if let Some((start, allowed)) = &mut self.clock {
            *allowed = allowed.saturating_sub(start.elapsed());
        }
    }

    /// Counts `operations`, and says whether work may go on.
    #[inline]
    pub fn spend(&mut self, operations: usize) -> bool {
        self.spent += operations as u64 * self.slowness;
        if self.spent >= self.next_look {
            self.look();
        }
        !self.is_spent()
    }

    pub fn is_spent(&self) -> bool {
        self.interrupted || self.spent >= self.limit
    }

    /// Runs `task` on at most `steps` of what is left.
    pub fn at_most<R>(&mut self, steps: u64, task: impl FnOnce(&mut Self) -> R) -> R {
        let limit = self.limit;
        self.limit =
            limit.min(self.spent.saturating_add(steps.saturating_mul(OPERATIONS_PER_STEP)));
        let result = task(self);
        self.limit = limit;
        result
    }

    #[cold]
    fn look(&mut self) {
        self.next_look = self.spent + OPERATIONS_BETWEEN_LOOKS;
        self.interrupted |= self.effort.should_stop()
            || self.clock.is_some_and(|(start, allowed)| start.elapsed() >= allowed);
    }
}
