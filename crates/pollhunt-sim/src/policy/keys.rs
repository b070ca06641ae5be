//! Reads the keys of a policy.

use std::collections::BTreeMap;

use crate::error::{Error, excerpt, unknown};
use crate::number::Rational;

/// The `key=value` pairs after a policy's name.
#[derive(Debug, Clone, Default)]
pub(super) struct Keys(pub BTreeMap<String, String>);

impl Keys {
    pub fn parse(text: Option<&str>, known: &[&str]) -> Result<Self, Error> {
        let mut keys = BTreeMap::new();
        for pair in text.into_iter().flat_map(|text| text.split(',')) {
            let Some((key, value)) = pair.split_once('=') else {
                return Err(Error::Invalid(format!("`{}` is not key=value", excerpt(pair))));
            };
            let key = key.trim();
            if !known.contains(&key) {
                return Err(Error::Invalid(unknown("key", key, known.iter().copied())));
            }
            if keys.insert(key.to_owned(), value.trim().to_owned()).is_some() {
                return Err(Error::Invalid(format!("`{key}` is given twice")));
            }
        }
        Ok(Self(keys))
    }

    pub fn text(&self, key: &str) -> Option<&str> {
        self.0.get(key).map(String::as_str)
    }

    pub fn choice<V: Copy>(&self, key: &str, choices: &[(&str, V)]) -> Result<Option<V>, Error> {
        let Some(text) = self.text(key) else { return Ok(None) };
        match choices.iter().find(|(name, _)| *name == text) {
            Some((_, value)) => Ok(Some(*value)),
            None => Err(Error::Invalid(unknown(key, text, choices.iter().map(|(name, _)| *name)))),
        }
    }

    pub fn number(&self, key: &str) -> Result<Option<Rational>, Error> {
        self.text(key).map(str::parse).transpose().map_err(|error: Error| error.at(key))
    }

    pub fn not_negative(&self, key: &str) -> Result<Option<Rational>, Error> {
        match self.number(key)? {
            Some(value) if value.is_negative() => Err(Error::Invalid(format!("{key} is negative"))),
            value => Ok(value),
        }
    }

    pub fn whole(&self, key: &str, least: u64) -> Result<Option<u64>, Error> {
        let Some(value) = self.number(key)? else { return Ok(None) };
        let whole = value.to_integer().and_then(|integer| u64::try_from(integer).ok());
        whole.filter(|whole| *whole >= least).map(Some).ok_or_else(|| {
            Error::Invalid(format!("{key} must be a whole number from {least} to {}", u64::MAX))
        })
    }
}
