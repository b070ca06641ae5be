//! Random patterns, and new parts for one.

use pollhunt_family::pattern::{Amount, Part, Pattern, Recipe, Stream, UNIT};

use super::bounds::{Bounds, MOST_UNITS, PROPORTIONS, SHARES};
use crate::random::Random;

/// A free number is a multiple of this. Simple numbers keep the periods of a proof short.
pub(super) const STEP: i64 = UNIT / 120;
/// No change gives a pattern more parts, or uses more queues.
pub(super) const FEW_PARTS: usize = 6;

/// What grows in a part.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Shape {
    /// Its count.
    Crowd,
    /// The number of its batches.
    Stream,
    /// Nothing.
    Single,
    /// Its size.
    Giant,
}

impl Shape {
    pub fn give_to(self, part: &mut Part) {
        (part.count.power, part.size.power) =
            (u8::from(self == Self::Crowd), u8::from(self == Self::Giant));
        part.stream = (self == Self::Stream).then_some(part.stream.unwrap_or(0));
    }
}

/// Puts `stream` in the place of one that has no part, and returns that place.
fn place_stream(pattern: &mut Pattern, stream: Stream) -> usize {
    let is_used = |place: &usize| pattern.parts.iter().any(|part| part.stream == Some(*place));
    let place =
        (0..pattern.streams.len()).find(|place| !is_used(place)).unwrap_or(pattern.streams.len());
    pattern.streams.resize(pattern.streams.len().max(place + 1), stream);
    pattern.streams[place] = stream;
    place
}

impl Bounds {
    pub fn queue(&self, random: &mut Random) -> usize {
        1 + random.below(self.queues.min(FEW_PARTS))
    }

    /// A bound of the class, one that ties with another part in size over weight, or any.
    pub fn weight(&self, part: &Part, pattern: &Pattern, random: &mut Random) -> Amount {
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
        Amount::fixed(steps.saturating_mul(STEP).clamp(UNIT, self.weight))
    }

    /// Gives a queue another share of the longest setup.
    pub fn change_share(&self, pattern: &mut Pattern, random: &mut Random) {
        let any = self.least_share + random.below(SHARES - self.least_share + 1);
        let share = *random.pick(&[self.least_share, self.least_share, SHARES, any]);
        pattern.setup_shares.resize(self.queues, 1.0);
        pattern.setup_shares[self.queue(random) - 1] = share as f64 / SHARES as f64;
    }

