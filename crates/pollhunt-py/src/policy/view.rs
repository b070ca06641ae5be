//! What a policy is shown.

use std::sync::Arc;

use pollhunt_sim::internal::Moment;
use pollhunt_sim::{Rational, Setting, Setups};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::numbers::{LazyTime, Tick};

/// What a policy is told before the first job. Each simulation has its own.
pub struct Told {
    pub queues: usize,
    /// The longest setup time.
    pub tau: LazyTime,
    /// That of each queue, or nothing if they are equal.
    pub setups: Vec<LazyTime>,
    pub p_min: LazyTime,
    pub p_max: LazyTime,
    pub tick: Tick,
    /// The like of `tick` for weights.
    pub weight_tick: Tick,
}

impl Told {
    pub fn of(setting: &Setting<Moment>) -> Self {
        let [tau, p_min, p_max] = [&setting.setup, &setting.p_min, &setting.p_max]
            .map(|time| LazyTime::new(time.clone()));
        let setups = setting.setups.iter().cloned().map(LazyTime::new).collect();
        let (tick, weight_tick) = (setting.exact_tick, (1, setting.per_weight.into()));
        Self { queues: setting.queues, tau, setups, p_min, p_max, tick, weight_tick }
    }

    pub fn exact_setups(&self) -> Setups {
        match self.setups.is_empty() {
            true => self.tau.exact(self.tick).into(),
            false => {
                Setups::ByQueue(self.setups.iter().map(|time| time.exact(self.tick)).collect())
            }
        }
    }
}

/// A batch as it was released.
pub struct Arrival {
    pub told: Arc<Told>,
    pub id: usize,
    pub queue: usize,
    pub release: LazyTime,
    pub processing: LazyTime,
    pub weight: LazyTime,
    pub count: u64,
}

/// Identical jobs that wait in one queue.
///
/// It never changes. After some of its jobs are served, the next view has an equal batch with a
/// smaller `count`, so a policy may keep batches in a set or use them as keys.
#[pyclass(frozen, module = "pollhunt")]
pub struct Batch {
    pub arrival: Arc<Arrival>,
    /// The number of its jobs that wait.
    #[pyo3(get)]
    pub count: u64,
}

#[pymethods]
impl Batch {
    /// Its place in the order of arrival, from 0.
    #[getter]
    fn id(&self) -> usize {
        self.arrival.id
    }

    /// Its queue, from 1.
    #[getter]
    fn queue(&self) -> usize {
        self.arrival.queue
    }

    /// When its jobs arrived.
    #[getter]
    fn release(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.arrival.release.fraction(py, self.arrival.told.tick)
    }

    /// The processing time of each of its jobs.
    #[getter]
    fn processing(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.arrival.processing.fraction(py, self.arrival.told.tick)
    }

    /// The weight of each of its jobs.
    #[getter]
    fn weight(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.arrival.weight.fraction(py, self.arrival.told.weight_tick)
    }

    fn __eq__(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.arrival, &other.arrival)
    }

    fn __copy__(this: Py<Self>) -> Py<Self> {
        this
    }

    fn __deepcopy__(this: Py<Self>, _memo: &Bound<PyAny>) -> Py<Self> {
        this
    }

    fn __hash__(&self) -> usize {
        self.arrival.id
    }

    pub fn __repr__(&self) -> String {
        let Arrival { told, id, queue, release, processing, weight, .. } = &*self.arrival;
        let (release, processing) = (release.exact(told.tick), processing.exact(told.tick));
        let (count, weight) = (self.count, weight.exact(told.weight_tick));
        let weight =
            if weight == Rational::ONE { String::new() } else { format!(", weight={weight}") };
        format!(
            "Batch(id={id}, queue={queue}, release={release}, processing={processing}{weight}, count={count})"
        )
    }
}

/// All that a policy knows when the server is free. It holds no job that is yet to arrive.
#[pyclass(frozen, module = "pollhunt")]
pub struct View {
    pub told: Arc<Told>,
    pub now: LazyTime,
    /// The queue that the server is set up for, or `None` before the first setup.
    #[pyo3(get)]
    pub at: Option<usize>,
    /// The batches that have jobs waiting, oldest first. The list is the policy's to change.
    #[pyo3(get)]
    pub waiting: Py<PyList>,
}

#[pymethods]
impl View {
    /// The time.
    #[getter]
    fn now(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.now.fraction(py, self.told.tick)
    }

    /// The setup time. Where queues differ in it, the longest.
    #[getter]
    fn tau(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.told.tau.fraction(py, self.told.tick)
    }

    /// The time that it takes to set up for `queue`, which counts from 1.
    fn tau_of(&self, py: Python, queue: i64) -> PyResult<Py<PyAny>> {
        let Told { queues, tau, setups, tick, .. } = &*self.told;
        match usize::try_from(queue).ok().filter(|queue| (1..=*queues).contains(queue)) {
            Some(queue) => setups.get(queue - 1).unwrap_or(tau).fraction(py, *tick),
            None => Err(PyValueError::new_err(format!("queue {queue} is outside 1..{queues}"))),
        }
    }

    /// No job is smaller than this.
    #[getter]
    fn p_min(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.told.p_min.fraction(py, self.told.tick)
    }

    /// No job is larger than this.
    #[getter]
    fn p_max(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.told.p_max.fraction(py, self.told.tick)
    }

    /// The number of queues. They are numbered from 1.
    #[getter]
    fn queues(&self) -> usize {
        self.told.queues
    }

    fn __copy__(&self, py: Python) -> Self {
        let (told, waiting) = (self.told.clone(), self.waiting.clone_ref(py));
        Self { told, now: self.now.clone(), at: self.at, waiting }
    }

    fn __deepcopy__(&self, py: Python, _memo: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self { waiting: PyList::new(py, self.waiting.bind(py))?.unbind(), ..self.__copy__(py) })
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let Told { queues, p_min, p_max, tick, .. } = &*self.told;
        let [now, p_min, p_max] = [&self.now, p_min, p_max].map(|time| time.exact(*tick));
        let tau = self.told.exact_setups();
        let at = self.at.map_or("None".to_owned(), |at| at.to_string());
        let waiting = self.waiting.bind(py).repr()?;
        Ok(format!(
            "View(now={now}, at={at}, tau={tau}, p_min={p_min}, p_max={p_max}, queues={queues}, waiting={waiting})"
        ))
    }
}
