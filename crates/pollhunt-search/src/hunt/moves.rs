//! Random changes to a pattern.

use pollhunt_family::pattern::{Amount, Part, Pattern, Recipe, UNIT, to_a_tick};

use super::Aim;
use super::bounds::{Bounds, SHARES};
use super::draw::{FEW_PARTS, STEP, Shape};
use super::episode::FIRST_JOBS;
use crate::random::Random;

fn scaled(time: i64, random: &mut Random) -> i64 {
    let steps = (time.max(STEP) as f64 * random.factor() / STEP as f64 + 0.5) as i64;
    let steps = if steps.saturating_mul(STEP) == time { steps + sign(random) } else { steps };
    steps.saturating_mul(STEP)
}

fn sign(random: &mut Random) -> i64 {
    *random.pick(&[-1, 1])
}

impl Bounds {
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

    /// Scales one amount or all that grow, or lets a part's size drift.
    fn resize(&self, pattern: &mut Pattern, index: usize, random: &mut Random) {
        match random.below(12) {
            0 | 1 => *pattern = pattern.scaled(random.factor()),
            2 if pattern.parts[index].stream.is_some() => {
                let drifts = [0, -1, -1, -2, 1, -pattern.setup.fixed - 1];
                pattern.parts[index].drift = *random.pick(&drifts);
            }
            _ => {
                let (mut amounts, factor) = (pattern.amounts(), random.factor());
                let (amount, is_length) = amounts.swap_remove(random.below(amounts.len()));
                let step = if factor > 1.0 { 1.0 } else { -1.0 };
                let whole = |old: f64| {
                    if (old * (factor - 1.0)).abs() < 1.0 { old + step } else { old * factor }
                };
                match (amount.grows(), is_length) {
                    (true, _) => amount.proportion = whole(amount.proportion).max(1.0),
                    (false, true) => amount.fixed = scaled(amount.fixed, random).min(i64::MAX / 4),
                    (false, false) => amount.fixed = whole(amount.fixed as f64).round() as i64,
                }
            }
        }
    }

    /// It may leave the bounds. The change should show on a member of this `size`.
    pub fn change(&self, pattern: &mut Pattern, size: u64, random: &mut Random) {
        let (count, setup) = (pattern.parts.len(), pattern.setup.fixed);
        let (index, other) =
            (random.below(count), random.pick(&pattern.parts).size.fixed.min(self.size));
        if self.aim == Aim::Ratio && random.percent(40) {
            return self.resize(pattern, index, random);
        }
        if self.change_unevenly(pattern, index, random) {
            return;
        }
        let shapes = [Shape::Crowd, Shape::Stream, Shape::Stream, Shape::Single, Shape::Giant];
        let shape = *random.pick(&shapes[..4 + usize::from(self.has_giants)]);
        let part = &mut pattern.parts[index];
        let own = part.stream.unwrap_or(0);
        let stream = &mut pattern.streams[own];
        let (factor, least) = (random.factor(), 1.0 + 4.0 / size as f64);
        let factor = if factor > 1.0 { factor * least } else { factor / least };
        // A pattern that has earned a large member mostly needs only better numbers.
        let keeps_shape = size > FIRST_JOBS && random.percent(40);
        match random.below(if keeps_shape { 9 } else { 23 }) {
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
                let Part { size, stream, .. } = *part;
                if stream.is_some() && random.percent(25) {
                    pattern
                        .parts
                        .iter_mut()
                        .filter(|part| part.stream == stream)
                        .for_each(|part| part.size = size);
                }
            }
            5..=8 => match part.stream {
                Some(_) => stream.repeat.proportion *= factor,
                None if part.size.grows() => part.size.proportion *= factor,
                None => part.count.proportion *= factor,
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
                let jobs = &mut stream.period.jobs[index];
                *jobs = jobs.saturating_add(change as i16 * i16::from(part.stream.is_some()));
            }
            17 => {
                let tick = if self.aim == Aim::Limit { sign(random) } else { 0 };
                let setups = [self.setup, scaled(setup, random), setup + tick];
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
        0 | 5 if recipe.setups.fract() != 0.0 && random.percent(50) => {
            (recipe.setups, recipe.ticks) =
                (recipe.setups.round(), *random.pick(&[-2, -1, 0, 1]) * UNIT);
        }
        0 => recipe.setups = (recipe.setups + sign(random) as f64).max(0.0),
        1 | 2 => {
            let jobs = &mut recipe.jobs[random.below(parts)];
            *jobs = jobs.saturating_add(sign(random) as i16).max(0);
        }
        3 => recipe.ticks += sign(random),
        4 => recipe.ticks += sign(random) * STEP * random.log_uniform(1.0, 300.0) as i64,
        5 => recipe.ticks = 0,
        _ => *recipe = Recipe { shares: recipe.shares, ..Recipe::default() },
    }
}
