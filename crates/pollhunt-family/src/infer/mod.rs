//! States a worst case as a family.
//!
//! The instance is folded into a few entries, and each release is explained by the policy's
//! decisions. Several guesses then turn its large numbers into powers of n. The best guesses are
//! improved by small changes, each judged by its exact limit. The winner is then proved like any
//! other family.

mod descent;
mod differences;
mod fold;
mod measure;
mod moves;
mod read;
mod seeds;
mod sketch;
mod written;

use std::collections::HashSet;

use pollhunt_sim::{Baseline, Bound, Checked, Class, PolicySpec, Rational};
use rayon::prelude::*;

use self::descent::{Trial, descend};
use self::measure::Meter;
use self::sketch::Sketch;
use self::written::Written;
use crate::algebra::Term;
use crate::checked::CheckedFamily;
use crate::closed_forms::Reach;

/// The work, in batches and decisions, for all guesses together and for improving each of the best.
const SEED_WORK: u64 = 400_000;
const DESCENT_WORK: u64 = 600_000;
const DESCENTS: usize = 4;
/// Nothing beats an unbounded guess, so these have only to be shortened.
const UNBOUNDED_DESCENTS: usize = 2;
/// The sketches whose closed forms are sought before giving up.
const FINALISTS: usize = 4;
/// A time is changed by one part in this many, to see whether the ratio still rises with it.
const NUDGE: i128 = 1_000_000_000;

/// What [`infer`] makes of a worst case.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub enum Inferred {
    /// A family of the same kind, whose limit is above the certificate's ratio. If it is not proved,
    /// its estimate is.
    Family(Box<CheckedFamily>),
    /// No count, repeat, scale or gap was found to raise the ratio.
    NoneNeeded,
    /// The instance is too irregular, or what raises its ratio has no closed form.
    NotFound,
}

/// What is asked.
struct Subject<'a> {
    policy: &'a PolicySpec,
    baseline: Baseline,
    class: &'a Class,
    /// The certified ratio.
    ratio: &'a Rational,
    /// The smallest positive size, or else the setup or 1.
    smallest: Rational,
    /// Whether every size is zero.
    is_sizeless: bool,
    tolerance: Rational,
    halt: &'a (dyn Fn() -> bool + Sync),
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
pub fn infer(worst: &Checked, tolerance: &Rational, halt: &(dyn Fn() -> bool + Sync)) -> Inferred {
    let certificate = worst.certificate();
    let Ok(policy) = certificate.policy_spec() else { return Inferred::NotFound };
    let instance = &certificate.instance;
    let sizes = instance.jobs.iter().map(|batch| &batch.processing).chain([&instance.p_min]);
    let smallest = sizes
        .filter(|size| !size.is_zero())
        .min()
        .into_iter()
        .chain([&instance.setup])
        .find(|time| !time.is_zero());
    let subject = &Subject {
        policy: &policy,
        baseline: certificate.baseline(),
        class: &certificate.class,
        ratio: &certificate.ratio,
        smallest: smallest.cloned().unwrap_or(Rational::ONE),
        is_sizeless: instance.p_max.is_zero(),
        tolerance: tolerance.clone(),
        halt,
    };
    let Some(constant) = read::read(subject, certificate) else { return Inferred::NotFound };
    let seeds = best_seeds(subject, &constant);
    let paths: Vec<Vec<Trial>> =
        seeds.into_par_iter().map(|seed| descend(subject, seed, DESCENT_WORK)).collect();
    let trials: Vec<Trial> = paths.into_iter().flatten().collect();
    let found = Bound::Finite(subject.ratio.clone());
    if trials.iter().all(|trial| trial.measure.value <= found) && is_attained(subject, constant) {
        return Inferred::NoneNeeded;
    }
    let higher = trials.into_iter().filter(|trial| trial.is_higher).collect();
    let finalists = ranked(subject, higher).into_iter().take(FINALISTS).take_while(|_| !halt());
    let mut stated = finalists.filter_map(|trial| stated(subject, &trial));
    let family = match stated.next() {
        Some(first) if first.limit().is_none() && first.family().can_be_proved() => {
            stated.find(|family| family.limit().is_some()).or(Some(first))
        }
        first => first,
    };
    family.map_or(Inferred::NotFound, |family| Inferred::Family(Box::new(family)))
}

