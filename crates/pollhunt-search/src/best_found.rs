//! The exact side of the search: the best instances so far, and their certificates.

use pollhunt_family::CheckedFamily;
use pollhunt_sim::{
    Baseline, Batch, Certificate, Checked, Effort, Error, Instance, Policy, Rational, Run, Scope,
    Watch,
};
use rayon::prelude::*;

use crate::candidate::{Candidate, Scored};
use crate::exact;
use crate::limits::Limit;
use crate::problem::Problem;
use crate::simplify::{simplify, with_decimal_gaps};
use crate::work::Tier;

/// The solver's effort on each record, and on the winner.
const RECORD_WORK: u64 = 1_000;
const WINNER_WORK: u64 = 300_000;
/// Past this many batches the solver proves next to nothing, and gets a tenth of that.
const MOST_PROVABLE: usize = 200;
/// Records this close to the best are examined too, as their exact ratio may be the higher.
const CONTENDER: f64 = 0.999;

/// The result of a search. Both ratios are exact, and have been rechecked.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Outcome {
    /// The worst instance found, made readable.
    pub worst: Checked,
    /// The instance with the highest ratio, whatever it looks like.
    pub raw: Checked,
    /// The limits that the worst instance presses against: a short search with one of them
    /// doubled found a higher ratio.
    pub limited_by: Vec<Limit>,
    /// That of the best pattern. A policy written in Rust has none.
    pub family: Option<CheckedFamily>,
}

impl Outcome {
    fn of(worst: Checked, raw: Checked) -> Self {
        Self { worst, raw, limited_by: Vec::new(), family: None }
    }
}

/// An instance with a feasible offline schedule and the exact ratio against it.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finalist {
    pub instance: Instance,
    pub offline: Vec<Run>,
    pub ratio: Rational,
}

/// Neither ratio ever falls, and `readable` stays within the tolerance of `raw`.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct BestFound {
    pub readable: Finalist,
    pub raw: Finalist,
}

impl Finalist {
    /// `None` if the baseline's cost is zero.
    pub fn new<P: Policy>(
        problem: &Problem<P>,
        instance: Instance,
        offline: &[Run],
    ) -> Result<Option<Self>, Error> {
        Self::solved(problem, instance, Effort::default().work(RECORD_WORK).starting_from(offline))
    }

    /// The same, with this `effort` on the offline schedule.
    pub fn solved<P: Policy>(
        problem: &Problem<P>,
        instance: Instance,
        effort: Effort,
    ) -> Result<Option<Self>, Error> {
        problem.class.admits(&instance)?;
        let objective = problem.class.objective;
        let offline = || match problem.baseline.rival() {
            // Its schedule follows from the instance, and may be long.
            Some(rival) => Ok((exact::cost(&instance, rival, objective)?, Vec::new())),
            None => problem
                .baseline
                .schedule(&instance, objective, &effort)
                .map(|best| (best.cost, best.runs)),
        };
        let (offline, online) =
            rayon::join(offline, || exact::cost(&instance, problem.policy, objective));
        let (cost, offline) = offline?;
        if cost.is_zero() {
            return Ok(None);
        }
        let ratio = online? / cost;
        Ok(Some(Self { instance, offline, ratio }))
    }

    fn of<P: Policy>(problem: &Problem<P>, candidate: &Candidate) -> Result<Option<Self>, Error> {
        let instance = problem.space.instance(candidate);
        let instance = if problem.space.is_scale_free { normalised(instance) } else { instance };
        Self::new(problem, instance, &candidate.runs())
    }

    /// Restates gaps of a few ticks in millionths or so, if the ratio stays at `floor` or above.
    fn tidied<P: Policy>(self, problem: &Problem<P>, floor: &Rational) -> Self {
        let tidy = with_decimal_gaps(&self.instance, problem.space.unit)
            .take_while(|_| !problem.is_halted())
            .filter_map(|instance| Self::new(problem, instance, &self.offline).ok().flatten())
            .find(|tidy| tidy.ratio >= *floor);
        tidy.unwrap_or(self)
    }

