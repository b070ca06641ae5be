//! A tuning run as checkpoints hold it. These types are a file format: their names and shapes change
//! only with [`Snapshot::FORMAT`].

use std::sync::Arc;

use pollhunt_family::Family;
use pollhunt_sim::internal::deserialize_result;
use pollhunt_sim::{Error, Instance, Rational, Run};
use serde::{Deserialize, Serialize};

use super::{Tuning, state};
use crate::snapshot::Snapshot;

/// The saved state of a tuning run.
#[derive(Serialize, Deserialize)]
pub struct TuningSnapshot {
    pool: Vec<Pooled>,
    /// The file of each. Before format 3 there were none.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    families: Vec<String>,
    trials: Vec<Trial>,
    spent: u64,
    depth: u64,
    stage: Stage,
    search: Option<SearchUnderWay>,
}

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct SearchUnderWay {
    pub evaluations: u64,
    /// Whether it is a leader's second.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub is_second: bool,
    pub state: Snapshot,
}

#[derive(Serialize, Deserialize)]
struct Exact(#[serde(deserialize_with = "deserialize_result")] Rational);

#[derive(Serialize, Deserialize)]
struct Pooled {
    instance: Instance,
    offline: Vec<Run>,
    offline_cost: Exact,
}

#[derive(Serialize, Deserialize)]
struct Trial {
    values: Vec<Exact>,
    evaluations: u64,
    /// Its ratio on each instance of the pool.
    faced: Vec<Exact>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    limits: Vec<Exact>,
}

#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Stage {
    First(Vec<Exact>),
    Sweep { axis: usize, origin: Vec<Exact>, answers: Vec<f64> },
    Leaders,
}

fn stored(numbers: &[Rational]) -> Vec<Exact> {
    numbers.iter().cloned().map(Exact).collect()
}

fn loaded(numbers: Vec<Exact>) -> Vec<Rational> {
    numbers.into_iter().map(|Exact(number)| number).collect()
}

impl TuningSnapshot {
    pub(super) fn of(state: &state::State, search: Option<SearchUnderWay>) -> Self {
        let pooled = |pooled: &Arc<state::Pooled>| Pooled {
            instance: pooled.instance.clone(),
            offline: pooled.offline.clone(),
            offline_cost: Exact(pooled.offline_cost.clone()),
        };
        let trial = |trial: &state::Trial| Trial {
            values: stored(&trial.values),
            evaluations: trial.evaluations,
            faced: stored(&trial.faced),
            limits: stored(&trial.limits),
        };
        let stage = match &state.stage {
            state::Stage::First(values) => Stage::First(stored(values)),
            state::Stage::Sweep { axis, origin, answers } => {
                Stage::Sweep { axis: *axis, origin: stored(origin), answers: answers.clone() }
            }
            state::Stage::Leaders => Stage::Leaders,
        };
        Self {
            pool: state.pool.iter().map(pooled).collect(),
            families: state.families.iter().map(|family| family.to_json()).collect(),
            trials: state.trials.iter().map(trial).collect(),
            spent: state.spent,
            depth: state.depth,
            stage,
            search,
        }
    }

    pub(super) fn load(
        self,
        tuning: &Tuning,
    ) -> Result<(state::State, Option<SearchUnderWay>), Error> {
        if !self.fits(tuning.ranges.len()) {
            return Err(Error::Invalid("the saved state belongs to another tuning run".into()));
        }
        let pooled = |Pooled { instance, offline, offline_cost: Exact(offline_cost) }| {
            instance.validate()?;
            Ok(Arc::new(state::Pooled {
                instance,
                offline,
                offline_cost,
                objective: tuning.class.objective,
            }))
        };
        let pool: Vec<_> = self.pool.into_iter().map(pooled).collect::<Result<_, Error>>()?;
        let trial = |Trial { values, evaluations, faced, limits }| {
            let (values, faced) = (loaded(values), loaded(faced));
            let mut trial = state::Trial::new(values.clone(), tuning.policy_with(&values)?);
            for (ratio, pooled) in faced.iter().zip(&pool) {
                if *ratio > trial.ratio {
                    (trial.ratio, trial.worst) = (ratio.clone(), Some(pooled.clone()));
                }
            }
            Ok(state::Trial { evaluations, faced, limits: loaded(limits), ..trial })
        };
        let trials = self.trials.into_iter().map(trial).collect::<Result<_, Error>>()?;
        let families = self.families.iter().map(|file| Family::from_json(file).map(Arc::new));
        let families = families.collect::<Result<_, Error>>()?;
        let stage = match self.stage {
            Stage::First(values) => state::Stage::First(loaded(values)),
            Stage::Sweep { axis, origin, answers } => {
                state::Stage::Sweep { axis, origin: loaded(origin), answers }
            }
            Stage::Leaders => state::Stage::Leaders,
        };
        Ok((
            state::State { pool, families, trials, spent: self.spent, depth: self.depth, stage },
            self.search,
        ))
    }

    fn fits(&self, keys: usize) -> bool {
        let stage_fits = match &self.stage {
            Stage::First(values) => values.len() == keys,
            Stage::Sweep { axis, origin, .. } => *axis < keys && origin.len() == keys,
            Stage::Leaders => true,
        };
        let trial_fits = |trial: &Trial| {
            trial.values.len() == keys
                && trial.faced.len() <= self.pool.len()
                && trial.limits.len() <= self.families.len()
        };
        stage_fits
            && !self.trials.is_empty()
            && self.trials.iter().all(trial_fits)
            && self.pool.iter().all(|pooled| pooled.offline_cost.0 > Rational::ZERO)
    }
}
