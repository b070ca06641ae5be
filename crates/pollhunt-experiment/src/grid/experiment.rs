//! The values of a config.

use std::collections::HashMap;
use std::time::Duration;

use pollhunt_search::{Options, Search};
use pollhunt_sim::{Benchmark, Bound, Class, NamedFormulas, Objective, PolicySpec, Scope, Weights};

use super::budget::Budget;
use super::cell::Cell;
use crate::Error;

/// A grid of cells and the settings of their searches. It comes from a [`Config`](crate::Config).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Experiment {
    pub(crate) policies: Vec<PolicySpec>,
    pub(crate) queues: Vec<usize>,
    pub(crate) gammas: Vec<Bound>,
    pub(crate) thetas: Vec<Bound>,
    pub(crate) omegas: Vec<Bound>,
    pub(crate) weights: Vec<Weights>,
    pub(crate) sigmas: Vec<Bound>,
    pub(crate) objectives: Vec<Objective>,
    pub(crate) benchmarks: Vec<Benchmark>,
    /// Either these or the benchmarks are empty.
    pub(crate) rivals: Vec<PolicySpec>,
    /// The policies that are rivals too, by their places in both lists. These pairs have no cell.
    pub(crate) own_rivals: Vec<(usize, usize)>,
    /// The formula policies that the grid uses, shipped ones included.
    pub(crate) formulas: NamedFormulas,
    pub(crate) options: Options,
    pub(crate) budget: Budget,
    pub(crate) checkpoint_every: Duration,
}

impl Experiment {
    /// What a config with no key means. It has no cell until it gets policies and queues.
    pub(crate) fn defaults() -> Self {
        Self {
            policies: Vec::new(),
            queues: Vec::new(),
            gammas: vec![Bound::Infinite],
            thetas: vec![Bound::Infinite],
            omegas: vec![Bound::one()],
            weights: vec![Weights::Job],
            sigmas: vec![Bound::one()],
            objectives: vec![Objective::Completion],
            benchmarks: vec![Benchmark::Opt],
            rivals: Vec::new(),
            own_rivals: Vec::new(),
            formulas: NamedFormulas::new(),
            options: Options::default(),
            budget: Budget::default(),
            checkpoint_every: Duration::from_secs(60),
        }
    }

    /// The same, with `time` as the budget if it has none.
    pub(crate) fn with_default_time(&self, time: Duration) -> Self {
        let mut experiment = self.clone();
        if experiment.budget == Budget::default() {
            experiment.budget.time = Some(time);
        }
        experiment
    }