fn best_seeds(subject: &Subject, constant: &Sketch) -> Vec<Trial> {
    let (mut meter, mut seen) = (Meter::new(subject, SEED_WORK), HashSet::new());
    let (mut trials, mut unbounded) = (Vec::new(), Vec::new());
    for sketch in seeds::seeds(subject, constant) {
        if meter.is_spent() || unbounded.len() == UNBOUNDED_DESCENTS {
            break;
        }
        let written = Written::of(&sketch);
        let is_new = seen.insert(written.clone());
        match is_new.then(|| Trial::new(subject, &mut meter, sketch, written)).flatten() {
            Some(trial) if trial.measure.value != Bound::Infinite => trials.push(trial),
            Some(trial) if meter.confirms(&trial.written, &trial.measure) => unbounded.push(trial),
            _ => {}
        }
    }
    if !unbounded.is_empty() {
        return unbounded;
    }
    trials.sort_by(|a, b| b.merit().cmp(&a.merit()).then(a.length.cmp(&b.length)));
    // Guesses with one limit and one length mostly end alike.
    trials.dedup_by(|a, b| (a.merit(), a.length.0) == (b.merit(), b.length.0));
    meter.allow(SEED_WORK);
    let is_sound =
        |trial: &Trial| !meter.is_spent() && meter.confirms(&trial.written, &trial.measure);
    trials.into_iter().filter(is_sound).take(DESCENTS).collect()
}

/// The shortest of those within the tolerance of the highest limit first, and then the others.
fn ranked(subject: &Subject, mut trials: Vec<Trial>) -> Vec<Trial> {
    let floor = trials.iter().map(|trial| trial.floor(subject)).max().unwrap_or(Bound::Infinite);
    let shortfall =
        |trial: &Trial| std::cmp::Reverse(trial.measure.value.clone().min(floor.clone()));
    trials.sort_by_cached_key(|trial| (shortfall(trial), trial.length));
    trials.dedup_by(|a, b| a.written == b.written);
    trials
}

fn stated(subject: &Subject, trial: &Trial) -> Option<CheckedFamily> {
    let family = trial.written.family(subject, &trial.sketch.order).ok()?;
    let checked = family.closed_forms_within(&[], Reach::QUICK).ok()?;
    checked.passes(subject.ratio).then_some(checked)
}

/// Whether the ratio needs no gap, however small, and no pattern that the sketch only resembles.
fn is_attained(subject: &Subject, constant: Sketch) -> bool {
    let (mut meter, found) = (Meter::new(subject, SEED_WORK), Bound::Finite(subject.ratio.clone()));
    let mut value = |sketch: &Sketch| Some(meter.measure(sketch, &Written::of(sketch))?.value);
    let is_plain = constant.gap.factor.is_zero() && constant.blocks.is_empty();
    let mut closed = Sketch { gap: Term::new(0, 0), ..constant };
    if !is_plain && value(&closed).as_ref() != Some(&found) {
        return false;
    }
    // A time may hide a gap, as a setup just below a power of two does.
    let nudges = (0..closed.terms().len()).flat_map(|index| [(index, -1), (index, 1)]);
    nudges.into_iter().all(|(index, sign)| {
        let mut nudged = closed.clone();
        let (role, term) = nudged.terms().swap_remove(index);
        term.factor = &term.factor * Rational::new(NUDGE + sign, NUDGE);
        role.is_whole() || value(&nudged).is_none_or(|value| value <= found)
    })
}

/// The simplest fraction within a `share` of `value`.
fn simplest_near(value: &Rational, share: f64) -> Rational {
    let factor = Rational::from_f64(1.0 + share).unwrap_or(Rational::ONE);
    let (low, high) = (value.abs() / &factor, value.abs() * &factor);
    // Among whole numbers, the round ones are the simpler.
    let tens = (0..=high.digits() as i32).rev().map(|power| Rational::from(10).pow(power));
    let mut round = tens.map(|unit| (value.abs() / &unit).nearest() * unit);
    let simplest = round
        .find(|round| (&low..=&high).contains(&round))
        .unwrap_or_else(|| Rational::simplest_between(&low, &high));
    if value.is_negative() { -&simplest } else { simplest }
}
