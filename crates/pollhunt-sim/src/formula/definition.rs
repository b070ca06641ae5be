//! A formula policy as its author wrote it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::parser::{RESERVED, is_name};
use super::program::VARIABLES;
use crate::error::{Error, excerpt};
use crate::number::Rational;

/// Formula policies by name.
pub type Definitions = BTreeMap<String, Definition>;

/// The formulas of a user's own job policy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub struct Definition {
    /// The eligible job with the smallest value goes first.
    pub priority: String,
    /// A job is eligible from this time or its release, whichever is later. Default: 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<String>,
    /// Named constants with their defaults. A policy's keys override them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[serde(deserialize_with = "deserialize_parameters")]
    pub parameters: BTreeMap<String, Rational>,
}

/// Refuses a name given twice, where a plain map would keep the last value.
fn deserialize_parameters<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<BTreeMap<String, Rational>, D::Error> {
    struct Parameters;
    impl<'de> Visitor<'de> for Parameters {
        type Value = BTreeMap<String, Rational>;

        fn expecting(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
            f.write_str("an object of names and numbers")
        }

        fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Self::Value, A::Error> {
            let mut parameters = BTreeMap::new();
            while let Some((name, value)) = entries.next_entry::<String, _>()? {
                let shown = excerpt(&name);
                if parameters.insert(name, value).is_some() {
                    return Err(A::Error::custom(format!("parameters: `{shown}` is given twice")));
                }
            }
            Ok(parameters)
        }
    }
    deserializer.deserialize_map(Parameters)
}

impl Definition {
    pub(crate) fn check_parameter_names(&self) -> Result<(), Error> {
        let invalid = |why: String| Err(Error::Invalid(why));
        for parameter in self.parameters.keys() {
            let mut taken = VARIABLES.iter().map(|v| v.0).chain(RESERVED);
            if taken.any(|taken| taken == parameter) {
                return invalid(format!(
                    "parameters: `{parameter}` already has a meaning in formulas"
                ));
            }
            if !is_name(parameter) {
                return invalid(format!(
                    "parameters: `{}` is not a name; use ASCII letters, digits and `_`, with no digit first",
                    excerpt(parameter)
                ));
            }
        }
        Ok(())
    }
}
