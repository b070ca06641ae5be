//! The failures of the Python policies of one call.

use std::collections::VecDeque;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use pollhunt_sim::Error;
use pyo3::exceptions::{PyBaseException, PyException};
use pyo3::prelude::*;

/// The failure that a search reports is followed by its tries at a smaller instance.
const FAULTS_KEPT: usize = 256;

/// A failure of a policy. The simulator's errors hold only text, so the rest is kept here.
#[derive(IntoPyObject)]
pub struct Fault {
    pub message: String,
    pub exception: Option<Py<PyBaseException>>,
    /// The JSON of the instance, as far as the policy had seen it.
    pub seen: String,
    /// Whether it ends the call, even if the simulation that it ended was not needed.
    pub is_fatal: bool,
}

#[derive(Default)]
pub struct Faults {
    /// The call's stop flag, which a fatal fault sets.
    pub stop: Arc<AtomicBool>,
    /// Once this is set, no policy is asked again.
    pub is_over: AtomicBool,
    /// The latest, oldest first.
    faults: Mutex<VecDeque<Fault>>,
}

impl Faults {
    pub fn record(&self, py: Python, mut fault: Fault) {
        if fault.is_fatal {
            self.is_over.store(true, Relaxed);
        }
        // After a `KeyboardInterrupt` or a `SystemExit` the policy may run on, to save the progress.
        let is_exit =
            |raised: &Py<PyBaseException>| !raised.bind(py).is_instance_of::<PyException>();
        fault.is_fatal |= fault.exception.as_ref().is_some_and(is_exit);
        if fault.is_fatal {
            self.stop.store(true, Relaxed);
        }
        // The one that gives way is dropped after the lock, as that may run Python code.
        let _dropped = match &mut *self.faults() {
            faults if faults.back().is_some_and(|last| last.is_fatal) => Some(fault),
            faults => {
                faults.push_back(fault);
                (faults.len() > FAULTS_KEPT).then(|| faults.pop_front()).flatten()
            }
        };
    }

    /// The fatal fault, or else the one that the call's error `message` tells of, or else the last.
    pub fn take_fault(&self, message: &str) -> Option<Fault> {
        let mut faults = std::mem::take(&mut *self.faults());
        let cause =
            faults.iter().rposition(|each| each.is_fatal || message.contains(&each.message));
        faults.remove(cause.or(faults.len().checked_sub(1))?)
    }

    fn faults(&self) -> MutexGuard<'_, VecDeque<Fault>> {
        self.faults.lock().expect("no holder panics")
    }

    pub fn check_may_go_on(&self) -> Result<(), Error> {
        match self.is_over.load(Relaxed) {
            true => Err(Error::Policy("the call was given up".into())),
            false => Ok(()),
        }
    }
}