    /// Batches first, then the length of the numbers.
    fn complexity(&self) -> (usize, usize) {
        let Instance { setup, jobs, .. } = &self.instance;
        let length = |number: &Rational| number.to_string().trim_end_matches('0').len();
        let batch = |batch: &Batch| {
            length(&batch.release) + length(&batch.processing) + length(&batch.weight) - 1
                + length(&batch.count.into())
        };
        (
            jobs.len(),
            setup.times().iter().map(length).sum::<usize>() + jobs.iter().map(batch).sum::<usize>(),
        )
    }

    fn certificate<P: Policy>(
        &self,
        problem: &Problem<P>,
        effort: Effort,
    ) -> Result<Checked, Error> {
        let Problem { policy, baseline, class, .. } = problem;
        let effort = effort.starting_from(&self.offline);
        certify(*policy, baseline, class, self.instance.clone(), &effort)
    }
}

fn winner_work(instance: &Instance) -> u64 {
    if instance.jobs.len() > MOST_PROVABLE { WINNER_WORK / 10 } else { WINNER_WORK }
}

pub(crate) fn winner_effort(instance: &Instance) -> Effort<'static> {
    Effort::default().work(winner_work(instance))
}

/// Ample to prove again what a search proved optimal, and the same on every machine.
pub fn recheck_effort(instance: &Instance) -> Effort<'static> {
    Effort::default().work(4 * winner_work(instance))
}

/// A certificate that has been rechecked on fractions.
pub(crate) fn certify(
    policy: &impl Policy,
    baseline: &Baseline,
    class: &Scope,
    instance: Instance,
    effort: &Effort,
) -> Result<Checked, Error> {
    Checked::fresh(Certificate::against(policy, baseline, class.clone(), instance, effort)?, policy)
}

/// Scales all times so that the least positive of the declared bound and the sizes is 1.
fn normalised(instance: Instance) -> Instance {
    let sizes = instance.jobs.iter().map(|batch| &batch.processing).chain([&instance.p_min]);
    let one =
        sizes.filter(|size| !size.is_zero()).min().unwrap_or(instance.setup.longest()).clone();
    if one.is_zero() || one == Rational::ONE {
        return instance;
    }
    instance.with_times(|time| time / &one)
}

fn floor<P>(problem: &Problem<P>, ratio: &Rational) -> Rational {
    ratio * (Rational::ONE - &problem.options.simplify)
}

impl BestFound {
    pub fn alone(finalist: Finalist) -> Self {
        Self { readable: finalist.clone(), raw: finalist }
    }

    fn of<P: Policy>(problem: &Problem<P>, candidate: &Candidate) -> Result<Option<Self>, Error> {
        let Some(raw) = Finalist::of(problem, candidate)? else { return Ok(None) };
        let tolerance = problem.options.simplify.to_f64();
        // The simplifier sees ticks and whole batches, so the exact ratio has the last word.
        for tolerance in
            [tolerance, tolerance / 10.0, 0.0].into_iter().take_while(|_| !problem.is_halted())
        {
            let simple =
                Some(simplify(problem, candidate, tolerance)).filter(|_| !problem.is_halted());
            let simple = simple.and_then(|simple| Finalist::of(problem, &simple).ok().flatten());
            if let Some(readable) =
                simple.filter(|simple| simple.ratio >= floor(problem, &raw.ratio))
            {
                let readable = readable.tidied(problem, &floor(problem, &raw.ratio));
                let raw = if readable.ratio >= raw.ratio { readable.clone() } else { raw };
                return Ok(Some(Self { readable, raw }));
            }
        }
        Ok(Some(Self::alone(raw)))
    }

