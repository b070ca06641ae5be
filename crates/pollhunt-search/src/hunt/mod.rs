//! The hunt for limits.
//!
//! One job already gives the ratio 2 to a policy that holds jobs back. A worse pattern scores below
//! that until it has been repeated hundreds of times, so annealing on ratios drops it. Here a
//! pattern is scored by its limit instead, and only the best is written out at length.

mod episode;
mod member;
mod moves;
mod score;
#[cfg(test)]
mod tests;

use pollhunt_family::internal::{Construction, Order};
use pollhunt_family::pattern::Pattern;
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Bound, Error, Policy, Rational};

use self::episode::Episodes;
use self::moves::Bounds;
use self::score::Scorer;
use crate::best_found::Finalist;
use crate::candidate::Scored;
use crate::problem::Problem;
use crate::random::Random;

/// With fewer batches, the user has asked for short instances.
const FEWEST_BATCHES: usize = 100;
/// Earlier rounds go to short instances alone, and have turns that are too short for an episode.
const FIRST_ROUND: u64 = 4;
/// A ratio has risen, or a limit is news, if it gains this factor.
const GAIN: f64 = 1.0005;
/// The hunt gets at least half of the turns while its leader is this many times the best candidate.
const LEAD: f64 = 1.03;
/// It gets the fewest while its leader is below this share of the best candidate.
const LAG: f64 = 0.75;
/// Its share rises once the work has grown by each of these factors since the best candidate last rose.
const STALLS: [f64; 3] = [1.5, 2.5, 6.0];
/// A best of several batches may yet be passed by another short one. So it gets these factors, and at
/// least this much work.
const STALLS_OF_SEVERAL: ([f64; 2], u64) = ([1.5, 6.0], 10_000_000);
/// A turn begins episodes until it has done this much work for each evaluation of its length.
const WORK_PER_EVALUATION: u64 = 60;
/// Between two examinations of the leader, the search does this much work, and a slow one this much.
/// Early on, it need only double its work.
const EXAMINATION: (u64, u64) = (16_000_000, 2_000_000);
/// A member may have so many batches at once, and then one more for so much work of the search.
const MEMBER_BATCHES: (u64, u64) = (20_000, 24_000);
/// If the leader cannot be proved, this share of its limit may go for simpler numbers.
const FOR_A_PROOF: f64 = 0.006;
/// Scores differ by about this share from one rounding of the proportions to the next.
const NOISE: f64 = 6e-4;
/// The most jobs of a family's first member.
const FINEST: f64 = 250.0;

/// A pattern, and what its limit seems to be.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Ranked {
    pub score: f64,
    pub pattern: Pattern,
}

#[derive(Debug, Clone, Default, PartialEq)]
pub(crate) struct Hunt {
    /// The best when the round began, and the best of its turns so far if that is better.
    pub leader: Option<Ranked>,
    pub challenger: Option<Ranked>,
    /// The leader's score and the search's work when it was last examined.
    pub examined: (f64, u64),
    /// The file of the family with the highest proved limit, or else of one that is not proved.
    pub family: Option<String>,
    pub limit: f64,
    /// Whether the worst instance is a pattern's member.
    pub is_ahead: bool,
    /// The best candidate's score when it last rose, and the search's work then.
    pub rose: (f64, u64),
}

/// What an examination makes of the leader.
#[derive(Default)]
pub(crate) struct Catch {
    pub member: Option<Finalist>,
    pub family: Option<CheckedFamily>,
}

impl Hunt {
    pub fn fits<P>(&self, problem: &Problem<P>) -> bool {
        let bounds = Bounds::of(problem);
        self.leader.iter().chain(&self.challenger).all(|ranked| bounds.hold(&ranked.pattern))
    }

    /// Whether the user allows instances that are long enough to show a limit.
    pub fn is_allowed<P>(problem: &Problem<P>) -> bool {
        problem.space.max_batches >= FEWEST_BATCHES
    }

