//! One call from Python: its policies and threads, its progress, and how it is stopped.

use std::collections::BTreeMap;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use pollhunt::views::{solver_message, stage_message};
use pollhunt_experiment::internal::failing_instance;
use pollhunt_experiment::{Config, Error, Observer, Progress, Runner};
use pollhunt_sim::internal::{Standing, pretty, visible};
use pollhunt_sim::{Effort, Formulas, Instance, NamedFormulas};
use pyo3::exceptions::PyException;
use pyo3::prelude::*;

use crate::commands::request;
use crate::policy::{Fault, Program, Watch};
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

/// What a call has to tell its caller, who asks from another thread.
#[derive(Default)]
struct News {
    /// Each with whether it is a warning.
    messages: Vec<(bool, String)>,
    progress: Option<(f64, String)>,
    solver: Option<Solver>,
    /// Python's id of the thread that runs the policies.
    thread: Option<u64>,
}

struct Solver {
    began: Instant,
    time: Duration,
    standing: Arc<Mutex<Option<Standing>>>,
}

/// One call of the package.
#[pyclass(frozen, module = "pollhunt._core")]
pub struct Task {
    watch: Arc<Watch>,
    news: Mutex<News>,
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

/// What a request may use while it runs.
pub struct Means<'a> {
    pub task: &'a Task,
    pub runner: Runner<'a>,
    pub formulas: NamedFormulas,
    /// The JSON of the instance on which the request failed.
    instance: Option<String>,
}

impl Means<'_> {
    pub fn blame(&mut self, instance: &Instance) {
        self.instance = Some(pretty(instance));
    }
}

#[pymethods]
impl Task {
    /// With `replays`, Python policies are checked for being deterministic.
    #[new]
    fn new(replays: bool) -> Self {
        Self { watch: Arc::new(Watch::new(replays)), news: Mutex::default() }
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
            let runner = Runner::new().observed_by(self).stop_on(self.watch.stop.clone());
            let runner = runner.with_code(formulas.clone());
            let mut means = Means { task: self, runner, formulas, instance: None };
            let outcome = py.detach(|| {
                self.on_threads(threads, || {
                    let answer = request.carry_out(&mut means)?;
                    self.watch.replay_all()?;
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
        self.watch.stop.store(true, Relaxed);
    }

    /// As `stop`, but no Python policy is asked again. Returns the id of the thread that ran them.
    fn give_up(&self) -> Option<u64> {
        self.stop();
        self.watch.is_over.store(true, Relaxed);
        self.news().thread
    }

    /// How much is done, from 0 to 1, and that in words.
    fn progress(&self) -> Option<(f64, String)> {
        let news = self.news();
        let Some(Solver { began, time, standing }) = &news.solver else {
            return news.progress.clone();
        };
        let (elapsed, known) = (began.elapsed(), standing.lock().ok()?.clone());
        let share = elapsed.div_duration_f64(*time).min(1.0);
        Some((share, solver_message(known, time.saturating_sub(elapsed))))
    }

    /// The notes and warnings since the last time, each with whether it is a warning.
    fn take_messages(&self) -> Vec<(bool, String)> {
        std::mem::take(&mut self.news().messages)
    }

    /// The failure of a Python policy that best explains the call's error `message`.
    fn take_fault(&self, message: &str) -> Option<Fault> {
        self.watch.take_fault(message)
    }
}

impl Task {
    fn news(&self) -> MutexGuard<'_, News> {
        self.news.lock().expect("no holder panics")
    }

    /// The solver's effort for `time`, which the caller can watch and stop.
    pub fn solver_effort(&self, time: Duration) -> Effort {
        let standing = Arc::new(Mutex::new(None));
        self.news().solver =
            Some(Solver { began: Instant::now(), time, standing: standing.clone() });
        Effort::default().time(time).stop_on(self.watch.stop.clone()).shown_in(standing)
    }

    fn formulas(&self, Policies { file, formulas, programs }: Policies) -> Result<NamedFormulas> {
        let mut all = match file {
            Some(file) => Config::parse(&file.name, &file.text(self)?)?.formulas().clone(),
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
            let definition = Program::definition(&source, &self.watch);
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
                self.news().thread = Some(thread);
                let outcome = py.detach(work);
                self.news().thread = None;
                outcome
            })
        })
    }

    fn tell(&self, is_warning: bool, message: &str) {
        let lines: Vec<String> = message.lines().map(visible).collect();
        self.news().messages.push((is_warning, lines.join("\n")));
    }
}

impl Observer for Task {
    fn note(&self, message: &str) {
        self.tell(false, message);
    }

    fn warning(&self, message: &str) {
        self.tell(true, message);
    }

    fn progress(&self, progress: &Progress) {
        self.news().progress = Some((progress.share, stage_message(progress)));
    }
}
