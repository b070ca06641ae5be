//! States a worst case as a family.
//!
//! The instance is read as several patterns, with different guesses at what grows. The best are
//! improved and shortened, with a brief proof to judge each change. The winner is then proved like any
//! other family.

use pollhunt_sim::{Checked, Halt, Objective, Policy, Rational};
use rayon::prelude::*;

use crate::checked::CheckedFamily;
use crate::family::Family;
use crate::pattern::Pattern;
use crate::prove::Failure;

/// The prover's work on one schedule, on all guesses, and on each aim for each of the best.
const TRIAL_WORK: usize = 8_000;
const GUESS_WORK: usize = 300_000;
const DESCENT_WORK: usize = 150_000;
/// What a trial costs beyond its schedules.
const OVERHEAD: usize = 100;
const DESCENTS: usize = 3;
/// The proportions of a guess are those of a first member with about so many jobs. A stream may be
/// provable only in coarse ones, and a crowd may need fine ones.
const ROUNDINGS: [f64; 3] = [12.0, 120.0, 1e6];
/// A change must raise the limit by this factor.
const GAIN: f64 = 1.000_005;
/// The batches and decisions of a member by which the user's own code is judged.
const MEMBER_WORK: u64 = 600;

/// What [`infer`] makes of a worst case.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Inferred {
    /// A family of the same kind, whose limit is above the certificate's ratio. If it is not proved,
    /// its estimate is.
    Family(Box<CheckedFamily>),
    /// No count, repeat, scale or gap was found to raise the ratio of a short instance.
    NoneNeeded,
    /// The instance is too irregular, or what raises its ratio cannot be proved.
    NotFound,
}

/// Gives patterns their limits, until its work is spent.
struct Judge<'a> {
    /// The certificate's policy, baseline and class, with the formulas of any pattern.
    question: &'a Family,
    unit: &'a Rational,
    work_left: usize,
    halt: Halt<'a>,
}

/// Looks for a short family that is like the instance of `worst` and has a higher limit.
///
/// The share `tolerance` of the limit may be given up for a shorter family. The result depends on
/// nothing else, unless `halt` comes to hold: then it ends soon, and is worth nothing.
///
/// ```
/// use pollhunt_family::{Inferred, infer};
/// use pollhunt_sim::{Benchmark, Certificate, Checked, Class, Effort, Instance, PolicySpec, Rational};
///
/// let instance = Instance::from_json(
///     r#"{"queues": 2, "setup": 5000, "jobs": [{"queue": 1, "release": 0, "processing": 1},
///         {"queue": 2, "release": 0, "processing": 1, "count": 70}]}"#,
/// )?;
/// let class = Class { queues: 2, gamma: "1".parse()?, theta: "inf".parse()? };
/// let (policy, effort) = ("exhaustive".parse::<PolicySpec>()?, Effort::default());
/// let certificate = Certificate::new(&policy, Benchmark::Opt, class, instance, &effort)?;
/// let worst = Checked::new(certificate, &policy, &effort).unwrap();
/// let Inferred::Family(family) = infer(&worst, &Rational::ZERO, &|| false) else { panic!() };
/// assert_eq!(family.limit(), Some("3".parse()?));
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
pub fn infer(worst: &Checked, tolerance: &Rational, halt: Halt) -> Inferred {
    let certificate = worst.certificate();
    let Ok(policy) = certificate.policy_spec() else { return Inferred::NotFound };
    let (baseline, class) = (certificate.baseline.clone(), &certificate.class);
    let schedule = (&certificate.instance, &certificate.offline.runs[..]);
    let (readings, unit) = Pattern::readings(schedule, (&policy, baseline.rival()));
    let guesses = Pattern::guesses(&readings, class);
    let Some(any) = guesses.iter().find_map(|guess| guess.construction(&unit, None)) else {
        return Inferred::NotFound;
    };
    let is_scale_free = baseline.rival().into_iter().chain([&policy]).all(Policy::is_scale_free);
    let unit = if is_scale_free { &Rational::ONE } else { &unit };
    let question = &Family::of(policy, baseline, class.clone(), any);
    let judge = |work_left| Judge { question, unit, work_left, halt };

    let (best, ratio) = (judge(GUESS_WORK).best_of(&guesses), certificate.ratio.to_f64());
    let mut climbed: Vec<_> = best
        .into_par_iter()
        .map(|guess| {
            let (limit, pattern) = judge(2 * DESCENT_WORK).climb(guess);
            // Terms that do nothing may stand in the way of a higher limit.
            judge(DESCENT_WORK).climb((limit, judge(DESCENT_WORK).shorten(pattern, limit)))
        })
        .collect();
    let highest = climbed.iter().map(|(limit, _)| *limit).fold(0.0, f64::max);
    let least = (highest * (1.0 - tolerance.to_f64())).max(ratio.next_up());
    climbed.retain(|(limit, _)| *limit >= least);
    let shortened = climbed.into_par_iter().map(|(limit, pattern)| {
        // What is free goes first, or the tolerance would be spent on less.
        let pattern = judge(DESCENT_WORK).shorten(pattern, limit);
        judge(DESCENT_WORK).shorten(pattern, least)
    });
    let mut finalists: Vec<Pattern> = shortened.collect();
    finalists.sort_by_cached_key(Pattern::length);
    let stated = |pattern: &Pattern| {
        let checked = judge(0).family(pattern)?.with_quick_closed_forms().ok()?;
        checked.passes(&certificate.ratio).then_some(checked)
    };
    match finalists.iter().take_while(|_| !halt()).find_map(stated) {
        Some(family) => Inferred::Family(Box::new(family)),
        None if highest == ratio => Inferred::NoneNeeded,
        None => Inferred::NotFound,
    }
}

