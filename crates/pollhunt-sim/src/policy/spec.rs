//! Policies by name: `name[:key=value,…]`.

use std::fmt;
use std::str::FromStr;

use super::catalogue::{CATALOGUE, Kind};
use super::formula::Formula;
use super::keys::Keys;
use crate::engine::{Policy, Server};
use crate::error::{Error, excerpt, unknown};
use crate::formula::{Definition, Definitions};
use crate::model::Setting;
use crate::number::{Rational, Time};

/// A built-in or formula policy, read from its name and keys.
///
/// ```
/// use pollhunt_sim::PolicySpec;
///
/// assert!("gated:order=spt,linger=true".parse::<PolicySpec>().is_ok());
/// let error = "gated:ordr=spt".parse::<PolicySpec>().unwrap_err();
/// assert!(error.to_string().contains("did you mean `order`?"));
/// ```
#[derive(Debug, Clone)]
pub struct PolicySpec {
    text: String,
    family: String,
    keys: Keys,
    kind: Kind,
}

impl PolicySpec {
    /// Reads `text`, which may name one of `definitions`.
    pub fn parse(text: &str, definitions: &Definitions) -> Result<Self, Error> {
        let text = text.trim();
        let (family, keys) = match text.split_once(':') {
            Some((family, keys)) => (family.trim(), Some(keys)),
            None => (text, None),
        };
        let read = match definitions.get(family) {
            Some(definition) => formula(family, definition, keys),
            None => Kind::built_in(family, keys).ok_or_else(|| {
                let known = CATALOGUE.iter().map(|entry| entry.name);
                let known = known.chain(definitions.keys().map(String::as_str));
                Error::Invalid(unknown("policy", family, known))
            })?,
        };
        let (kind, keys) = read.map_err(|error| error.at(format!("policy `{}`", excerpt(text))))?;
        Ok(Self { text: text.to_owned(), family: family.to_owned(), keys, kind })
    }

    /// The policy of a file with the keys `policy` and, for a formula policy, `definition`.
    #[doc(hidden)]
    pub fn in_file(text: &str, definition: Option<&Definition>) -> Result<Self, Error> {
        let named = definition.map(|definition| (Self::family_in(text).into(), definition.clone()));
        Self::parse(text, &named.into_iter().collect()).map_err(|error| error.at("policy"))
    }

    /// The name without its keys.
    pub fn family(&self) -> &str {
        &self.family
    }

    pub(crate) fn family_in(text: &str) -> &str {
        text.split(':').next().unwrap_or_default().trim()
    }

    /// Checks that the policy can run on this many queues, as a routing table may not.
    pub fn check_queues(&self, queues: usize) -> Result<(), Error> {
        let outcome = self.kind.check_queues(queues);
        outcome.map_err(|error| error.at(format!("policy `{}`", excerpt(&self.text))))
    }

    /// The name with its keys sorted and its numbers in lowest terms.
    #[doc(hidden)]
    pub fn canonical(&self) -> String {
        let key = |(key, value): (&String, &String)| match value.parse::<Rational>() {
            Ok(number) => format!("{key}={number}"),
            Err(_) => format!("{key}={value}"),
        };
        let keys: Vec<String> = self.keys.0.iter().map(key).collect();
        if keys.is_empty() {
            self.family.clone()
        } else {
            format!("{}:{}", self.family, keys.join(","))
        }
    }

    /// The value that its name gives `key`, if that is a number.
    #[doc(hidden)]
    pub fn number(&self, key: &str) -> Option<Rational> {
        self.keys.0.get(key)?.parse().ok()
    }

    /// The same policy with `key` set to `value`.
    #[doc(hidden)]
    pub fn with_key(&self, key: &str, value: &str) -> Result<Self, Error> {
        let mut keys = self.keys.0.clone();
        keys.insert(key.to_owned(), value.to_owned());
        let keys: Vec<String> = keys.iter().map(|(key, value)| format!("{key}={value}")).collect();
        let definitions = self.definition().map(|definition| (self.family.clone(), definition));
        Self::parse(
            &format!("{}:{}", self.family, keys.join(",")),
            &definitions.into_iter().collect(),
        )
    }

    #[doc(hidden)]
    pub fn kind(&self) -> &Kind {
        &self.kind
    }
}

impl FromStr for PolicySpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::parse(text, &Definitions::new())
    }
}

impl fmt::Display for PolicySpec {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&self.text)
    }
}

impl Policy for PolicySpec {
    fn name(&self) -> String {
        self.text.clone()
    }

    fn server<T: Time>(&self) -> impl Server<T> {
        self.kind.server()
    }

    fn reads_bounds(&self) -> bool {
        self.kind.reads_bounds()
    }

    fn is_scale_free(&self) -> bool {
        self.kind.is_scale_free()
    }

    fn definition(&self) -> Option<Definition> {
        self.kind.definition().cloned()
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        self.kind.tick_parts(setting)
    }
}

impl Definition {
    /// Checks the name and both formulas, with the parameters at their defaults.
    ///
    /// ```
    /// use pollhunt_sim::Definition;
    ///
    /// let priority = "p + tau * swich".to_owned();
    /// let definition = Definition { priority, hold: None, parameters: Default::default() };
    /// let error = definition.check("patient").unwrap_err();
    /// assert!(error.to_string().contains("did you mean `switch`?"));
    /// ```
    pub fn check(&self, name: &str) -> Result<(), Error> {
        let outcome = formula(name, self, None);
        outcome.map(drop).map_err(|error| error.at(format!("policy `{}`", excerpt(name))))
    }
}

/// The formula policy called `name`, with the keys in `text`.
fn formula(name: &str, definition: &Definition, text: Option<&str>) -> Result<(Kind, Keys), Error> {
    let known: Vec<&str> = definition.parameters.keys().map(String::as_str).collect();
    let keys = Keys::parse(text, &known)?;
    let invalid = |why: &str| Err(Error::Invalid(why.into()));
    if CATALOGUE.iter().any(|entry| entry.name == name) {
        return invalid("a formula policy cannot take the name of a built-in one");
    }
    if name.is_empty() || name.contains(':') || name.trim() != name {
        return invalid("a name cannot be empty, hold `:`, or begin or end with a space");
    }
    Ok((Kind::Formula(Formula::new(name, definition, &keys)?), keys))
}
