//! How cells are dealt to the machines of a cluster.

use std::fmt;
use std::str::FromStr;

use crate::Error;

/// One of several parts of an experiment, written `I/N`. The default is the whole.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Shard {
    index: usize,
    count: usize,
}

impl Default for Shard {
    fn default() -> Self {
        Self { index: 0, count: 1 }
    }
}

impl Shard {
    /// Part `index` of `count`, from 0. With more shards than cells, each has its own seed.
    pub fn new(index: usize, count: usize) -> Result<Self, Error> {
        if index >= count {
            return Err(Error::Invalid("shards count from 0, so I must be below N".into()));
        }
        Ok(Self { index, count })
    }

    /// The indices of this shard's cells. With more shards than cells, each has one.
    pub(crate) fn cells(self, cell_count: usize) -> std::iter::StepBy<std::ops::Range<usize>> {
        (self.index % cell_count..cell_count).step_by(self.count)
    }

    /// How many shards before this one search the same cell.
    pub(crate) fn replica(self, cell_count: usize) -> usize {
        self.index / cell_count
    }
}

impl FromStr for Shard {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let number = |part: &str| part.trim().parse::<usize>().ok();
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) => Self::new(index, count),
            None => Err(Error::Invalid("write a shard as I/N, such as 0/4".into())),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}
