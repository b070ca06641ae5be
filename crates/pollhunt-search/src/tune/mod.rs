//! The policy's side: the parameters whose worst case is smallest.
//!
//! Every bad instance or family found goes into a pool. Each value is tried on the whole pool, earlier
//! values included, so a search that happens to be weak cannot flatter one.

mod format;
mod state;
mod sweep;
mod tuner;

use std::sync::Arc;

use pollhunt_family::{CheckedFamily, Family};
use pollhunt_sim::{Baseline, Checked, Error, Policy, PolicySpec, Rational, Scope, Watch};

pub use self::format::TuningSnapshot;
pub use self::state::Trial;
use self::state::{Pooled, Stage, State};
use self::tuner::Tuner;
use crate::Options;
use crate::best_found::{certify, winner_effort};

const FIRST_EVALUATIONS: u64 = 300_000;
const MOST_EVALUATIONS: u64 = 200_000_000;

/// A key of the policy, and the values it may take.
#[derive(Debug, Clone, PartialEq)]
pub struct Range {
    /// The key.
    pub key: String,
    /// The least value.
    pub low: Rational,
    /// The greatest value.
    pub high: Rational,
}

/// The outcome of tuning.
#[derive(Debug, Clone)]
pub struct Tuned {
    /// Every setting tried, in order of value.
    pub trials: Vec<Trial>,
    /// The worst instance of the chosen setting.
    pub certificate: Checked,
    /// Its family with the highest limit, if that is proved to be above the ratio.
    pub family: Option<CheckedFamily>,
    /// Evaluations in all.
    pub evaluations: u64,
}

/// Keeps the checkpoints of a tuning run, whose result does not depend on them.
pub trait Keeper: Sync {
    /// Whether it is time for a checkpoint.
    fn is_save_due(&self) -> bool;
    /// Writes a checkpoint.
    fn save(&self, snapshot: TuningSnapshot) -> Result<(), Error>;
}

/// What to tune.
pub struct Tuning<'a> {
    /// The policy, whose other keys stay as they are.
    pub policy: &'a PolicySpec,
    /// The keys to vary.
    pub ranges: &'a [Range],
    /// The class of instances.
    pub class: &'a Scope,
    /// What its cost is divided by.
    pub baseline: &'a Baseline,
    /// The settings of each inner search.
    pub options: &'a Options,
    /// The budget for the whole run.
    pub evaluations: u64,
    /// What an earlier run of the same tuning chose. Its setting never ends below its ratio.
    pub earlier: Option<&'a Checked>,
}

