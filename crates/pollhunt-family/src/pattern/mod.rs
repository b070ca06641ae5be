//! A family in a form that is easy to change.
//!
//! A pattern knows which of its counts and sizes grow with n. Its times are recipes in those, so a
//! release stays at the policy's decision when they change. The search anneals patterns, `read` and
//! `grow` make them of an instance, `plain` shortens one, and `write` gives its members and its file.

mod fold;
mod grow;
mod offline;
mod plain;
mod read;
mod write;

use pollhunt_sim::Rational;

pub use self::grow::Growing;

/// A time is some grains and a few ticks. A tick only breaks a tie, however many add up.
pub const GRAIN: i64 = 1 << 12;
/// The smallest size. Many small numbers divide its grains.
pub const UNIT: i64 = 720_720 * GRAIN;
/// An instance that needs more is too irregular for a family.
pub const MOST_PARTS: usize = 16;

/// A count or a length, which may grow with n. A weight is held as a length, with a unit for 1.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Amount {
    /// Its value with the power 0. A length is in ticks.
    pub fixed: i64,
    /// Its factor with any other power, which is rounded to a whole number. A length is in units.
    pub proportion: f64,
    /// Of n.
    pub power: u8,
}

/// A time that follows the setup and the parts when they change. It is the sum of these terms.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Recipe {
    /// So many of the longest setup.
    pub setups: f64,
    /// So many jobs of each part.
    pub jobs: [i16; MOST_PARTS],
    /// This share of each part's *span*: all periods of its stream, or all its work if it arrives at
    /// once. A period has none.
    pub shares: [f64; MOST_PARTS],
    /// A constant.
    pub ticks: i64,
}

/// A batch, or in a stream one batch of each period. A *crowd* has a count that grows, and a *giant*
/// a size.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Part {
    /// From 1.
    pub queue: usize,
    /// Of each job.
    pub size: Amount,
    /// Of each job.
    pub weight: Amount,
    /// The jobs of a batch.
    pub count: Amount,
    /// In a stream, it is counted from the stream's start.
    pub release: Recipe,
    /// Its place in [`Pattern::streams`].
    pub stream: Option<usize>,
    /// The ticks by which its size changes in each period. `size` is then the least.
    pub drift: i64,
    /// Where Lemma M does not apply, the offline schedule serves the lower ranks first.
    pub rank: usize,
}

/// Repeats the parts that name it.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Stream {
    /// How many periods it has.
    pub repeat: Amount,
    /// The length of each.
    pub period: Recipe,
    /// When the first begins.
    pub start: Recipe,
}

/// The shape of a family.
#[derive(Debug, Clone, PartialEq)]
pub struct Pattern {
    /// The longest setup time.
    pub setup: Amount,
    /// The share of it that each queue takes. Nothing if all take the whole.
    pub setup_shares: Vec<f64>,
    /// In file order, where a stream stands in the place of its first part.
    pub parts: Vec<Part>,
    /// Some may have no part.
    pub streams: Vec<Stream>,
    /// The declared least size, in ticks.
    pub p_min: Option<i64>,
    /// The declared greatest size.
    pub p_max: Option<Amount>,
    /// In the family, a tick is a unit over n to this power.
    pub tick_power: u8,
}

/// The ticks by which a time lies off its nearest grain.
#[inline]
pub fn ticks_of(time: i64) -> i64 {
    time.wrapping_add(GRAIN / 2).rem_euclid(GRAIN) - GRAIN / 2
}

/// The units that the grains of a time stand for: the simplest number short of one more grain.
pub fn units_of(time: i64) -> Rational {
    let low = (i128::from(time) - i128::from(ticks_of(time))).abs();
    let [low, high] = [low, low + i128::from(GRAIN) - 1].map(|end| Rational::new(end, UNIT.into()));
    Rational::simplest_between(&low, &high) * Rational::from(time.signum())
}

/// `time` rounded to so many `parts` of a unit, with its ticks as they were.
fn rounded(time: i64, parts: i64) -> i64 {
    let step = UNIT / parts;
    (time + step / 2).div_euclid(step) * step + ticks_of(time)
}

/// The same, but still on its side of the round time, by a few ticks. A ratio often rises up to
/// such a time, and falls at it.
pub fn to_a_tick(time: i64, parts: i64) -> i64 {
    let round = rounded(time, parts);
    round + ((time - round) / (UNIT / 120)).clamp(-3, 3)
}

impl Amount {
    /// One that does not grow.
    pub const fn fixed(fixed: i64) -> Self {
        Self { fixed, proportion: 1.0, power: 0 }
    }

    /// Whether it grows with n.
    #[inline]
    pub fn grows(&self) -> bool {
        self.power > 0
    }

