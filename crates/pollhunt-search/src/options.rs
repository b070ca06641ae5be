//! The settings of a search.

use pollhunt_sim::{Error, Rational, limits};

pub(crate) const MOST_BATCHES: usize = 1_000_000;
/// The most batches when the search chooses the length.
const CHOSEN_BATCHES: usize = 20_000;
const MOST_ISLANDS: usize = 4_096;
const MOST_SCALE: i64 = 1_000_000_000_000_000;

/// The settings of a search. Start from the default and change fields.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Options {
    /// The most entries in an instance's `jobs`. By default it is `usize::MAX`, and the search then
    /// chooses the number, up to 20,000. Many worst cases need thousands.
    pub max_batches: usize,
    /// The most jobs in one batch.
    pub max_count: u64,
    /// Under a lifted bound: the largest size or setup over the smallest positive size, and the
    /// largest weight over the smallest.
    pub max_scale: Rational,
    /// The seed of every random choice.
    pub seed: u64,
    /// The number of independent walkers, and so the most threads that can work at once.
    pub islands: usize,
    /// The share of the ratio that may be given up for a simpler instance.
    pub simplify: Rational,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            max_batches: usize::MAX,
            max_count: 1_000,
            max_scale: 10_000_000.into(),
            seed: 1,
            islands: 64,
            simplify: Rational::new(1, 10_000),
        }
    }
}

impl Options {
    /// The limit on batches that is in force.
    pub(crate) fn most_batches(&self) -> usize {
        self.batch_limit().unwrap_or(CHOSEN_BATCHES)
    }

    /// `max_batches`, if it is set.
    pub fn batch_limit(&self) -> Option<usize> {
        Some(self.max_batches).filter(|most| *most < usize::MAX)
    }

    /// Checks that every setting is within its limits.
    pub fn validate(&self) -> Result<(), Error> {
        let within = |key: &str, value: Rational, least: Rational, most: Rational| {
            if value < least {
                Err(Error::Invalid(format!("{key} must be at least {least}, not {value}")))
            } else if value > most {
                Err(Error::Limit(format!("{key} = {value} is past the limit of {most}")))
            } else {
                Ok(())
            }
        };
        within("max_batches", self.most_batches().into(), Rational::ONE, MOST_BATCHES.into())?;
        within("max_count", self.max_count.into(), Rational::ONE, limits::COUNT.into())?;
        within("max_scale", self.max_scale.clone(), Rational::ONE, MOST_SCALE.into())?;
        within("islands", self.islands.into(), Rational::ONE, MOST_ISLANDS.into())?;
        within("simplify", self.simplify.clone(), Rational::ZERO, Rational::new(1, 2))
    }
}
