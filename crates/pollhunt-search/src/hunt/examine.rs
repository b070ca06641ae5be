//! Takes the leading patterns from ticks to fractions: to members, and to a proved family.

use pollhunt_family::internal::{Construction, Order};
use pollhunt_family::pattern::Pattern;
use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Bound, Error, Policy, Rational};

use super::hunter::Hunter;
use super::member::{best_n, most_batches, written};
use super::{Aim, GAIN, Hunt, Ranked, score_of};
use crate::best_found::Finalist;
use crate::problem::Problem;

/// Between two examinations of a limit, the search does this much work, and a slow one this much.
/// Early on, it need only double its work, down to an eighth of that wait.
const WAIT: (u64, u64) = (16_000_000, 2_000_000);
/// Before that of a ratio, it does this much for each batch.
const WAIT_PER_BATCH: u64 = 800;
/// A ratio is news if it gains this factor.
const SMALL_GAIN: f64 = 1.000_02;
/// The work to spend on simpler numbers for a member: so much, and this part of the search's, at most.
const SHORTENING: (u64, u64) = (1_000_000, 16);
/// If the leader cannot be proved, this share of its limit may go for simpler numbers.
const FOR_A_PROOF: f64 = 0.006;
/// Scores differ by about this share from one rounding of the proportions to the next.
const NOISE: f64 = 6e-4;
/// The most jobs of a family's first member.
const FINEST: f64 = 250.0;

/// The leaders that are to be examined.
#[derive(Clone, Copy)]
pub(crate) struct News<'a> {
    limit: Option<&'a Ranked>,
    longest: Option<&'a Ranked>,
    /// The highest ratio so far, and the search's work.
    ratio: f64,
    work: u64,
}

/// What an examination makes of them.
pub(crate) struct Catch {
    /// The member that shows the limit, and the one that was lengthened for its ratio.
    pub members: [Option<Finalist>; 2],
    pub family: Option<CheckedFamily>,
    /// The scores of the leaders that were examined.
    scores: [Option<f64>; 2],
}

impl News<'_> {
    pub fn is_empty(&self) -> bool {
        self.limit.is_none() && self.longest.is_none()
    }

    /// After a halt, the result is worth nothing.
    pub fn examine<P: Policy>(&self, problem: &Problem<P>) -> Result<Catch, Error> {
        let limit = self.limit.filter(|_| !problem.is_halted());
        let tolerance = problem.options.simplify.to_f64().max(NOISE);
        let pattern = limit.and_then(|best| plain(&best.pattern, problem, tolerance));
        let may_win = problem.space.is_flow() || score_of(limit) > GAIN * self.ratio;
        let of_limit = || {
            let pattern = pattern.as_ref().filter(|_| may_win)?;
            let n = best_n(pattern, problem, most_batches(problem, self.work))?;
            Some(written(pattern, n, problem))
        };
        let longest = || {
            let best = self.longest.filter(|_| !problem.is_halted())?;
            Some(written(&with_simple_member(best, problem, self.work), 1, problem))
        };
        let family = || family_of(pattern.as_ref()?, &limit?.pattern, problem);
        let ((first, second), family) = rayon::join(|| rayon::join(of_limit, longest), family);
        let members = [first.transpose()?.flatten(), second.transpose()?.flatten()];
        let scores = [self.limit, self.longest].map(|best| Some(best?.score));
        Ok(Catch { members, family, scores })
    }
}