    /// The best after `records`, which are in rising order of score.
    pub fn after<P: Policy>(
        mut best_found: Option<Self>,
        problem: &Problem<P>,
        records: &[Scored],
    ) -> Result<Option<Self>, Error> {
        let least = records.last().map_or(0.0, |best| best.score * CONTENDER);
        let contenders = &records[records.partition_point(|record| record.score < least)..];
        let is_worth_it = |(rank, record): &(usize, &Scored)| *rank == 0 || record.tier <= Tier(1);
        let mut contenders: Vec<_> =
            contenders.iter().rev().enumerate().filter(is_worth_it).collect();
        contenders.reverse();
        let examined: Vec<_> = contenders
            .par_iter()
            .filter(|_| !problem.is_halted())
            .map(|(_, record)| Self::of(problem, &record.candidate))
            .collect();
        for challenger in examined {
            best_found = match (best_found, challenger?) {
                (Some(holder), Some(challenger)) => Some(holder.against(problem, challenger)),
                (holder, challenger) => holder.or(challenger),
            };
        }
        Ok(best_found)
    }

    /// Returns whether `challenger` has the highest ratio so far.
    pub fn offer<P>(
        held: &mut Option<Self>,
        problem: &Problem<P>,
        challenger: &Option<Finalist>,
    ) -> bool {
        let is_higher =
            |new: &&Finalist| held.as_ref().is_none_or(|held| new.ratio > held.raw.ratio);
        let Some(challenger) = challenger.as_ref().filter(is_higher).cloned().map(Self::alone)
        else {
            return false;
        };
        *held = Some(match held.take() {
            Some(holder) => holder.against(problem, challenger),
            None => challenger,
        });
        true
    }

    fn against<P>(self, problem: &Problem<P>, challenger: Self) -> Self {
        let raw = if challenger.raw.ratio > self.raw.ratio { challenger.raw } else { self.raw };
        let (old, new) = (self.readable, challenger.readable);
        let is_outdated = old.ratio < floor(problem, &raw.ratio);
        let is_better = new.ratio >= old.ratio && new.complexity() <= old.complexity();
        Self { readable: if is_outdated || is_better { new } else { old }, raw }
    }

    /// Certificates with the ratios as they stand. Later ones are never lower.
    pub fn interim<P: Policy>(&self, problem: &Problem<P>) -> Result<Outcome, Error> {
        let effort = Effort::default().work(0);
        let (worst, raw) = self.certificates(problem, |_| effort.clone())?;
        let raw = raw.unwrap_or_else(|| worst.clone());
        Ok(Outcome::of(worst, raw))
    }

    /// Certificates after the full solver has tried to prove, or beat, the offline schedules.
    pub fn finish<P: Policy>(&self, problem: &Problem<P>) -> Result<Outcome, Error> {
        let (worst, raw) = self.certificates(problem, |instance| {
            winner_effort(instance).watched_by(Watch::until(problem.halt))
        })?;
        let ratio = |checked: &Checked| checked.ratio.clone();
        let (worst, raw) = match raw.filter(|raw| ratio(raw) > ratio(&worst)) {
            Some(raw) if ratio(&worst) < floor(problem, &ratio(&raw)) => (raw.clone(), raw),
            Some(raw) => (worst, raw),
            None => (worst.clone(), worst),
        };
        Ok(Outcome::of(worst, raw))
    }

    /// Those of the readable instance, and of the raw one if it differs.
    fn certificates<'a, P: Policy>(
        &self,
        problem: &Problem<P>,
        effort: impl Fn(&Instance) -> Effort<'a> + Sync,
    ) -> Result<(Checked, Option<Checked>), Error> {
        let certify =
            |finalist: &Finalist| finalist.certificate(problem, effort(&finalist.instance));
        let (worst, raw) = rayon::join(
            || certify(&self.readable),
            || (self.raw != self.readable).then(|| certify(&self.raw)).transpose(),
        );
        Ok((worst?, raw?))
    }
}
