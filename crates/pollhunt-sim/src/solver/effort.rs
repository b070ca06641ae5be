//! The caller's limits on the solver.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;

use crate::model::Run;
use crate::number::Rational;
use crate::watch::Watch;

/// What is known of the optimum so far.
#[derive(Debug, Clone)]
pub struct Standing {
    /// The cost of some schedule.
    pub cost: Rational,
    /// No schedule costs less.
    pub lower_bound: Rational,
}

/// How hard [`solve`](crate::solve) may try. The default has no limit on time or work.
#[derive(Debug, Clone, Default)]
pub struct Effort<'a> {
    pub(super) time: Option<Duration>,
    pub(super) work: Option<u64>,
    pub(super) memory: Option<usize>,
    pub(super) first_order: Option<Vec<(usize, u64)>>,
    pub(super) watch: Watch<'a, Standing>,
    flag: Option<Arc<AtomicBool>>,
}

impl<'a> Effort<'a> {
    /// Stops after `time`.
    pub fn time(self, time: Duration) -> Self {
        Self { time: Some(time), ..self }
    }

    /// Stops after `work` steps, each roughly a microsecond. Unlike a limit on time, this gives
    /// the same result on every machine.
    pub fn work(self, work: u64) -> Self {
        Self { work: Some(work), ..self }
    }

    /// Caps the solver's tables at about `bytes`. Past the cap it goes on more slowly.
    pub fn memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Stops soon after `flag` is set.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { flag: Some(flag), ..self }
    }

    pub(super) fn should_stop(&self) -> bool {
        self.watch.should_stop()
            || self.flag.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed))
    }

    /// Lets `watch` stop it, and hear whenever the best cost or the bound may have improved.
    pub fn watched_by(self, watch: Watch<'a, Standing>) -> Self {
        Self { watch, ..self }
    }

    /// Starts from the order of `runs`, so the result is no worse. Runs that do not serve every
    /// job once are ignored.
    pub fn starting_from(self, runs: &[Run]) -> Self {
        Self { first_order: Some(runs.iter().map(|run| (run.batch, run.count)).collect()), ..self }
    }
}