impl Hunt {
    /// The leaders that have not been examined, and may beat both the best `candidate` and the highest
    /// `ratio`. Unless the search `is_over`, they wait until its `work` has earned an examination.
    pub fn news<P: Policy>(
        &self,
        problem: &Problem<P>,
        (candidate, ratio): (f64, f64),
        work: u64,
        is_over: bool,
    ) -> News<'_> {
        let is_due = |(_, then): (f64, u64), wait: u64| {
            is_over || work.saturating_sub(then) >= (work / 2).clamp(wait / 8, wait)
        };
        let (examined, ratio) = (self.limits.examined, ratio.max(candidate));
        let [then, now] = [examined.1, work].map(|work| most_batches(problem, work));
        let may_lengthen = self.is_ahead
            && (now >= 2 * then || now > then && now == problem.space.max_batches as u64);
        // Flow time is often unbounded, and a pattern's score is then only that of a short member.
        let to_beat =
            if problem.space.is_flow() { GAIN * self.limit } else { ratio.max(GAIN * candidate) };
        let limit = self.limits.best().filter(|best| {
            (may_lengthen || best.score > to_beat.max(GAIN * examined.0))
                && is_due(examined, if problem.is_slow() { WAIT.1 } else { WAIT.0 })
        });
        // The limit's own member goes first if it is likely to be the higher.
        let to_beat = limit.filter(|_| !is_over).map_or(0.0, |best| 0.99 * best.score).max(ratio);
        let longest = self.longest.best().filter(|best| {
            best.score > SMALL_GAIN * to_beat.max(self.longest.examined.0)
                && is_due(
                    self.longest.examined,
                    WAIT_PER_BATCH * best.pattern.batches(problem.space.max_count),
                )
        });
        News { limit, longest, ratio, work }
    }

    /// Notes an examination, after so much `work` of the search.
    pub fn keep(&mut self, catch: Catch, work: u64) {
        for (lead, score) in [&mut self.limits, &mut self.longest].into_iter().zip(catch.scores) {
            lead.examined = score.map_or(lead.examined, |score| (score, work));
        }
        self.keep_if_better(catch.family);
    }

    /// Whether `family` is better than the one that is kept. A proved one beats any other.
    pub fn is_beaten_by(&self, family: &CheckedFamily) -> bool {
        limit_of(family) > self.limit || self.limit == 0.0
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

/// That of the `simple` form of the `leader`, or of a simpler one if only that can be proved.
fn family_of<P: Policy>(
    simple: &Pattern,
    leader: &Pattern,
    problem: &Problem<P>,
) -> Option<CheckedFamily> {
    let checked = |pattern: &Pattern| {
        let construction = pattern.construction(&Rational::ONE, Some(&problem.class))?;
        let order = problem.space.is_flow().then(|| pattern.order(&construction, pattern.turns()));
        proved(problem, construction, order)
    };
    let first = checked(simple).filter(|_| !problem.is_halted())?;
    if first.limit().is_some() || !first.family().can_be_proved() {
        return Some(first);
    }
    let plainer = plain(leader, problem, FOR_A_PROOF).as_ref().and_then(checked);
    Some(plainer.filter(|plainer| plainer.limit().is_some()).unwrap_or(first))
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
    family.with_quick_closed_forms().ok()
}

/// A short form of `pattern` with whole proportions, which gives up about the share `tolerance` of its limit.
fn plain<P: Policy>(pattern: &Pattern, problem: &Problem<P>, tolerance: f64) -> Option<Pattern> {
    let Hunter { bounds, mut scorer, .. } = Hunter::new(problem, Aim::Limit, 0);
    let roundings = pattern.roundings(FINEST.min(scorer.ranking_jobs)).into_iter();
    let scored = roundings.map(|whole| (scorer.limit_of_whole(&whole, 0.0), whole));
    let (score, best) =
        scored.filter(|(score, _)| *score > 0.0).max_by(|a, b| a.0.total_cmp(&b.0))?;
    // So few jobs cannot show whether ticks would add up.
    let is_safe = |other: &Pattern| other.tick_power == pattern.tick_power && bounds.admit(other);
    Some(best.plain(|other| {
        Some(is_safe(other) && scorer.limit_of_whole(other, (1.0 - tolerance) * score) > 0.0)
    }))
}

/// A short form of the `best` pattern, whose first member has nearly its ratio.
fn with_simple_member<P: Policy>(best: &Ranked, problem: &Problem<P>, work: u64) -> Pattern {
    let mut hunter = Hunter::new(problem, Aim::Ratio, work);
    let least = (best.score * (1.0 - problem.options.simplify.to_f64())).next_down();
    best.pattern.settled().plain(|other| {
        let has_work =
            hunter.scorer.work < SHORTENING.0.min(work / SHORTENING.1) && !problem.is_halted();
        let ranked = has_work.then(|| hunter.ranked(other.clone(), u64::MAX, least));
        // One that had to be shrunk to fit is another pattern.
        ranked.map(|own| own.is_some_and(|own| own.pattern == *other))
    })
}

/// 0 if it is not proved.
fn limit_of(family: &CheckedFamily) -> f64 {
    family.limit().map_or(0.0, |limit| match limit {
        Bound::Finite(limit) => limit.to_f64(),
        Bound::Infinite => f64::MAX,
    })
}