    /// The search that a run makes of `cell`, with the seed that it derives. After as many
    /// evaluations it has the same certificates, and it touches no file.
    ///
    /// ```
    /// use pollhunt_experiment::Config;
    ///
    /// let config = Config::new().set("policy", ["fcfs"])?.set("queues", [2, 3])?;
    /// let experiment = config.set("gamma", [1])?.set("theta", [1])?.resolve()?;
    /// let cell = experiment.cells().last().unwrap();
    /// let mut search = experiment.search_of(&cell)?;
    /// search.run(10_000)?;
    /// assert_eq!(search.outcome()?.worst.class.queues, 3);
    /// # Ok::<(), pollhunt_experiment::Error>(())
    /// ```
    pub fn search_of<'a>(&self, cell: &Cell<'a>) -> Result<Search<'a, PolicySpec>, Error> {
        self.replica_of(cell, 0)
    }

    /// One of the independent searches of `cell` that shards make.
    pub(crate) fn replica_of<'a>(
        &self,
        cell: &Cell<'a>,
        replica: usize,
    ) -> Result<Search<'a, PolicySpec>, Error> {
        let mut options = self.options.clone();
        options.seed = cell.seed(options.seed, replica);
        Ok(Search::against(cell.policy, cell.class.clone(), cell.baseline.clone(), options)?)
    }

    /// The values of `key`, if they are policies.
    pub(crate) fn policies_of(&self, key: &str) -> Option<&[PolicySpec]> {
        match key {
            "policy" => Some(&self.policies),
            "rival" => Some(&self.rivals),
            _ => None,
        }
    }

    pub(crate) fn all_policies(&self) -> impl Iterator<Item = &PolicySpec> {
        self.policies.iter().chain(&self.rivals)
    }

    /// Gives each policy that lacks its code that which is `known` by its name, or else fails.
    pub(crate) fn supply(&mut self, known: &NamedFormulas) -> Result<(), Error> {
        for policy in self.policies.iter_mut().chain(&mut self.rivals) {
            policy.supply(known)?;
            policy.check_is_supplied()?;
        }
        self.keep_used_formulas();
        Ok(())
    }

    pub(crate) fn keep_used_formulas(&mut self) {
        self.formulas = self.all_policies().filter_map(PolicySpec::named_formulas).collect();
    }

    /// Finds the policies that are their own rivals, once both lists are known.
    pub(crate) fn pair_up(&mut self) {
        let places: HashMap<_, _> =
            self.rivals.iter().map(PolicySpec::canonical).zip(0..).collect();
        let policies = self.policies.iter().enumerate();
        let own =
            policies.filter_map(|(index, policy)| Some((index, *places.get(&policy.canonical())?)));
        self.own_rivals = own.collect();
    }

    fn class_axes(&self) -> [usize; 7] {
        let Self { queues, gammas, thetas, omegas, weights, sigmas, objectives, .. } = self;
        [
            queues.len(),
            gammas.len(),
            thetas.len(),
            omegas.len(),
            weights.len(),
            sigmas.len(),
            objectives.len(),
        ]
    }

    /// The class at `index` among the grid's. The last axis varies fastest.
    fn class(&self, mut index: usize) -> Scope {
        let mut place = self.class_axes();
        for length in place.iter_mut().rev() {
            (*length, index) = (index % *length, index / *length);
        }
        let [queues, gamma, theta, omega, weights, sigma, objective] = place;
        let (gamma, theta) = (self.gammas[gamma].clone(), self.thetas[theta].clone());
        let mut class = Scope::from(Class { queues: self.queues[queues], gamma, theta });
        (class.omega, class.weights) = (self.omegas[omega].clone(), self.weights[weights]);
        (class.sigma, class.objective) = (self.sigmas[sigma].clone(), self.objectives[objective]);
        class
    }

    fn baseline_count(&self) -> usize {
        self.benchmarks.len() + self.rivals.len()
    }

    /// The cells of the first so many `policies`.
    fn cells_before(&self, policies: usize) -> usize {
        let skipped = self.own_rivals.partition_point(|(policy, _)| *policy < policies);
        let pairs = policies.saturating_mul(self.baseline_count()) - skipped;
        self.class_axes().into_iter().fold(pairs, usize::saturating_mul)
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.cells_before(self.policies.len())
    }

    /// Cells are made on demand, so a waiting one costs no memory. The baseline varies fastest.
    pub(crate) fn cell(&self, index: usize) -> Cell<'_> {
        let policy = self.policy_of(index);
        let own = self.own_rivals.binary_search_by_key(&policy, |(policy, _)| *policy).ok();
        let own = own.map(|found| self.own_rivals[found].1);
        let baselines = self.baseline_count() - usize::from(own.is_some());
        let rest = index - self.cells_before(policy);
        let baseline = rest % baselines;
        Cell {
            policy: &self.policies[policy],
            class: self.class(rest / baselines),
            baseline: match self.benchmarks.get(baseline) {
                Some(benchmark) => (*benchmark).into(),
                None => {
                    let skipped = usize::from(own.is_some_and(|own| own <= baseline));
                    self.rivals[baseline + skipped].clone().into()
                }
            },
        }
    }

    /// The place in `policies` of a cell's policy.
    pub(crate) fn policy_of(&self, index: usize) -> usize {
        let (mut low, mut high) = (0, self.policies.len());
        while high - low > 1 {
            let middle = low.midpoint(high);
            if self.cells_before(middle) <= index { low = middle } else { high = middle }
        }
        low
    }

    /// Every combination of a policy, a class, and a benchmark or a rival other than the policy.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }
}
