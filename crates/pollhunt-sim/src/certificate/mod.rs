//! Certificates: an instance, both schedules and the exact ratio.

mod baseline;
mod checked;
mod file;
mod verify;

pub use self::baseline::{Baseline, BaselineFile};
pub use self::checked::{Checked, Unchecked};
pub use self::verify::{Optimality, Rejection};
use crate::json::check_format;
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::by_keys::each_by_keys;
use crate::engine::{Policy, simulate};
use crate::error::Error;
use crate::formula::{Formulas, NamedFormulas};
use crate::model::{Benchmark, Instance, Run, Scope};
use crate::number::{Rational, deserialize_result};
use crate::policy::{PolicySpec, Shipped};
use crate::solver::Effort;

/// Format 1 has no weights, flow time or setups by queue. A certificate that needs none is written so.
const FORMAT: u32 = 2;

/// Evidence that a policy's ratio in a class is at least `ratio`.
///
/// ```
/// use pollhunt_sim::{Benchmark, Bound, Certificate, Class, Effort, Instance, PolicySpec};
///
/// let instance = Instance::from_json(
///     r#"{"queues": 1, "setup": 4, "jobs": [{"queue": 1, "release": 0, "processing": 1}]}"#,
/// )?;
/// let class = Class { queues: 1, gamma: Bound::Infinite, theta: "4".parse()? };
/// let policy: PolicySpec = "om".parse()?;
/// let effort = Effort::default();
/// let certificate = Certificate::new(&policy, Benchmark::Srpt, class, instance, &effort)?;
/// assert_eq!(certificate.ratio.to_string(), "6");
/// assert!(Certificate::from_json(&certificate.to_json())?.verify(&policy, &effort).is_ok());
/// # Ok::<(), pollhunt_sim::Error>(())
/// ```
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Certificate {
    /// The version of the file format.
    pub format: u32,
    /// The policy, as `name[:key=value,…]`.
    pub policy: String,
    /// The policy's formulas, or that it is the user's own code in Python.
    pub definition: Option<Formulas>,
    /// What the policy's cost is divided by.
    pub baseline: Baseline,
    /// The class that the instance lies in, and the objective.
    pub class: Scope,
    /// The input.
    pub instance: Instance,
    /// What the policy does on it.
    pub online: Online,
    /// What the benchmark or the rival does on it.
    pub offline: Offline,
    /// The online cost over the offline cost.
    pub ratio: Rational,
    /// The ratio rounded down, for reading only.
    pub ratio_decimal: Option<f64>,
}

/// The policy's side of a certificate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Online {
    /// What the schedule costs under the objective.
    #[serde(deserialize_with = "deserialize_result")]
    pub cost: Rational,
    /// The schedule.
    #[serde(deserialize_with = "each_by_keys")]
    pub runs: Vec<Run>,
}

/// The benchmark's or the rival's side of a certificate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Offline {
    /// What the schedule costs under the objective.
    #[serde(deserialize_with = "deserialize_result")]
    pub cost: Rational,
    /// Whether the cost is proved to be the least. The ratio is a valid lower bound either way.
    #[serde(default)]
    pub optimal: bool,
    /// The schedule. Left out against `srpt`, which preempts.
    #[serde(default, skip_serializing_if = "Vec::is_empty", deserialize_with = "each_by_keys")]
    pub runs: Vec<Run>,
}

impl Certificate {
    /// Runs `policy` and solves the benchmark on `instance`, which must lie in `class`.
    pub fn new(
        policy: &impl Policy,
        benchmark: Benchmark,
        class: impl Into<Scope>,
        instance: Instance,
        effort: &Effort,
    ) -> Result<Self, Error> {
        Self::against(policy, &benchmark.into(), class, instance, effort)
    }

    /// As [`Self::new`], against a benchmark or a rival.
    pub fn against(
        policy: &impl Policy,
        baseline: &Baseline,
        class: impl Into<Scope>,
        instance: Instance,
        effort: &Effort,
    ) -> Result<Self, Error> {
        let class = class.into();
        class.validate()?;
        class.admits(&instance)?;
        policy.check_scope(&class)?;
        baseline.check_scope(&class)?;
        let mut online = simulate(&instance, policy)?;
        online.cost = online.cost - class.objective.discount(&instance);
        let offline = baseline.schedule(&instance, class.objective, effort)?;
        if offline.cost.is_zero() {
            return Err(baseline.has_no_ratio());
        }
        let ratio = &online.cost / &offline.cost;
        let mut certificate = Self {
            format: 1,
            policy: policy.name(),
            definition: policy.formulas(),
            baseline: baseline.clone(),
            class,
            instance,
            online: Online { cost: online.cost, runs: online.runs },
            offline,
            ratio_decimal: Some(ratio.to_f64_down()),
            ratio,
        };
        let own = certificate.definition.as_ref().and_then(|_| certificate.policy_spec().ok());
        let mut policies = own.iter().chain(baseline.rival());
        if !(certificate.class.departures().is_empty() && certificate.instance.is_plain())
            || policies.any(PolicySpec::needs_weighted_format)
        {
            certificate.format = FORMAT;
        }
        Ok(certificate)
    }

    /// Reads a certificate and checks its form. [`Self::verify`] checks what it claims.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a certificate")]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text)?;
        check_format(format, FORMAT)?;
        let certificate: Self = serde_json::from_str(text)?;
        certificate.class.validate().map_err(|error| error.at("class"))?;
        certificate.instance.validate_form().map_err(|error| error.at("instance"))?;
        Ok(certificate)
    }

    /// The file's text, with one job or run a line.
    pub fn to_json(&self) -> String {
        crate::json::pretty(self)
    }

    /// The built-in or formula policy that the certificate names.
    pub fn policy_spec(&self) -> Result<PolicySpec, Error> {
        let (family, formulas) = (PolicySpec::family_in(&self.policy), self.definition.clone());
        // A policy in the user's own code may have had such a name before it was shipped.
        if formulas.is_none() && Shipped::named(family).is_some() {
            return Err(Error::Invalid(format!("policy: `{family}` has no `definition` here")));
        }
        PolicySpec::defined_as(&self.policy, formulas).map_err(|error| error.at("policy"))
    }

    /// Gives a policy or rival that is the user's own code the code `known` by its name.
    #[doc(hidden)]
    pub fn supply(&mut self, known: &NamedFormulas) -> Result<(), Error> {
        let family = PolicySpec::family_in(&self.policy);
        self.definition.iter_mut().for_each(|own| own.supply(family, known));
        self.baseline.supply(known)
    }
}
