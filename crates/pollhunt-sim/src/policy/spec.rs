//! Policies by name: `name[:key=value,…]`.

use std::fmt;
use std::str::FromStr;

use super::catalogue::{CATALOGUE, Kind};
use super::compiler::Compiler;
use super::formula::Formula;
use super::group::insist_on_equal_setups;
use super::keys::Keys;
use super::own_code::Program;
use super::shipped::{SHIPPED, Shipped};
use super::visit::Visits;
use crate::engine::{Policy, Server};
use crate::error::{Error, excerpt, unknown};
use crate::formula::{Formulas, NamedFormulas};
use crate::model::{Benchmark, Scope, Setting};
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
    formulas: Option<Formulas>,
}

impl PolicySpec {
    /// Reads `text`, which may name one of the job policies or visit policies in `formulas`.
    pub fn parse_with(text: &str, formulas: &NamedFormulas) -> Result<Self, Error> {
        Self::read(text, formulas.get(Self::family_in(text)).cloned(), formulas.keys())
    }

    /// The policy written `text`, where a file that names it gives it these `formulas`.
    #[doc(hidden)]
    pub fn defined_as(text: &str, formulas: Option<Formulas>) -> Result<Self, Error> {
        Self::read(text, formulas, [].iter())
    }

    /// The user's `own` formulas win over any other policy. A message may suggest one of `names`.
    fn read<'a>(
        text: &str,
        own: Option<Formulas>,
        names: impl Iterator<Item = &'a String>,
    ) -> Result<Self, Error> {
        let text = text.trim();
        let (family, keys) = (Self::family_in(text), text.split_once(':').map(|(_, keys)| keys));
        let formulas = own.or_else(|| Shipped::named(family).map(Shipped::formulas));
        let read = match &formulas {
            Some(formulas) => compiled(family, formulas, keys),
            None if family.parse::<Benchmark>().is_ok() => {
                return Err(Error::Invalid(format!(
                    "`{family}` is a value of `benchmark`, and no policy"
                )));
            }
            None => Kind::built_in(family, keys).ok_or_else(|| {
                let known = CATALOGUE.iter().map(|entry| entry.name);
                let known = known.chain(SHIPPED.iter().map(|shipped| shipped.name));
                let mut known: Vec<&str> = known.collect();
                let others: Vec<&str> =
                    names.map(String::as_str).filter(|name| !known.contains(name)).collect();
                known.extend(others);
                Error::Invalid(unknown("policy", family, known))
            })?,
        };
        let (kind, keys) = read.map_err(|error| error.at(format!("policy `{}`", excerpt(text))))?;
        Ok(Self { text: text.to_owned(), family: family.to_owned(), keys, kind, formulas })
    }

    /// The name without its keys.
    pub fn family(&self) -> &str {
        &self.family
    }

    /// The name in `text` without its keys.
    #[doc(hidden)]
    pub fn family_in(text: &str) -> &str {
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
        Self::defined_as(&format!("{}:{}", self.family, keys.join(",")), self.formulas.clone())
    }

    /// Whether both are one policy, however they are spelt.
    #[doc(hidden)]
    pub fn is_same_as(&self, other: &Self) -> bool {
        self.formulas == other.formulas && self.canonical() == other.canonical()
    }

    /// Its name with its formulas, if it has any.
    #[doc(hidden)]
    pub fn named_formulas(&self) -> Option<(String, Formulas)> {
        Some((self.family.clone(), self.formulas.clone()?))
    }

    /// Whether renumbering the queues of an instance surely never changes its cost.
    #[doc(hidden)]
    pub fn is_symmetric(&self) -> bool {
        self.kind.is_symmetric()
    }

    /// Whether any number of phases may pass before it serves a job, if setups take time.
    #[doc(hidden)]
    pub fn has_phases(&self) -> bool {
        self.kind.has_phases()
    }

    /// Whether it is the user's own code.
    #[doc(hidden)]
    pub fn is_own_code(&self) -> bool {
        matches!(self.kind, Kind::Program(_))
    }

    /// Fails if it is the user's own code, and that has not been supplied.
    #[doc(hidden)]
    pub fn check_is_supplied(&self) -> Result<(), Error> {
        if let Kind::Program(program) = &self.kind { program.check_is_supplied() } else { Ok(()) }
    }

    /// If it lacks its code, takes that from the definition `known` by its name.
    #[doc(hidden)]
    pub fn supply(&mut self, known: &NamedFormulas) -> Result<(), Error> {
        if self.check_is_supplied().is_err() {
            let mut formulas = self.formulas.clone();
            formulas.iter_mut().for_each(|formulas| formulas.supply(&self.family, known));
            *self = Self::defined_as(&self.text, formulas)?;
        }
        Ok(())
    }

    pub(crate) fn definition(&self) -> Option<&Formulas> {
        self.formulas.as_ref()
    }

    #[doc(hidden)]
    pub fn kind(&self) -> &Kind {
        &self.kind
    }
}

/// Equal policies are spelt alike, and have the same formulas.
impl PartialEq for PolicySpec {
    fn eq(&self, other: &Self) -> bool {
        (&self.text, &self.formulas) == (&other.text, &other.formulas)
    }
}

impl FromStr for PolicySpec {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::defined_as(text, None)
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

    fn check_scope(&self, scope: &Scope) -> Result<(), Error> {
        self.check_queues(scope.queues)?;
        insist_on_equal_setups(!scope.has_unequal_setups() || !self.kind.needs_equal_setups())
            .map_err(|error| error.at(format!("policy `{}`", excerpt(&self.text))))
    }

    fn formulas(&self) -> Option<Formulas> {
        self.formulas.clone()
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        self.kind.tick_parts(setting)
    }
}

impl Formulas {
    /// Checks the name and every formula, with the parameters at their defaults.
    ///
    /// ```
    /// use pollhunt_sim::{Formulas, VisitDefinition};
    ///
    /// let error = Formulas::from(VisitDefinition::new("distanse")).check("mine").unwrap_err();
    /// assert!(error.to_string().contains("did you mean `distance`?"));
    /// ```
    pub fn check(&self, name: &str) -> Result<(), Error> {
        let outcome = compiled(name, self, None);
        outcome.map(drop).map_err(|error| error.at(format!("policy `{}`", excerpt(name))))
    }
}

/// The formula policy called `name`, with the keys in `text`.
fn compiled(name: &str, formulas: &Formulas, text: Option<&str>) -> Result<(Kind, Keys), Error> {
    let known: Vec<&str> = formulas.parameters().keys().map(String::as_str).collect();
    let keys = Keys::parse(text, &known)?;
    if name.is_empty() || name.contains(':') || name.trim() != name {
        let why = "a name cannot be empty, hold `:`, or begin or end with a space";
        return Err(Error::Invalid(why.into()));
    }
    let mut compiler = Compiler::new(name, formulas, &keys)?;
    let kind = match formulas {
        Formulas::Job(job) => Kind::Formula(Formula::new(job, &mut compiler)?),
        Formulas::Visit(visits) => Kind::Visits(Visits::new(visits, &mut compiler)?),
        Formulas::OwnCode(own) => {
            Kind::Program(Program::new(name, own, compiler.all_parameters())?)
        }
    };
    compiler.finish()?;
    Ok((kind, keys))
}