    /// Of every 16 turns in this `round`, so many are the hunt's. The search has done so much `work`, and
    /// `best` is its best candidate.
    pub fn share<P: Policy>(
        &self,
        problem: &Problem<P>,
        round: u64,
        work: u64,
        best: Option<&Scored>,
    ) -> u64 {
        // A slow search may have only a few rounds.
        let (is_slow, Some(best)) = (problem.is_slow(), best) else { return 0 };
        if !Self::is_allowed(problem) || !(is_slow || round >= FIRST_ROUND) {
            return 0;
        }
        let lead = self.leader.as_ref().map_or(1.0, |leader| leader.score / best.score);
        let stalled = work as f64 / self.rose.1.max(1) as f64;
        let stalls = match best.candidate.length() {
            1 => &STALLS[..],
            _ if work - self.rose.1 >= STALLS_OF_SEVERAL.1 => &STALLS_OF_SEVERAL.0,
            _ => &[],
        };
        let steps = stalls.iter().filter(|stall| stalled >= **stall).count();
        let (least, most) = match () {
            () if lead > LEAD || is_slow => (2, 3),
            () if lead < LAG => (0, 0),
            () => (0, 3),
        };
        [1, 4, 8, 12][steps.clamp(least, most)]
    }

    /// Some episodes, of at most `evaluations` in a turn of `length`. It returns any pattern that
    /// beats the leader, the evaluations and the work.
    pub fn take_turn<P: Policy>(
        &self,
        problem: &Problem<P>,
        (length, evaluations): (u64, u64),
        random: &mut Random,
    ) -> (Option<Ranked>, u64, u64) {
        let (bounds, scorer) = (Bounds::of(problem), Scorer::new(problem, evaluations));
        let (mut episodes, mut found) = (Episodes { bounds, scorer, length }, None);
        while episodes.scorer.work < WORK_PER_EVALUATION * length && episodes.may_go_on() {
            found = episodes.run(found.as_ref().or(self.leader.as_ref()), random).or(found);
        }
        (found, episodes.scorer.evaluations, episodes.scorer.work)
    }

    /// Takes up the best pattern that is like the instance of `finalist`, if it beats the leader.
    pub fn learn_from<P: Policy>(&mut self, problem: &Problem<P>, finalist: &Finalist) {
        let (bounds, mut scorer) = (Bounds::of(problem), Scorer::new(problem, u64::MAX));
        let schedule = (&finalist.instance, &finalist.offline[..]);
        let (guesses, _) =
            Pattern::like(schedule, (problem.policy, problem.baseline.rival()), &problem.class);
        for pattern in guesses.into_iter().filter_map(|guess| bounds.adopt(guess)) {
            let to_beat = self.leader.as_ref().map_or(0.0, |leader| leader.score);
            let score = scorer.score(&pattern, scorer.ranking_jobs, to_beat);
            if score > to_beat {
                self.leader = Some(Ranked { score, pattern });
            }
        }
    }

    pub fn offer(&mut self, found: Option<Ranked>) {
        let to_beat = self.challenger.as_ref().map_or(0.0, |best| best.score);
        self.challenger = found.filter(|found| found.score > to_beat).or(self.challenger.take());
    }

    /// `ratio` is the score of the best candidate.
    pub fn end_round(&mut self, work: u64, ratio: f64) {
        self.leader = self.challenger.take().or(self.leader.take());
        if ratio > GAIN * self.rose.0 {
            self.rose = (ratio, work);
        }
    }

    /// The best pattern, if it has not been examined and may beat `ratio`, or if `work` allows a much longer member.
    fn news<P>(&self, problem: &Problem<P>, ratio: f64, work: u64) -> Option<&Ranked> {
        // Flow time is often unbounded, and a pattern's score is then only that of a short member.
        let ratio = if problem.space.is_flow() { self.limit } else { ratio };
        let best = self.challenger.as_ref().or(self.leader.as_ref());
        let [then, now] = [self.examined.1, work].map(|work| member_batches(problem, work));
        let may_lengthen =
            self.is_ahead && (now >= 2 * then || now > then && now == problem.space.max_batches);
        best.filter(|best| may_lengthen || best.score > GAIN * self.examined.0.max(ratio))
    }

    /// Whether to examine the leader now, when the search has done so much `work`.
    pub fn is_due<P: Policy>(&self, problem: &Problem<P>, ratio: f64, work: u64) -> bool {
        let wait = if problem.is_slow() { EXAMINATION.1 } else { EXAMINATION.0 };
        self.news(problem, ratio, work).is_some() && work - self.examined.1 >= wait.min(work / 2)
    }

