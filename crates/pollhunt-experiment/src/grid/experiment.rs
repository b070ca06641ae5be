//! The values of a config.

use std::time::Duration;

use pollhunt_search::{Options, Search};
use pollhunt_sim::{Benchmark, Bound, Class, Definitions, PolicySpec};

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
    pub(crate) benchmarks: Vec<Benchmark>,
    /// The formula policies that the grid uses.
    pub(crate) definitions: Definitions,
    pub(crate) options: Options,
    pub(crate) budget: Budget,
    pub(crate) checkpoint_every: Duration,
}

impl Experiment {
    /// What a config with no key means. It has no cell until it gets policies and queues.
    pub(crate) fn defaults() -> Self {
        let mut options = Options::default();
        options.any_length = true;
        Self {
            policies: Vec::new(),
            queues: Vec::new(),
            gammas: vec![Bound::Infinite],
            thetas: vec![Bound::Infinite],
            benchmarks: vec![Benchmark::Opt],
            definitions: Definitions::new(),
            options,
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
        Ok(Search::new(cell.policy, cell.class.clone(), cell.benchmark, options)?)
    }

    fn axis_lengths(&self) -> [usize; 5] {
        [
            self.policies.len(),
            self.queues.len(),
            self.gammas.len(),
            self.thetas.len(),
            self.benchmarks.len(),
        ]
    }

    /// The number of cells.
    pub fn cell_count(&self) -> usize {
        self.axis_lengths().into_iter().fold(1, usize::saturating_mul)
    }

    /// Cells are made on demand, so a waiting one costs no memory. The last axis varies fastest.
    pub(crate) fn cell(&self, index: usize) -> Cell<'_> {
        let (mut place, mut rest) = (self.axis_lengths(), index);
        for length in place.iter_mut().rev() {
            (*length, rest) = (rest % *length, rest / *length);
        }
        let [policy, queues, gamma, theta, benchmark] = place;
        let (gamma, theta) = (self.gammas[gamma].clone(), self.thetas[theta].clone());
        Cell {
            policy: &self.policies[policy],
            class: Class { queues: self.queues[queues], gamma, theta },
            benchmark: self.benchmarks[benchmark],
        }
    }

    /// The place in `policies` of a cell's policy.
    pub(crate) fn policy_of(&self, index: usize) -> usize {
        index / (self.cell_count() / self.policies.len())
    }

    /// Every combination of a policy, a class and a benchmark.
    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }
}
