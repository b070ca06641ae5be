//! The keys that widen the paper's problem. Names, files and tables have them only where they are used.

use pollhunt_sim::Scope;

pub const WIDER_KEYS: [&str; 4] = ["omega", "weights", "sigma", "objective"];

/// What `class` has for `key`, if that is one of [`WIDER_KEYS`].
pub fn wider_value(class: &Scope, key: &str) -> Option<String> {
    let Scope { omega, weights, sigma, objective, .. } = class;
    let values: [&dyn ToString; 4] = [omega, weights, sigma, objective];
    Some(values[WIDER_KEYS.iter().position(|known| *known == key)?].to_string())
}

/// Such as `, omega 4, objective flow`, to follow the other bounds of `class`.
pub fn wider_text(class: &Scope) -> String {
    class.departures().iter().map(|(key, value)| format!(", {key} {value}")).collect()
}