    pub fn part(&self, shape: Shape, pattern: &Pattern, random: &mut Random) -> Part {
        let (setup, span) = (pattern.setup.fixed, (UNIT + pattern.setup.fixed) as f64);
        // A policy is mostly indifferent at equal sizes, and at sizes that are a setup apart.
        let size = match random.below(if shape == Shape::Stream { 12 } else { 7 }) {
            0 | 1 => UNIT + (random.share() * span) as i64 / STEP * STEP,
            2 => UNIT + 1,
            4 | 5 if !self.has_giants => self.size,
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

    /// Adds so many parts of one shape, if there is room. Those of the `stream` often differ only in their queues.
    fn add_parts(
        &self,
        pattern: &mut Pattern,
        (shape, count): (Shape, usize),
        stream: usize,
        random: &mut Random,
    ) {
        for place in 0..count.min(FEW_PARTS.saturating_sub(pattern.parts.len())) {
            let mut part = self.part(shape, pattern, random);
            part.stream = part.stream.and(Some(stream));
            if let Some(twin) = pattern
                .parts
                .last()
                .filter(|_| shape == Shape::Stream && place > 0 && random.percent(50))
            {
                part.size = twin.size;
            }
            pattern.parts.push(part);
        }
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
            self.add_parts(&mut pattern, (shape, count), 0, random);
        }
        // With flow time, one job can hold up all the others.
        while self.has_ranks && pattern.parts.len() < FEW_PARTS && random.percent(50) {
            pattern.parts.insert(0, self.part(Shape::Single, &pattern, random));
        }
        self.time_as_a_lap(&mut pattern, 0, random);
        if random.percent(15) {
            self.add_stream(&mut pattern, random);
        } else if random.percent(10) {
            self.add_part(&mut pattern, random);
        }
        for part in pattern.parts.iter_mut().filter(|_| self.has_ranks) {
            part.rank =
                if part.stream.is_some() { 1 + random.below(2) } else { 3 * random.below(2) };
        }
        pattern
    }

    /// Times a stream by a server that goes from each of its parts to the next, and perhaps serves a
    /// job of a crowd on its way.
    pub fn time_as_a_lap(&self, pattern: &mut Pattern, stream: usize, random: &mut Random) {
        let last = pattern.parts.iter().rfind(|part| part.stream == Some(stream));
        let (mut at, delay) = (last.map_or(0, |part| part.queue), random.below(3) as f64);
        let ticks = *random.pick(&[0, 0, 0, -1, 1]);
        let has_burst = pattern
            .parts
            .iter()
            .filter_map(|part| part.stream)
            .any(|other| other != stream && pattern.streams[other].period == Recipe::default());
        let of_a_crowd = if random.percent(30) { 2 + random.below(6) as i16 } else { 1 };
        let (mut lap, is_staggered) = (Recipe::default(), random.percent(70));
        for (index, part) in pattern.parts.iter_mut().enumerate() {
            let is_own = part.stream == Some(stream);
            if !(is_own || part.count.grows() && random.percent(25)) {
                continue;
            }
            if std::mem::replace(&mut at, part.queue) != part.queue {
                lap.setups += pattern.setup_shares.get(at - 1).unwrap_or(&1.0);
            }
            lap.jobs[index] = if is_own { part.count.fixed as i16 } else { of_a_crowd };
            if is_own {
                let so_far = if is_staggered { lap } else { Recipe::default() };
                part.release = Recipe { setups: so_far.setups + delay, ticks, ..so_far };
            }
        }
        if random.percent(25) {
            lap.setups = self.queue(random).saturating_sub(random.below(2)) as f64;
        }
        pattern.streams[stream].period = lap;
        // All its batches may also arrive at once, in turn. That is likelier where another stream's do.
        if random.percent(if has_burst { 60 } else { 15 }) {
            pattern.streams[stream].period = Recipe::default();
            let own = pattern.parts.iter_mut().filter(|part| part.stream == Some(stream));
            own.for_each(|part| part.release = Recipe::default());
        }
    }

    /// Adds a stream of new parts or of another stream's, beside that stream or after it, if there is room.
    fn add_stream(&self, pattern: &mut Pattern, random: &mut Random) {
        let in_streams =
            (0..pattern.parts.len()).filter(|part| pattern.parts[*part].stream.is_some());
        let in_streams: Vec<usize> = in_streams.collect();
        if in_streams.is_empty() || pattern.parts.len() >= FEW_PARTS {
            return;
        }
        let model = *random.pick(&in_streams);
        let old = pattern.parts[model].stream;
        let mut stream = pattern.streams[old.unwrap_or(0)];
        stream.repeat.proportion = (stream.repeat.proportion * random.log_uniform(0.2, 2.0))
            .clamp(PROPORTIONS.0, PROPORTIONS.1);
        let new = place_stream(pattern, stream);
        let first = pattern.parts.len();
        if random.percent(35) {
            let own =
                pattern.parts.iter().filter(|part| part.stream == old).take(FEW_PARTS - first);
            pattern
                .parts
                .extend(Vec::from_iter(own.map(|part| Part { stream: Some(new), ..*part })));
        } else {
            self.add_parts(pattern, (Shape::Stream, 1 + random.below(3).min(1)), new, random);
        }
        let old = &mut pattern.streams[old.unwrap_or(0)].start;
        match random.below(5) {
            0 => old.ticks += 1,
            1 => (old.shares[first], old.ticks) = (1.0, old.ticks + 1),
            2 | 3 => pattern.streams[new].start.shares[model] += 1.0,
            _ => {}
        }
        self.time_as_a_lap(pattern, new, random);
    }

    /// Deals the jobs of a crowd to two queues in turn.
    fn deal(&self, pattern: &mut Pattern, crowd: usize, random: &mut Random) {
        let Part { count, release: start, .. } = pattern.parts[crowd];
        let repeat = Amount { proportion: count.proportion / 2.0, ..count };
        let stream =
            Some(place_stream(pattern, Stream { repeat, start, period: Recipe::default() }));
        let dealt = Part {
            stream,
            count: Amount::fixed(1),
            release: Recipe::default(),
            ..pattern.parts[crowd]
        };
        pattern.parts[crowd] = dealt;
        pattern.parts.push(Part { queue: self.queue(random), ..dealt });
    }

    /// Adds a stream, a batch of the first stream, or some small crowds or single batches, if there is room.
    /// Those may come when another part ends.
    pub fn add_part(&self, pattern: &mut Pattern, random: &mut Random) {
        if random.percent(30) {
            return self.add_stream(pattern, random);
        }
        let shape =
            *random.pick(&[Shape::Crowd, Shape::Crowd, Shape::Crowd, Shape::Single, Shape::Stream]);
        let (first, is_late) = (pattern.parts.len(), shape != Shape::Stream && random.percent(50));
        let model = random.below(first);
        if pattern.parts[model].count.grows() && first < FEW_PARTS && random.percent(20) {
            return self.deal(pattern, model, random);
        }
        let Part { release, stream, .. } = pattern.parts[model];
        let mut end = stream.map_or(release, |stream| pattern.streams[stream].start);
        end.shares[model] += 1.0;
        self.add_parts(pattern, (shape, 1 + usize::from(is_late && random.percent(50))), 0, random);
        let queue = self.queue(random);
        for new in &mut pattern.parts[first..] {
            new.count.proportion /= if is_late { 1.0 } else { 3.0 };
            if is_late {
                new.release = end;
                new.queue =
                    if self.has_queue_weights || random.percent(50) { new.queue } else { queue };
            }
        }
    }
}
