//! Random patterns, and random changes to one.

use pollhunt_family::pattern::{
    Amount, GRAIN, MOST_PARTS, Part, Pattern, Recipe, Stream, UNIT, ticks_of, to_a_tick, units_of,
};
use pollhunt_sim::{Bound, Rational};

use crate::problem::Problem;
use crate::random::Random;

/// A free number is a multiple of this. Simple numbers keep the periods of a proof short.
const STEP: i64 = UNIT / 120;
/// Setups, weights and sizes, but for a giant's, are at most this many units.
const MOST_UNITS: i64 = 100;
const PROPORTIONS: (f64, f64) = (0.02, 200.0);
/// A queue's setup is so many parts of the longest.
const SHARES: usize = 60;
const MOST_SHARE: f64 = 4.0;
/// Of a count or a repeat that does not grow.
const MOST_COUNT: i64 = 200;
/// Of the setups, the jobs or the ticks in a recipe or a size.
const MOST_TERMS: i64 = 24;
/// No change gives a pattern more parts, or uses more queues.
const FEW_PARTS: usize = 6;

/// What grows in a part.
#[derive(Clone, Copy, PartialEq)]
enum Shape {
    /// Its count.
    Crowd,
    /// The number of its batches.
    Stream,
    /// Nothing.
    Single,
    /// Its size.
    Giant,
}

/// The patterns whose members lie in a class, and have costs that are quadratic in n.
pub(super) struct Bounds {
    queues: usize,
    setup: i64,
    size: i64,
    weight: i64,
    has_queue_weights: bool,
    /// Of the longest setup, in [`SHARES`].
    least_share: usize,
    has_giants: bool,
    /// Whether a pattern needs an offline order of its own.
    has_ranks: bool,
    p_min: Option<i64>,
}

impl Shape {
    fn give_to(self, part: &mut Part) {
        (part.count.power, part.size.power) =
            (u8::from(self == Self::Crowd), u8::from(self == Self::Giant));
        part.stream = (self == Self::Stream).then_some(part.stream.unwrap_or(0));
    }
}

fn scaled(time: i64, random: &mut Random) -> i64 {
    let steps = (time.max(STEP) as f64 * random.factor() / STEP as f64 + 0.5) as i64;
    let steps = if steps * STEP == time { steps + sign(random) } else { steps };
    steps * STEP
}

fn sign(random: &mut Random) -> i64 {
    *random.pick(&[-1, 1])
}

impl Bounds {
    pub fn of<P>(Problem { class, space, .. }: &Problem<P>) -> Self {
        let ticks = |bound: &Bound| {
            let units = bound.finite().cloned().unwrap_or(MOST_UNITS.into()).min(MOST_UNITS.into());
            let ticks = (&units * Rational::from(UNIT / GRAIN)).floor().to_f64() as i64 * GRAIN;
            if units_of(ticks) > units { ticks - GRAIN } else { ticks }
        };
        Self {
            queues: class.queues,
            setup: ticks(&class.theta),
            size: ticks(&class.gamma),
            weight: if space.has_weights() { ticks(&class.omega) } else { UNIT },
            has_queue_weights: space.has_queue_weights,
            least_share: space.least_setup(SHARES as i64) as usize,
            has_ranks: space.is_flow(),
            has_giants: class.gamma == Bound::Infinite,
            p_min: space.reads_bounds.then_some(UNIT),
        }
    }

