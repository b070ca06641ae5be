//! The policy's side: the parameters whose worst case is smallest.
//!
//! Every bad instance found goes into a pool. Each value is tried on the whole pool, earlier
//! values included, so a search that happens to be weak cannot flatter one.

use std::cell::RefCell;
use std::sync::Arc;

use argmin::core::{CostFunction, Executor};
use argmin::solver::brent::BrentOpt;
use pollhunt_sim::internal::online_cost;
use pollhunt_sim::{Benchmark, Certificate, Class, Error, Instance, PolicySpec, Rational, Run};
use rayon::prelude::*;

use crate::best_found::{Halt, certify, winner_effort};
use crate::{Options, Search};

/// Values of each key tried before the minimiser narrows in.
const GRID_STEPS: i32 = 8;
const MINIMISER_STEPS: u64 = 7;
/// Values are snapped to simple fractions within this share of their range.
const RESOLUTION: i128 = 1_000;
const FIRST_EVALUATIONS: u64 = 300_000;
const MOST_EVALUATIONS: u64 = 200_000_000;
/// How many of the pool's best start each inner search.
const SEEDS: usize = 4;
const MOST_POOLED: usize = 600;
const MOST_POOLED_BATCHES: usize = 200_000;

/// The longest instance that an inner search of `depth` evaluations may find. Each one found is
/// tried on every value, in fractions, which must not take longer than the search did.
fn batches_within(depth: u64) -> usize {
    (depth / 150).max(1_000) as usize
}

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
    worst: Option<Arc<Pooled>>,
    /// Its ratio on each instance of the pool, as far as it has faced them.
    faced: Vec<Rational>,
}

/// The outcome of tuning.
#[derive(Debug, Clone)]
pub struct Tuned {
    /// Every setting tried, in order of value.
    pub trials: Vec<Trial>,
    /// The worst instance of the chosen setting.
    pub certificate: Certificate,
    /// Evaluations in all.
    pub evaluations: u64,
}

/// A bad instance with its benchmark, which is the same for every policy.
#[derive(Debug)]
struct Pooled {
    instance: Instance,
    offline: Vec<Run>,
    offline_cost: Rational,
}

/// What to tune.
pub struct Tuning<'a> {
    /// The policy, whose other keys stay as they are.
    pub policy: &'a PolicySpec,
    /// The keys to vary.
    pub ranges: &'a [Range],
    /// The class of instances.
    pub class: &'a Class,
    /// The benchmark.
    pub benchmark: Benchmark,
    /// The settings of each inner search.
    pub options: &'a Options,
    /// The budget for the whole run.
    pub evaluations: u64,
}

impl Tuning<'_> {
    /// Tunes in sweeps with ever longer searches, until the budget is spent or `should_stop`.
    /// `on_progress` hears the best trial and the evaluations made after each search.
    pub fn run(
        &self,
        should_stop: &(impl Fn() -> bool + Sync),
        on_progress: &dyn Fn(&Trial, u64),
    ) -> Result<Tuned, Error> {
        let depth = FIRST_EVALUATIONS.min(self.evaluations / 40).max(1);
        let mut tuner = Tuner {
            tuning: self,
            should_stop,
            on_progress,
            pool: Vec::new(),
            trials: Vec::new(),
            spent: 0,
            depth,
        };
        tuner.try_values(self.ranges.iter().map(|range| range.low.clone()).collect())?;
        while !tuner.is_over() {
            for axis in 0..self.ranges.len() {
                tuner.sweep(axis)?;
            }
            tuner.depth = (2 * tuner.depth).min(MOST_EVALUATIONS);
            tuner.attack_leaders()?;
        }
        tuner.finish()
    }
}

struct Tuner<'a, F> {
    tuning: &'a Tuning<'a>,
    should_stop: &'a F,
    on_progress: &'a dyn Fn(&Trial, u64),
    pool: Vec<Arc<Pooled>>,
    trials: Vec<Trial>,
    spent: u64,
    /// Evaluations in each inner search.
    depth: u64,
}

