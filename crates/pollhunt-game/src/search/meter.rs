//! When a search must give up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Instant;

/// The search ran out of work, memory or time, or was stopped.
#[derive(Debug)]
pub(super) struct Spent;

#[derive(Clone, Copy)]
pub(super) struct PositionMeter<'a> {
    /// The positions that may still be costed.
    pub positions: u64,
    pub deadline: Option<Instant>,
    pub stop: &'a AtomicBool,
}

impl PositionMeter<'_> {
    pub fn is_interrupted(&self) -> bool {
        self.stop.load(Ordering::Relaxed) || self.deadline.is_some_and(|at| Instant::now() >= at)
    }

    /// Pays for one position.
    pub fn spend(&mut self) -> Result<(), Spent> {
        self.positions = self.positions.checked_sub(1).ok_or(Spent)?;
        if self.positions.is_multiple_of(1024) && self.is_interrupted() {
            self.positions = 0;
        }
        Ok(())
    }
}
