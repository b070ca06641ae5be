//! One attempt at a higher ratio: lengthen a pattern step by step, as far as the settings allow.
//!
//! As its repeats rise, some counts, sizes, weights and times must grow with them, and others must not.
//! Nothing tells which, so each step tries several guesses.

use pollhunt_family::pattern::{Growing, Pattern, UNIT};

use super::Ranked;
use super::hunter::Hunter;
use crate::random::Random;
use crate::work::OVERHEAD;

/// The factor on n of one step, and of a shorter one.
const STEPS: [f64; 2] = [4.0, 1.5];
/// The batches that a member may have before its first step.
const FIRST_SIZE: u64 = 128;
/// The fewest and the most guesses in a step.
const GUESSES: (usize, usize) = (3, 12);
/// About the most that are tried between two steps.
const MOST_CHANGES: u64 = 400;
/// Gains that shrink by this factor add up to a limit, which must be this share of the best ratio.
const SHRINKING: f64 = 0.7;
const HOPEFUL: f64 = 0.99;
/// A size, a setup or a weight may grow if its bound is at least this.
const ROOM: i64 = 12 * UNIT;

/// How far a pattern may be lengthened.
#[derive(Clone, Copy)]
pub(super) struct Reach {
    /// The most batches to simulate.
    pub size: u64,
    /// The work to spend on each step.
    pub effort: u64,
    /// A step must raise the ratio by this factor.
    pub gain: f64,
}

impl Hunter<'_> {
    /// The best of some patterns from elsewhere, and the size that leaves it some room.
    pub fn best_of(
        &mut self,
        seeds: impl IntoIterator<Item = Pattern>,
        most: u64,
    ) -> Option<(Ranked, u64)> {
        seeds.into_iter().fold(None, |best: Option<(Ranked, u64)>, seed| {
            let least = best.as_ref().map_or(0.0, |(best, _)| best.score);
            let better = self.bounds.adopt(seed).and_then(|seed| self.ranked(seed, most, least));
            better
                .map(|better| (better, (2 * self.scorer.simulation).max(FIRST_SIZE).min(most)))
                .or(best)
        })
    }

    /// The best of `seeds`, lengthened for as long as it gains and may come to pass the `bar`.
    pub fn seek_ratio(
        &mut self,
        seeds: Vec<Pattern>,
        reach: Reach,
        bar: f64,
        random: &mut Random,
    ) -> Option<Ranked> {
        let (best, mut size) = self.best_of(seeds, reach.size)?;
        let (mut best, mut last_gain) = (self.reordered(best, size, reach.effort / 2), 0.0);
        loop {
            let heat = random.log_uniform(1e-4, 0.03);
            let work = reach.effort.min(MOST_CHANGES * (OVERHEAD + size));
            best = self.annealed(best, size, (heat, work), random);
            let next = Reach { size: reach.size.min(STEPS[0] as u64 * size), ..reach };
            let Some((longer, simulation)) = self.lengthened(&best, next, random) else {
                return Some(best);
            };
            let gain = longer.score - best.score;
            // Once the gains shrink, they mostly go on doing so by the same factor.
            let to_come = gain * gain / (last_gain - gain);
            if gain < SHRINKING * last_gain && longer.score + to_come < HOPEFUL * bar {
                return None;
            }
            (best, last_gain, size) = (longer, gain, next.size.min(size.max(2 * simulation)));
        }
    }

    /// The best of some guesses at what grows, if it gains, and the work of its simulation.
    pub fn lengthened(
        &mut self,
        short: &Ranked,
        reach: Reach,
        random: &mut Random,
    ) -> Option<(Ranked, u64)> {
        let [sizes, setup, weights] =
            [self.bounds.size, self.bounds.setup, self.bounds.weight].map(|most| most >= ROOM);
        let mut guesses = short.pattern.settled().grown(Growing { sizes, setup, weights });
        let (mut best, began) = (None::<(Ranked, u64)>, self.scorer.work);
        for attempt in 0..GUESSES.1.min(1 + guesses.len()) {
            let guess = match attempt {
                0 => short.pattern.clone(),
                _ if attempt >= GUESSES.0 && self.scorer.work - began > reach.effort => break,
                _ => guesses.swap_remove(random.below(guesses.len())),
            };
            for step in STEPS {
                let least = best.as_ref().map_or(short.score * reach.gain, |(best, _)| best.score);
                let longer = self.ranked(guess.scaled(step), reach.size, least);
                best = longer.map(|longer| (longer, self.scorer.simulation)).or(best);
                // A policy that decides job by job may allow only the shorter step.
                if !self.scorer.was_cut_short {
                    break;
                }
            }
        }
        best
    }

    /// With each part at its best place in the offline order, as far as so much `work` goes.
    fn reordered(&mut self, mut best: Ranked, size: u64, work: u64) -> Ranked {
        let (parts, began) = (best.pattern.parts.len(), self.scorer.work);
        for (part, place) in (0..parts).flat_map(|part| (0..parts).map(move |place| (part, place)))
        {
            if self.scorer.work - began < work {
                let moved = best.pattern.with(|moved| moved.set_rank(part, place));
                best = self.ranked(moved, size, best.score).unwrap_or(best);
            }
        }
        best
    }
}