    /// Writes out any news, in fractions and as a family. After a halt, that is worth nothing.
    pub fn examine<P: Policy>(
        &self,
        problem: &Problem<P>,
        ratio: f64,
        work: u64,
    ) -> Result<Catch, Error> {
        let Some(best) = self.news(problem, ratio, work).filter(|_| !problem.is_halted()) else {
            return Ok(Catch::default());
        };
        let tolerance = problem.options.simplify.to_f64().max(NOISE);
        let Some(pattern) = plain(&best.pattern, problem, tolerance) else {
            return Ok(Catch::default());
        };
        let member = || member::longest(&pattern, problem, member_batches(problem, work));
        let checked = |pattern: &Pattern| {
            let construction = pattern.construction(&Rational::ONE, Some(&problem.class))?;
            let order =
                problem.space.is_flow().then(|| pattern.order(&construction, pattern.turns()));
            proved(problem, construction, order)
        };
        let family = || {
            let first = checked(&pattern).filter(|_| !problem.is_halted())?;
            if first.limit().is_some() || !first.family().can_be_proved() {
                return Some(first);
            }
            let plainer = plain(&best.pattern, problem, FOR_A_PROOF).as_ref().and_then(checked);
            Some(plainer.filter(|plainer| plainer.limit().is_some()).unwrap_or(first))
        };
        let (member, family) = rayon::join(member, family);
        Ok(Catch { member: member?, family })
    }

    /// Whether `family` is better than the one that is kept. A proved one beats any other.
    pub fn is_beaten_by(&self, family: &CheckedFamily) -> bool {
        limit_of(family) > self.limit || self.limit == 0.0
    }

    /// Notes that the leader has been examined, with this `family`.
    pub fn keep(&mut self, family: Option<CheckedFamily>, work: u64) {
        self.examined = (self.leader.as_ref().map_or(0.0, |leader| leader.score), work);
        self.keep_if_better(family);
    }

    pub fn keep_if_better(&mut self, family: Option<CheckedFamily>) {
        if let Some(family) = family.filter(|family| self.is_beaten_by(family)) {
            (self.limit, self.family) = (limit_of(&family), Some(family.family().to_json()));
        }
    }

    /// The family that is kept, rechecked.
    pub fn family<P: Policy>(&self, problem: &Problem<P>) -> Option<CheckedFamily> {
        let mut family = Family::from_json(self.family.as_ref()?).ok()?;
        // A file holds no code of the user's own.
        family.policy = problem.named_policy()?;
        family.baseline = problem.baseline.clone();
        CheckedFamily::new(family).ok()
    }
}

/// The most batches of a member once the search has done so much `work`. A million take many seconds.
fn member_batches<P>(problem: &Problem<P>, work: u64) -> usize {
    problem.space.max_batches.min(MEMBER_BATCHES.0.max(work / MEMBER_BATCHES.1) as usize)
}

/// The family with these formulas, proved if it can be. `None` if it leaves the class, or the policy
/// is written in Rust.
pub(crate) fn proved<P: Policy>(
    problem: &Problem<P>,
    construction: Construction,
    order: Option<Order>,
) -> Option<CheckedFamily> {
    let (policy, baseline) = (problem.named_policy()?, problem.baseline.clone());
    let mut family = Family::of(policy, baseline, problem.class.clone(), construction);
    family.order = order.unwrap_or_default();
    family.with_closed_forms(&[]).ok()
}

/// A short form of `pattern` with whole proportions, which gives up about the share `tolerance` of its limit.
fn plain<P: Policy>(pattern: &Pattern, problem: &Problem<P>, tolerance: f64) -> Option<Pattern> {
    let (bounds, mut scorer) = (Bounds::of(problem), Scorer::new(problem, u64::MAX));
    let roundings = pattern.roundings(FINEST.min(scorer.ranking_jobs)).into_iter();
    let scored = roundings.map(|whole| (scorer.score_whole(&whole, 0.0), whole));
    let (score, best) =
        scored.filter(|(score, _)| *score > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // So few jobs cannot show whether ticks would add up.
    let is_safe = |other: &Pattern| other.tick_power == pattern.tick_power && bounds.admit(other);
    Some(best.plain(|other| {
        is_safe(other) && scorer.score_whole(other, (1.0 - tolerance) * score) > 0.0
    }))
}

/// 0 if it is not proved.
fn limit_of(family: &CheckedFamily) -> f64 {
    family.limit().map_or(0.0, |limit| match limit {
        Bound::Finite(limit) => limit.to_f64(),
        Bound::Infinite => f64::MAX,
    })
}
