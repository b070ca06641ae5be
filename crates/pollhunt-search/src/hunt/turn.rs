//! An island's turn at patterns.

use pollhunt_family::pattern::Pattern;
use pollhunt_sim::{Error, Policy};

use super::bounds::Bounds;
use super::growth::Reach;
use super::hunter::Hunter;
use super::{Aim, Finds, GAIN, Hunt, Ranked, score_of};
use crate::island::{Report, Round};
use crate::problem::Problem;
use crate::random::Random;

/// Each step in lengthening a pattern gets this part of its turn's work.
const STEPS_IN_A_TURN: u64 = 6;
/// The jobs of a pattern that is handed from one aim to the other, or drawn to be lengthened.
const FEW_JOBS: f64 = 24.0;
const DRAWS: usize = 50;
/// The work of reading a candidate as a pattern, for each batch and each decision. It is done in fractions.
const READING: (u64, u64) = (200, 20);

impl Hunt {
    /// Some episodes with one aim, of at most so many evaluations.
    pub fn take_turn<P: Policy>(
        &self,
        problem: &Problem<P>,
        round: &Round,
        (aim, evaluations): (Aim, u64),
        random: &mut Random,
    ) -> Result<Report, Error> {
        let (plan, mut patterns) = (&round.plan, Finds::default());
        let mut hunter = Hunter::new(problem, aim, plan.work);
        (hunter.length, hunter.scorer.most_evaluations) = (plan.length, evaluations);
        let work = plan.work_of(aim);
        let gain = 1.0 + problem.options.simplify.to_f64().max(1e-6);
        let reach = Reach { size: plan.affordable, effort: work / STEPS_IN_A_TURN, gain };
        let (examined, then) = self.limits.examined;
        let is_rising =
            plan.work <= then + then / 2 || self.limits.score() > GAIN * examined.max(plan.ratio);
        while hunter.scorer.work < work && hunter.may_go_on() {
            if aim == Aim::Limit {
                let leader = patterns.limit.as_ref().or(self.limits.leader.as_ref());
                patterns.limit = hunter.seek_limit(leader, is_rising, random).or(patterns.limit);
            } else {
                let leader = patterns.longest.as_ref().or(self.longest.leader.as_ref());
                let seeds = self.seeds(problem, round, leader, &mut hunter.scorer.work, random);
                let to_beat = score_of(leader).max(round.to_beat);
                let found = hunter.seek_ratio(seeds, reach, to_beat.max(plan.ratio), random);
                patterns.longest = found.filter(|found| found.score > to_beat).or(patterns.longest);
            }
        }
        if let Some((pattern, n)) = &hunter.scorer.failure {
            problem.confirm_failure(&pattern.instance(problem.space.queues, *n))?;
        }
        let mut work = hunter.scorer.work;
        // A lengthened pattern knows what grows, and may have the highest limit too.
        if let Some(Ranked { pattern, .. }) =
            patterns.longest.as_ref().filter(|_| Self::seeks_limits(problem))
        {
            let mut hunter = Hunter::new(problem, Aim::Limit, plan.work);
            let small = pattern.scale_for(FEW_JOBS).map(|scale| pattern.scaled(scale));
            patterns.limit =
                hunter.best_of(small, hunter.scorer.ranking_jobs as u64).map(|(best, _)| best);
            work += hunter.scorer.work;
        }
        Ok(Report {
            evaluations: hunter.scorer.evaluations.max(1),
            work,
            patterns,
            ..Report::default()
        })
    }

    /// Where a pattern to lengthen comes from: either leader, chance, or a candidate.
    fn seeds<P: Policy>(
        &self,
        problem: &Problem<P>,
        round: &Round,
        longest: Option<&Ranked>,
        work: &mut u64,
        random: &mut Random,
    ) -> Vec<Pattern> {
        let parent = round.archive.select(random, |_| true);
        match (random.below(100), longest, &self.limits.leader, parent) {
            (..30, Some(longest), ..) => vec![longest.pattern.clone()],
            (30..50, _, Some(leader), _) => {
                vec![leader.pattern.rounded(random.log_uniform(FEW_JOBS, 200.0))]
            }
            (65.., .., Some(parent)) => {
                let candidate = &parent.candidate;
                *work +=
                    READING.0 * candidate.jobs.len() as u64 + READING.1 * parent.tier.most_work();
                let schedule = (&problem.space.instance(candidate), &candidate.runs()[..]);
                Pattern::readings(schedule, (problem.policy, problem.baseline.rival())).0
            }
            _ => {
                let bounds = Bounds::of(problem, Aim::Limit);
                *work += DRAWS as u64;
                (0..DRAWS).map(|_| bounds.random(random).rounded(FEW_JOBS)).collect()
            }
        }
    }
}