impl Tuning<'_> {
    /// Tunes in sweeps with ever longer searches, until the budget is spent or `watch` stops it.
    /// After each search, that hears the least worst case and the evaluations made.
    pub fn run(
        &self,
        saved: Option<TuningSnapshot>,
        keeper: &dyn Keeper,
        watch: Watch<(Rational, u64)>,
    ) -> Result<Tuned, Error> {
        let (state, under_way) = match saved {
            Some(saved) => saved.load(self)?,
            None => (self.first_state(), None),
        };
        let mut tuner = Tuner { tuning: self, keeper, watch, state, under_way, provisional: None };
        if let Stage::First(values) = tuner.state.stage.clone()
            && tuner.try_values(values)?.is_some()
        {
            tuner.state.stage = tuner.state.sweep_along(0);
        }
        while !tuner.is_over() {
            self.advance(&mut tuner)?;
        }
        tuner.save()?;
        let evaluations =
            tuner.state.spent + tuner.under_way.map_or(0, |search| search.evaluations);
        self.finish(tuner.provisional.unwrap_or(tuner.state), evaluations)
    }

    fn advance(&self, tuner: &mut Tuner) -> Result<(), Error> {
        if let Stage::Sweep { axis, .. } = tuner.state.stage {
            sweep::sweep(tuner)?;
            if tuner.is_over() {
                return Ok(());
            }
            let state = &mut tuner.state;
            if axis + 1 < self.ranges.len() {
                state.stage = state.sweep_along(axis + 1);
            } else {
                (state.stage, state.depth) =
                    (Stage::Leaders, (2 * state.depth).min(MOST_EVALUATIONS));
            }
        } else if tuner.state.leader().evaluations < tuner.state.depth {
            tuner.try_values(tuner.state.leader().values.clone())?;
        } else {
            tuner.state.stage = tuner.state.sweep_along(0);
        }
        Ok(())
    }

    /// A folder may hold a result and no checkpoint. Then the run begins with that result.
    fn first_state(&self) -> State {
        let lowest = || self.ranges.iter().map(|range| range.low.clone()).collect();
        let earlier = self
            .earlier
            .and_then(|earlier| Some((self.values_in(earlier)?, earlier.certificate())));
        let (values, pooled) = earlier.unzip();
        let pooled = pooled.map(|certificate| Pooled {
            instance: certificate.instance.clone(),
            offline: certificate.offline.runs.clone(),
            offline_cost: certificate.offline.cost.clone(),
            objective: certificate.class.objective,
        });
        State {
            pool: Vec::from_iter(pooled.map(Arc::new)),
            families: Vec::new(),
            trials: Vec::new(),
            spent: 0,
            depth: FIRST_EVALUATIONS.min(self.evaluations / 40).max(1),
            stage: Stage::First(values.unwrap_or_else(lowest)),
        }
    }

    fn policy_with(&self, values: &[Rational]) -> Result<PolicySpec, Error> {
        let mut settings = self.ranges.iter().zip(values);
        settings.try_fold(self.policy.clone(), |policy, (range, value)| {
            policy.with_key(&range.key, &value.to_string())
        })
    }

    /// The setting that a certificate is about, if it is one of ours.
    fn values_in(&self, checked: &Checked) -> Option<Vec<Rational>> {
        let certificate = checked.certificate();
        let name = certificate.policy_spec().ok()?.canonical();
        let value = |Range { key, .. }: &Range| {
            let mut keys = name.split_once(':')?.1.split(',');
            keys.find_map(|pair| pair.strip_prefix(key.as_str())?.strip_prefix('=')?.parse().ok())
        };
        let values: Vec<Rational> = self.ranges.iter().map(value).collect::<Option<_>>()?;
        let is_ours = self.policy_with(&values).ok()?.canonical() == name
            && certificate.definition == self.policy.formulas()
            && (&certificate.class, &certificate.baseline) == (self.class, self.baseline);
        is_ours.then_some(values)
    }

    fn finish(&self, state: State, evaluations: u64) -> Result<Tuned, Error> {
        let leader = state.leader().clone();
        let none = || {
            Error::Invalid(
                "no instance with a ratio was found; give the run a larger budget".into(),
            )
        };
        let worst = leader.worst.clone().ok_or_else(none)?;
        let effort = winner_effort(&worst.instance).starting_from(&worst.offline);
        let found =
            certify(&leader.policy, self.baseline, self.class, worst.instance.clone(), &effort)?;
        // The solver may have raised the ratio of an earlier winner past that of this one.
        let is_better = |earlier: &&Checked| {
            earlier.ratio > found.ratio && self.values_in(earlier).as_ref() == Some(&leader.values)
        };
        let certificate = self.earlier.filter(is_better).cloned().unwrap_or(found);
        let mut trials = state.trials;
        trials.retain(|trial| trial.evaluations > 0);
        trials.sort_by(|a, b| a.values.cmp(&b.values));
        if let Some(chosen) = trials.iter_mut().find(|trial| trial.values == leader.values) {
            chosen.ratio = certificate.ratio.clone();
        }
        let highest = leader.limits.iter().zip(&state.families).max_by_key(|(limit, _)| *limit);
        let family = highest.and_then(|(_, family)| {
            Family::clone(family)
                .against(leader.policy.clone(), self.baseline.clone())
                .ok()?
                .with_closed_forms(&[])
                .ok()
        });
        let family =
            family.filter(|family| family.limit().is_some() && family.passes(&certificate.ratio));
        Ok(Tuned { trials, certificate, family, evaluations })
    }
}
