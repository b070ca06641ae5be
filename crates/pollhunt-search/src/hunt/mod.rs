//! The hunt for long worst cases, which works on patterns.
//!
//! One job already gives the ratio 2 to a policy that holds jobs back. A worse pattern scores below
//! that until it has been repeated hundreds of times, so annealing on ratios drops it. So some turns
//! score a pattern by its limit instead. Others lengthen a pattern for the highest ratio of one member.

mod bounds;
mod draw;
mod episode;
mod examine;
mod growth;
mod hunter;
mod member;
mod moves;
mod score;
#[cfg(test)]
mod tests;
mod turn;

use pollhunt_family::pattern::Pattern;
use pollhunt_sim::Policy;

use self::bounds::Bounds;
pub(crate) use self::examine::{Catch, News, proved};
use self::growth::Reach;
use self::hunter::Hunter;
use crate::best_found::Finalist;
use crate::problem::Problem;
use crate::random::Random;

/// With fewer batches, the user has asked for short instances, and none could show a limit.
const FEWEST_BATCHES: usize = 100;
/// A ratio has risen, or a limit is news, if it gains this factor.
const GAIN: f64 = 1.0005;

/// What a pattern is scored by.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(crate) enum Aim {
    Limit,
    /// That of its first member.
    Ratio,
}

#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Ranked {
    pub score: f64,
    pub pattern: Pattern,
}

/// The best pattern for one aim.
#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Lead {
    /// The best when the round began, and the best of its turns so far if that is better.
    pub leader: Option<Ranked>,
    pub challenger: Option<Ranked>,
    /// The leader's score and the search's work when it was last examined.
    pub examined: (f64, u64),
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Hunt {
    pub limits: Lead,
    pub longest: Lead,
    /// The file of the family with the highest proved limit, or else of one that is not proved.
    pub family: Option<String>,
    pub limit: f64,
    /// Whether the worst instance is the member that shows the limit.
    pub is_ahead: bool,
    /// The best candidate's score when it last rose, and the search's work then.
    pub rose: (f64, u64),
}

/// The patterns of a turn that beat the leaders.
#[derive(Debug, Default)]
pub(crate) struct Finds {
    limit: Option<Ranked>,
    longest: Option<Ranked>,
}

fn score_of(ranked: Option<&Ranked>) -> f64 {
    ranked.map_or(0.0, |ranked| ranked.score)
}

impl Lead {
    /// The leader's, or 0.
    pub fn score(&self) -> f64 {
        score_of(self.leader.as_ref())
    }

    pub fn best(&self) -> Option<&Ranked> {
        self.challenger.as_ref().or(self.leader.as_ref())
    }

    fn offer(&mut self, found: Option<Ranked>) {
        let to_beat = score_of(self.best());
        self.challenger = found.filter(|found| found.score > to_beat).or(self.challenger.take());
    }

    fn end_round(&mut self) {
        self.leader = self.challenger.take().or(self.leader.take());
    }
}

impl Hunt {
    pub fn fits<P>(&self, problem: &Problem<P>) -> bool {
        [(&self.limits, Aim::Limit), (&self.longest, Aim::Ratio)].into_iter().all(|(lead, aim)| {
            let bounds = Bounds::of(problem, aim);
            lead.leader.iter().chain(&lead.challenger).all(|Ranked { pattern, .. }| {
                bounds.hold(pattern)
                    && (aim == Aim::Limit
                        || pattern.batches(problem.space.max_count)
                            <= problem.space.max_batches as u64)
            })
        })
    }

    /// Whether the user allows instances that are long enough to show a limit.
    pub fn seeks_limits<P>(problem: &Problem<P>) -> bool {
        problem.space.max_batches >= FEWEST_BATCHES
    }

    /// Takes up the patterns that are like the instance of `finalist`, where they beat the leaders.
    /// It returns whether the instance is regular enough for any.
    pub fn learn_from<P: Policy>(&mut self, problem: &Problem<P>, finalist: &Finalist) -> bool {
        let schedule = (&finalist.instance, &finalist.offline[..]);
        let (readings, _) = Pattern::readings(schedule, (problem.policy, problem.baseline.rival()));
        let mut hunter = Hunter::new(problem, Aim::Limit, 0);
        let guesses = Pattern::guesses(&readings, &problem.class)
            .into_iter()
            .filter(|_| Self::seeks_limits(problem));
        let limit = hunter.best_of(guesses, hunter.scorer.ranking_jobs as u64);
        let longest = Hunter::new(problem, Aim::Ratio, u64::MAX).best_of(readings, u64::MAX);
        let is_regular = longest.is_some();
        for (lead, found) in [(&mut self.limits, limit), (&mut self.longest, longest)] {
            let to_beat = score_of(lead.best());
            if let Some((better, _)) = found.filter(|(found, _)| found.score > to_beat) {
                (lead.leader, lead.challenger) = (Some(better), None);
            }
        }
        is_regular
    }

    /// The ratio of a longer member of the longest pattern, where `problem` allows a higher one.
    pub fn lengthened<P: Policy>(
        &self,
        problem: &Problem<P>,
        gain: f64,
        random: &mut Random,
    ) -> Option<f64> {
        let reach = Reach { size: u64::MAX, effort: 100_000, gain };
        let longer = Hunter::new(problem, Aim::Ratio, u64::MAX).lengthened(
            self.longest.best()?,
            reach,
            random,
        );
        longer.map(|(longer, _)| longer.score)
    }

    pub fn offer(&mut self, Finds { limit, longest }: Finds) {
        self.limits.offer(limit);
        self.longest.offer(longest);
    }

    /// `ratio` is the score of the best candidate.
    pub fn end_round(&mut self, work: u64, ratio: f64) {
        self.limits.end_round();
        self.longest.end_round();
        if ratio > GAIN * self.rose.0 {
            self.rose = (ratio, work);
        }
    }
}
