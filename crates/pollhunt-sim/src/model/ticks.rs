//! An instance rescaled to whole ticks, where that loses nothing.

use super::instance::common_denominator;
use super::{Batch, Instance, Setting};
use crate::number::{Rational, TICK_LIMIT};

/// An instance in ticks, with its jobs in file order.
pub(crate) struct Ticked {
    pub setting: Setting<i64>,
    pub jobs: Vec<Batch<i64>>,
    /// Ticks in one unit of the original.
    pub per_unit: i64,
}

impl Ticked {
    /// `None` if some time does not fit.
    pub fn new(instance: &Instance) -> Option<Self> {
        let per_unit = i64::try_from(common_denominator(instance).ok()?).ok()?;
        let ticks = |time: &Rational| {
            let numerator = i64::try_from(time.0.numerator()).ok()?;
            scale(numerator, per_unit / i64::try_from(time.0.denominator()).ok()?)
        };
        let mut jobs = Vec::with_capacity(instance.jobs.len());
        for batch in &instance.jobs {
            let (release, processing) = (ticks(&batch.release)?, ticks(&batch.processing)?);
            jobs.push(Batch { queue: batch.queue, release, processing, count: batch.count });
        }
        let (p_min, p_max) = (ticks(&instance.p_min)?, ticks(&instance.p_max)?);
        let setting = Setting::new(instance.queues, ticks(&instance.setup)?, p_min, p_max);
        Some(Self { setting: Setting { must_be_exact: true, ..setting }, jobs, per_unit })
    }

    /// Divides every tick into `parts`.
    pub fn refined(mut self, parts: i64) -> Option<Self> {
        let Setting { setup, p_min, p_max, .. } = &mut self.setting;
        let times = self.jobs.iter_mut().flat_map(|job| [&mut job.release, &mut job.processing]);
        for time in times.chain([setup, p_min, p_max, &mut self.per_unit]) {
            *time = scale(*time, parts)?;
        }
        Some(self)
    }

    /// A time or cost in the original's units.
    pub fn exact(&self, ticks: impl Into<i128>) -> Rational {
        match self.per_unit {
            1 => ticks.into().into(),
            per_unit => Rational::new(ticks.into(), per_unit.into()),
        }
    }
}

/// Leaves room to add a few inputs without saturating.
fn scale(time: i64, by: i64) -> Option<i64> {
    time.checked_mul(by).filter(|ticks| *ticks < TICK_LIMIT / 4)
}
