//! The JSON of a certificate.

use std::borrow::Cow;

use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::{BaselineFile, Certificate, Offline, Online};
use crate::by_keys::by_keys;
use crate::formula::Formulas;
use crate::model::{Benchmark, Instance, Objective, Scope};
use crate::number::{Rational, deserialize_result};

/// Evidence that a policy's ratio in a class is at least `ratio`.
#[derive(Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields, expecting = "a certificate")]
#[schemars(extend("oneOf" = [{"required": ["benchmark"]}, {"required": ["rival"]}]))]
struct File<'a> {
    /// The version of the file format.
    format: u32,
    /// The policy, as `name[:key=value,…]`.
    policy: Cow<'a, str>,
    /// The policy's formulas, or that it is the user's own code.
    #[serde(skip_serializing_if = "Option::is_none")]
    definition: Option<Formulas>,
    /// What the policy's cost is divided by, unless there is a `rival`.
    #[serde(skip_serializing_if = "Option::is_none")]
    benchmark: Option<Benchmark>,
    /// The policy whose cost the policy's is divided by, in place of a benchmark.
    #[serde(skip_serializing_if = "Option::is_none")]
    rival: Option<String>,
    /// The rival's formulas, or that it is the user's own code.
    #[serde(skip_serializing_if = "Option::is_none")]
    rival_definition: Option<Formulas>,
    /// What a schedule costs. Default: completion.
    #[serde(default, skip_serializing_if = "Objective::is_default")]
    objective: Objective,
    /// The class that the instance lies in.
    #[serde(deserialize_with = "by_keys")]
    class: Cow<'a, Scope>,
    /// The input.
    #[serde(deserialize_with = "by_keys")]
    instance: Cow<'a, Instance>,
    /// What the policy does on it.
    #[serde(deserialize_with = "by_keys")]
    online: Cow<'a, Online>,
    /// What the benchmark or the rival does on it.
    #[serde(deserialize_with = "by_keys")]
    offline: Cow<'a, Offline>,
    /// The online cost over the offline cost.
    #[serde(deserialize_with = "deserialize_result")]
    ratio: Rational,
    /// The ratio rounded down, for reading only.
    #[serde(skip_serializing_if = "Option::is_none")]
    ratio_decimal: Option<f64>,
}

impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let BaselineFile { benchmark, rival, rival_definition } = BaselineFile::of(&self.baseline);
        let file = File {
            format: self.format,
            policy: Cow::Borrowed(&self.policy),
            definition: self.definition.clone(),
            benchmark,
            rival,
            rival_definition,
            objective: self.class.objective,
            class: Cow::Borrowed(&self.class),
            instance: Cow::Borrowed(&self.instance),
            online: Cow::Borrowed(&self.online),
            offline: Cow::Borrowed(&self.offline),
            ratio: self.ratio.clone(),
            ratio_decimal: self.ratio_decimal,
        };
        file.serialize(serializer)
    }
}

impl<'de> Deserialize<'de> for Certificate {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let file = File::deserialize(deserializer)?;
        let File { benchmark, rival, rival_definition, .. } = file;
        if benchmark.is_none() && rival.is_none() {
            return Err(D::Error::missing_field("benchmark"));
        }
        let baseline = BaselineFile { benchmark, rival, rival_definition }.read();
        Ok(Self {
            format: file.format,
            policy: file.policy.into_owned(),
            definition: file.definition,
            baseline: baseline.map_err(D::Error::custom)?,
            class: file.class.into_owned().with_objective(file.objective),
            instance: file.instance.into_owned(),
            online: file.online.into_owned(),
            offline: file.offline.into_owned(),
            ratio: file.ratio,
            ratio_decimal: file.ratio_decimal,
        })
    }
}

impl JsonSchema for Certificate {
    fn schema_name() -> Cow<'static, str> {
        "Certificate".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        File::json_schema(generator)
    }
}
