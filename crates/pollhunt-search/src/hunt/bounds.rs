//! The patterns that the hunt may try, all of whose members lie in the class.

use pollhunt_family::pattern::{
    Amount, GRAIN, MOST_PARTS, Part, Pattern, Recipe, Stream, UNIT, ticks_of, units_of,
};
use pollhunt_sim::{Bound, Rational};

use super::Aim;
use crate::problem::Problem;

/// Where the aim is a limit, setups, weights and sizes, but for a giant's, are at most this many units.
pub(super) const MOST_UNITS: i64 = 100;
pub(super) const PROPORTIONS: (f64, f64) = (0.02, 200.0);
const MOST_SHARE: f64 = 4.0;
/// Of a count or a repeat that does not grow.
const MOST_COUNT: i64 = 200;
/// Of the setups, the jobs or the ticks in a recipe or a size.
const MOST_TERMS: i64 = 24;
/// Where the aim is a ratio, only the ticks of a length limit it.
const MOST_UNITS_OF_A_MEMBER: i64 = 1_000_000_000;
/// A queue's setup is so many parts of the longest.
pub(super) const SHARES: usize = 60;

/// Where the aim is a limit, both costs must be quadratic in n, and the numbers small enough for a proof.
/// Where it is a ratio, only the first member counts, and any amount may have any power.
pub(super) struct Bounds {
    pub aim: Aim,
    pub queues: usize,
    pub setup: i64,
    pub size: i64,
    pub weight: i64,
    pub has_queue_weights: bool,
    /// Of the longest setup, in [`SHARES`].
    pub least_share: usize,
    pub has_giants: bool,
    /// Whether a pattern needs an offline order of its own.
    pub has_ranks: bool,
    has_zero_size: bool,
    p_min: Option<i64>,
}

impl Bounds {
    pub fn of<P>(Problem { class, space, .. }: &Problem<P>, aim: Aim) -> Self {
        let most = if aim == Aim::Limit { MOST_UNITS } else { MOST_UNITS_OF_A_MEMBER };
        let ticks = |bound: &Bound, scale: i64| {
            let units = bound.finite().cloned().unwrap_or(scale.into()).min(most.into());
            let ticks = (&units * Rational::from(UNIT / GRAIN)).floor().to_f64() as i64 * GRAIN;
            if units_of(ticks) > units { ticks - GRAIN } else { ticks }
        };
        Self {
            aim,
            queues: class.queues,
            setup: ticks(&class.theta, space.max_setup / space.unit),
            size: ticks(&class.gamma, space.max_size / space.unit),
            weight: ticks(&class.omega, space.max_weight / space.light),
            has_queue_weights: space.has_queue_weights,
            least_share: space.least_setup(SHARES as i64) as usize,
            has_giants: class.gamma == Bound::Infinite,
            has_ranks: space.is_flow() || aim == Aim::Ratio,
            has_zero_size: aim == Aim::Ratio && space.allows_zero_size && !space.reads_bounds,
            p_min: space.reads_bounds.then_some(UNIT),
        }
    }

    /// One with no part yet.
    pub fn empty(&self, setup: i64) -> Pattern {
        let (repeat, none) = (Amount { power: 1, ..Amount::fixed(1) }, Recipe::default());
        let streams = vec![Stream { repeat, period: none, start: none }];
        Pattern {
            setup: Amount::fixed(setup),
            setup_shares: Vec::new(),
            parts: Vec::new(),
            streams,
            p_min: self.p_min,
            p_max: None,
            tick_power: 2,
        }
    }

    /// A pattern from elsewhere as one of these, if it nearly is.
    pub fn adopt(
        &self,
        Pattern { setup, setup_shares, mut parts, mut streams, .. }: Pattern,
    ) -> Option<Pattern> {
        let empty = self.empty(0);
        if streams.is_empty() {
            streams.extend(empty.streams);
        }
        for part in parts.iter_mut().filter(|_| self.aim == Aim::Limit) {
            part.drift = 0;
            if part.weight.fixed != UNIT {
                part.weight = Amount::fixed(
                    (part.weight.fixed - ticks_of(part.weight.fixed)).min(self.weight),
                );
            }
            for amount in [&mut part.size, &mut part.count] {
                amount.proportion = amount.proportion.clamp(PROPORTIONS.0, PROPORTIONS.1);
            }
        }
        let mut pattern = Pattern { setup, setup_shares, parts, streams, ..empty };
        self.clamp(&mut pattern);
        Some(pattern).filter(|pattern| self.hold(pattern))
    }

