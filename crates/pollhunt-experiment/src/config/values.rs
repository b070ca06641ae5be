//! Reading and showing the values of keys.

use std::collections::HashSet;
use std::fmt::Display;
use std::hash::Hash;
use std::str::FromStr;

use anyhow::{Context, Result, ensure};
use pollhunt_sim::{Bound, Class, Rational, Scope};
use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};

/// Seconds, or a text such as "10m".
#[derive(JsonSchema)]
#[serde(untagged)]
#[expect(dead_code, reason = "it only describes the values of some keys")]
pub enum LengthOfTime {
    Seconds(f64),
    Text(String),
}

/// Describes what [`whole`] reads.
pub fn whole_schema(generator: &mut SchemaGenerator) -> Schema {
    let grouped = json_schema!({"type": "string", "pattern": r"^\s*\+?\d[\d_]*\s*$"});
    json_schema!({"anyOf": [generator.subschema_for::<Rational>(), grouped]})
}

pub fn set<T>(field: &mut T, value: T) -> Result<()> {
    *field = value;
    Ok(())
}

pub fn texts(values: impl IntoIterator<Item = impl Display>) -> Vec<String> {
    values.into_iter().map(|value| value.to_string()).collect()
}

pub fn parsed<T: FromStr<Err = pollhunt_sim::Error>>(text: &str) -> Result<T> {
    Ok(text.parse()?)
}

pub fn positive<T: Default + PartialEq>(budget: T) -> Result<T> {
    ensure!(budget != T::default(), "a budget must be above 0");
    Ok(budget)
}

pub fn whole<N: TryFrom<i128>>(text: &str) -> Result<N> {
    let number: Rational = text.replace('_', "").parse()?;
    ensure!(
        number == number.floor() && !number.is_negative(),
        "`{text}` is not a whole number of at least 0"
    );
    let whole = number.to_integer().and_then(|whole| whole.try_into().ok());
    whole.with_context(|| format!("`{text}` is past the limit of {}", u64::MAX))
}

pub fn without_repeats<T, K: Hash + Eq>(mut values: Vec<T>, key: impl Fn(&T) -> K) -> Vec<T> {
    let mut seen = HashSet::new();
    values.retain(|value| seen.insert(key(value)));
    values
}

/// An axis of the grid, each value checked in the class that `place` puts it in.
pub fn axis<T: Clone + Hash + Eq>(
    texts: &[String],
    read: impl Fn(&str) -> Result<T>,
    place: impl Fn(&mut Scope, T),
) -> Result<Vec<T>> {
    let checked = |text: &String| {
        let value = read(text)?;
        let mut class =
            Scope::from(Class { queues: 1, gamma: Bound::Infinite, theta: Bound::Infinite });
        place(&mut class, value.clone());
        class.validate()?;
        Ok(value)
    };
    Ok(without_repeats(texts.iter().map(checked).collect::<Result<_>>()?, T::clone))
}
