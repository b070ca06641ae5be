//! Random patterns, and random changes to one.

use pollhunt_sim::{Bound, Class, Rational};

use super::pattern::{GRAIN, MOST_PARTS, Part, Pattern, Recipe, Shape, Start, UNIT};
use crate::random::Random;

/// A free number is a multiple of this. Simple numbers keep the periods of a proof short.
const STEP: i64 = UNIT / 120;
/// Setups and sizes, but for a giant's, are at most this many units.
const MOST_UNITS: i64 = 100;
const WEIGHTS: (f64, f64) = (0.02, 200.0);
const MOST_SHARE: f64 = 4.0;
const MOST_COUNT: u64 = 12;
/// Of the setups, the jobs or the ticks in a recipe or a size.
const MOST_TERMS: i64 = 24;
/// Queues past this add little to a pattern of so few parts.
const MOST_QUEUES: usize = MOST_PARTS;

/// The patterns whose members lie in a class.
pub(super) struct Bounds {
    queues: usize,
    setup: i64,
    size: i64,
    has_giants: bool,
}

/// The ticks by which a time lies off its nearest grain.
pub(super) fn ticks_of(time: i64) -> i64 {
    (time + GRAIN / 2).rem_euclid(GRAIN) - GRAIN / 2
}

/// `time` rounded to so many `parts` of a unit, with its ticks as they were.
pub(super) fn rounded(time: i64, parts: i64) -> i64 {
    let step = UNIT / parts;
    (time + step / 2).div_euclid(step) * step + ticks_of(time)
}