impl Trial {
    /// Runs its policy on the instances of `pool` that it has yet to face.
    fn face(&mut self, pool: &[Arc<Pooled>], halt: Halt) -> Result<(), Error> {
        for pooled in pool[self.faced.len()..].iter().take_while(|_| !halt()) {
            let ratio = match online_cost(&pooled.instance, &self.policy) {
                Ok((cost, _)) => cost / &pooled.offline_cost,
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

impl<F: Fn() -> bool + Sync> Tuner<'_, F> {
    fn is_over(&self) -> bool {
        self.spent >= self.tuning.evaluations || (self.should_stop)()
    }

    /// Among the settings that have faced a search, the one with the least ratio.
    fn leader(&self) -> &Trial {
        let rank = |trial: &&Trial| (trial.evaluations == 0, trial.ratio.clone());
        self.trials.iter().min_by_key(rank).expect("the first trial is made before any other step")
    }

    /// Searches again whichever setting leads, until the leader has faced a full search.
    fn attack_leaders(&mut self) -> Result<(), Error> {
        while !self.is_over() && self.leader().evaluations < self.depth {
            self.try_values(self.leader().values.clone())?;
        }
        Ok(())
    }

    /// A grid along one key, then Brent's method around its best point.
    fn sweep(&mut self, axis: usize) -> Result<(), Error> {
        let line = Line { origin: self.leader().values.clone(), axis, tuner: RefCell::new(self) };
        let mut best = (f64::INFINITY, 0.5);
        let step = 1.0 / f64::from(GRID_STEPS);
        for share in (0..=GRID_STEPS).map(|index| f64::from(index) * step) {
            line.at(share)?;
        }
        // Read afresh, since instances found later may have raised the earlier points.
        for share in (0..=GRID_STEPS).map(|index| f64::from(index) * step) {
            let ratio = line.at(share)?;
            if ratio < best.0 {
                best = (ratio, share);
            }
        }
        let solver = BrentOpt::new((best.1 - step).max(0.0), (best.1 + step).min(1.0));
        let outcome =
            Executor::new(line, solver).configure(|state| state.max_iters(MINIMISER_STEPS)).run();
        outcome.map(drop).map_err(|error| {
            error.downcast().unwrap_or_else(|other| Error::Invalid(other.to_string()))
        })
    }

    fn trial_index(&mut self, values: Vec<Rational>) -> Result<usize, Error> {
        if let Some(index) = self.trials.iter().position(|trial| trial.values == values) {
            return Ok(index);
        }
        let mut policy = self.tuning.policy.clone();
        for (range, value) in self.tuning.ranges.iter().zip(&values) {
            policy = policy.with_key(&range.key, &value.to_string())?;
        }
        self.trials.push(Trial {
            values,
            policy,
            ratio: Rational::ZERO,
            evaluations: 0,
            worst: None,
            faced: Vec::new(),
        });
        Ok(self.trials.len() - 1)
    }

    /// The worst ratio known for `values`, after the pool and, if they still contend, a search.
    fn try_values(&mut self, values: Vec<Rational>) -> Result<f64, Error> {
        let index = self.trial_index(values)?;
        let trial = &self.trials[index];
        let is_beaten =
            trial.evaluations > 0 && trial.ratio > &self.leader().ratio * Rational::new(21, 20);
        if trial.evaluations < self.depth && !is_beaten {
            self.attack(index)?;
            (self.on_progress)(self.leader(), self.spent);
        }
        Ok(self.trials[index].ratio.to_f64())
    }

    fn attack(&mut self, index: usize) -> Result<(), Error> {
        let Tuning { class, benchmark, options, evaluations, .. } = *self.tuning;
        let trial = &mut self.trials[index];
        // The first search may not be halted, or there would be no result.
        let (should_stop, has_result) = (self.should_stop, !self.pool.is_empty());
        let halt = &|| has_result && should_stop();
        trial.face(&self.pool, halt)?;
        let mut ranked: Vec<_> = trial.faced.iter().zip(&self.pool).collect();
        ranked.sort_by(|a, b| b.0.cmp(a.0));
        let options = Options {
            seed: options.seed.wrapping_add(self.spent),
            max_batches: options.most_batches().min(batches_within(self.depth)),
            any_length: false,
            ..options.clone()
        };
        let mut search = Search::new(&trial.policy, class.clone(), benchmark, options)?;
        for (_, pooled) in ranked.into_iter().take(SEEDS).take_while(|_| !halt()) {
            search.start_from(&pooled.instance, &pooled.offline)?;
        }
        let budget = self.depth.min(evaluations.saturating_sub(self.spent)).max(1);
        loop {
            search.advance_unless(budget, should_stop, halt)?;
            if search.evaluations() >= budget || should_stop() {
                break;
            }
        }
        let (made, best_found) = (search.evaluations(), search.latest_best_found(halt)?);
        self.spent += made;
        if halt() {
            return Ok(());
        }
        // A search that was cut short does not qualify a new setting to be chosen.
        if made >= self.depth || index == 0 {
            trial.evaluations = trial.evaluations.max(made);
        }
        let Some(found) = best_found
            .map(|best_found| best_found.readable)
            .filter(|found| found.ratio > trial.ratio)
        else {
            return Ok(());
        };
        let offline_cost = online_cost(&found.instance, &trial.policy)?.0 / found.ratio;
        let pooled = Pooled { instance: found.instance, offline: found.offline, offline_cost };
        self.pool.push(Arc::new(pooled));
        self.trials.par_iter_mut().try_for_each(|trial| trial.face(&self.pool, halt))?;
        let batches: usize = self.pool.iter().map(|pooled| pooled.instance.jobs.len()).sum();
        if self.pool.len() > MOST_POOLED || batches > MOST_POOLED_BATCHES {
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

    fn finish(mut self) -> Result<Tuned, Error> {
        // A stop may have spared the leader the newest instance.
        while self.leader().faced.len() < self.pool.len() {
            let index = self.trial_index(self.leader().values.clone())?;
            self.trials[index].face(&self.pool, &|| false)?;
        }
        let leader = self.leader().clone();
        let none = || {
            Error::Invalid(
                "no instance with a ratio was found; give the run a larger budget".into(),
            )
        };
        let worst = leader.worst.ok_or_else(none)?;
        let effort = winner_effort(&worst.instance).starting_from(&worst.offline);
        let Tuning { class, benchmark, .. } = *self.tuning;
        let certificate =
            certify(&leader.policy, benchmark, class, worst.instance.clone(), &effort)?;
        self.trials.retain(|trial| trial.evaluations > 0);
        self.trials.sort_by(|a, b| a.values.cmp(&b.values));
        if let Some(chosen) = self.trials.iter_mut().find(|trial| trial.values == leader.values) {
            chosen.ratio = certificate.ratio.clone();
        }
        Ok(Tuned { trials: self.trials, certificate, evaluations: self.spent })
    }
}

fn keep_marked<T>(items: &mut Vec<T>, marks: &[bool]) {
    let mut marks = marks.iter();
    items.retain(|_| marks.next() == Some(&true));
}

/// The settings that differ from `origin` in one key, by their share of the way along its range.
struct Line<'a, 'b, F> {
    origin: Vec<Rational>,
    axis: usize,
    tuner: RefCell<&'a mut Tuner<'b, F>>,
}

impl<F: Fn() -> bool + Sync> Line<'_, '_, F> {
    fn at(&self, share: f64) -> Result<f64, Error> {
        let mut tuner = self.tuner.borrow_mut();
        if tuner.is_over() {
            return Ok(f64::MAX.sqrt());
        }
        let Range { key, low, high } = &tuner.tuning.ranges[self.axis];
        let width = high - low;
        let value = low + &width * Rational::from_f64(share).unwrap_or_default();
        let slack = width / Rational::from(2 * RESOLUTION);
        let (from, to) = ((&value - &slack).max(low.clone()), (value + slack).min(high.clone()));
        let mut values = self.origin.clone();
        let whole = from.floor();
        values[self.axis] = Rational::simplest_between(&(from - &whole), &(to - &whole)) + whole;
        if tuner.tuning.policy.with_key(key, &values[self.axis].to_string()).is_err() {
            // A key such as `limit` takes whole numbers only.
            values[self.axis] = values[self.axis].floor();
        }
        tuner.try_values(values)
    }
}

impl<F: Fn() -> bool + Sync> CostFunction for Line<'_, '_, F> {
    type Param = f64;
    type Output = f64;

    fn cost(&self, share: &f64) -> Result<f64, argmin::core::Error> {
        Ok(self.at(*share)?)
    }
}
