//! Formula policies: a user's own job policy, written as a priority and a hold.

mod by_switch;
mod by_waiting;
mod curve;
mod server;

use self::server::FormulaServer;
use super::group::{Group, Member};
use super::keys::Keys;
use crate::error::{Error, excerpt};
use crate::formula::{Definition, Program, Variable, compile};
use crate::model::Setting;
use crate::number::Time;

/// A formula policy with its keys read and its formulas compiled.
#[derive(Debug, Clone, PartialEq)]
pub struct Formula {
    definition: Definition,
    priority: Program,
    hold: Option<Program>,
}

impl Formula {
    pub(super) fn new(name: &str, definition: &Definition, keys: &Keys) -> Result<Self, Error> {
        definition.check_parameter_names()?;
        let mut parameters = definition.parameters.clone();
        for (key, value) in &mut parameters {
            if let Some(given) = keys.number(key)? {
                *value = given;
            }
        }
        let compile = |role: &str, text: &str| {
            let program =
                compile(text, role == "hold", &parameters).map_err(|error| error.at(role))?;
            let label = format!("{role} `{text}` of `{}`", excerpt(name));
            Ok::<_, Error>(Program { label, ..program })
        };
        let formula = Self {
            definition: definition.clone(),
            priority: compile("priority", &definition.priority)?,
            hold: definition.hold.as_ref().map(|text| compile("hold", text)).transpose()?,
        };
        let is_read = |key: &str| {
            formula.programs().flat_map(|program| &program.parameters).any(|(read, _)| read == key)
        };
        match parameters.keys().find(|key| keys.text(key).is_some() && !is_read(key)) {
            Some(key) => {
                Err(Error::Invalid(format!("`{key}` has no effect, as no formula uses it")))
            }
            None => Ok(formula),
        }
    }

    fn programs(&self) -> impl Iterator<Item = &Program> {
        std::iter::once(&self.priority).chain(&self.hold)
    }
}

impl Group for Formula {
    /// The user names these.
    const MEMBERS: &[Member<Self>] = &[];

    type Server<'a, T: Time> = FormulaServer<'a, T>;

    fn server<T: Time>(&self) -> FormulaServer<'_, T> {
        FormulaServer::new(self)
    }

    fn definition(&self) -> Option<&Definition> {
        Some(&self.definition)
    }

    fn reads_bounds(&self) -> bool {
        self.programs().any(|program| {
            program.reads(Variable::LeastSize) || program.reads(Variable::GreatestSize)
        })
    }

    fn is_scale_free(&self) -> bool {
        self.programs().all(|program| program.is_scale_free)
    }

    fn tick_parts(&self, setting: &Setting<i64>) -> Option<i64> {
        let parts = self.hold.as_ref().map_or(1, |hold| hold.divisor);
        let is_exact = self.programs().all(|program| program.is_exact_on_floats(setting, parts));
        (is_exact && self.is_scale_free()).then_some(parts)
    }
}