/// The same, but still on its side of the round time, by a few ticks. A ratio often rises up to
/// such a time, and falls at it.
pub(super) fn to_a_tick(time: i64, parts: i64) -> i64 {
    let round = rounded(time, parts);
    round + ((time - round) / STEP).clamp(-3, 3)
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
    pub fn of(class: &Class) -> Self {
        let ticks = |bound: &Bound| {
            let units = bound.finite().cloned().unwrap_or(MOST_UNITS.into()).min(MOST_UNITS.into());
            (units * Rational::from(UNIT / GRAIN)).floor().to_integer().unwrap_or(0) as i64 * GRAIN
        };
        Self {
            queues: class.queues.min(MOST_QUEUES),
            setup: ticks(&class.theta),
            size: ticks(&class.gamma),
            has_giants: class.gamma == Bound::Infinite,
        }
    }

    /// Whether a pattern that was read from a file is one of these.
    pub fn hold(&self, pattern: &Pattern) -> bool {
        let Pattern { setup, parts, period, start } = pattern;
        let is_time = |Recipe { setups, jobs, ticks }: &Recipe| {
            jobs.iter().chain([setups]).all(|terms| (0..=MOST_TERMS).contains(terms))
                && ticks.abs() <= MOST_TERMS * MOST_UNITS * UNIT
        };
        let is_start =
            |start: &Start| start.part < parts.len() && (0.0..=MOST_SHARE).contains(&start.share);
        let is_part = |part: &Part| {
            (1..=self.queues).contains(&part.queue)
                && (UNIT..=self.size).contains(&part.size)
                && ticks_of(part.size).abs() <= MOST_TERMS
                && (1..=MOST_COUNT).contains(&part.count)
                && (WEIGHTS.0..=WEIGHTS.1).contains(&part.weight)
                && (self.has_giants || part.shape != Shape::Giant)
                && is_start(&part.start)
                && is_time(&part.offset)
        };
        (0..=self.setup).contains(setup)
            && (1..=MOST_PARTS).contains(&parts.len())
            && parts.iter().all(is_part)
            && is_start(start)
            && is_time(period)
    }

    fn part(&self, shape: Shape, pattern: &Pattern, random: &mut Random) -> Part {
        let span = (UNIT + pattern.setup) as f64;
        // A policy is mostly indifferent at equal sizes, and at sizes that are a setup apart.
        let size = match random.below(if shape == Shape::Stream { 12 } else { 7 }) {
            0 | 1 => UNIT + (random.share() * span) as i64 / STEP * STEP,
            2 => UNIT + 1,
            3 => UNIT + pattern.setup + random.below(3) as i64 - 1,
            _ => UNIT,
        };
        let weight = match shape {
            Shape::Giant => random.log_uniform(1.0, 10.0 * span / UNIT as f64),
            _ => random.log_uniform(0.5, 8.0),
        };
        Part {
            shape,
            queue: 1 + random.below(self.queues),
            size: size.clamp(UNIT, self.size),
            count: 1,
            weight: weight.min(WEIGHTS.1),
            start: Start::default(),
            offset: Recipe::default(),
        }
    }

    /// Some crowds and streams, and perhaps a giant.
    pub fn random(&self, random: &mut Random) -> Pattern {
        let is_lifted = self.setup == MOST_UNITS * UNIT;
        let setup = if is_lifted { UNIT << random.below(7) } else { self.setup };
        let (period, start) = Default::default();
        let mut pattern = Pattern { setup, parts: Vec::new(), period, start };
        let crowds = *random.pick(&[0, 1, 1, 1, 1, 1, 1, 2, 2]);
        let giants = usize::from(self.has_giants && random.percent(50));
        for (shape, count) in
            [(Shape::Crowd, crowds), (Shape::Stream, 1 + random.below(2)), (Shape::Giant, giants)]
        {
            for _ in 0..count {
                pattern.parts.push(self.part(shape, &pattern, random));
            }
        }
        self.time_as_a_lap(&mut pattern, random);
        pattern
    }

    /// Times the streams by a server that goes from each to the next, and perhaps serves a job of
    /// another part on its way.
    fn time_as_a_lap(&self, pattern: &mut Pattern, random: &mut Random) {
        let streams = pattern.parts.iter().filter(|part| part.shape == Shape::Stream);
        let mut at = streams.map(|part| part.queue).next_back().unwrap_or(0);
        let delay = Recipe { setups: random.below(3) as i64, ..Recipe::default() };
        let ticks = *random.pick(&[0, 0, 0, -1, 1]);
        let (mut lap, is_staggered) = (Recipe::default(), random.percent(70));
        for (index, part) in pattern.parts.iter_mut().enumerate() {
            let jobs = match part.shape {
                Shape::Stream => part.count as i64,
                Shape::Crowd if random.percent(25) => 1,
                _ => continue,
            };
            lap.setups += i64::from(std::mem::replace(&mut at, part.queue) != part.queue);
            lap.jobs[index] = jobs;
            if part.shape == Shape::Stream {
                let so_far = if is_staggered { lap } else { Recipe::default() };
                part.offset = Recipe { setups: so_far.setups + delay.setups, ticks, ..so_far };
            }
        }
        if random.percent(25) {
            lap.setups = random.below(self.queues + 1) as i64;
        }
        pattern.period = lap;
    }

    /// Adds a small crowd or a single batch, if there is room.
    pub fn add_part(&self, pattern: &mut Pattern, random: &mut Random) {
        let new =
            self.part(*random.pick(&[Shape::Crowd, Shape::Crowd, Shape::Single]), pattern, random);
        if pattern.parts.len() < MOST_PARTS {
            pattern.parts.push(Part { weight: new.weight / 3.0, ..new });
        }
    }

    /// It may leave the bounds.
    pub fn change(&self, pattern: &mut Pattern, random: &mut Random) {
        let (count, setup) = (pattern.parts.len(), pattern.setup);
        let (index, other) = (random.below(count), *random.pick(&pattern.parts));
        let shapes = [Shape::Crowd, Shape::Stream, Shape::Stream, Shape::Single, Shape::Giant];
        let shape = *random.pick(&shapes[..4 + usize::from(self.has_giants)]);
        let part = &mut pattern.parts[index];
        match random.below(23) {
            0..=4 => {
                let size = match random.below(9) {
                    0 => *random.pick(&[UNIT, UNIT, self.size]),
                    1 => other.size + random.below(3) as i64 - 1,
                    2 => other.size + sign(random) * setup + random.below(3) as i64 - 1,
                    3 => part.size + sign(random),
                    4 => to_a_tick(part.size, *random.pick(&[1, 1, 2, 6])),
                    _ => scaled(part.size, random),
                };
                part.size = size.clamp(UNIT, self.size);
            }
            5..=7 => part.weight *= random.factor(),
            8 => {
                let factor = random.factor();
                pattern.parts.iter_mut().for_each(|part| part.weight *= factor);
            }
            9 | 10 => {
                let start =
                    if part.shape == Shape::Stream { &mut pattern.start } else { &mut part.start };
                *start = match random.below(5) {
                    0 => Start::default(),
                    1 | 2 => Start { part: random.below(count), share: 1.0 },
                    _ => Start { share: start.share.max(0.05) * random.factor(), ..*start },
                };
            }
            11 => part.queue = 1 + random.below(self.queues),
            12 | 13 => nudge(&mut part.offset, count, random),
            14 => nudge(&mut pattern.period, count, random),
            15 => self.time_as_a_lap(pattern, random),
            16 => {
                let change = if part.count == 1 { 1 } else { sign(random) };
                part.count = part.count.saturating_add_signed(change);
                pattern.period.jobs[index] += change * i64::from(part.shape == Shape::Stream);
            }
            17 => {
                let setups = [self.setup, scaled(setup, random), setup + sign(random)];
                pattern.setup = (*random.pick(&setups)).clamp(0, self.setup);
            }
            18 if count > 1 => pattern.remove(index),
            19 | 20 if count < MOST_PARTS => {
                let mut new = self.part(shape, pattern, random);
                if shape == Shape::Stream && random.percent(50) {
                    (new.offset, pattern.period.jobs[count]) = (pattern.period, 1);
                    pattern.period.setups += random.below(3) as i64;
                }
                if shape != Shape::Stream && random.percent(30) {
                    new.start = Start { part: index, share: 1.0 };
                }
                pattern.parts.push(new);
            }
            21 => {
                pattern.parts.iter_mut().for_each(|part| part.size = to_a_tick(part.size, 1));
            }
            _ => part.shape = shape,
        }
    }
}

fn nudge(recipe: &mut Recipe, parts: usize, random: &mut Random) {
    match random.below(7) {
        0 => recipe.setups = (recipe.setups + sign(random)).max(0),
        1 | 2 => {
            let jobs = &mut recipe.jobs[random.below(parts)];
            *jobs = (*jobs + sign(random)).max(0);
        }
        3 => recipe.ticks += sign(random),
        4 => recipe.ticks += sign(random) * STEP * random.log_uniform(1.0, 300.0) as i64,
        5 => recipe.ticks = 0,
        _ => *recipe = Recipe::default(),
    }
}

impl Pattern {
    pub(super) fn remove(&mut self, index: usize) {
        self.parts.remove(index);
        let Self { parts, period, start, .. } = self;
        let of_parts = parts.iter_mut().map(|part| (&mut part.offset, &mut part.start));
        for (recipe, start) in of_parts.chain([(period, start)]) {
            recipe.jobs[index] = 0;
            recipe.jobs[index..].rotate_left(1);
            if start.part == index {
                *start = Start::default();
            }
            start.part -= usize::from(start.part > index);
        }
    }
}