impl Judge<'_> {
    fn is_flow(&self) -> bool {
        self.question.class.objective == Objective::Flow
    }

    fn family(&self, pattern: &Pattern) -> Option<Family> {
        let construction = pattern.construction(self.unit, Some(&self.question.class))?;
        let order = pattern.order(&construction, self.is_flow().then(|| pattern.turns()).flatten());
        Some(Family { construction, order, ..self.question.clone() })
    }

    /// 0 if a pattern leaves the class or is not proved at once, or the work is spent.
    fn limit(&mut self, pattern: &Pattern) -> f64 {
        let is_spent = self.work_left == 0 || (self.halt)();
        let Some(family) = (!is_spent).then(|| self.family(pattern)).flatten() else { return 0.0 };
        let (limit, work) = match family.can_be_proved().then(|| family.brief_proof(TRIAL_WORK)) {
            Some(Ok((limit, work))) => {
                (limit.finite().map_or(f64::INFINITY, Rational::to_f64), work)
            }
            Some(Err(Failure::Invalid(..))) => (0.0, 0),
            Some(Err(Failure::Unproved(_))) => (0.0, TRIAL_WORK),
            None => {
                let costs = [1 << 16, 256, 32, 4, 1]
                    .into_iter()
                    .find_map(|n| family.costs(n, MEMBER_WORK).ok());
                (costs.map_or(0.0, |costs| costs.ratio().to_f64()), TRIAL_WORK)
            }
        };
        self.work_left = self.work_left.saturating_sub(work + OVERHEAD);
        limit
    }

    /// The best few, with whole proportions, and their limits.
    fn best_of(mut self, guesses: &[Pattern]) -> Vec<(f64, Pattern)> {
        let mut judged: Vec<(f64, Pattern)> = Vec::new();
        for jobs in ROUNDINGS {
            for pattern in guesses.iter().map(|guess| guess.rounded(jobs)) {
                if judged.iter().all(|(limit, other)| limit.is_finite() && *other != pattern) {
                    judged.push((self.limit(&pattern), pattern));
                }
            }
        }
        judged.retain(|(limit, _)| *limit > 0.0);
        judged.sort_by(|a, b| b.0.total_cmp(&a.0));
        // Guesses with one limit mostly end alike.
        judged.dedup_by(|a, b| a.0 == b.0 || b.0.is_infinite());
        judged.truncate(DESCENTS);
        judged
    }

    fn climb(mut self, (mut limit, pattern): (f64, Pattern)) -> (f64, Pattern) {
        let neighbours =
            if self.is_flow() { Pattern::neighbours_and_orders } else { Pattern::neighbours };
        let mut is_higher = |other: &Pattern| {
            let own = if limit.is_finite() { self.limit(other) } else { 0.0 };
            let is_taken = own > GAIN * limit;
            if is_taken {
                limit = own;
            }
            is_taken
        };
        let pattern = pattern.descend(neighbours, &mut is_higher);
        (limit, pattern)
    }

    fn shorten(mut self, pattern: Pattern, least: f64) -> Pattern {
        pattern.plain(|other| (self.work_left > 0).then(|| self.limit(other) >= least))
    }
}
