//! Improves a sketch one change at a time: first for a higher limit, then for a shorter text.

use pollhunt_sim::{Bound, Rational};

use super::Subject;
use super::measure::{Measure, Meter};
use super::moves::neighbours;
use super::sketch::Sketch;
use super::written::{Written, clutter};

/// A longer sketch must raise the limit by this share.
const LEAST_GAIN: i128 = 200_000;

/// A sketch and what is known of it.
#[derive(Debug, Clone)]
pub(super) struct Trial {
    pub sketch: Sketch,
    pub written: Written,
    pub measure: Measure,
    /// Whether it has a limit above the certified ratio.
    pub is_higher: bool,
    /// Its entries, and then how much there is to read, its limit included.
    pub length: (usize, usize),
}

fn scaled(value: &Bound, factor: Rational) -> Bound {
    value.finite().map_or(Bound::Infinite, |value| Bound::Finite(value * factor))
}

impl Trial {
    pub fn new(
        subject: &Subject,
        meter: &mut Meter,
        sketch: Sketch,
        written: Written,
    ) -> Option<Self> {
        let measure = meter.measure(&sketch, &written)?;
        let (entries, text) = written.length();
        let limit_text =
            if measure.is_limit() { measure.value.finite().map_or(0, clutter) } else { 200 };
        // One better instance is no family.
        let has_limit = measure.is_limit() && written.powers() != (0, 0);
        Some(Self {
            is_higher: has_limit && measure.value > Bound::Finite(subject.ratio.clone()),
            length: (entries, text + limit_text),
            sketch: Sketch { order: measure.order.clone(), ..sketch },
            written,
            measure,
        })
    }

    /// The higher, the better.
    pub fn merit(&self) -> (bool, &Bound) {
        (self.is_higher, &self.measure.value)
    }

    fn outranks(&self, other: &Self) -> bool {
        let clearly_more = scaled(&other.measure.value, Rational::new(LEAST_GAIN + 1, LEAST_GAIN));
        self.merit() > (other.is_higher, &clearly_more)
            || (self.merit() >= other.merit() && self.length < other.length)
    }

    /// The least limit that a shorter sketch may have.
    pub fn floor(&self, subject: &Subject) -> Bound {
        scaled(&self.measure.value, Rational::ONE - &subject.tolerance)
    }
}

/// The sketches that were taken, from `seed` to the best. Half of `work` goes to each aim.
pub(super) fn descend(subject: &Subject, seed: Trial, work: u64) -> Vec<Trial> {
    let mut meter = Meter::new(subject, work / 2);
    let mut path = vec![seed];
    // Dropping what is needless first makes every later trial cheaper.
    follow(subject, &mut meter, &mut path, false, Trial::outranks);
    if path.last().is_some_and(|best| best.measure.value != Bound::Infinite) {
        follow(subject, &mut meter, &mut path, true, Trial::outranks);
    }
    if let Some(floor) = path.last().filter(|best| best.is_higher).map(|best| best.floor(subject)) {
        meter.allow(work / 2);
        follow(subject, &mut meter, &mut path, false, |trial, best| {
            trial.is_higher && trial.measure.value >= floor && trial.length < best.length
        });
    }
    path
}

/// Takes each change that `is_better`, until none is. Unless it `explores`, it tries only those that
/// make the sketch shorter.
fn follow(
    subject: &Subject,
    meter: &mut Meter,
    path: &mut Vec<Trial>,
    explores: bool,
    is_better: impl Fn(&Trial, &Trial) -> bool,
) {
    let mut place = 0;
    while let Some(best) = path.last() {
        let mut variants: Vec<_> =
            neighbours(subject, &best.sketch, explores).into_iter().enumerate().collect();
        meter.spend((variants.len() * best.sketch.lines.len()) as u64);
        // Going on from the last success gives every kind of change its turn.
        let start = place.min(variants.len());
        variants.rotate_left(start);
        let length = best.written.length();
        let better = variants.into_iter().find_map(|(index, sketch)| {
            let written = (!meter.is_spent()).then(|| Written::of(&sketch))?;
            if !explores && written.length() >= length {
                return None;
            }
            let trial = Trial::new(subject, meter, sketch, written)
                .filter(|trial| is_better(trial, best))?;
            meter.confirms(&trial.written, &trial.measure).then_some((index, trial))
        });
        let Some((index, trial)) = better else { return };
        place = index;
        path.push(trial);
    }
}
