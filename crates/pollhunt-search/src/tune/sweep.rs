//! A grid along one key, then Brent's method around its best point.

use std::cell::{Cell, RefCell};

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;
use pollhunt_sim::{Error, Rational};

use super::Range;
use super::state::Stage;
use super::tuner::Tuner;

/// Values of each key tried before the minimiser narrows in.
pub(super) const GRID_STEPS: i32 = 8;
const MINIMISER_STEPS: u64 = 7;
/// Values are snapped to simple fractions within this share of their range.
const RESOLUTION: i128 = 1_000;

/// Carries out the sweep that `tuner` stands in, or what is left of it.
pub(super) fn sweep(tuner: &mut Tuner) -> Result<(), Error> {
    let line = Line { asked: Cell::new(0), tuner: RefCell::new(tuner) };
    let mut best = (f64::INFINITY, 0.5);
    let step = 1.0 / f64::from(GRID_STEPS);
    for share in (0..=GRID_STEPS).map(|index| f64::from(index) * step) {
        line.at(share)?;
    }
    // Read afresh, since instances found later may have raised the earlier points.
    for share in (0..=GRID_STEPS).map(|index| f64::from(index) * step) {
        let ratio = line.at(share)?;
        if ratio < best.0 {
            best = (ratio, share);
        }
    }
    let solver = BrentOpt::new((best.1 - step).max(0.0), (best.1 + step).min(1.0));
    let outcome =
        Executor::new(line, solver).configure(|state| state.max_iters(MINIMISER_STEPS)).run();
    outcome
        .map(drop)
        .map_err(|error| error.downcast().unwrap_or_else(|other| Error::Invalid(other.to_string())))
}

/// The settings that differ from the sweep's origin in one key, by their share of its range.
struct Line<'a, 'b> {
    asked: Cell<usize>,
    tuner: RefCell<&'a mut Tuner<'b>>,
}

impl Line<'_, '_> {
    fn at(&self, share: f64) -> Result<f64, Error> {
        let highest = f64::MAX.sqrt();
        let mut tuner = self.tuner.borrow_mut();
        let Stage::Sweep { axis, origin, answers } = &tuner.state.stage else { return Ok(highest) };
        if let Some(answer) = answers.get(self.asked.replace(self.asked.get() + 1)) {
            return Ok(*answer);
        }
        if tuner.is_over() {
            return Ok(highest);
        }
        let Range { key, low, high } = &tuner.tuning.ranges[*axis];
        let width = high - low;
        let value = low + &width * Rational::from_f64(share).unwrap_or_default();
        let slack = width / Rational::from(2 * RESOLUTION);
        let (from, to) = ((&value - &slack).max(low.clone()), (value + slack).min(high.clone()));
        let whole = from.floor();
        let mut value = Rational::simplest_between(&(from - &whole), &(to - &whole)) + whole;
        if tuner.tuning.policy.with_key(key, &value.to_string()).is_err() {
            // A key such as `limit` takes whole numbers only.
            value = value.floor();
        }
        let mut values = origin.clone();
        values[*axis] = value;
        let answer = tuner.try_values(values)?.map(|ratio| ratio.min(highest));
        if let Stage::Sweep { answers, .. } = &mut tuner.state.stage {
            answers.extend(answer);
        }
        Ok(answer.unwrap_or(highest))
    }
}

impl CostFunction for Line<'_, '_> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, share: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.at(*share)?)
    }
}
