//! The rows of `gap`.

use std::fmt;

use pollhunt_sim::{Benchmark, Bound, Rational};
use pollhunt_theory::{Known, ProvedBound};
use serde::{Serialize, Serializer};

/// The policies whose worst cases stand beside the bounds.
pub(super) const POLICIES: [&str; 5] = ["om", "mom", "shifted-spt", "doubling", "penalised"];

/// How well a figure is supported.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Support {
    /// It has a proof. Our own are not peer reviewed.
    Proved,
    /// A file certifies it, which anyone can recheck.
    Certified,
    /// A search found nothing worse, which proves nothing.
    NotRefuted,
}

impl fmt::Display for Support {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Proved => "proved",
            Self::Certified => "certified",
            Self::NotRefuted => "not refuted",
        })
    }
}

impl Serialize for Support {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The bounds on the best ratio that any deterministic policy can have.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GapTable {
    /// By benchmark, then by θ.
    pub rows: Vec<GapRow>,
}

/// The bounds for one θ and one benchmark.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct GapRow {
    /// The bound on the setup time over the smallest size.
    pub theta: Bound,
    /// What a policy's cost is divided by.
    pub benchmark: Benchmark,
    /// The paper's 1 + θ, which holds against `srpt` only.
    pub paper_lower: Option<Bound>,
    /// The paper's 2 + θ.
    pub paper_upper: Bound,
    /// No policy has a smaller ratio.
    pub lower: Bound,
    /// The same, rounded down, if it is finite.
    pub lower_decimal: Option<f64>,
    /// Whether it is proved or certified.
    pub lower_kind: Support,
    /// Where it is proved, or the path of its strategy within the results folder.
    pub lower_source: String,
    /// Some policy has at most this ratio.
    pub upper: Bound,
    /// The same, rounded up, if it is finite.
    pub upper_decimal: Option<f64>,
    /// It is always proved.
    pub upper_kind: Support,
    /// Where it is proved.
    pub upper_source: String,
    /// The worst ratios found for some policies, by name.
    pub policies: Vec<PolicyRatio>,
}

/// The worst ratio found for one policy.
#[derive(Debug, Clone, PartialEq, Serialize)]
#[non_exhaustive]
pub struct PolicyRatio {
    /// The policy.
    pub policy: String,
    /// The ratio.
    pub ratio: Rational,
    /// The same, rounded down.
    pub ratio_decimal: f64,
    /// As an upper bound, it is merely not refuted.
    pub kind: Support,
    /// The path of its certificate within the results folder.
    pub certificate: String,
}

impl GapRow {
    pub(super) fn proved(theta: &Bound, benchmark: Benchmark, known: Known) -> Self {
        let trivial = |value| ProvedBound { value, source: "trivial".into() };
        let lower = known.lower.unwrap_or(trivial(Bound::Finite(Rational::ONE)));
        let upper = known.upper.unwrap_or(trivial(Bound::Infinite));
        let theta_plus = |offset: i32| {
            theta
                .finite()
                .map_or(Bound::Infinite, |theta| Bound::Finite(theta + Rational::from(offset)))
        };
        Self {
            theta: theta.clone(),
            benchmark,
            paper_lower: (benchmark == Benchmark::Srpt).then(|| theta_plus(1)),
            paper_upper: theta_plus(2),
            lower_decimal: lower.value.finite().map(Rational::to_f64_down),
            lower: lower.value,
            lower_kind: Support::Proved,
            lower_source: lower.source,
            upper_decimal: upper.value.finite().map(Rational::to_f64_up),
            upper: upper.value,
            upper_kind: Support::Proved,
            upper_source: upper.source,
            policies: Vec::new(),
        }
    }

    /// Takes the `bound` that `strategy` forces, if it is the better.
    pub(super) fn offer_lower(&mut self, bound: &Rational, strategy: &str) {
        if Bound::Finite(bound.clone()) > self.lower {
            (self.lower, self.lower_decimal) =
                (Bound::Finite(bound.clone()), Some(bound.to_f64_down()));
            (self.lower_kind, self.lower_source) = (Support::Certified, strategy.to_owned());
        }
    }

    pub(super) fn found(&self, policy: &str) -> Option<Bound> {
        let found = self.policies.iter().find(|found| found.policy == policy)?;
        Some(Bound::Finite(found.ratio.clone()))
    }
}
