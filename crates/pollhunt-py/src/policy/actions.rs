//! What a policy may answer.

use pollhunt_sim::Rational;
use pyo3::prelude::*;

use super::view::Batch;
use crate::numbers;

/// Serve `count` jobs of a waiting batch back to back, after a setup if the server needs one.
///
/// With `until_release`, the server stops early with the first job that ends at or after a new
/// release. That lets one decision serve a large batch and still react to every arrival.
#[pyclass(frozen, module = "pollhunt", get_all)]
pub struct Serve {
    /// The batch.
    pub batch: Py<Batch>,
    /// The most jobs to serve.
    pub count: i64,
    /// Whether a release ends the service early.
    pub until_release: bool,
}

#[pymethods]
impl Serve {
    #[new]
    #[pyo3(signature = (batch, count = 1, *, until_release = false))]
    fn new(batch: Py<Batch>, count: i64, until_release: bool) -> Self {
        Self { batch, count, until_release }
    }

    fn __repr__(&self) -> String {
        let early = if self.until_release { ", until_release=True" } else { "" };
        format!("Serve({}, count={}{early})", self.batch.get().__repr__(), self.count)
    }
}

/// Set the server up for a queue, which may be empty. It always takes the setup time.
#[pyclass(frozen, module = "pollhunt", get_all)]
pub struct Setup {
    /// The queue, from 1.
    pub queue: i64,
}

#[pymethods]
impl Setup {
    #[new]
    fn new(queue: i64) -> Self {
        Self { queue }
    }

    fn __repr__(&self) -> String {
        format!("Setup({})", self.queue)
    }
}

/// Stay idle until the next release, or until the time `until` if that comes first.
#[pyclass(frozen, module = "pollhunt")]
pub struct Wait {
    pub until: Option<Rational>,
}

#[pymethods]
impl Wait {
    #[new]
    #[pyo3(signature = (until = None))]
    fn new(until: Option<&Bound<PyAny>>) -> PyResult<Self> {
        Ok(Self { until: until.map(numbers::time).transpose()?.flatten() })
    }

    /// A time after now, or `None`.
    #[getter]
    fn until<'py>(&self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        self.until.as_ref().map(|until| numbers::fraction(py, until)).transpose()
    }

    fn __repr__(&self) -> String {
        self.until.as_ref().map_or("Wait()".to_owned(), |until| format!("Wait(until={until})"))
    }
}
