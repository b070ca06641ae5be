//! Tries one setting: on the pool, and then by a search.

use std::sync::Arc;

use pollhunt_family::CheckedFamily;
use pollhunt_sim::{Bound, Error, Rational, Watch};

use super::format::{SearchUnderWay, TuningSnapshot};
use super::state::{Pooled, State, Trial};
use super::sweep::GRID_STEPS;
use super::{Keeper, Tuning};
use crate::best_found::Finalist;
use crate::search::Latest;
use crate::{Options, Search};
use pollhunt_sim::Halt;

/// How many of the pool's best start each inner search.
const SEEDS: usize = 4;
/// A leader's second search is this many times as long as its first.
const SECOND: u64 = 2;

/// The longest instance that an inner search of `depth` evaluations may find. Each one found is
/// tried on every value, in fractions, which must not take longer than the search did.
fn batches_within(depth: u64) -> usize {
    (depth / 150).max(1_000) as usize
}

pub(super) struct Tuner<'a> {
    pub tuning: &'a Tuning<'a>,
    pub keeper: &'a dyn Keeper,
    pub watch: Watch<'a, (Rational, u64)>,
    pub state: State,
    /// The next search, as far as it has come.
    pub under_way: Option<SearchUnderWay>,
    /// What a stop left of the first search. It gives the result, but a resumed run goes on from
    /// `state`.
    pub provisional: Option<State>,
}

impl Tuner<'_> {
    pub fn is_over(&self) -> bool {
        self.state.spent >= self.tuning.evaluations || self.watch.should_stop()
    }

    pub fn save(&self) -> Result<(), Error> {
        self.keeper.save(TuningSnapshot::of(&self.state, self.under_way.clone()))
    }

    /// The worst ratio known for `values`, after the pool and, if they still contend, a search.
    /// `None` if a stop came first.
    pub fn try_values(&mut self, values: Vec<Rational>) -> Result<Option<f64>, Error> {
        while let Some(leader) = self.doubtful_leader() {
            if !self.attack(leader, true)? || self.is_over() {
                return Ok(None);
            }
        }
        let trials = &mut self.state.trials;
        let index = trials.iter().position(|trial| trial.values == values).unwrap_or(trials.len());
        if index == trials.len() {
            trials.push(Trial::new(values.clone(), self.tuning.policy_with(&values)?));
        }
        let trial = &self.state.trials[index];
        let is_beaten = trial.evaluations > 0
            && *trial.worst_case() > self.state.leader().worst_case() * Rational::new(21, 20);
        if trial.evaluations < self.state.depth && !is_beaten {
            if !self.attack(index, false)? {
                return Ok(None);
            }
            self.watch.progress((self.state.leader().worst_case().clone(), self.state.spent));
        }
        Ok(Some(self.state.trials[index].worst_case().to_f64()))
    }

    /// A setting may lead only because its search was unlucky. So it is searched again, unless the first
    /// steps along a key are still going down.
    fn doubtful_leader(&self) -> Option<usize> {
        let State { trials, depth, .. } = &self.state;
        if trials.len() < 2 || self.under_way.as_ref().is_some_and(|search| !search.is_second) {
            return None;
        }
        let index = trials.iter().position(|trial| std::ptr::eq(trial, self.state.leader()))?;
        let is_settled = index + 1 < trials.len() || index > GRID_STEPS as usize;
        (is_settled && trials[index].evaluations < SECOND * depth).then_some(index)
    }

    /// Returns whether it ran to its end. If not, the state is as before.
    fn attack(&mut self, index: usize, is_second: bool) -> Result<bool, Error> {
        // The first search may not be halted, or there would be no result.
        let (watch, has_result) = (self.watch, self.state.has_result());
        let halt = &|| has_result && watch.should_stop();
        let mut next = self.state.clone();
        next.trials[index].face(&next.pool, &next.families, halt)?;
        let depth = next.depth * if is_second { SECOND } else { 1 };
        let budget = depth.min(self.tuning.evaluations.saturating_sub(next.spent)).max(1);
        let (made, found, family) = self.search(&next.trials[index], (budget, is_second), halt)?;
        next.spent += made;
        let trial = &mut next.trials[index];
        // A search that was cut short does not qualify a new setting to be chosen.
        if made >= depth || index == 0 {
            trial.evaluations = trial.evaluations.max(made);
        }
        if let Some(found) = found.filter(|found| found.ratio > trial.ratio && !halt()) {
            let objective = self.tuning.class.objective;
            let offline_cost =
                crate::exact::cost(&found.instance, &trial.policy, objective)? / found.ratio;
            next.pool.push(Arc::new(Pooled {
                instance: found.instance,
                offline: found.offline,
                offline_cost,
                objective,
            }));
        }
        if let Some(family) = family.filter(|_| !halt())
            && let Some(Bound::Finite(limit)) = family.limit()
            && limit > trial.worst_case() * Rational::new(1_001, 1_000)
        {
            // Its own proof may have been longer than those of other settings may be.
            trial.limits.push(limit);
            next.families.push(Arc::new(family.family().clone()));
        }
        next.face_all(halt)?;
        if halt() || made < budget {
            self.provisional = (!has_result).then_some(next);
            return Ok(false);
        }
        (self.state, self.under_way) = (next, None);
        Ok(true)
    }

    /// The evaluations made against `trial`, and the worst instance and family found.
    fn search(
        &mut self,
        trial: &Trial,
        (budget, is_second): (u64, bool),
        halt: Halt,
    ) -> Result<(u64, Option<Finalist>, Option<CheckedFamily>), Error> {
        let Tuning { class, baseline, options, .. } = *self.tuning;
        let (keeper, watch) = (self.keeper, self.watch);
        let options = Options {
            seed: options.seed.wrapping_add(self.state.spent),
            max_batches: options.most_batches().min(batches_within(self.state.depth)),
            ..options.clone()
        };
        let mut search = Search::against(&trial.policy, class.clone(), baseline.clone(), options)?;
        search.halt_on(halt);
        let mut ranked: Vec<_> = trial.faced.iter().zip(&self.state.pool).collect();
        ranked.sort_by(|a, b| b.0.cmp(a.0));
        for (_, pooled) in ranked.into_iter().take(SEEDS).take_while(|_| !halt()) {
            search.start_from(&pooled.instance, &pooled.offline)?;
        }
        if halt() {
            return Ok((0, None, None));
        }
        if let Some(under_way) = &self.under_way {
            search.restore(under_way.state.clone())?;
        }
        let should_pause = || watch.should_stop() || keeper.is_save_due();
        let mut is_over = search.evaluations() > 0 && watch.should_stop();
        while !is_over {
            search.advance(budget, &should_pause)?;
            is_over = search.evaluations() >= budget || watch.should_stop();
            let is_save_due = keeper.is_save_due();
            if is_over || is_save_due {
                let (evaluations, state) = (search.evaluations(), search.snapshot());
                self.under_way = Some(SearchUnderWay { evaluations, is_second, state });
            }
            if is_save_due {
                self.save()?;
            }
        }
        let Latest { best_found, family, .. } = search.latest()?;
        Ok((search.evaluations(), best_found.map(|best_found| best_found.readable), family))
    }
}
