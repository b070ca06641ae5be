//! Chooses the times that an axis names, all in one style.

use pollhunt_sim::{Instance, Rational};

use super::SMALL;
use super::axis::Axis;
use crate::draw::text;
use crate::notation::{Notation, multiple};
use crate::number::{magnitude, power_of_ten, terminating, times_ten_to};
use crate::timeline::Timeline;

/// With more batches or spans than this, round times say more than a few of the events would.
const MOST_BATCHES: usize = 8;
const MOST_SPANS: usize = 24;
const MOST_DIGITS: usize = 13;

pub(super) type Tick = (Rational, String);

/// The times of the events, most wanted first, if they are few and each has a short exact form.
pub(super) fn at_events(
    instance: &Instance,
    timelines: &[Timeline],
    notation: &Notation,
) -> Option<Vec<Tick>> {
    if instance.jobs.len() > MOST_BATCHES || timelines.iter().any(|l| l.spans.len() > MOST_SPANS) {
        return None;
    }
    let tick = |time: &Rational| Some((time.clone(), notation.tick(time)?));
    let ends = timelines.iter().filter_map(Timeline::end);
    let releases = instance.jobs.iter().map(|batch| &batch.release);
    let zero = Rational::ZERO;
    let mut ticks: Vec<Tick> =
        [&zero].into_iter().chain(releases).chain(ends).map(tick).collect::<Option<_>>()?;
    let spans = timelines.iter().flat_map(|timeline| &timeline.spans);
    let mut others: Vec<Tick> =
        spans.flat_map(|span| [&span.start, &span.end]).map(tick).collect::<Option<_>>()?;
    others.sort_by_key(|(_, text)| text.chars().count());
    ticks.extend(others);
    Some(ticks)
}

/// Round times at equal steps, as many as have room.
pub(super) fn at_steps(axis: &Axis, notation: &Notation) -> Vec<Tick> {
    let suits = |setup: &&Rational| {
        *setup * Rational::from(2) <= axis.shown && axis.shown <= *setup * Rational::from(100_000)
    };
    let setup = notation.dominant_setup().filter(suits);
    let unit = setup.cloned().unwrap_or(Rational::ONE);
    let exponent = magnitude(&axis.end);
    let write = |units: &Rational| match setup {
        _ if units.is_zero() => Some("0".to_owned()),
        Some(_) => Some(multiple(units, "τ")).filter(|text| text.len() <= MOST_DIGITS),
        None if (-3..6).contains(&exponent) => digits(units),
        None => Some(times_ten_to(&digits(&(units / power_of_ten(exponent)))?, exponent)),
    };
    let mut ticks = Vec::new();
    for factor in [1, 2, 5, 10, 20, 50] {
        let units = power_of_ten(magnitude(&(&axis.shown / &unit)) - 1) * Rational::from(factor);
        let step = &units * &unit;
        if &step * Rational::from(10) < axis.shown || setup.is_some_and(|setup| step < *setup) {
            continue;
        }
        ticks.clear();
        for (from, to) in axis.pieces() {
            let first = (from / &step).ceil();
            let indices = (0..).map(|index: i32| &first + Rational::from(index));
            let within = indices.take_while(|index| index * &step <= *to);
            ticks.extend(within.filter_map(|i| Some((&i * &step, write(&(&i * &units))?))));
        }
        if ticks.iter().all(|(_, text)| text::width(text, SMALL) + 8.0 <= axis.width(&step)) {
            break;
        }
    }
    ticks
}

fn digits(value: &Rational) -> Option<String> {
    terminating(value, MOST_DIGITS).filter(|text| text.len() <= MOST_DIGITS)
}
