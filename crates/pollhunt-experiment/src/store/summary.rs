//! The table of all cells, as callers, `--json` and `summary.csv` have it.

use pollhunt_family::ProofStatus;
use pollhunt_sim::{Benchmark, Bound, Rational, Scope};
use serde::{Serialize, Serializer};

/// The fields that every `summary.csv` has.
pub(super) const COLUMNS: [&str; 24] = [
    "policy",
    "queues",
    "gamma",
    "theta",
    "benchmark",
    "ratio",
    "ratio_decimal",
    "evaluations",
    "certificate",
    "finished",
    "known_lower",
    "known_upper",
    "limited_by",
    "below_known_lower",
    "gamma_decimal",
    "theta_decimal",
    "known_lower_decimal",
    "known_upper_decimal",
    "family",
    "limit",
    "limit_decimal",
    "growth",
    "rival",
    "remark",
];

/// A cell with its bounds as decimals too, or `inf`, which JSON has no number for.
#[derive(Serialize)]
pub(super) struct CsvRow {
    gamma_decimal: String,
    theta_decimal: String,
    known_lower_decimal: Option<String>,
    known_upper_decimal: Option<String>,
    limit_decimal: Option<String>,
    #[serde(flatten)]
    cell: CellSummary,
}

impl From<CellSummary> for CsvRow {
    fn from(cell: CellSummary) -> Self {
        let decimal = |bound: &Bound, round: fn(&Rational) -> f64| {
            format!("{:?}", bound.finite().map_or(f64::INFINITY, round))
        };
        Self {
            gamma_decimal: decimal(&cell.gamma, Rational::to_f64),
            theta_decimal: decimal(&cell.theta, Rational::to_f64),
            known_lower_decimal: cell
                .known_lower
                .as_ref()
                .map(|bound| decimal(bound, Rational::to_f64_down)),
            known_upper_decimal: cell
                .known_upper
                .as_ref()
                .map(|bound| decimal(bound, Rational::to_f64_up)),
            limit_decimal: cell.limit.as_ref().map(|limit| decimal(limit, Rational::to_f64_down)),
            cell,
        }
    }
}

/// What the searches of a grid have found.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct Summary {
    /// The cells that have a result, in the grid's order.
    pub cells: Vec<CellSummary>,
}

/// The worst ratio found in one cell, beside what is proved of it.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct CellSummary {
    /// The policy, as the config spelt it.
    pub policy: String,
    /// The same as it is safe to show; see [`pollhunt_sim::PolicySpec::label`].
    #[serde(skip)]
    pub label: String,
    /// The number of queues.
    pub queues: usize,
    /// The bound on the largest size over the smallest.
    pub gamma: Bound,
    /// The bound on the longest setup time over the smallest size.
    pub theta: Bound,
    /// The whole class, with its bounds on weights and setups, and the objective.
    #[serde(skip)]
    pub class: Scope,
    /// Its `omega`, `weights`, `sigma` and `objective`, but for those that all cells leave at their default.
    #[doc(hidden)]
    #[serde(flatten, serialize_with = "as_keys")]
    pub wider: Vec<(&'static str, String)>,
    /// What the policy's cost is divided by, unless there is a `rival`.
    pub benchmark: Option<Benchmark>,
    /// The policy whose cost it is divided by instead, as the config spelt it.
    pub rival: Option<String>,
    /// The benchmark's name, or the rival's as it is safe to show.
    #[serde(skip)]
    pub against: String,
    /// The exact ratio of the certificate, and so a lower bound on the policy's worst.
    pub ratio: Rational,
    /// The same, rounded down.
    pub ratio_decimal: f64,
    /// The evaluations made.
    pub evaluations: u64,
    /// The certificate's path within the results folder.
    pub certificate: String,
    /// Whether the budget is spent.
    pub finished: bool,
    /// The policy's worst ratio is proved to be at least this.
    pub known_lower: Option<Bound>,
    /// Where that is proved.
    pub known_lower_source: Option<String>,
    /// The policy's worst ratio is proved to be at most this.
    pub known_upper: Option<Bound>,
    /// Where that is proved.
    pub known_upper_source: Option<String>,
    /// Whether `ratio` refutes that bound, which is either a bug or news.
    pub exceeds_known_upper: bool,
    /// The keys whose raising would raise `ratio`.
    pub limited_by: Vec<String>,
    /// Whether `ratio` is more than 1% below `known_lower`.
    pub below_known_lower: bool,
    /// The path within the results folder of a family whose limit or estimate is above `ratio`.
    pub family: Option<String>,
    /// That family's limit, if it is proved.
    pub limit: Option<Bound>,
    /// If the limit is infinite, the formula in n that the ratio grows like.
    pub growth: Option<String>,
    /// What else is proved of it, or why nothing is.
    #[serde(flatten)]
    pub status: ProofStatus,
    /// Whether `ratio` equals `known_upper`, so that nothing can be higher.
    pub needs_no_family: bool,
    /// What must be said beside the ratio, as that random routing has one seed.
    pub remark: Option<String>,
    /// What it means that there is no family, in words.
    #[serde(skip)]
    pub conclusion: Option<&'static str>,
    /// Why the true ratio is higher than a finished search found, and what to raise, in words.
    #[serde(skip)]
    pub advice: Option<String>,
}

fn as_keys<S: Serializer>(pairs: &[(&str, String)], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_map(pairs.iter().map(|(key, value)| (key, value)))
}
