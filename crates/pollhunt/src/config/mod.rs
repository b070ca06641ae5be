//! Experiments: read from a config file and flags, checked once, and laid out as a grid of cells.

mod cell;
mod changes;
mod file;
mod flags;
mod keys;
mod resolve;

use std::time::Duration;

pub use cell::{Cell, Shard};
pub use file::read_definitions;
pub use flags::ExperimentArgs;
pub use keys::{commented_example, schema};
use pollhunt_search::Options;
use pollhunt_sim::{Benchmark, Bound, Class, Definitions, PolicySpec};

/// The first of the two to be spent ends the work. `None` is no limit.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Budget {
    pub time: Option<Duration>,
    pub evaluations: Option<u64>,
}

impl Budget {
    pub fn most_evaluations(&self) -> u64 {
        self.evaluations.unwrap_or(u64::MAX)
    }

    pub fn is_spent(&self, time: Duration, evaluations: u64) -> bool {
        self.time.is_some_and(|most| time >= most) || evaluations >= self.most_evaluations()
    }

    /// The key that ended a search of so many evaluations.
    pub fn key_spent(&self, evaluations: u64) -> &'static str {
        if self.time.is_none() || evaluations >= self.most_evaluations() {
            "evaluations"
        } else {
            "time"
        }
    }

    /// How much of it is spent, from 0 to 1.
    pub fn share(&self, time: Duration, evaluations: u64) -> f64 {
        let of_time = self.time.map_or(0.0, |most| time.as_secs_f64() / most.as_secs_f64());
        of_time.max(evaluations as f64 / self.most_evaluations() as f64).min(1.0)
    }
}

#[derive(Debug, Clone)]
pub struct Experiment {
    pub policies: Vec<PolicySpec>,
    pub queues: Vec<usize>,
    pub gammas: Vec<Bound>,
    pub thetas: Vec<Bound>,
    pub benchmarks: Vec<Benchmark>,
    /// The formula policies that the grid uses.
    pub definitions: Definitions,
    pub options: Options,
    pub budget: Budget,
    pub checkpoint_every: Duration,
}

impl Experiment {
    pub const CHECKPOINT_EVERY: Duration = Duration::from_secs(60);

    fn axis_lengths(&self) -> [usize; 5] {
        [
            self.policies.len(),
            self.queues.len(),
            self.gammas.len(),
            self.thetas.len(),
            self.benchmarks.len(),
        ]
    }

    pub fn cell_count(&self) -> usize {
        self.axis_lengths().into_iter().fold(1, usize::saturating_mul)
    }

    /// Cells are made on demand, so a waiting one costs no memory. The last axis varies fastest.
    pub fn cell(&self, index: usize) -> Cell<'_> {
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
    pub fn policy_of(&self, index: usize) -> usize {
        index / (self.cell_count() / self.policies.len())
    }

    pub fn cells(&self) -> impl Iterator<Item = Cell<'_>> {
        (0..self.cell_count()).map(|index| self.cell(index))
    }
}
