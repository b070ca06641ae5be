//! Exact numbers, to and from Python's `Fraction`.

use std::sync::OnceLock;

use pollhunt_sim::Rational;
use pollhunt_sim::internal::{Moment, deserialize_result};
use pyo3::exceptions::PyValueError;
use pyo3::intern;
use pyo3::prelude::*;
use pyo3::sync::PyOnceLock;
use pyo3::types::PyType;

const HELPERS: &str = "pollhunt._numbers";

/// What makes a `Fraction`.
struct Maker {
    class: Py<PyType>,
    /// `object.__new__`, if a `Fraction` has the two slots that it has had since Python 3.0.
    blank: Option<Py<PyAny>>,
}

impl Maker {
    fn get(py: Python<'_>) -> PyResult<&Self> {
        static MAKER: PyOnceLock<Maker> = PyOnceLock::new();
        MAKER.get_or_try_init(py, || {
            let class = py.import("fractions")?.getattr("Fraction")?.cast_into::<PyType>()?;
            let slots = class.getattr("__slots__").and_then(|slots| slots.extract::<Vec<String>>());
            let is_known = slots.is_ok_and(|slots| slots == ["_numerator", "_denominator"]);
            let blank = py.get_type::<PyAny>().getattr("__new__")?;
            Ok(Self { class: class.unbind(), blank: is_known.then(|| blank.unbind()) })
        })
    }

    /// The constructor is written in Python, and would take longer than the rest of a decision.
    fn in_lowest_terms<'py>(
        &self,
        py: Python<'py>,
        up: i64,
        down: i64,
    ) -> PyResult<Bound<'py, PyAny>> {
        let Some(blank) = &self.blank else { return self.class.bind(py).call1((up, down)) };
        let fraction = blank.bind(py).call1((self.class.bind(py),))?;
        fraction.setattr(intern!(py, "_numerator"), up)?;
        fraction.setattr(intern!(py, "_denominator"), down)?;
        Ok(fraction)
    }
}

pub fn fraction<'py>(py: Python<'py>, value: &Rational) -> PyResult<Bound<'py, PyAny>> {
    match value.to_small_parts() {
        Some((up, down)) => Maker::get(py)?.in_lowest_terms(py, up, down),
        None => py.import(HELPERS)?.call_method1("fraction", (value.to_string(),)),
    }
}

/// The exact value of any real number, or `None` for infinity. A float is taken as it is in binary,
/// so that a policy finds the clock equal to the float that it waited for.
pub fn time(value: &Bound<PyAny>) -> PyResult<Option<Rational>> {
    let py = value.py();
    let parts = value.call_method0(intern!(py, "as_integer_ratio"));
    if let Ok((up, down @ 1..)) = parts.and_then(|parts| parts.extract::<(i64, i64)>()) {
        return Ok(Some(Rational::new(up.into(), down.into())));
    }
    let text: Option<String> =
        py.import(HELPERS)?.call_method1("time_text", (value,))?.extract()?;
    let read =
        |text| deserialize_result(&mut serde_json::Deserializer::from_str(&format!("\"{text}\"")));
    text.map(read).transpose().map_err(|error| PyValueError::new_err(error.to_string()))
}

/// A time that becomes a `Fraction` only if a policy reads it.
pub struct LazyTime {
    moment: Moment,
    fraction: OnceLock<Py<PyAny>>,
}

/// The length of a tick, as a numerator and a denominator.
pub type Tick = (i128, i128);

pub fn exact(moment: &Moment, (up, down): Tick) -> Rational {
    match moment {
        Moment::Ticks(ticks) => Rational::new(i128::from(*ticks) * up, down),
        Moment::Exact(time) => time.clone(),
    }
}

impl Clone for LazyTime {
    fn clone(&self) -> Self {
        Self::new(self.moment.clone())
    }
}

impl LazyTime {
    pub fn new(moment: Moment) -> Self {
        Self { moment, fraction: OnceLock::new() }
    }

    pub fn exact(&self, tick: Tick) -> Rational {
        exact(&self.moment, tick)
    }

    pub fn fraction(&self, py: Python, tick: Tick) -> PyResult<Py<PyAny>> {
        if let Some(known) = self.fraction.get() {
            return Ok(known.clone_ref(py));
        }
        // It is made outside the cell's lock, since Python may switch threads meanwhile.
        let made = fraction(py, &self.exact(tick))?.unbind();
        Ok(self.fraction.get_or_init(|| made).clone_ref(py))
    }
}
