//! A Python policy at work on one instance.

use std::sync::Arc;

use pollhunt_sim::internal::{Answer, Moment, Player, excerpt, pretty};
use pollhunt_sim::{Error, Instance, Setting};
use pyo3::prelude::*;
use pyo3::types::PyList;

use super::actions::{Serve, Setup, Wait};
use super::faults::{Fault, Faults};
use super::view::{Arrival, Batch, Told, View};
use crate::numbers::{LazyTime, exact};

/// What makes a policy afresh.
pub struct Starter {
    pub name: String,
    /// It returns the function that decides on one instance.
    pub start: Py<PyAny>,
}

pub struct PythonPlayer<'a, 'py> {
    starter: &'a Starter,
    faults: &'a Faults,
    py: Python<'py>,
    told: Arc<Told>,
    decide: Option<Bound<'py, PyAny>>,
    arrivals: Vec<Arc<Arrival>>,
    /// In order of id.
    waiting: Vec<Bound<'py, Batch>>,
    /// The id of the batch that was last served.
    serving: usize,
    now: Moment,
    answer: Option<Bound<'py, PyAny>>,
    /// Whether the failure is already worded.
    has_failed: bool,
}

fn shown(value: &Bound<PyAny>) -> String {
    value.repr().map_or("an object with no repr".to_owned(), |text| text.to_string())
}

impl<'a, 'py> PythonPlayer<'a, 'py> {
    pub fn new(
        starter: &'a Starter,
        faults: &'a Faults,
        py: Python<'py>,
        setting: &Setting<Moment>,
    ) -> Self {
        Self {
            starter,
            faults,
            py,
            told: Arc::new(Told::of(setting)),
            decide: None,
            arrivals: Vec::new(),
            waiting: Vec::new(),
            serving: 0,
            now: Moment::Ticks(0),
            answer: None,
            has_failed: false,
        }
    }

    /// Adds the last answer to the engine's complaint about it.
    pub fn explain(&mut self, error: Error) -> Error {
        match (&error, &self.answer) {
            (Error::Policy(why), Some(answer)) if !self.has_failed => {
                self.fail(&format!("answered {}: {why}", shown(answer)), None, false)
            }
            _ => error,
        }
    }

    /// The failure of a policy whose last answer is not the one that it gave here before.
    pub fn contradicted(&mut self) -> Error {
        let what = format!(
            "answered {}, and something else when it was shown the same instance before. A policy \
             must be deterministic, and remember no other instance: to keep state or a seeded \
             generator, write it as a class, and pass the class itself",
            self.answer.as_ref().map(shown).unwrap_or_default()
        );
        self.fail(&what, None, true)
    }

    fn fail(&mut self, what: &str, exception: Option<PyErr>, is_fatal: bool) -> Error {
        self.has_failed = true;
        let (name, now) = (&self.starter.name, exact(&self.now, self.told.tick));
        let message = format!("at time {}, `{name}` {what}", excerpt(&now.to_string()));
        let exception = exception.map(|error| error.into_value(self.py));
        let fault = Fault { message: message.clone(), exception, seen: self.seen(), is_fatal };
        self.faults.record(self.py, fault);
        Error::Policy(message)
    }

    fn raised(&mut self, error: PyErr) -> Error {
        self.fail(&format!("raised {error}"), Some(error), false)
    }

    /// The JSON of the jobs released so far.
    fn seen(&self) -> String {
        let Told { queues, p_min, p_max, tick, weight_tick, .. } = &*self.told;
        let batch = |arrival: &Arc<Arrival>| pollhunt_sim::Batch {
            queue: arrival.queue,
            release: arrival.release.exact(*tick),
            processing: arrival.processing.exact(*tick),
            weight: arrival.weight.exact(*weight_tick),
            count: arrival.count,
        };
        let [p_min, p_max] = [p_min, p_max].map(|time| time.exact(*tick));
        let setup = self.told.exact_setups();
        let jobs = self.arrivals.iter().map(batch).collect();
        pretty(&Instance { queues: *queues, setup, p_min, p_max, jobs })
    }

    fn take_off(&mut self, served: u64) -> PyResult<()> {
        let place = self.waiting.partition_point(|batch| batch.get().arrival.id < self.serving);
        let Batch { arrival, count } = self.waiting[place].get();
        match count - served {
            0 => drop(self.waiting.remove(place)),
            count => {
                self.waiting[place] =
                    Bound::new(self.py, Batch { arrival: arrival.clone(), count })?
            }
        }
        Ok(())
    }

    fn ask(&mut self, at: Option<usize>) -> PyResult<Bound<'py, PyAny>> {
        let decide = match &mut self.decide {
            Some(decide) => decide,
            unmade => unmade.insert(self.starter.start.bind(self.py).call0()?),
        };
        let waiting = PyList::new(self.py, &self.waiting)?.unbind();
        let now = LazyTime::new(self.now.clone());
        decide.call1((View { told: self.told.clone(), now, at, waiting },))
    }

    /// The engine judges whether it is possible. A number out of range becomes 0, which never is.
    fn read(&mut self, answer: &Bound<PyAny>) -> Result<Answer, Error> {
        let why = if let Ok(serve) = answer.cast_exact::<Serve>() {
            let Serve { batch, count, until_release } = serve.get();
            let (arrival, count) = (&batch.get().arrival, (*count).try_into().unwrap_or(0));
            if Arc::ptr_eq(&arrival.told, &self.told) {
                return Ok(Answer::Serve {
                    batch: arrival.id,
                    count,
                    until_release: *until_release,
                });
            }
            "that batch belongs to another instance. To keep state, write the policy as a class, \
             and pass the class itself"
        } else if let Ok(wait) = answer.cast_exact::<Wait>() {
            return Ok(Answer::Wait(wait.get().until.clone()));
        } else if let Ok(setup) = answer.cast_exact::<Setup>() {
            return Ok(Answer::Setup(setup.get().queue.try_into().unwrap_or(0)));
        } else {
            "a policy must return Serve(batch), Setup(queue) or Wait()"
        };
        let text: String = shown(answer).chars().take(200).collect();
        Err(self.fail(&format!("answered {text}: {why}"), None, false))
    }
}

impl Player for PythonPlayer<'_, '_> {
    fn arrive(&mut self, id: usize, batch: pollhunt_sim::Batch<Moment>) -> Result<(), Error> {
        let pollhunt_sim::Batch { queue, release, processing, weight, count } = batch;
        let [release, processing, weight] = [release, processing, weight].map(LazyTime::new);
        let arrival = Arc::new(Arrival {
            told: self.told.clone(),
            id,
            queue,
            release,
            processing,
            weight,
            count,
        });
        self.arrivals.push(arrival.clone());
        let batch =
            Bound::new(self.py, Batch { arrival, count }).map_err(|error| self.raised(error))?;
        self.waiting.push(batch);
        Ok(())
    }

    fn decide(&mut self, now: Moment, at: Option<usize>, served: u64) -> Result<Answer, Error> {
        self.now = now;
        self.faults.check_may_go_on().inspect_err(|_| self.has_failed = true)?;
        if served > 0 {
            self.take_off(served).map_err(|error| self.raised(error))?;
        }
        let given = self.ask(at).map_err(|error| self.raised(error))?;
        let answer = self.read(&given)?;
        if let Answer::Serve { batch, .. } = answer {
            self.serving = batch;
        }
        self.answer = Some(given);
        Ok(answer)
    }
}
