//! What the user says about a log.

use std::str::FromStr;

use pollhunt_sim::Rational;

use crate::error::quoted;
use crate::{Error, Unit};

/// How to read a log. Messages name each field by its flag.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
pub struct Options {
    /// `--setup`: the setup time, or one for each queue. It overrides the file's, and is needed if the
    /// file has none.
    pub setup: Vec<Rational>,
    /// `--queue-by`: the column or field whose values are the queues.
    pub queue_by: Option<String>,
    /// `--first`: read only this many usable rows.
    pub first: Option<usize>,
    /// `--release-column`: the column or field of the releases.
    pub release_column: Option<String>,
    /// `--processing-column`: the column or field of the sizes.
    pub processing_column: Option<String>,
    /// `--count-column`: the column that says how many jobs a row stands for.
    pub count_column: Option<String>,
    /// `--weight-column`: the column of the weights, or `none` to give every job the weight 1.
    pub weight_column: Option<String>,
    /// `--decimal`: the decimal mark. By default the file's own numbers decide.
    pub decimal: Option<Decimal>,
    /// `--unit`: the unit of releases and sizes that are bare numbers, in a column that names none.
    pub unit: Option<Unit>,
}

impl Options {
    pub(crate) fn has_no_weights(&self) -> bool {
        self.weight_column.as_deref().is_some_and(|name| name.trim() == "none")
    }
}

/// The mark before a number's decimals. The other mark may group thousands.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Decimal {
    /// As in 1,234.5.
    Point,
    /// As in 1.234,5.
    Comma,
}

impl FromStr for Decimal {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        match text.trim().to_lowercase().as_str() {
            "point" | "." => Ok(Self::Point),
            "comma" | "," => Ok(Self::Comma),
            _ => Err(Error(format!("{} is no decimal mark; write point or comma", quoted(text)))),
        }
    }
}

/// A column's name without what people vary: letter case, spaces and punctuation.
pub(crate) fn name_key(name: &str) -> String {
    name.chars().filter(|c| c.is_alphanumeric()).flat_map(char::to_lowercase).collect()
}
