//! One axis of a plot: its range and ticks.

use crate::number::{scientific, times_ten_to};

/// Keeps sums and differences of coordinates finite.
const LARGEST: f64 = 1e306;

pub(crate) type Tick = (f64, String);

pub(super) struct Scale {
    is_log: bool,
    /// The ends of the axis, as logarithms if it is logarithmic.
    low: f64,
    high: f64,
}

pub(super) fn can_show(value: f64, is_log: bool) -> bool {
    value.is_finite() && (!is_log || value > 0.0)
}

fn transformed(value: f64, is_log: bool) -> f64 {
    if is_log { value.log10() } else { value.clamp(-LARGEST, LARGEST) }
}

impl Scale {
    pub fn new(values: impl Iterator<Item = f64>, is_log: bool) -> Self {
        let values = values.map(|value| (transformed(value, is_log), transformed(value, is_log)));
        let (low, high) = values.reduce(|a, b| (a.0.min(b.0), a.1.max(b.1))).unwrap_or((0.0, 1.0));
        let size = if is_log { 1.0 } else { low.abs().max(high.abs()) };
        let margin = match high - low {
            range if range > size * 1e-9 && range > 1e-300 => range * 0.04,
            _ if is_log || size < 1e-290 => 1.0,
            _ => size * 0.1,
        };
        Self { is_log, low: low - margin, high: high + margin }
    }

    /// How far along the axis `value` lies, from 0 to 1.
    pub fn part(&self, value: f64) -> f64 {
        (transformed(value, self.is_log) - self.low) / (self.high - self.low)
    }

    pub fn ticks(&self) -> Vec<Tick> {
        let ticks = match self.is_log {
            true if self.high - self.low >= 0.8 => self.log_ticks(),
            true => even_ticks(10f64.powf(self.low), 10f64.powf(self.high).min(LARGEST)),
            false => even_ticks(self.low, self.high),
        };
        ticks.into_iter().filter(|(value, _)| (0.0..=1.0).contains(&self.part(*value))).collect()
    }

    fn log_ticks(&self) -> Vec<Tick> {
        let decades = self.high - self.low;
        let stride = (decades / 8.0).ceil() as i32;
        let factors: &[f64] = match decades {
            ..1.2 => &[1.0, 2.0, 3.0, 4.0, 6.0, 8.0],
            ..2.5 => &[1.0, 2.0, 5.0],
            _ => &[1.0],
        };
        let exponents = (self.low.floor() as i32..=self.high as i32).filter(|e| e % stride == 0);
        let tick = |exponent: i32, factor: f64| {
            let value = factor * 10f64.powi(exponent);
            let text = match self.low >= -3.5 && self.high < 4.5 {
                true => format!("{value:.0$}", (-exponent).max(0) as usize),
                false if factors.len() > 1 => times_ten_to(&factor.to_string(), exponent.into()),
                false => scientific("1", exponent.into()),
            };
            (value, text)
        };
        exponents.flat_map(|e| factors.iter().map(move |factor| tick(e, *factor))).collect()
    }
}

/// Multiples of 1, 2 or 5 times a power of ten, all with the same decimals and exponent.
fn even_ticks(low: f64, high: f64) -> Vec<Tick> {
    let rough = (high - low) / 7.0;
    let exponent = rough.log10().floor();
    let unit = 10f64.powf(exponent);
    let step = unit * [1.0, 2.0, 5.0].into_iter().find(|f| f * unit >= rough).unwrap_or(10.0);
    let leading = low.abs().max(high.abs()).log10().floor();
    let last_digit = (step * 1.5).log10().floor();
    let places = |shift: f64| (shift - last_digit).clamp(0.0, 16.0) as usize;
    let text = |value: f64| match (-4.0..6.0).contains(&leading) {
        true => format!("{value:.0$}", places(0.0)),
        false if value == 0.0 => "0".to_owned(),
        false => {
            let mantissa = format!("{:.1$}", value / 10f64.powf(leading), places(leading));
            times_ten_to(&mantissa, leading as i64)
        }
    };
    let values = (0..9).map(|index| ((low / step).ceil() + f64::from(index)) * step + 0.0);
    values.filter(|value| *value <= high).map(|v| (v, text(v).replace('-', "−"))).collect()
}
