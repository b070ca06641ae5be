//! Units of time, and the names of columns that end in one.

use std::str::FromStr;

use pollhunt_sim::Rational;

use crate::Error;
use crate::error::quoted;
use crate::options::name_key;

/// A unit of time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Unit {
    /// Its name in the plural, then its other spellings.
    words: &'static str,
    nanoseconds: i64,
}

const SECOND: i64 = 1_000_000_000;
const UNITS: [Unit; 8] = [
    Unit { words: "nanoseconds nanosecond nanos nsec nsecs ns", nanoseconds: 1 },
    Unit { words: "microseconds microsecond micros usec usecs us µs μs", nanoseconds: 1_000 },
    Unit { words: "milliseconds millisecond millis msec msecs ms", nanoseconds: 1_000_000 },
    Unit::SECONDS,
    Unit { words: "minutes minute mins min m", nanoseconds: 60 * SECOND },
    Unit { words: "hours hour hrs hr h", nanoseconds: 3_600 * SECOND },
    Unit { words: "days day d", nanoseconds: 86_400 * SECOND },
    Unit { words: "weeks week wks wk", nanoseconds: 604_800 * SECOND },
];

impl Unit {
    /// The unit of SWF logs and of timestamps.
    pub const SECONDS: Self = Self { words: "seconds second secs sec s", nanoseconds: SECOND };

    /// The unit that a text such as `h`, `[Min.]` or `(in hours)` names.
    pub(crate) fn named(text: &str) -> Option<Self> {
        let key = name_key(text);
        let find =
            |key: &str| UNITS.into_iter().find(|unit| unit.words.split(' ').any(|w| w == key));
        find(&key).or_else(|| find(key.strip_prefix("in")?))
    }

    /// Its name, in the plural.
    pub fn name(self) -> &'static str {
        self.words.split(' ').next().unwrap_or_default()
    }

    /// Its length in seconds.
    pub fn seconds(self) -> Rational {
        Rational::new(self.nanoseconds.into(), SECOND.into())
    }
}

impl FromStr for Unit {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        Self::named(text).ok_or_else(|| {
            let known = UNITS.map(Self::name).join(", ");
            Error(format!("{} is no unit of time; write one of {known}", quoted(text)))
        })
    }
}

/// A column's name, taken apart.
pub(crate) struct Heading<'a> {
    /// The key of the name without its unit or remark.
    pub stem: String,
    /// What stands in brackets, or the last word if that is a unit. It may be empty.
    pub suffix: &'a str,
}

impl<'a> Heading<'a> {
    /// Of a name such as `Duration (ms)`, `duration_ms`, `DurationMs` or `duration in hours`.
    pub fn of(name: &'a str) -> Self {
        let (stem, suffix) = match name.find(['(', '[', '{']) {
            Some(bracket) => name.split_at(bracket),
            None => without_unit(name).unwrap_or((name, "")),
        };
        Self { stem: name_key(stem), suffix }
    }
}

fn without_unit(name: &str) -> Option<(&str, &str)> {
    let (stem, unit) = last_word(name).filter(|(_, word)| Unit::named(word).is_some())?;
    let before_in = last_word(stem).filter(|(_, word)| word.eq_ignore_ascii_case("in"));
    Some((before_in.map_or(stem, |(stem, _)| stem), unit))
}

/// Splits before the last word, which begins after punctuation or at a capital within a name.
fn last_word(name: &str) -> Option<(&str, &str)> {
    let name = name.trim_end_matches(|c: char| !c.is_alphanumeric());
    let mut pairs = name.char_indices().rev().zip(name.chars().rev().skip(1));
    let ((start, _), _) = pairs.find(|((_, letter), before)| {
        !before.is_alphanumeric() || (before.is_lowercase() && letter.is_uppercase())
    })?;
    Some(name.split_at(start))
}
