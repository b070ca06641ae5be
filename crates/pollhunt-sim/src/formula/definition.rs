//! A user's policy as files define it.

use std::collections::BTreeMap;

use schemars::JsonSchema;
use serde::de::{Error as _, MapAccess, Visitor};
use serde::{Deserialize, Deserializer, Serialize};

use super::own_code::OwnCode;
use super::parser::{FUNCTIONS, is_name};
use super::variable::VARIABLES;
use crate::error::{Error, excerpt};
use crate::number::Rational;

/// Job policies and visit policies by name.
pub type NamedFormulas = BTreeMap<String, Formulas>;

/// The formulas of a user's own job policy.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Definition {
    /// The eligible job with the smallest value goes first.
    pub priority: String,
    /// A job is eligible from this time or its release, whichever is later. Default: 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<String>,
    /// The server idles rather than take the job that it has picked before this time. Default: 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub not_before: Option<String>,
    /// Named constants with their defaults. A policy's keys override them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    #[serde(deserialize_with = "deserialize_parameters")]
    pub parameters: BTreeMap<String, Rational>,
}

/// The formulas of a polling policy: where to go, whom to serve there, and when to leave.
///
/// ```
/// use pollhunt_sim::{NamedFormulas, PolicySpec, VisitDefinition};
///
/// let mut visits = VisitDefinition::new("distance");
/// visits.limit = Some("max(1, waiting / 2)".into());
/// let formulas = NamedFormulas::from([("halving".into(), visits.into())]);
/// assert!(PolicySpec::parse_with("halving", &formulas).is_ok());
/// ```
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(
    description = "The formulas of a polling policy: where to go, whom to serve there, and when to leave."
)]
#[non_exhaustive]
pub struct VisitDefinition {
    /// Of the ready queues, the one with the smallest value goes next.
    pub route: String,
    /// A queue is ready if it has a waiting job and the clock has reached this time. Default: 0.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub hold: Option<String>,
    /// A visit serves only the jobs released by this time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub gate: Option<String>,
    /// Of those, the job with the smallest value goes first. Default: `r`.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub order: Option<String>,
    /// After a job, the visit ends if it has served at least this many.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub limit: Option<String>,
    /// After a job, the visit ends if the clock has reached this time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub deadline: Option<String>,
    /// With nothing to serve, the visit goes on until this time.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub linger: Option<String>,
    /// Named constants with their defaults. A policy's keys override them.
    #[serde(default, skip_serializing_if = "BTreeMap::is_empty")]
    pub parameters: BTreeMap<String, Rational>,
}

/// The definition of a policy that is not built in.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, JsonSchema)]
#[serde(untagged)]
#[non_exhaustive]
pub enum Formulas {
    /// It ranks jobs, and has a `priority`.
    Job(Definition),
    /// It makes visits, and has a `route`.
    Visit(VisitDefinition),
    /// It is the user's own code, and has no formula.
    OwnCode(OwnCode),
}

impl From<Definition> for Formulas {
    fn from(definition: Definition) -> Self {
        Self::Job(definition)
    }
}

impl From<VisitDefinition> for Formulas {
    fn from(definition: VisitDefinition) -> Self {
        Self::Visit(definition)
    }
}

impl<'de> Deserialize<'de> for Formulas {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        #[derive(Deserialize)]
        #[serde(deny_unknown_fields, expecting = "a policy's definition")]
        struct Written {
            priority: Option<String>,
            route: Option<String>,
            hold: Option<String>,
            gate: Option<String>,
            order: Option<String>,
            limit: Option<String>,
            deadline: Option<String>,
            linger: Option<String>,
            not_before: Option<String>,
            own_code: Option<String>,
            checksum: Option<String>,
            #[serde(default, deserialize_with = "deserialize_parameters")]
            parameters: BTreeMap<String, Rational>,
        }
        let written = Written::deserialize(deserializer)?;
        let Written { priority, route, hold, gate, order, limit, deadline, linger, .. } = written;
        let Written { not_before, own_code, checksum, parameters, .. } = written;
        let texts = [
            priority, route, hold, gate, order, limit, deadline, linger, not_before, own_code,
            checksum,
        ];
        Self::of_keys(texts, parameters).map_err(|error| D::Error::custom(error.at("definition")))
    }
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
    /// A policy that takes the waiting job with the least `priority` at once.
    pub fn new(priority: impl Into<String>) -> Self {
        let (hold, not_before, parameters) = Default::default();
        Self { priority: priority.into(), hold, not_before, parameters }
    }
}

impl VisitDefinition {
    /// A policy that follows `route`, and serves each queue until it is empty.
    pub fn new(route: impl Into<String>) -> Self {
        let (hold, gate, order, limit, deadline, linger, parameters) = Default::default();
        Self { route: route.into(), hold, gate, order, limit, deadline, linger, parameters }
    }
}

