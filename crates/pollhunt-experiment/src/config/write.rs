//! Turns an experiment back into a config or flags.

use toml::{Table, Value};

use super::keys::{POLICIES, PROBLEM, Role, SEARCH, in_table, with_roles};
use crate::grid::WIDER_KEYS;
use crate::{Experiment, VERSION};

/// An integer where TOML can hold it, and else a string, as a float would not be exact.
fn literal(text: String) -> Value {
    let number = text.parse::<i64>().ok().filter(|number| number.to_string() == text);
    number.map_or(Value::String(text), Value::Integer)
}

impl Experiment {
    /// A config with the defaults filled in.
    pub fn to_toml(&self) -> String {
        let mut config = Table::new();
        for name in [PROBLEM, SEARCH] {
            let entries = in_table(name).filter(|key| !key.is_left_out(self)).filter_map(|key| {
                let values: Vec<Value> = (key.show)(self).into_iter().map(literal).collect();
                let first = values.first()?.clone();
                let value = if key.is_axis() { Value::Array(values) } else { first };
                Some((key.name.to_owned(), value))
            });
            config.insert(name.into(), Value::Table(entries.collect()));
        }
        if !self.formulas.is_empty() {
            let definitions = Value::try_from(&self.formulas).expect("they hold only texts");
            config.insert(POLICIES.into(), definitions);
        }
        format!("# The experiment as pollhunt {VERSION} ran it.\n\n{config}")
    }

    /// Those of `omega`, `weights`, `sigma` and `objective` that some cell has off their default.
    pub(crate) fn wider_keys(&self) -> impl Iterator<Item = &'static str> {
        let used = in_table(PROBLEM)
            .filter(|key| WIDER_KEYS.contains(&key.name) && !key.is_left_out(self));
        used.map(|key| key.name)
    }

    /// The keys that shape a cell's result and are set, with their values.
    pub(crate) fn settings(&self) -> impl Iterator<Item = (&'static str, String)> {
        with_roles(&[Role::Setting, Role::Path])
            .filter_map(|key| Some((key.name, (key.show)(self).pop()?)))
    }
}