    /// One with no part yet.
    fn empty(&self, setup: i64) -> Pattern {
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

    /// A pattern that was read from an instance as one of these, if it nearly is.
    pub fn adopt(
        &self,
        Pattern { setup, setup_shares, mut parts, mut streams, .. }: Pattern,
    ) -> Option<Pattern> {
        let empty = self.empty(0);
        streams.extend(empty.streams);
        for part in &mut parts {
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
        Some(Pattern { setup, setup_shares, parts, streams, ..empty })
            .filter(|pattern| self.hold(pattern))
    }

    /// Whether the sizes, weights and setups of a pattern lie in the class.
    pub fn admit(&self, Pattern { setup, setup_shares, parts, p_min, .. }: &Pattern) -> bool {
        let is_weight = |Part { queue, weight, .. }: &Part| {
            let agrees = |other: &Part| other.queue != *queue || other.weight == *weight;
            !weight.grows()
                && (UNIT..=self.weight).contains(&weight.fixed)
                && (!self.has_queue_weights || parts.iter().all(agrees))
        };
        let shares = self.least_share as f64 / SHARES as f64..=1.0;
        let is_size = |size: &Amount| match size.power {
            0 => {
                (UNIT..=self.size).contains(&size.fixed) && ticks_of(size.fixed).abs() <= MOST_TERMS
            }
            power => power == 1 && self.has_giants,
        };
        !setup.grows()
            && (0..=self.setup).contains(&setup.fixed)
            && *p_min == self.p_min
            && (setup_shares.is_empty() || setup_shares.len() == self.queues)
            && setup_shares.iter().all(|share| shares.contains(share))
            && parts.iter().all(|part| is_size(&part.size) && is_weight(part))
    }

    /// Whether a pattern is one of these, whatever file it came from.
    pub fn hold(&self, pattern: &Pattern) -> bool {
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
        let is_count = |count: &Amount| {
            is_in_range(count) && (count.grows() || (1..=MOST_COUNT).contains(&count.fixed))
        };
        let is_part = |part: &Part| {
            let repeat =
                part.stream.map_or(Some(0), |stream| Some(streams.get(stream)?.repeat.power));
            (1..=self.queues).contains(&part.queue)
                && repeat.is_some_and(|repeat| {
                    [repeat, part.count.power, part.size.power].map(u32::from).iter().sum::<u32>()
                        <= 1
                })
                && is_in_range(&part.size)
                && is_count(&part.count)
                && part.drift == 0
                && is_time(&part.release)
        };
        let is_stream = |Stream { repeat, period, start }: &Stream| {
            is_count(repeat)
                && is_time(start)
                && is_time(period)
                && period.shares == [0.0; MOST_PARTS]
        };
        (1..=MOST_PARTS).contains(&parts.len())
            && !streams.is_empty()
            && self.admit(pattern)
            && parts.iter().all(is_part)
            && streams.iter().all(is_stream)
    }

    fn queue(&self, random: &mut Random) -> usize {
        1 + random.below(self.queues.min(FEW_PARTS))
    }

    /// A bound of the class, one that ties with another part in size over weight, or any.
    fn weight(&self, part: &Part, pattern: &Pattern, random: &mut Random) -> Amount {
        if self.weight == UNIT {
            return Amount::fixed(UNIT);
        }
        let other = pattern.parts.get(random.below(pattern.parts.len().max(1))).unwrap_or(part);
        let weight = match random.below(6) {
            0..=2 => UNIT as f64,
            3 => self.weight as f64,
            4 => other.weight.fixed as f64 * part.size.fixed as f64 / other.size.fixed as f64,
            _ => random.log_uniform(UNIT as f64, self.weight as f64),
        };
        let steps = (weight / STEP as f64).ceil() as i64;
        Amount::fixed((steps * STEP).clamp(UNIT, self.weight))
    }

    /// Gives a queue another share of the longest setup.
    fn change_share(&self, pattern: &mut Pattern, random: &mut Random) {
        let any = self.least_share + random.below(SHARES - self.least_share + 1);
        let share = *random.pick(&[self.least_share, self.least_share, SHARES, any]);
        pattern.setup_shares.resize(self.queues, 1.0);
        pattern.setup_shares[self.queue(random) - 1] = share as f64 / SHARES as f64;
    }

    /// Changes a rank, a setup or a weight, if the class has use for that and the draw falls on it.
    fn change_unevenly(&self, pattern: &mut Pattern, index: usize, random: &mut Random) -> bool {
        if self.has_ranks && random.percent(10) {
            pattern.set_rank(index, random.below(pattern.parts.len()));
            return true;
        }
        if self.least_share < SHARES && random.percent(8) {
            self.change_share(pattern, random);
            let stream = pattern.parts[index].stream.filter(|_| random.percent(70));
            stream.into_iter().for_each(|stream| self.time_as_a_lap(pattern, stream, random));
            return true;
        }
        if self.weight == UNIT || !random.percent(15) {
            return false;
        }
        let part = pattern.parts[index];
        let weight = match random.percent(60) {
            true => Amount::fixed(scaled(part.weight.fixed, random).clamp(UNIT, self.weight)),
            false => self.weight(&part, pattern, random),
        };
        for (place, other) in pattern.parts.iter_mut().enumerate() {
            if place == index || self.has_queue_weights && other.queue == part.queue {
                other.weight = weight;
            }
        }
        true
    }

    fn part(&self, shape: Shape, pattern: &Pattern, random: &mut Random) -> Part {
        let (setup, span) = (pattern.setup.fixed, (UNIT + pattern.setup.fixed) as f64);
        // A policy is mostly indifferent at equal sizes, and at sizes that are a setup apart.
        let size = match random.below(if shape == Shape::Stream { 12 } else { 7 }) {
            0 | 1 => UNIT + (random.share() * span) as i64 / STEP * STEP,
            2 => UNIT + 1,
            4 if !self.has_giants => self.size,
            3 => UNIT + setup + random.below(3) as i64 - 1,
            _ => UNIT,
        };
        let proportion = match shape {
            Shape::Giant => random.log_uniform(1.0, 10.0 * span / UNIT as f64),
            _ => random.log_uniform(0.5, 8.0),
        };
        let mut part = Part::new(self.queue(random), size.clamp(UNIT, self.size));
        [part.size.proportion, part.count.proportion] = [proportion.min(PROPORTIONS.1); 2];
        shape.give_to(&mut part);
        let beside =
            pattern.parts.iter().find(|other| self.has_queue_weights && other.queue == part.queue);
        part.weight =
            beside.map_or_else(|| self.weight(&part, pattern, random), |other| other.weight);
        part
    }

    /// Some crowds and streams, and perhaps a giant.
    pub fn random(&self, random: &mut Random) -> Pattern {
        let is_lifted = self.setup == MOST_UNITS * UNIT;
        let setup = if is_lifted { UNIT << random.below(7) } else { self.setup };
        let mut pattern = self.empty(setup);
        while self.least_share < SHARES && random.percent(50) {
            self.change_share(&mut pattern, random);
        }
        let crowds = *random.pick(&[0, 1, 1, 1, 1, 1, 1, 2, 2]);
        let giants = usize::from(self.has_giants && random.percent(50));
        for (shape, count) in
            [(Shape::Crowd, crowds), (Shape::Giant, giants), (Shape::Stream, 1 + random.below(2))]
        {
            for _ in 0..count {
                pattern.parts.push(self.part(shape, &pattern, random));
            }
        }
        // With flow time, one job can hold up all the others.
        while self.has_ranks && pattern.parts.len() < FEW_PARTS && random.percent(50) {
            pattern.parts.insert(0, self.part(Shape::Single, &pattern, random));
        }
        self.time_as_a_lap(&mut pattern, 0, random);
        for part in pattern.parts.iter_mut().filter(|_| self.has_ranks) {
            part.rank =
                if part.stream.is_some() { 1 + random.below(2) } else { 3 * random.below(2) };
        }
        pattern
    }

    /// Times a stream by a server that goes from each of its parts to the next, and perhaps serves a
    /// job of a crowd on its way.
    fn time_as_a_lap(&self, pattern: &mut Pattern, stream: usize, random: &mut Random) {
        let last = pattern.parts.iter().rfind(|part| part.stream == Some(stream));
        let (mut at, delay) = (last.map_or(0, |part| part.queue), random.below(3) as f64);
        let ticks = *random.pick(&[0, 0, 0, -1, 1]);
        let (mut lap, is_staggered) = (Recipe::default(), random.percent(70));
        for (index, part) in pattern.parts.iter_mut().enumerate() {
            let is_own = part.stream == Some(stream);
            if !(is_own || part.count.grows() && random.percent(25)) {
                continue;
            }
            if std::mem::replace(&mut at, part.queue) != part.queue {
                lap.setups += pattern.setup_shares.get(at - 1).unwrap_or(&1.0);
            }
            lap.jobs[index] = if is_own { part.count.fixed as i16 } else { 1 };
            if is_own {
                let so_far = if is_staggered { lap } else { Recipe::default() };
                part.release = Recipe { setups: so_far.setups + delay, ticks, ..so_far };
            }
        }
        if random.percent(25) {
            lap.setups = self.queue(random).saturating_sub(random.below(2)) as f64;
        }
        pattern.streams[stream].period = lap;
    }

    /// Adds a small crowd, a single batch or a batch of the first stream, if there is room.
    pub fn add_part(&self, pattern: &mut Pattern, random: &mut Random) {
        let shape = *random.pick(&[Shape::Crowd, Shape::Crowd, Shape::Single, Shape::Stream]);
        let mut new = self.part(shape, pattern, random);
        new.count.proportion /= 3.0;
        pattern.parts.extend((pattern.parts.len() < FEW_PARTS).then_some(new));
    }

    /// It may leave the bounds.
    pub fn change(&self, pattern: &mut Pattern, random: &mut Random) {
        let (count, setup) = (pattern.parts.len(), pattern.setup.fixed);
        let (index, other) =
            (random.below(count), random.pick(&pattern.parts).size.fixed.min(self.size));
        if self.change_unevenly(pattern, index, random) {
            return;
        }
        let shapes = [Shape::Crowd, Shape::Stream, Shape::Stream, Shape::Single, Shape::Giant];
        let shape = *random.pick(&shapes[..4 + usize::from(self.has_giants)]);
        let part = &mut pattern.parts[index];
        let own = part.stream.unwrap_or(0);
        let stream = &mut pattern.streams[own];
        match random.below(23) {
            0..=4 => {
                let size = part.size.fixed.min(self.size);
                let size = match random.below(9) {
                    0 => *random.pick(&[UNIT, UNIT, self.size]),
                    1 => other + random.below(3) as i64 - 1,
                    2 => other + sign(random) * setup + random.below(3) as i64 - 1,
                    3 => size + sign(random),
                    4 => to_a_tick(size, *random.pick(&[1, 1, 2, 6])),
                    _ => scaled(size, random),
                };
                part.size.fixed = size.clamp(UNIT, self.size);
            }
            5..=8 => match part.stream {
                Some(_) => stream.repeat.proportion *= random.factor(),
                None if part.size.grows() => part.size.proportion *= random.factor(),
                None => part.count.proportion *= random.factor(),
            },
            9 | 10 => {
                let shares =
                    &mut if part.stream.is_some() { &mut stream.start } else { &mut part.release }
                        .shares;
                let last = shares.iter().rposition(|share| *share > 0.0).unwrap_or(0);
                match random.below(5) {
                    0 => *shares = Default::default(),
                    1 | 2 => (*shares, shares[random.below(count)]) = (Default::default(), 1.0),
                    _ => shares[last] = shares[last].max(0.05) * random.factor(),
                }
            }
            11 => part.queue = self.queue(random),
            12 | 13 => nudge(&mut part.release, count, random),
            14 => nudge(&mut stream.period, count, random),
            15 => self.time_as_a_lap(pattern, own, random),
            16 if !part.count.grows() => {
                let change = if part.count.fixed == 1 { 1 } else { sign(random) };
                part.count.fixed += change;
                stream.period.jobs[index] += change as i16 * i16::from(part.stream.is_some());
            }
            17 => {
                let setups = [self.setup, scaled(setup, random), setup + sign(random)];
                pattern.setup.fixed = (*random.pick(&setups)).clamp(0, self.setup);
            }
            18 if count > 1 => pattern.remove(index),
            19 | 20 if count < FEW_PARTS => {
                let mut new = self.part(shape, pattern, random);
                let period = &mut pattern.streams[0].period;
                if shape == Shape::Stream && random.percent(50) {
                    (new.release, period.jobs[count]) = (*period, 1);
                    period.setups += random.below(3) as f64;
                }
                if shape != Shape::Stream && random.percent(30) {
                    new.release.shares[index] = 1.0;
                }
                pattern.parts.push(new);
            }
            21 => pattern
                .parts
                .iter_mut()
                .for_each(|part| part.size.fixed = to_a_tick(part.size.fixed, 1)),
            _ => shape.give_to(part),
        }
    }
}

fn nudge(recipe: &mut Recipe, parts: usize, random: &mut Random) {
    match random.below(7) {
        0 => recipe.setups = (recipe.setups + sign(random) as f64).max(0.0),
        1 | 2 => {
            let jobs = &mut recipe.jobs[random.below(parts)];
            *jobs = (*jobs + sign(random) as i16).max(0);
        }
        3 => recipe.ticks += sign(random),
        4 => recipe.ticks += sign(random) * STEP * random.log_uniform(1.0, 300.0) as i64,
        5 => recipe.ticks = 0,
        _ => *recipe = Recipe { shares: recipe.shares, ..Recipe::default() },
    }
}