impl Formulas {
    /// The keys that hold a text. All but the last two hold a formula.
    #[doc(hidden)]
    pub const KEYS: [&str; 11] = [
        "priority",
        "route",
        "hold",
        "gate",
        "order",
        "limit",
        "deadline",
        "linger",
        "not_before",
        "own_code",
        "checksum",
    ];

    /// The definition that has these `texts` for [`Self::KEYS`].
    #[doc(hidden)]
    pub fn of_keys(
        texts: [Option<String>; 11],
        parameters: BTreeMap<String, Rational>,
    ) -> Result<Self, Error> {
        let [texts @ .., language, checksum] = texts;
        match (language, checksum) {
            (None, None) => {}
            (Some(language), Some(checksum)) if texts.iter().all(Option::is_none) => {
                return Ok(Self::OwnCode(OwnCode::new(language, checksum, parameters, None)));
            }
            _ => {
                let why = "`own_code` and `checksum` go together, and with no formula";
                return Err(Error::Invalid(why.into()));
            }
        }
        let [texts @ .., not_before] = texts;
        let of_visits = Self::KEYS.iter().zip(&texts).skip(3).find(|(_, text)| text.is_some());
        let of_visits = of_visits.map(|(key, _)| *key);
        let [priority, route, hold, gate, order, limit, deadline, linger] = texts;
        Err(Error::Invalid(match (priority, route, of_visits) {
            (Some(priority), None, None) => return Ok(Definition { priority, hold, not_before, parameters }.into()),
            (None, Some(_), _) if not_before.is_some() => {
                "`not_before` is for job policies only; a visit policy waits by its `hold`".into()
            }
            (None, Some(route), _) => {
                let visits =
                    VisitDefinition { route, hold, gate, order, limit, deadline, linger, parameters };
                return Ok(visits.into());
            }
            (Some(_), Some(_), _) => {
                "it has both a `priority`, which ranks jobs, and a `route`, which ranks queues; keep one".into()
            }
            (Some(_), None, Some(key)) => format!(
                "`{key}` is for visit policies only, which have a `route` in place of a `priority`"
            ),
            (None, None, Some(key)) => {
                format!("it has a `{key}` but no `route`; `route = \"distance\"` visits the queues in turn")
            }
            (None, None, None) => {
                "it has no `priority`, to rank jobs, and no `route`, to rank queues".into()
            }
        }))
    }

    /// Each formula with its key.
    pub fn texts(&self) -> Vec<(&'static str, &str)> {
        let texts: Vec<_> = match self {
            Self::Job(Definition { priority, hold, not_before, .. }) => {
                let texts = [Some(priority), None, hold.as_ref()].into_iter().chain([None; 5]);
                texts.chain([not_before.as_ref()]).collect()
            }
            Self::Visit(VisitDefinition {
                route,
                hold,
                gate,
                order,
                limit,
                deadline,
                linger,
                ..
            }) => {
                let rules = [hold, gate, order, limit, deadline, linger].map(Option::as_ref);
                [None, Some(route)].into_iter().chain(rules).collect()
            }
            Self::OwnCode(_) => Vec::new(),
        };
        Self::KEYS.into_iter().zip(texts).filter_map(|(key, text)| Some((key, &**text?))).collect()
    }

    /// The named constants, with their defaults.
    pub fn parameters(&self) -> &BTreeMap<String, Rational> {
        match self {
            Self::Job(job) => &job.parameters,
            Self::Visit(visits) => &visits.parameters,
            Self::OwnCode(own) => &own.parameters,
        }
    }

    /// If this is the user's own code and has none yet, gives it that of the definition `known` by
    /// `name`, or else of the one known by the empty name.
    pub(crate) fn supply(&mut self, name: &str, known: &NamedFormulas) {
        if let Self::OwnCode(OwnCode { code: code @ None, .. }) = self
            && let Some(Self::OwnCode(source)) = known.get(name).or_else(|| known.get(""))
        {
            code.clone_from(&source.code);
        }
    }

    /// A parameter that has the name of a variable or a function, and so hides it.
    pub(crate) fn hiding_parameter(&self) -> Option<&String> {
        // `w`, `weight` and `rate` are usual names of parameters, in policies that have no use for weights.
        let variables = || VARIABLES.iter().filter(|(_, variable)| variable.power_of_weight() == 0);
        let names = || variables().map(|(name, _)| name).chain(&FUNCTIONS);
        let mut parameters = self.parameters().keys().filter(|_| !self.texts().is_empty());
        parameters.find(|parameter| names().any(|name| name == parameter))
    }

    pub(crate) fn check_parameter_names(&self) -> Result<(), Error> {
        self.parameters().keys().find(|name| !is_name(name)).map_or(Ok(()), |name| {
            Err(Error::Invalid(format!(
                "parameters: `{}` is not a name; use ASCII letters, digits and `_`, with no digit first",
                excerpt(name)
            )))
        })
    }
}
