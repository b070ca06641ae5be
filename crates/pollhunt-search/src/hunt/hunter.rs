//! Anneals patterns, for either aim.

use pollhunt_family::pattern::Pattern;
use pollhunt_sim::Policy;

use super::bounds::Bounds;
use super::member::most_batches;
use super::score::Scorer;
use super::{Aim, Ranked};
use crate::problem::Problem;
use crate::random::{Random, log_between};

/// The heat at the end of an annealing, as a share of that at its start.
const COOLING: f64 = 0.02;
/// The last evaluations of a turn are kept for the start of each stage, and for the ranking.
const SPARE_EVALUATIONS: u64 = 4;

pub(super) struct Hunter<'a> {
    pub bounds: Bounds,
    pub scorer: Scorer<'a>,
    /// The evaluations of a full turn.
    pub length: u64,
    /// Of a member, which has at most `max_count` jobs in each.
    most_batches: u64,
    max_count: u64,
}

impl<'a> Hunter<'a> {
    /// One with no limit on its evaluations, in a search that has done so much `work`.
    pub fn new<P: Policy>(problem: &'a Problem<P>, aim: Aim, work: u64) -> Self {
        Self {
            bounds: Bounds::of(problem, aim),
            scorer: Scorer::new(problem, u64::MAX),
            length: u64::MAX,
            most_batches: most_batches(problem, work),
            max_count: problem.space.max_count,
        }
    }

    pub fn may_go_on(&self) -> bool {
        !self.scorer.is_spent() && self.scorer.evaluations + SPARE_EVALUATIONS < self.length
    }

    /// Its score, or 0 if that is below `least`. For a limit, the smaller member has about `size` jobs.
    /// For a ratio, the pattern is shrunk until the settings allow it, and to at most `size` batches.
    pub fn score(&mut self, pattern: &mut Pattern, size: u64, least: f64) -> f64 {
        if self.bounds.aim == Aim::Limit {
            return self.scorer.limit(pattern, size as f64, least);
        }
        let fits = |pattern: &Pattern| {
            pattern.batches(self.max_count) <= self.most_batches
                && pattern.batches(u64::MAX) <= size
        };
        if !fits(pattern) {
            let (mut low, mut high) = (1e-4, 1.0);
            for _ in 0..14 {
                let middle = log_between(low, high, 0.5);
                *(if fits(&pattern.scaled(middle)) { &mut low } else { &mut high }) = middle;
            }
            *pattern = pattern.scaled(low);
        }
        self.bounds.clamp(pattern);
        self.scorer.work += 2;
        if fits(pattern) && self.bounds.hold(pattern) {
            self.scorer.ratio(pattern, size.saturating_mul(2), least)
        } else {
            0.0
        }
    }

    /// `None` unless its score is above `least`.
    pub fn ranked(&mut self, mut pattern: Pattern, size: u64, least: f64) -> Option<Ranked> {
        let score = self.score(&mut pattern, size, least);
        (score > least).then_some(Ranked { score, pattern })
    }

    /// The best that so much `work` finds, beginning with this `heat`.
    pub fn annealed(
        &mut self,
        mut walker: Ranked,
        size: u64,
        (heat, work): (f64, u64),
        random: &mut Random,
    ) -> Ranked {
        let (mut best, mut child, began) =
            (walker.clone(), walker.pattern.clone(), self.scorer.work);
        while self.scorer.work - began < work && self.may_go_on() {
            child.clone_from(&walker.pattern);
            for _ in 0..1 + random.below(3) / 2 {
                self.bounds.change(&mut child, size, random);
                self.bounds.clamp(&mut child);
                if !self.bounds.hold(&child) {
                    child.clone_from(&walker.pattern);
                }
            }
            self.scorer.work += 1;
            if child == walker.pattern {
                continue;
            }
            let done = (self.scorer.work - began) as f64 / work as f64;
            let heat = log_between(heat, COOLING * heat, done);
            let least = walker.score / (1.0 + heat * random.exponential());
            let score = self.score(&mut child, size, least);
            if score >= least {
                std::mem::swap(&mut walker.pattern, &mut child);
                walker.score = score;
                if score > best.score {
                    best.clone_from(&walker);
                }
            }
        }
        best
    }
}
