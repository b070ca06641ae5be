//! An instance rescaled to whole ticks, where that loses nothing.

use super::{Batch, Instance, Setting, common_denominator, weight_denominator};
use crate::number::{Rational, TICK_LIMIT};

/// An instance in ticks, with its jobs in file order.
pub(crate) struct Ticked {
    pub setting: Setting<i64>,
    pub jobs: Vec<Batch<i64>>,
    /// Ticks in one unit of the original.
    pub per_unit: i64,
}

impl Ticked {
    /// `None` if some time or the total weight does not fit.
    pub fn new(instance: &Instance) -> Option<Self> {
        let per_unit = i64::try_from(common_denominator(instance).ok()?).ok()?;
        let per_weight = i64::try_from(weight_denominator(instance).ok()?).ok()?;
        let whole = |number: &Rational, factor: i64| {
            let numerator = i64::try_from(number.0.numerator()).ok()?;
            scale(numerator, factor / i64::try_from(number.0.denominator()).ok()?)
        };
        let ticks = |time: &Rational| whole(time, per_unit);
        let (mut jobs, mut total) = (Vec::with_capacity(instance.jobs.len()), 0i64);
        for &Batch { queue, ref release, ref processing, ref weight, count } in &instance.jobs {
            let (release, processing) = (ticks(release)?, ticks(processing)?);
            let weight = whole(weight, per_weight)?;
            // So no cost can overflow.
            total = total.checked_add(weight.checked_mul(count as i64)?)?;
            jobs.push(Batch { queue, release, processing, weight, count });
        }
        let (p_min, p_max) = (ticks(&instance.p_min)?, ticks(&instance.p_max)?);
        let setups = instance.setup.try_map(|time, _| ticks(time).ok_or(())).ok()?;
        let setting = Setting::of(instance.queues, setups, p_min, p_max);
        Some(Self {
            setting: Setting { per_weight: per_weight as u64, must_be_exact: true, ..setting },
            jobs,
            per_unit,
        })
    }

    /// Divides every tick into `parts`.
    pub fn refined(mut self, parts: i64) -> Option<Self> {
        let Setting { setup, setups, p_min, p_max, .. } = &mut self.setting;
        let times = self.jobs.iter_mut().flat_map(|job| [&mut job.release, &mut job.processing]);
        for time in times.chain(setups).chain([setup, p_min, p_max, &mut self.per_unit]) {
            *time = scale(*time, parts)?;
        }
        Some(self)
    }

    /// A weighted cost in the original's units.
    pub fn cost(&self, cost: i128) -> Rational {
        self.exact(cost) / Rational::from(self.setting.per_weight)
    }

    /// A time in the original's units.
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
