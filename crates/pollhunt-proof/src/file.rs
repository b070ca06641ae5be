//! Proofs and their file format.

use std::borrow::Cow;
use std::collections::BTreeMap;

use pollhunt_sim::internal::{check_format, pretty};
use pollhunt_sim::{
    Benchmark, Bound, Checked, Error, Formulas, Objective, Policy, PolicySpec, Scope,
};
use serde::{Deserialize, Serialize};

use crate::Problem;
use crate::witness::Witness;

/// Format 1 has no weights, flow time or setups by queue. A proof that needs none is written so.
const FORMAT: u32 = 2;
const KIND: &str = "proof";
/// A tree lists answers to the comparisons that this release's policies make, in their order. This
/// must rise whenever that changes, and rows with an earlier tree are then derived again.
const TREE_VERSION: u32 = 1;

/// The exact worst-case ratios of a policy for one job, two jobs, and so on.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Proof {
    /// What it is about.
    pub problem: Problem,
    /// One for each number of jobs, from 1.
    pub rows: Vec<Row>,
}

/// The supremum of the ratio over the instances with exactly `jobs` jobs.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Row {
    /// The number of jobs.
    pub jobs: usize,
    /// The supremum.
    pub ratio: Bound,
    /// Whether some instance has that very ratio.
    pub attained: bool,
    pub(crate) witness: Witness,
    /// A line for each region.
    #[serde(skip)]
    pub(crate) tree: Option<Vec<String>>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File<'a> {
    format: u32,
    kind: String,
    policy: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    definition: Option<Formulas>,
    benchmark: Benchmark,
    #[serde(default, skip_serializing_if = "Objective::is_default")]
    objective: Objective,
    class: Scope,
    rows: Cow<'a, [Row]>,
    tree_version: u32,
    /// By the number of jobs.
    trees: BTreeMap<usize, Cow<'a, [String]>>,
}

impl Row {
    /// A certificate that attains the ratio, or comes within 10^-6 of it, or passes 10^6.
    pub fn certificate(&self, problem: &Problem) -> Result<Checked, Error> {
        self.witness.certificate(problem, &self.ratio)
    }

    /// Whether checking it takes as long as proving it did.
    pub fn needs_deriving(&self) -> bool {
        self.tree.is_none() && self.ratio != Bound::Infinite
    }
}

impl Proof {
    /// A proof with no rows yet.
    pub fn new(problem: Problem) -> Self {
        Self { problem, rows: Vec::new() }
    }

    /// The supremum over all its rows, or 0 if it has none.
    pub fn highest_ratio(&self) -> Bound {
        self.rows.iter().map(|row| row.ratio.clone()).max().unwrap_or(Bound::Finite(0.into()))
    }

    /// Reads a proof and checks its form. [`Self::verify`] checks what it claims.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a proof")]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text)?;
        let invalid = |why: String| Err(Error::Invalid(why));
        check_format(format, FORMAT)?;
        let mut file: File = serde_json::from_str(text)?;
        if file.kind != KIND {
            return invalid(format!("kind: expected `{KIND}`"));
        }
        let policy = PolicySpec::defined_as(&file.policy, file.definition);
        let policy = policy.map_err(|error| error.at("policy"))?;
        let problem =
            Problem::new(policy, file.class.with_objective(file.objective), file.benchmark)?;
        let mut rows = file.rows.into_owned();
        Problem::check_jobs(rows.len()).map_err(|error| error.at("rows"))?;
        for (index, row) in rows.iter_mut().enumerate() {
            if row.jobs != index + 1 {
                return invalid(format!("rows[{index}]: jobs must be {}", index + 1));
            }
            let tree = file.trees.remove(&row.jobs).filter(|_| file.tree_version == TREE_VERSION);
            row.tree = tree.map(Cow::into_owned);
        }
        match file.trees.keys().next() {
            Some(jobs) => invalid(format!("trees: no row has jobs = {jobs}")),
            None => Ok(Self { problem, rows }),
        }
    }

    /// The file's text, with one row or region a line.
    pub fn to_json(&self) -> String {
        let Problem { policy, class, benchmark } = &self.problem;
        let trees = self.rows.iter().filter_map(|row| Some((row.jobs, row.tree.as_ref()?.into())));
        let is_plain = class.departures().is_empty() && !policy.needs_weighted_format();
        pretty(&File {
            format: if is_plain { 1 } else { FORMAT },
            kind: KIND.into(),
            policy: policy.name(),
            definition: policy.formulas(),
            benchmark: *benchmark,
            objective: class.objective,
            class: class.clone(),
            rows: (&self.rows).into(),
            tree_version: TREE_VERSION,
            trees: trees.collect(),
        })
    }
}
