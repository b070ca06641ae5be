//! Certificates: an instance, both schedules and the exact ratio.

mod checked;
mod verify;

pub use self::checked::{Checked, Unchecked};
pub use self::verify::{Optimality, Rejection};
use schemars::JsonSchema;
use serde::{Deserialize, Serialize};

use crate::engine::{Policy, simulate};
use crate::error::Error;
use crate::formula::Definition;
use crate::model::{Benchmark, Class, Instance, Run};
use crate::number::{Rational, deserialize_result};
use crate::policy::PolicySpec;
use crate::solver::{Effort, solve};

const FORMAT: u32 = 1;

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
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(description = "Evidence that a policy's ratio in a class is at least `ratio`.")]
#[non_exhaustive]
pub struct Certificate {
    /// The version of the file format.
    pub format: u32,
    /// The policy, as `name[:key=value,…]`.
    pub policy: String,
    /// The policy's formulas, if it is a formula policy.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub definition: Option<Definition>,
    /// What the policy's cost is divided by.
    pub benchmark: Benchmark,
    /// The class that the instance lies in.
    pub class: Class,
    /// The input.
    pub instance: Instance,
    /// What the policy does on it.
    pub online: Online,
    /// What the benchmark does on it.
    pub offline: Offline,
    /// The online cost over the offline cost.
    #[serde(deserialize_with = "deserialize_result")]
    pub ratio: Rational,
    /// The ratio rounded down, for reading only.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub ratio_decimal: Option<f64>,
}

/// The policy's side of a certificate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Online {
    /// The sum of completion times.
    #[serde(deserialize_with = "deserialize_result")]
    pub cost: Rational,
    /// The schedule.
    pub runs: Vec<Run>,
}

/// The benchmark's side of a certificate.
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Offline {
    /// The sum of completion times.
    #[serde(deserialize_with = "deserialize_result")]
    pub cost: Rational,
    /// Whether the cost is proved to be the least. The ratio is a valid lower bound either way.
    #[serde(default)]
    pub optimal: bool,
    /// The schedule. Left out against `srpt`, which preempts.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub runs: Vec<Run>,
}

impl Certificate {
    /// Runs `policy` and solves the benchmark on `instance`, which must lie in `class`.
    pub fn new(
        policy: &impl Policy,
        benchmark: Benchmark,
        class: Class,
        instance: Instance,
        effort: &Effort,
    ) -> Result<Self, Error> {
        class.validate()?;
        class.admits(&instance)?;
        let online = simulate(&instance, policy)?;
        let offline = solve(&instance, benchmark, effort)?;
        if offline.cost.is_zero() {
            return Err(Error::Invalid(
                "the benchmark's cost is zero, so there is no ratio".into(),
            ));
        }
        let ratio = &online.cost / &offline.cost;
        Ok(Self {
            format: FORMAT,
            policy: policy.name(),
            definition: policy.definition(),
            benchmark,
            class,
            instance,
            online: Online { cost: online.cost, runs: online.runs },
            offline: Offline { cost: offline.cost, optimal: offline.optimal, runs: offline.runs },
            ratio_decimal: Some(ratio.to_f64_down()),
            ratio,
        })
    }

    /// Reads a certificate and checks its form. [`Self::verify`] checks what it claims.
    pub fn from_json(text: &str) -> Result<Self, Error> {
        #[derive(Deserialize)]
        #[serde(expecting = "a certificate")]
        struct Version {
            format: u32,
        }
        let Version { format } = serde_json::from_str(text)?;
        if format != FORMAT {
            return Err(Error::Invalid(format!(
                "format: {format} is not a version that this release reads; it reads {FORMAT}"
            )));
        }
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
        PolicySpec::in_file(&self.policy, self.definition.as_ref())
    }
}
