//! One attempt at a higher limit: anneal on short members, and lengthen only what is promising.

use pollhunt_family::pattern::Pattern;

use super::Ranked;
use super::moves::Bounds;
use super::score::Scorer;
use crate::random::{Random, log_between};

/// One annealing of an episode.
#[derive(Clone, Copy)]
struct Stage {
    /// Of the smaller member.
    jobs: f64,
    /// At its start.
    heat: f64,
    work: u64,
    /// The share of the leader's limit that a pattern needs to get here.
    entry: f64,
}

/// The first is brief, as many short episodes find more than a few long ones.
const STAGES: [Stage; 3] = [
    Stage { jobs: 48.0, heat: 0.02, work: 35_000, entry: 0.0 },
    Stage { jobs: 96.0, heat: 0.004, work: 45_000, entry: 0.9 },
    Stage { jobs: 384.0, heat: 0.001, work: 130_000, entry: 0.98 },
];
/// The heat at the end of a stage, as a share of that at its start.
const COOLING: f64 = 0.02;
/// The least and the most work that goes into drawing a start. Annealing seldom finds the timing that a
/// draw has missed, so many draws on tiny members pay.
const DRAWING: (f64, f64) = (15_000.0, 120_000.0);
const DRAWN_JOBS: f64 = 18.0;
/// Of 100 episodes, so many start from the leader. Half of those give it another part.
const FROM_LEADER: usize = 35;

pub(super) struct Episodes<'a> {
    pub bounds: Bounds,
    pub scorer: Scorer<'a>,
    /// The evaluations of a full turn.
    pub length: u64,
}

impl Episodes<'_> {
    /// A pattern that beats the `leader`, if one is found.
    pub fn run(&mut self, leader: Option<&Ranked>, random: &mut Random) -> Option<Ranked> {
        let to_beat = leader.map_or(0.0, |leader| leader.score);
        let (mut best, skipped) = match leader.filter(|_| random.percent(FROM_LEADER)) {
            Some(leader) if random.percent(50) => (leader.clone(), random.below(STAGES.len())),
            Some(leader) => {
                let mut grown = leader.clone();
                self.bounds.add_part(&mut grown.pattern, random);
                (grown, 0)
            }
            None => (self.drawn(random), 0),
        };
        let longest = self.scorer.ranking_jobs;
        for stage in STAGES.into_iter().skip(skipped).filter(|stage| stage.jobs < longest) {
            if best.score < stage.entry * to_beat {
                return None;
            }
            best = self.annealed(best.pattern, stage, random);
        }
        best.score = self.scorer.score(&best.pattern, longest, to_beat);
        Some(best).filter(|best| best.score > to_beat)
    }

    /// The last evaluations of a turn are kept for the start of each stage, and for the ranking.
    pub fn may_go_on(&self) -> bool {
        !self.scorer.is_spent() && self.scorer.evaluations + (STAGES.len() as u64) + 1 < self.length
    }

    /// The best of some random patterns. A third of the turn's remaining evaluations stay for annealing.
    fn drawn(&mut self, random: &mut Random) -> Ranked {
        let mut best = Ranked { score: 0.0, pattern: self.bounds.random(random) };
        let work = random.log_uniform(DRAWING.0, DRAWING.1) as u64;
        let end = self.scorer.work + work;
        let last = (self.scorer.evaluations + 2 * self.length) / 3;
        while self.scorer.work < end && self.scorer.evaluations < last && self.may_go_on() {
            let pattern = self.bounds.random(random);
            let score = self.scorer.score(&pattern, DRAWN_JOBS, best.score);
            if score > best.score {
                best = Ranked { score, pattern };
            }
        }
        best
    }

    fn annealed(&mut self, pattern: Pattern, stage: Stage, random: &mut Random) -> Ranked {
        let (Stage { jobs, heat, work, .. }, began) = (stage, self.scorer.work);
        let mut walker = Ranked { score: self.scorer.score(&pattern, jobs, 0.0), pattern };
        let (mut best, mut child) = (walker.clone(), walker.pattern.clone());
        while self.scorer.work - began < work && self.may_go_on() {
            child.clone_from(&walker.pattern);
            for _ in 0..1 + random.below(3) / 2 {
                self.bounds.change(&mut child, random);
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
            let score = self.scorer.score(&child, jobs, least);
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
