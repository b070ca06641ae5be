//! The offline side of a family: one order of its entries that serves every member.
//!
//! Any order is a feasible schedule, so the ratio against it is never above the true one.

use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::formula::Formula;

/// Rounds that are served one after another. What they leave follows entry by entry.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Order {
    /// The rounds.
    pub rounds: Vec<Round>,
}

/// Steps that are repeated, or one step that is not.
#[derive(Debug, Clone, PartialEq)]
pub struct Round {
    /// How often. It is rounded down, and may be negative.
    pub repeat: Option<Formula>,
    /// At least one.
    pub steps: Vec<Step>,
}

/// Serves the jobs that some entries have left.
#[derive(Debug, Clone, PartialEq)]
pub struct Step {
    /// The numbers of the entries, rising.
    pub entries: Vec<usize>,
    /// The order of their batches.
    pub by: Sorting,
    /// The most jobs to serve. It is rounded down, and may be negative.
    pub count: Option<Formula>,
}

/// What the batches of a step are sorted by. Ties go to the earlier release, then to file order.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Sorting {
    /// The earliest first.
    #[default]
    Release,
    /// The smallest first.
    Size,
}

impl Step {
    pub(crate) fn of(entry: usize) -> Self {
        Self { entries: vec![entry], by: Sorting::Release, count: None }
    }
}

impl Round {
    pub(crate) fn once(step: Step) -> Self {
        Self { repeat: None, steps: vec![step] }
    }
}

impl FromIterator<Step> for Order {
    fn from_iter<I: IntoIterator<Item = Step>>(steps: I) -> Self {
        Self { rounds: steps.into_iter().map(Round::once).collect() }
    }
}

impl Order {
    /// Each step once, whether or not it is repeated.
    pub(crate) fn steps(&self) -> impl Iterator<Item = &Step> {
        self.rounds.iter().flat_map(|round| &round.steps)
    }
}
