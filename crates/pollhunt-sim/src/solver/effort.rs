//! The caller's limits on the solver.

use std::sync::atomic::AtomicBool;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use super::watch::Standing;
use crate::model::Run;

/// How hard [`solve`](crate::solve) may try. The default has no limit on time or work.
#[derive(Debug, Clone, Default)]
pub struct Effort {
    pub(super) time: Option<Duration>,
    pub(super) work: Option<u64>,
    pub(super) memory: Option<usize>,
    pub(super) stop: Option<Arc<AtomicBool>>,
    pub(super) first_order: Option<Vec<(usize, u64)>>,
    pub(super) watch: Option<Arc<Mutex<Option<Standing>>>>,
}

impl Effort {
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
        Self { stop: Some(flag), ..self }
    }

    /// Keeps the best cost and bound so far in `standing`.
    #[doc(hidden)]
    pub fn shown_in(self, standing: Arc<Mutex<Option<Standing>>>) -> Self {
        Self { watch: Some(standing), ..self }
    }

    /// Starts from the order of `runs`, so the result is no worse. Runs that do not serve every
    /// job once are ignored.
    pub fn starting_from(self, runs: &[Run]) -> Self {
        Self { first_order: Some(runs.iter().map(|run| (run.batch, run.count)).collect()), ..self }
    }
}
