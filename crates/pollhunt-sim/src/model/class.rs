//! Classes of instances, and the benchmarks that a ratio is taken against.

use std::fmt;
use std::str::FromStr;

use schemars::JsonSchema;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{Instance, Scope};
use crate::error::{Error, unknown};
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
    /// The bound 1, under which all are equal.
    pub fn one() -> Self {
        Self::Finite(Rational::ONE)
    }

    /// Whether it is 1.
    pub fn is_one(&self) -> bool {
        *self == Self::one()
    }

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

/// The instances with `queues` queues, `p_max <= gamma * p_min` and `setup <= theta * p_min`, whose
/// weights are equal and whose setups are equal. A [`Scope`] lifts those two conditions.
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
        Scope::from(self.clone()).validate()
    }

    /// Checks that `instance` lies in the class, and says why if it does not.
    pub fn admits(&self, instance: &Instance) -> Result<(), Error> {
        Scope::from(self.clone()).admits(instance)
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

impl Benchmark {
    /// Checks that it is a lower bound on `opt`, where weights differ or do not.
    #[doc(hidden)]
    pub fn check_weights(self, weights_differ: bool) -> Result<(), Error> {
        match self == Self::Srpt && weights_differ {
            true => Err(Error::Invalid(
                "the benchmark `srpt` bounds nothing where weights differ; use `opt`".into(),
            )),
            false => Ok(()),
        }
    }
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
