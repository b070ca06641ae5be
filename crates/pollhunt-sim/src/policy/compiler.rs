//! What job policies and visit policies do alike with their formulas.

use std::collections::BTreeMap;

use super::keys::Keys;
use crate::error::Error;
use crate::formula::{Formulas, Program, Role, compile};
use crate::number::Rational;

/// Compiles the formulas of one policy, with its keys in place of the parameters' defaults.
pub(super) struct Compiler<'a> {
    name: &'a str,
    parameters: BTreeMap<String, Rational>,
    /// The keys that no formula so far has named.
    idle: Vec<&'a String>,
}

impl<'a> Compiler<'a> {
    pub fn new(name: &'a str, formulas: &Formulas, keys: &'a Keys) -> Result<Self, Error> {
        formulas.check_parameter_names()?;
        let mut parameters = formulas.parameters().clone();
        for (key, value) in &mut parameters {
            if let Some(given) = keys.number(key)? {
                *value = given;
            }
        }
        Ok(Self { name, parameters, idle: keys.0.keys().collect() })
    }

    pub fn required(&mut self, role: Role, text: &str) -> Result<Program, Error> {
        let program = compile(text, role, self.name, &self.parameters)?;
        self.idle.retain(|key| program.parameters.iter().all(|(name, _)| name != *key));
        Ok(program)
    }

    pub fn optional(
        &mut self,
        role: Role,
        text: &Option<String>,
    ) -> Result<Option<Program>, Error> {
        text.as_ref().map(|text| self.required(role, text)).transpose()
    }

    /// Every parameter's value, for code that may read any of them.
    pub fn all_parameters(&mut self) -> &BTreeMap<String, Rational> {
        self.idle.clear();
        &self.parameters
    }

    /// Refuses a key that no formula names.
    pub fn finish(self) -> Result<(), Error> {
        self.idle.first().map_or(Ok(()), |key| {
            Err(Error::Invalid(format!("`{key}` has no effect, as no formula uses it")))
        })
    }
}

/// Into how many parts to divide each tick so that `programs` give whole values. Their machines
/// still give up on a value that is too large for a float.
pub(super) fn tick_parts<'a>(mut programs: impl Iterator<Item = &'a Program>) -> Option<i64> {
    programs.try_fold(1i64, |parts, program| {
        let missing = Rational::new(parts.into(), program.divisor.into()).denominator();
        let parts = parts.checked_mul(missing.to_integer()?.try_into().ok()?)?;
        // A weight may be no whole number.
        (program.is_whole && program.is_scale_free && !program.reads_weights()).then_some(parts)
    })
}
