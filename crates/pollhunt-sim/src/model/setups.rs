//! The time that it takes to set up for a queue.

use std::borrow::Cow;
use std::fmt;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{DeserializeOwned, Error as _};
use serde::{Deserialize, Deserializer, Serialize};
use serde_json::value::RawValue;

use crate::error::Error;

/// One setup time for all queues, or a list with one for each.
#[derive(Debug, Clone, PartialEq, Eq, Hash, Serialize)]
#[serde(untagged)]
pub enum Setups<T = crate::number::Rational> {
    /// Every queue takes this long.
    Equal(T),
    /// The times of queue 1, 2 and so on.
    ByQueue(Vec<T>),
}

impl<T> From<T> for Setups<T> {
    fn from(setup: T) -> Self {
        Self::Equal(setup)
    }
}

impl<T> Setups<T> {
    /// The time to set up for `queue`, which counts from 1.
    #[inline]
    pub fn of(&self, queue: usize) -> &T {
        match self {
            Self::Equal(setup) => setup,
            Self::ByQueue(setups) => &setups[queue - 1],
        }
    }

    /// The one time of all queues, unless they are listed.
    pub fn equal(&self) -> Option<&T> {
        if let Self::Equal(setup) = self { Some(setup) } else { None }
    }

    /// The times as they are written: one, or one for each queue.
    pub fn times(&self) -> &[T] {
        match self {
            Self::Equal(setup) => std::slice::from_ref(setup),
            Self::ByQueue(setups) => setups,
        }
    }

    /// As [`Self::times`], to change them.
    pub fn times_mut(&mut self) -> &mut [T] {
        match self {
            Self::Equal(setup) => std::slice::from_mut(setup),
            Self::ByQueue(setups) => setups,
        }
    }

    /// The same with each time converted.
    pub fn map<U>(&self, mut convert: impl FnMut(&T) -> U) -> Setups<U> {
        match self {
            Self::Equal(setup) => Setups::Equal(convert(setup)),
            Self::ByQueue(setups) => Setups::ByQueue(setups.iter().map(convert).collect()),
        }
    }

    /// As [`Self::map`], where `convert` may fail. It is told the time's place in a file.
    pub fn try_map<U, E>(
        &self,
        mut convert: impl FnMut(&T, &str) -> Result<U, E>,
    ) -> Result<Setups<U>, E> {
        match self {
            Self::Equal(setup) => convert(setup, "setup").map(Setups::Equal),
            Self::ByQueue(setups) => (setups.iter().enumerate())
                .map(|(index, setup)| convert(setup, &format!("setup[{index}]")))
                .collect::<Result<_, _>>()
                .map(Setups::ByQueue),
        }
    }

    /// Checks that a list has a time for each of so many `queues`.
    pub fn check_length(&self, queues: usize) -> Result<(), Error> {
        match self {
            Self::ByQueue(setups) if setups.len() != queues => Err(Error::Invalid(format!(
                "setup: the list has length {}, but queues = {queues}; give one time, or one for each queue",
                setups.len()
            ))),
            _ => Ok(()),
        }
    }

    /// A list of equal times for so many `queues` becomes that one time.
    pub fn joined(self, queues: usize) -> Self
    where
        T: PartialEq,
    {
        match self {
            Self::ByQueue(mut all)
                if all.len() == queues.max(1) && all.iter().all(|own| *own == all[0]) =>
            {
                Self::Equal(all.swap_remove(0))
            }
            setups => setups,
        }
    }
}

impl<T: Ord> Setups<T> {
    /// τ_max. A list must not be empty.
    pub fn longest(&self) -> &T {
        self.times().iter().max().expect("there is a queue")
    }

    /// τ_min. A list must not be empty.
    pub fn shortest(&self) -> &T {
        self.times().iter().min().expect("there is a queue")
    }
}

/// `2`, or `(2, 1/2)`.
impl<T: fmt::Display> fmt::Display for Setups<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Equal(setup) => setup.fmt(f),
            Self::ByQueue(setups) => {
                let times: Vec<String> = setups.iter().map(T::to_string).collect();
                f.pad(&format!("({})", times.join(", ")))
            }
        }
    }
}

impl<'de, T: DeserializeOwned> Deserialize<'de> for Setups<T> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let raw = Box::<RawValue>::deserialize(deserializer)?;
        let written = match raw.get().starts_with('[') {
            true => Setups::ByQueue(serde_json::from_str(raw.get()).map_err(D::Error::custom)?),
            false => Setups::Equal(&*raw),
        };
        written.try_map(|time, place| {
            serde_json::from_str(time.get()).map_err(|error| {
                D::Error::custom(format!("{place}: {}", crate::json::cause(&error)))
            })
        })
    }
}

impl<T: JsonSchema> JsonSchema for Setups<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        "Setups".into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let time = generator.subschema_for::<T>();
        json_schema!({"anyOf": [time, {"type": "array", "items": time, "minItems": 1}]})
    }
}
