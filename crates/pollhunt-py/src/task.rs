//! One call from Python: its policies and threads, its progress, and how it is stopped.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use anyhow::{Context, Result};
use pollhunt_experiment::internal::failing_instance;
use pollhunt_experiment::{Config, Error, Runner};
use pollhunt_sim::{Formulas, NamedFormulas};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::commands::request;
use crate::means::{Means, Outbox};
use crate::policy::{Fault, Guard, Program};
use crate::source::Source;

/// As much as Python's main thread usually has, since a policy may recurse.
const STACK: usize = 8 << 20;

pyo3::create_exception!(
    pollhunt._core,
    Failure,
    PyException,
    "A call failed. The arguments are the kind of error, its message, and the JSON of an instance \
     on which a policy fails, if that is known."
);

/// One call of the package.
#[pyclass(frozen, module = "pollhunt._core")]
pub struct Task {
    guard: Arc<Guard>,
    outbox: Outbox,
}

/// A call's policies, as `pollhunt._policies.Policies` has them.
#[derive(FromPyObject)]
struct Policies<'py> {
    /// A TOML file of formula policies.
    file: Option<Source>,
    /// The JSON of each formula policy's definition.
    formulas: BTreeMap<String, String>,
    programs: BTreeMap<String, Bound<'py, PyAny>>,
}

#[pymethods]
impl Task {
    /// With `replays`, Python policies are checked for being deterministic.
    #[new]
    fn new(replays: bool) -> Self {
        Self { guard: Arc::new(Guard::new(replays)), outbox: Outbox::default() }
    }

    /// Carries out a request on so many threads, with 0 on all cores, or with `None` on this thread.
    /// Returns JSON.
    fn run(
        &self,
        py: Python,
        command: &str,
        arguments: &Bound<PyAny>,
        policies: Policies,
        threads: Option<usize>,
    ) -> PyResult<String> {
        let request = request(command, arguments)?;
        let mut instance = None;
        let outcome = self.formulas(policies).and_then(|formulas| {
            let runner =
                Runner::new().observed_by(&self.outbox).stop_on(self.guard.faults.stop.clone());
            let runner = runner.with_code(formulas.clone());
            let mut means = Means { outbox: &self.outbox, runner, formulas, instance: None };
            let outcome = py.detach(|| {
                self.on_threads(threads, || {
                    let answer = request.carry_out(&mut means)?;
                    self.guard.replay_all()?;
                    Ok(answer.to_string())
                })
            });
            instance = means.instance;
            outcome
        });
        outcome.map_err(|error| {
            let error = match error.downcast::<PyErr>() {
                Ok(raised) => return raised,
                Err(error) => Error::from(error),
            };
            let kind = match error {
                Error::Io(_) => "file",
                Error::FolderInUse(_) | Error::FolderTaken(_) => "folder",
                _ => "input",
            };
            let message = error.to_string();
            let instance = failing_instance(&message).map(str::to_owned).or(instance);
            Failure::new_err((kind, message, instance))
        })
    }

    /// Asks the call to save its progress and return.
    fn stop(&self) {
        self.guard.faults.stop.store(true, Relaxed);
    }

    /// As `stop`, but no Python policy is asked again. Returns the id of the thread that ran them.
    fn give_up(&self) -> Option<u64> {
        self.stop();
        self.guard.faults.is_over.store(true, Relaxed);
        self.outbox.news().thread
    }

    /// How much is done, from 0 to 1, and that in words.
    fn progress(&self) -> Option<(f64, String)> {
        self.outbox.news().progress.clone()
    }

    /// The notes and warnings since the last time, each with whether it is a warning.
    fn take_messages(&self) -> Vec<(bool, String)> {
        std::mem::take(&mut self.outbox.news().messages)
    }

    /// The failure of a Python policy that best explains the call's error `message`.
    fn take_fault(&self, message: &str) -> Option<Fault> {
        self.guard.faults.take_fault(message)
    }
}

impl Task {
    fn formulas(&self, Policies { file, formulas, programs }: Policies) -> Result<NamedFormulas> {
        let mut all = match file {
            Some(file) => Config::parse(&file.name, &file.text(&self.outbox)?)?.formulas().clone(),
            None => NamedFormulas::new(),
        };
        for (name, json) in formulas {
            // Read from a value, an error has no line of a text that the user never saw.
            let value: serde_json::Value = serde_json::from_str(&json)?;
            let formulas: Formulas =
                serde_json::from_value(value).with_context(|| format!("policy `{name}`"))?;
            formulas.check(&name)?;
            all.insert(name, formulas);
        }
        for (name, source) in programs {
            let definition = Program::definition(&source, &self.guard);
            all.insert(name.clone(), definition.with_context(|| format!("policy `{name}`"))?);
        }
        Ok(all)
    }

    /// The pool ends with the call. The global one would not survive a `fork`.
    fn on_threads(
        &self,
        threads: Option<usize>,
        work: impl FnOnce() -> Result<String> + Send,
    ) -> Result<String> {
        let Some(threads) = threads else { return work() };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK).build();
        // Python would otherwise make and free this thread's state for every simulation.
        pool.context("cannot start the threads")?.install(|| {
            Python::attach(|py| {
                let thread = py.import("threading")?.call_method0("get_ident")?.extract()?;
                self.outbox.news().thread = Some(thread);
                let outcome = py.detach(work);
                self.outbox.news().thread = None;
                outcome
            })
        })
    }
}