    /// In the first member. A length that does not grow is in ticks, and any other in units.
    pub fn value(&self) -> i64 {
        self.factor(1.0)
    }

    /// The factor of a length in ticks, once the proportions are multiplied by `scale`.
    #[inline]
    pub fn ticks(&self, scale: f64) -> i64 {
        self.factor(scale).saturating_mul(if self.grows() { UNIT } else { 1 })
    }

    /// What multiplies its power of n, once the proportions are multiplied by `scale`.
    #[inline]
    fn factor(&self, scale: f64) -> i64 {
        if self.grows() { ((self.proportion * scale + 0.5) as i64).max(1) } else { self.fixed }
    }
}

impl Part {
    /// One job at time 0.
    pub fn new(queue: usize, size: i64) -> Self {
        let (size, count, release) = (Amount::fixed(size), Amount::fixed(1), Recipe::default());
        Self {
            queue,
            size,
            weight: Amount::fixed(UNIT),
            count,
            release,
            stream: None,
            drift: 0,
            rank: 0,
        }
    }
}

impl Pattern {
    /// How often a part is written out.
    #[inline]
    pub fn repeat_of(&self, part: &Part) -> Amount {
        part.stream.map_or(Amount::fixed(1), |stream| self.streams[stream].repeat)
    }

    /// About the jobs of the first member, in the parts whose jobs grow in number.
    pub fn growing_jobs(&self) -> f64 {
        let of_part = |part: &Part| {
            let factors = [part.count, self.repeat_of(part)];
            let factor = |of: Amount| if of.grows() { of.proportion } else { of.fixed as f64 };
            if factors.iter().any(Amount::grows) {
                factors.map(factor).iter().product()
            } else {
                0.0
            }
        };
        self.parts.iter().map(of_part).sum()
    }

    /// The factor on the proportions that gives the first member about so many `jobs`. `None` if no count
    /// grows.
    pub fn scale_for(&self, jobs: f64) -> Option<f64> {
        let scale = jobs / Some(self.growing_jobs()).filter(|sum| *sum > 0.0)?;
        // Crowds are rounded against the periods as they come out.
        let repeat = self.parts.iter().map(|part| self.repeat_of(part)).find(Amount::grows);
        let repeat = repeat.filter(|repeat| repeat.proportion * scale >= 1.0);
        Some(repeat.map_or(scale, |repeat| repeat.factor(scale) as f64 / repeat.proportion))
    }

    /// The batches of the first member, if none has more than `most_count` jobs.
    pub fn batches(&self, most_count: u64) -> u64 {
        let of_part = |part: &Part| {
            let [count, repeat] = [part.count, self.repeat_of(part)].map(|of| of.value() as u64);
            count.div_ceil(most_count).saturating_mul(repeat)
        };
        self.parts.iter().map(of_part).fold(0, u64::saturating_add)
    }

    /// Whether some job has a weight other than 1.
    pub fn has_weights(&self) -> bool {
        self.parts.iter().any(|part| part.weight.grows() || part.weight.fixed != UNIT)
    }

    /// Every amount in use, and whether it is a length.
    pub fn amounts(&mut self) -> Vec<(&mut Amount, bool)> {
        let has_weights = self.has_weights();
        let Self { setup, parts, streams, p_max, .. } = self;
        let is_used = |stream: usize| parts.iter().any(|part| part.stream == Some(stream));
        let used = streams.iter_mut().enumerate().filter(|(stream, _)| is_used(*stream));
        let mut all: Vec<_> = used.map(|(_, stream)| (&mut stream.repeat, false)).collect();
        all.extend(parts.iter_mut().flat_map(|Part { count, size, weight, .. }| {
            [(count, false), (size, true)].into_iter().chain(has_weights.then_some((weight, true)))
        }));
        all.extend(p_max.iter_mut().chain([setup]).map(|length| (length, true)));
        all
    }

    /// The releases of the parts, and then the start and the period of each stream.
    pub fn recipes(&mut self) -> impl Iterator<Item = &mut Recipe> {
        let of_streams = self.streams.iter_mut().flat_map(|own| [&mut own.start, &mut own.period]);
        self.parts.iter_mut().map(|part| &mut part.release).chain(of_streams)
    }

    /// Takes a part out of the pattern and of every recipe.
    pub fn remove(&mut self, part: usize) {
        self.parts.remove(part);
        for recipe in self.recipes() {
            (recipe.jobs[part], recipe.shares[part]) = (0, 0.0);
            recipe.jobs[part..].rotate_left(1);
            recipe.shares[part..].rotate_left(1);
        }
    }

    /// A copy with a change.
    pub fn with(&self, change: impl FnOnce(&mut Self)) -> Self {
        let mut changed = self.clone();
        change(&mut changed);
        changed
    }
}
