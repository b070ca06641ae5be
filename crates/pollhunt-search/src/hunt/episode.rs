//! One attempt at a higher limit: anneal on short members, and lengthen only what is promising.

use pollhunt_family::pattern::Pattern;

use super::bounds::Bounds;
use super::hunter::Hunter;
use super::{Ranked, score_of};
use crate::random::Random;

/// One annealing of an episode.
#[derive(Clone, Copy)]
struct Stage {
    /// Of the smaller member.
    jobs: u64,
    /// At its start.
    heat: f64,
    work: u64,
    /// The share of the leader's limit that a pattern needs to get here.
    entry: f64,
}

pub(super) const FIRST_JOBS: u64 = 48;
/// The first is brief, as many short episodes find more than a few long ones.
const STAGES: [Stage; 3] = [
    Stage { jobs: FIRST_JOBS, heat: 0.02, work: 35_000, entry: 0.0 },
    Stage { jobs: 96, heat: 0.004, work: 45_000, entry: 0.9 },
    Stage { jobs: 384, heat: 0.001, work: 130_000, entry: 0.98 },
];
/// The least and the most work that goes into drawing a start, and into drawing more parts. Annealing
/// seldom finds the timing that a draw has missed, so many draws on tiny members pay.
const DRAWING: (f64, f64) = (15_000.0, 120_000.0);
const EXTENDING: (f64, f64) = (500.0, 30_000.0);
const DRAWN_JOBS: u64 = 18;
/// With this share of the leader's limit, a pattern may be the first phase of a better one.
const PROMISING: f64 = 0.8;
/// With this share, it often gets so many times the work of a later stage.
const CLOSE: (f64, u64) = (0.995, 4);

impl Hunter<'_> {
    /// A pattern that beats the `leader`, if one is found. More episodes start from one that `is_rising`.
    pub fn seek_limit(
        &mut self,
        leader: Option<&Ranked>,
        is_rising: bool,
        random: &mut Random,
    ) -> Option<Ranked> {
        let to_beat = score_of(leader);
        let (mut best, skipped) =
            match leader.filter(|_| random.percent(if is_rising { 60 } else { 25 })) {
                Some(leader) if random.percent(50) => (leader.clone(), random.below(STAGES.len())),
                Some(leader) => (self.extended(&leader.pattern, random)?, 0),
                None => (self.drawn(Bounds::random, DRAWING, random)?, 0),
            };
        let longest = self.scorer.ranking_jobs as u64;
        for stage in STAGES.into_iter().skip(skipped).filter(|stage| stage.jobs < longest) {
            if best.score < stage.entry * to_beat {
                return None;
            }
            let is_first = stage.jobs == FIRST_JOBS;
            let is_close = !is_first && best.score > CLOSE.0 * to_beat && random.percent(60);
            let work = stage.work * if is_close { CLOSE.1 } else { 1 };
            best = self.through(Stage { work, ..stage }, best.pattern, random);
            while is_first && best.score > PROMISING * to_beat && random.percent(60) {
                let longer = self
                    .extended(&best.pattern, random)
                    .map(|longer| self.through(stage, longer.pattern, random));
                let Some(longer) = longer.filter(|longer| longer.score > best.score) else { break };
                best = longer;
            }
        }
        self.ranked(best.pattern, longest, to_beat)
    }

    fn through(&mut self, stage: Stage, mut pattern: Pattern, random: &mut Random) -> Ranked {
        let score = self.score(&mut pattern, stage.jobs, 0.0);
        self.annealed(Ranked { score, pattern }, stage.jobs, (stage.heat, stage.work), random)
    }

    /// The best of some ways to give it more parts.
    fn extended(&mut self, pattern: &Pattern, random: &mut Random) -> Option<Ranked> {
        self.drawn(
            |bounds, random| pattern.with(|own| bounds.add_part(own, random)),
            EXTENDING,
            random,
        )
    }

    /// The best of some draws. A third of the turn's remaining evaluations stay for annealing.
    fn drawn(
        &mut self,
        draw: impl Fn(&Bounds, &mut Random) -> Pattern,
        work: (f64, f64),
        random: &mut Random,
    ) -> Option<Ranked> {
        let (mut best, end) = (None, self.scorer.work + random.log_uniform(work.0, work.1) as u64);
        let last = (self.scorer.evaluations + 2 * self.length) / 3;
        while self.scorer.work < end && self.scorer.evaluations < last && self.may_go_on() {
            let pattern = draw(&self.bounds, random);
            self.scorer.work += 1;
            if self.bounds.hold(&pattern) {
                best = self.ranked(pattern, DRAWN_JOBS, score_of(best.as_ref())).or(best);
            }
        }
        best
    }
}
