//! What every kind of run shares: an observer, and a way to be stopped.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use pollhunt_sim::NamedFormulas;

use crate::Observer;

/// Runs experiments and studies, each into a results folder.
///
/// A folder must be new, empty, or hold an earlier run of the same experiment. The work is done on
/// the current rayon pool, or on as many threads as the global one has.
#[derive(Clone)]
#[non_exhaustive]
pub struct Runner<'a> {
    pub(crate) observer: &'a dyn Observer,
    pub(crate) stop: Arc<AtomicBool>,
    pub(crate) code: NamedFormulas,
}

impl Default for Runner<'_> {
    fn default() -> Self {
        Self { observer: &(), stop: Arc::default(), code: NamedFormulas::new() }
    }
}

impl<'a> Runner<'a> {
    /// A runner that tells nobody, and stops only when its budgets are spent.
    pub fn new() -> Self {
        Self::default()
    }

    /// Tells `observer` of progress, notes and warnings.
    pub fn observed_by(self, observer: &'a dyn Observer) -> Self {
        Self { observer, ..self }
    }

    /// Once `flag` is set, a run saves its state and returns what it has. [`Self::paper`],
    /// [`Self::merge`] and [`Self::report`] are short, and run to their end.
    pub fn stop_on(self, flag: Arc<AtomicBool>) -> Self {
        Self { stop: flag, ..self }
    }

    /// Takes from these definitions the code of any policy that a file calls the user's own.
    #[doc(hidden)]
    pub fn with_code(self, code: NamedFormulas) -> Self {
        Self { code, ..self }
    }

    /// Whether the flag of [`Self::stop_on`] is set.
    pub fn is_stopped(&self) -> bool {
        self.stop.load(Ordering::Relaxed)
    }
}
