//! A Python policy as the simulator sees it.

use std::collections::BTreeMap;
use std::panic::RefUnwindSafe;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard};

use pollhunt_sim::internal::{Code, Moment, Player};
use pollhunt_sim::{Error, Formulas, OwnCode, Rational, Setting};
use pyo3::prelude::*;

use super::faults::Faults;
use super::player::{PythonPlayer, Starter};
use super::replay::{Recorder, Recording};

/// The first simulations of a policy are replayed at once, and then one in so many.
const REPLAYED_AT_FIRST: u64 = 200;
const REPLAYED_LATER: u64 = 64;
/// So many of the first are also replayed later on, and when the call ends.
const KEPT: usize = 100;

/// What all the Python policies of one call share with their caller.
#[derive(Default)]
pub struct Guard {
    pub faults: Faults,
    replays: bool,
    /// By the policy's name, its first simulations in this call.
    early: Mutex<BTreeMap<String, Vec<Arc<Recording>>>>,
}

impl Guard {
    pub fn new(replays: bool) -> Self {
        Self { replays, ..Self::default() }
    }

    fn early(&self) -> MutexGuard<'_, BTreeMap<String, Vec<Arc<Recording>>>> {
        self.early.lock().expect("no holder panics")
    }

    /// Keeps `recording` if it is among its policy's first. Otherwise it replays one of those, by
    /// `turn`, so that a long run fails soon after the policy has changed.
    fn keep_or_replay(&self, py: Python, recording: Recording, turn: u64) -> Result<(), Error> {
        let due = match self.early().entry(recording.starter.name.clone()).or_default() {
            early if early.len() < KEPT => {
                early.push(Arc::new(recording.shortened()));
                return Ok(());
            }
            early => early[turn as usize % KEPT].clone(),
        };
        due.replay(py, &self.faults)
    }

    /// Fails unless every policy still answers as it did at first.
    pub fn replay_all(&self) -> Result<(), Error> {
        let early = std::mem::take(&mut *self.early());
        let mut due = early.values().flatten().filter(|_| !self.faults.is_over.load(Relaxed));
        due.try_for_each(|recording| attached(|py| recording.replay(py, &self.faults)))
    }
}

/// A `pollhunt._policies.Program`, with its parameters set.
pub struct Program {
    source: Py<PyAny>,
    starter: Arc<Starter>,
    guard: Arc<Guard>,
    simulations: AtomicU64,
}

/// A panic ends the call that the program was made for.
impl RefUnwindSafe for Program {}

impl std::fmt::Debug for Program {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        f.write_str(&self.starter.name)
    }
}

impl Program {
    pub fn definition(source: &Bound<PyAny>, guard: &Arc<Guard>) -> anyhow::Result<Formulas> {
        let texts: BTreeMap<String, String> = source.getattr("defaults")?.extract()?;
        let parameters = texts.into_iter().map(|(key, text)| Ok((key, text.parse()?)));
        let parameters = parameters.collect::<Result<_, Error>>()?;
        let name = source.getattr("name")?.extract()?;
        let program = Self {
            source: source.clone().unbind(),
            starter: Arc::new(Starter { name, start: source.py().None() }),
            guard: guard.clone(),
            simulations: AtomicU64::new(0),
        };
        let checksum = source.getattr("checksum")?.extract()?;
        Ok(Formulas::OwnCode(OwnCode::new(
            "python".into(),
            checksum,
            parameters,
            Some(Arc::new(program)),
        )))
    }
}

fn attached<T>(work: impl FnOnce(Python) -> Result<T, Error>) -> Result<T, Error> {
    Python::try_attach(work)
        .unwrap_or_else(|| Err(Error::Invalid("Python is shutting down".into())))
}

impl Code for Program {
    fn with(&self, parameters: &BTreeMap<String, Rational>) -> Result<Arc<dyn Code>, Error> {
        let texts: BTreeMap<_, _> =
            parameters.iter().map(|(key, value)| (key, value.to_string())).collect();
        attached(|py| {
            let start = self.source.call_method1(py, "starter", (texts,));
            let start = start.map_err(|error| Error::Invalid(error.value(py).to_string()))?;
            let program: Arc<dyn Code> = Arc::new(Self {
                source: self.source.clone_ref(py),
                starter: Arc::new(Starter { name: self.starter.name.clone(), start }),
                guard: self.guard.clone(),
                simulations: AtomicU64::new(0),
            });
            Ok(program)
        })
    }

    fn play(
        &self,
        setting: &Setting<Moment>,
        simulation: &mut dyn FnMut(&mut dyn Player) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let number = self.simulations.fetch_add(1, Relaxed);
        let is_due = number < REPLAYED_AT_FIRST || number.is_multiple_of(REPLAYED_LATER);
        attached(|py| {
            let mut player = PythonPlayer::new(&self.starter, &self.guard.faults, py, setting);
            if !(self.guard.replays && is_due) {
                return simulation(&mut player).map_err(|error| player.explain(error));
            }
            let mut recording = Recording::new(self.starter.clone(), setting);
            let outcome = simulation(&mut Recorder(&mut player, &mut recording));
            outcome.map_err(|error| player.explain(error))?;
            recording.replay(py, &self.guard.faults)?;
            self.guard.keep_or_replay(py, recording, number / REPLAYED_LATER)
        })
    }
}