    /// Where the aim is a ratio, stops the sizes, the weights and the setup at their bounds.
    pub fn clamp(&self, Pattern { setup, parts, .. }: &mut Pattern) {
        let of_parts = parts
            .iter_mut()
            .flat_map(|Part { size, weight, .. }| [(size, self.size), (weight, self.weight)]);
        for (length, most) in of_parts.chain([(setup, self.setup)]) {
            if self.aim == Aim::Ratio && length.ticks(1.0) > most {
                *length = Amount::fixed(most);
            }
        }
    }

    /// Whether a pattern is well formed, whatever file it came from, and lies in the class.
    pub fn admit(&self, pattern: &Pattern) -> bool {
        let Pattern { setup, setup_shares, parts, streams, p_min, .. } = pattern;
        let is_within = |length: &Amount, least: i64, most: i64| {
            (self.aim == Aim::Ratio || !length.grows())
                && (least..=most).contains(&length.ticks(1.0))
        };
        let is_part = |part: &Part| {
            let Part { queue, size, weight, count, stream, drift, .. } = part;
            let agrees = |other: &Part| other.queue != *queue || other.weight == *weight;
            let room = || {
                self.size.saturating_sub(
                    drift.saturating_abs().saturating_mul(pattern.repeat_of(part).value()),
                )
            };
            (1..=self.queues).contains(queue)
                && stream.is_none_or(|stream| {
                    streams.get(stream).is_some_and(|own| own.repeat.value() > 0)
                })
                && count.value() > 0
                && (is_within(size, UNIT, room())
                    || self.aim == Aim::Limit && self.has_giants && size.grows()
                    || self.has_zero_size && (size.value(), *drift) == (0, 0))
                && is_within(weight, UNIT, self.weight)
                && (!self.has_queue_weights || parts.iter().all(agrees))
        };
        let shares = self.least_share as f64 / SHARES as f64..=1.0;
        (1..=MOST_PARTS).contains(&parts.len())
            && !streams.is_empty()
            && is_within(setup, 0, self.setup)
            && *p_min == self.p_min
            && (setup_shares.is_empty() || setup_shares.len() == self.queues)
            && setup_shares.iter().all(|share| shares.contains(share))
            && parts.iter().all(is_part)
    }

    /// Whether a pattern is one of these.
    pub fn hold(&self, pattern: &Pattern) -> bool {
        self.admit(pattern) && (self.aim == Aim::Ratio || is_quadratic_and_small(pattern))
    }
}

fn is_quadratic_and_small(pattern: &Pattern) -> bool {
    let Pattern { parts, streams, .. } = pattern;
    let is_time = |Recipe { setups, jobs, shares, ticks }: &Recipe| {
        (0.0..=MOST_TERMS as f64).contains(setups)
            && jobs[..parts.len()].iter().all(|jobs| i64::from(*jobs).abs() <= MOST_TERMS)
            && shares[..parts.len()].iter().all(|share| (0.0..=MOST_SHARE).contains(share))
            && ticks.unsigned_abs() <= (MOST_TERMS * MOST_UNITS * UNIT) as u64
    };
    let is_in_range = |amount: &Amount| {
        !amount.grows() || (PROPORTIONS.0..=PROPORTIONS.1).contains(&amount.proportion)
    };
    let is_count =
        |count: &Amount| is_in_range(count) && (count.grows() || count.fixed <= MOST_COUNT);
    let is_part = |part: &Part| {
        let powers = [pattern.repeat_of(part), part.count, part.size].map(|of| u32::from(of.power));
        powers.iter().sum::<u32>() <= 1
            && is_in_range(&part.size)
            && (part.size.grows() || ticks_of(part.size.fixed).abs() <= MOST_TERMS)
            && is_count(&part.count)
            && part.drift == 0
            && is_time(&part.release)
    };
    let is_stream = |Stream { repeat, period, start }: &Stream| {
        is_count(repeat) && is_time(start) && is_time(period) && period.shares == [0.0; MOST_PARTS]
    };
    parts.iter().all(is_part) && streams.iter().all(is_stream)
}
