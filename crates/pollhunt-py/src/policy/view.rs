//! What a policy is shown.

use std::sync::Arc;

use pollhunt_sim::Setting;
use pollhunt_sim::internal::Moment;
use pyo3::prelude::*;
use pyo3::types::PyList;

use crate::numbers::{LazyTime, Tick};

/// What a policy is told before the first job. Each simulation has its own.
pub struct Told {
    pub queues: usize,
    pub tau: LazyTime,
    pub p_min: LazyTime,
    pub p_max: LazyTime,
    pub tick: Tick,
}

impl Told {
    pub fn of(setting: &Setting<Moment>) -> Self {
        let [tau, p_min, p_max] = [&setting.setup, &setting.p_min, &setting.p_max]
            .map(|time| LazyTime::new(time.clone()));
        Self { queues: setting.queues, tau, p_min, p_max, tick: setting.exact_tick }
    }
}

/// A batch as it was released.
pub struct Arrival {
    pub told: Arc<Told>,
    pub id: usize,
    pub queue: usize,
    pub release: LazyTime,
    pub processing: LazyTime,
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
        let Arrival { told, id, queue, release, processing, .. } = &*self.arrival;
        let (release, processing) = (release.exact(told.tick), processing.exact(told.tick));
        let count = self.count;
        format!(
            "Batch(id={id}, queue={queue}, release={release}, processing={processing}, count={count})"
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

    /// The setup time.
    #[getter]
    fn tau(&self, py: Python) -> PyResult<Py<PyAny>> {
        self.told.tau.fraction(py, self.told.tick)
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
        let Told { queues, tau, p_min, p_max, tick } = &*self.told;
        let [now, tau, p_min, p_max] = [&self.now, tau, p_min, p_max].map(|time| time.exact(*tick));
        let at = self.at.map_or("None".to_owned(), |at| at.to_string());
        let waiting = self.waiting.bind(py).repr()?;
        Ok(format!(
            "View(now={now}, at={at}, tau={tau}, p_min={p_min}, p_max={p_max}, queues={queues}, waiting={waiting})"
        ))
    }
}
