//! All that a tuning run has learnt, and where it stands.

use std::sync::Arc;

use pollhunt_family::Family;
use pollhunt_sim::{Error, Instance, Objective, PolicySpec, Rational, Run};
use rayon::prelude::*;

use pollhunt_sim::Halt;

const MOST_POOLED: usize = 600;
const MOST_POOLED_BATCHES: usize = 200_000;

/// One setting of the keys, and the worst that is known of it.
#[derive(Debug, Clone)]
pub struct Trial {
    /// A value for each range.
    pub values: Vec<Rational>,
    /// The policy with those values.
    pub policy: PolicySpec,
    /// The worst ratio found: a lower bound on the true one.
    pub ratio: Rational,
    /// The longest search that it has faced.
    pub evaluations: u64,
    pub(super) worst: Option<Arc<Pooled>>,
    /// Its ratio on each instance of the pool, as far as it has faced them.
    pub(super) faced: Vec<Rational>,
    /// The same for its limit on each family. It is 0 where none was proved.
    pub(super) limits: Vec<Rational>,
}

/// A bad instance with its baseline's cost, which is the same for every policy.
#[derive(Debug)]
pub(super) struct Pooled {
    pub instance: Instance,
    pub offline: Vec<Run>,
    pub offline_cost: Rational,
    pub objective: Objective,
}

#[derive(Clone)]
pub(super) enum Stage {
    /// The search of the first setting.
    First(Vec<Rational>),
    /// Along one key. The minimiser cannot be saved, but the ratios that it has been told can, and
    /// they lead it back to where it was.
    Sweep { axis: usize, origin: Vec<Rational>, answers: Vec<f64> },
    /// Searches of whichever setting leads.
    Leaders,
}

/// It changes only by whole searches, so a run may go on from it at any time.
#[derive(Clone)]
pub(super) struct State {
    pub pool: Vec<Arc<Pooled>>,
    pub families: Vec<Arc<Family>>,
    pub trials: Vec<Trial>,
    pub spent: u64,
    /// Evaluations in each inner search.
    pub depth: u64,
    pub stage: Stage,
}

impl Trial {
    pub(super) fn new(values: Vec<Rational>, policy: PolicySpec) -> Self {
        Self {
            values,
            policy,
            ratio: Rational::ZERO,
            evaluations: 0,
            worst: None,
            faced: Vec::new(),
            limits: Vec::new(),
        }
    }

    /// Its highest limit, if that is above its ratio.
    pub fn limit(&self) -> Option<&Rational> {
        self.limits.iter().max().filter(|limit| **limit > self.ratio)
    }

    /// The higher of the two, which is what tuning minimises.
    pub fn worst_case(&self) -> &Rational {
        self.limit().unwrap_or(&self.ratio)
    }

    /// Runs its policy on the instances and the families that it has yet to face.
    pub(super) fn face(
        &mut self,
        pool: &[Arc<Pooled>],
        families: &[Arc<Family>],
        halt: Halt,
    ) -> Result<(), Error> {
        for family in families[self.limits.len()..].iter().take_while(|_| !halt()) {
            let limit = Family::clone(family)
                .against(self.policy.clone(), family.baseline.clone())?
                .brief_limit();
            self.limits.push(limit.and_then(|limit| limit.finite().cloned()).unwrap_or_default());
        }
        for pooled in pool[self.faced.len()..].iter().take_while(|_| !halt()) {
            let ratio = match crate::exact::cost(&pooled.instance, &self.policy, pooled.objective) {
                Ok(cost) => cost / &pooled.offline_cost,
                // What another value got through may be too long for this one.
                Err(Error::Limit(_)) => Rational::ZERO,
                Err(error) => return Err(error),
            };
            if ratio > self.ratio {
                (self.ratio, self.worst) = (ratio.clone(), Some(pooled.clone()));
            }
            self.faced.push(ratio);
        }
        Ok(())
    }
}

impl State {
    /// Among the settings that have faced a search, the one with the least worst case.
    pub fn leader(&self) -> &Trial {
        let rank = |trial: &&Trial| (trial.evaluations == 0, trial.worst_case().clone());
        self.trials.iter().min_by_key(rank).expect("the first trial is made before any other step")
    }

    pub fn has_result(&self) -> bool {
        self.trials.iter().any(|trial| trial.evaluations > 0 && trial.worst.is_some())
    }

    pub fn sweep_along(&self, axis: usize) -> Stage {
        Stage::Sweep { axis, origin: self.leader().values.clone(), answers: Vec::new() }
    }

    /// Tries every setting on what has been added to the pool and the families.
    pub fn face_all(&mut self, halt: Halt) -> Result<(), Error> {
        self.trials
            .par_iter_mut()
            .try_for_each(|trial| trial.face(&self.pool, &self.families, halt))?;
        let batches: usize = self.pool.iter().map(|pooled| pooled.instance.jobs.len()).sum();
        if !halt() && (self.pool.len() > MOST_POOLED || batches > MOST_POOLED_BATCHES) {
            self.thin_pool();
        }
        Ok(())
    }

    /// What is nobody's worst case any more has been superseded.
    fn thin_pool(&mut self) {
        let is_needed = |pooled: &Arc<Pooled>| {
            let mut worsts = self.trials.iter().filter_map(|trial| trial.worst.as_ref());
            worsts.any(|worst| Arc::ptr_eq(worst, pooled))
        };
        let needed: Vec<bool> = self.pool.iter().map(is_needed).collect();
        keep_marked(&mut self.pool, &needed);
        self.trials.iter_mut().for_each(|trial| keep_marked(&mut trial.faced, &needed));
    }
}

fn keep_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}
