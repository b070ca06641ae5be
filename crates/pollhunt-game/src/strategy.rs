//! Strategies and their file format.

use pollhunt_sim::internal::{check_format, pretty};
use pollhunt_sim::{Benchmark, Class, Error, Rational};
use serde::{Deserialize, Serialize};

use crate::plan::{Node, Plan};
use crate::verify;

const FORMAT: u32 = 1;
const KIND: &str = "strategy";
/// How far `lower_bound_decimal` may be from the bound, relatively. Four decimals pass.
const DECIMAL_TOLERANCE: f64 = 1e-4;

/// Evidence that no deterministic policy has a ratio below `lower_bound` in `class`.
#[derive(Debug, Clone, PartialEq)]
pub struct Strategy {
    /// The class that every play stays in.
    pub class: Class,
    /// What the policy's cost is divided by.
    pub benchmark: Benchmark,
    /// The ratio that the strategy forces.
    pub lower_bound: Rational,
    plan: Plan,
    /// The file's `lower_bound_decimal`, if it contradicted the file's `lower_bound`.
    false_decimal: Option<f64>,
}

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    format: u32,
    kind: String,
    benchmark: Benchmark,
    class: Class,
    lower_bound: Rational,
    #[serde(default)]
    lower_bound_decimal: Option<f64>,
    setup: u64,
    p_min: u64,
    p_max: u64,
    nodes: Vec<Node>,
}

impl Strategy {
    pub(crate) fn new(class: Class, benchmark: Benchmark, ratio: Rational, plan: Plan) -> Self {
        Self { class, benchmark, lower_bound: ratio, plan, false_decimal: None }
    }

    /// Reads a strategy and checks its form. [`Self::verify`] checks what it claims.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a strategy")]
        struct Header {
            format: u32,
            kind: String,
        }
        let Header { format, kind } = serde_json::from_str(text)?;
        if kind != KIND {
            return Err(Error::Invalid(format!("kind: expected `{KIND}`")));
        }
        check_format(format, FORMAT)?;
        let file: File = serde_json::from_str(text)?;
        let File { benchmark, class, lower_bound, setup, p_min, p_max, nodes, .. } = file;
        class.validate().map_err(|error| Error::Invalid(format!("class: {error}")))?;
        let exact = lower_bound.to_f64();
        let is_off = |decimal: &f64| (decimal - exact).abs() > DECIMAL_TOLERANCE * exact.abs();
        let false_decimal = file.lower_bound_decimal.filter(is_off);
        let plan = Plan { setup, p_min, p_max, nodes };
        Ok(Self { class, benchmark, lower_bound, plan, false_decimal })
    }

    /// The file's text, with one node a line.
    pub fn to_json(&self) -> String {
        let Plan { setup, p_min, p_max, nodes } = self.plan.clone();
        pretty(&File {
            format: FORMAT,
            kind: KIND.into(),
            benchmark: self.benchmark,
            class: self.class.clone(),
            lower_bound: self.lower_bound.clone(),
            lower_bound_decimal: Some(self.lower_bound.to_f64_down()),
            setup,
            p_min,
            p_max,
            nodes,
        })
    }

    /// Walks every branch in exact arithmetic, and says why if `lower_bound` is not forced.
    pub fn verify(&self) -> Result<(), String> {
        let forced = verify::forced_ratio(&self.class, self.benchmark, &self.plan, verify::WORK)
            .map_err(|fault| fault.to_string())?;
        if forced.ratio < self.lower_bound {
            return Err(format!(
                "lower_bound: {} is claimed, but the play that ends at nodes[{}] forces only {}",
                self.lower_bound, forced.node, forced.ratio
            ));
        }
        match self.false_decimal {
            Some(decimal) => Err(format!("lower_bound_decimal: {decimal} is not lower_bound")),
            None => Ok(()),
        }
    }
}
