//! Classes of instances, and the benchmarks that a ratio is taken against.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::Instance;
use crate::error::{Error, unknown};
use crate::limits;
use crate::number::{Count, Rational, deserialize_count, json_text};

/// An upper bound that may be lifted. Every finite bound sorts before `Infinite`.
#[derive(Debug, Clone, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Bound {
    /// At most this.
    Finite(Rational),
    /// No bound, written `inf`.
    Infinite,
}

impl Bound {
    /// The bound, unless it is lifted.
    pub fn finite(&self) -> Option<&Rational> {
        match self {
            Self::Finite(value) => Some(value),
            Self::Infinite => None,
        }
    }
}

impl FromStr for Bound {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().as_str() {
            "inf" | "+inf" | "infinity" | "∞" => Ok(Self::Infinite),
            _ => text.parse().map(Self::Finite),
        }
    }
}

impl fmt::Display for Bound {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Finite(value) => value.fmt(f),
            Self::Infinite => f.pad("inf"),
        }
    }
}

impl Serialize for Bound {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Bound {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json_text(deserializer)?.parse().map_err(serde::de::Error::custom)
    }
}

impl JsonSchema for Bound {
    fn schema_name() -> std::borrow::Cow<'static, str> {
        "Bound".into()
    }

    fn json_schema(generator: &mut schemars::SchemaGenerator) -> schemars::Schema {
        let infinite = r"^\s*(\+?[Ii][Nn][Ff]|[Ii][Nn][Ff][Ii][Nn][Ii][Tt][Yy]|∞)\s*$";
        schemars::json_schema!({"anyOf": [
            generator.subschema_for::<Rational>(),
            {"const": "inf"},
            {"type": "string", "pattern": infinite},
        ]})
    }
}

/// The instances with `queues` queues, `p_max <= gamma * p_min` and `setup <= theta * p_min`.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Class {
    /// The number of queues, k.
    #[serde(deserialize_with = "deserialize_count")]
    #[schemars(with = "Count")]
    pub queues: usize,
    /// The bound γ on the largest size over the smallest.
    pub gamma: Bound,
    /// The bound θ on the setup time over the smallest size.
    pub theta: Bound,
}

impl Class {
    /// Checks that the class holds some instance and is within the limits.
    pub fn validate(&self) -> Result<(), Error> {
        let Self { queues, gamma, theta } = self;
        if *queues == 0 {
            return Err(Error::Invalid("queues must be at least 1".into()));
        }
        if *queues > limits::QUEUES {
            let limit = limits::QUEUES;
            return Err(Error::Limit(format!("queues = {queues} is past the limit of {limit}")));
        }
        if *gamma < Bound::Finite(Rational::ONE) {
            return Err(Error::Invalid(format!("gamma must be at least 1, not {gamma}")));
        }
        if *theta < Bound::Finite(Rational::ZERO) {
            return Err(Error::Invalid(format!("theta must not be negative, as {theta} is")));
        }
        Ok(())
    }

    /// Checks that `instance` lies in the class, and says why if it does not.
    pub fn admits(&self, instance: &Instance) -> Result<(), Error> {
        let Instance { queues, setup, p_min, p_max, .. } = instance;
        let outside = |why: String| Err(Error::Invalid(format!("outside the class: {why}")));
        if *queues != self.queues {
            return outside(format!("the instance has {queues} queues, not {}", self.queues));
        }
        if let Some(gamma) = self.gamma.finite().filter(|gamma| *p_max > *gamma * p_min) {
            return outside(format!(
                "p_max = {p_max} exceeds gamma = {gamma} times p_min = {p_min}"
            ));
        }
        if let Some(theta) = self.theta.finite().filter(|theta| *setup > *theta * p_min) {
            return outside(format!(
                "setup = {setup} exceeds theta = {theta} times p_min = {p_min}"
            ));
        }
        Ok(())
    }
}

/// What a policy's cost is divided by.
#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Hash, Serialize, Deserialize, JsonSchema)]
#[serde(rename_all = "lowercase")]
pub enum Benchmark {
    /// The best offline schedule.
    #[default]
    Opt,
    /// Preemptive shortest remaining time, with no setups.
    Srpt,
}

impl FromStr for Benchmark {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim() {
            "opt" => Ok(Self::Opt),
            "srpt" => Ok(Self::Srpt),
            other => Err(Error::Invalid(unknown("benchmark", other, ["opt", "srpt"]))),
        }
    }
}

impl fmt::Display for Benchmark {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Opt => "opt",
            Self::Srpt => "srpt",
        })
    }
}
