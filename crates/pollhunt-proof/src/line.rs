//! The text of one region of a tree: words with spaces between them. `docs/prove.md` has the rules.

use std::fmt::{self, Write};

use pollhunt_sim::Rational;

use crate::linear::Multipliers;

#[derive(Debug, Clone, PartialEq)]
pub enum Word {
    /// `+` or `-`: an answer, whose opposite a later line must take.
    Split(bool),
    /// `+(…)` or `-(…)`: an answer, and why its opposite is impossible.
    Forced(bool, Multipliers),
    /// `1<2`: the offline schedules with the first job before the second, and then the others.
    Pair(usize, usize),
    /// `(…)`: why no instance here beats the ratio.
    Leaf(Multipliers),
}

impl Word {
    pub fn append_to(&self, line: &mut String) {
        let space = if line.is_empty() { "" } else { " " };
        write!(line, "{space}{self}").expect("memory takes any write");
    }

    pub fn parse(text: &str) -> Option<Self> {
        if let Some(rest) = text.strip_prefix(['+', '-']) {
            let holds = text.starts_with('+');
            return match rest {
                "" => Some(Self::Split(holds)),
                _ => Some(Self::Forced(holds, parse_multipliers(rest)?)),
            };
        }
        let job = |number: &str| number.parse::<usize>().ok()?.checked_sub(1);
        match text.split_once('<') {
            Some((first, second)) => Some(Self::Pair(job(first)?, job(second)?)),
            None => parse_multipliers(text).map(Self::Leaf),
        }
    }
}

fn parse_multipliers(text: &str) -> Option<Multipliers> {
    fn all<W>(text: &str, weight: impl Fn(&str) -> Option<W>) -> Option<Vec<(usize, W)>> {
        let one = |item: &str| {
            let (index, value) = item.split_once(':').unwrap_or((item, "1"));
            Some((index.parse().ok()?, weight(value)?))
        };
        text.split(',').map(one).collect()
    }
    let text = text.strip_prefix('(')?.strip_suffix(')')?;
    let long = || all(text, |weight| weight.parse::<Rational>().ok()).map(Multipliers::Long);
    all(text, |weight| weight.parse().ok()).map(Multipliers::Short).or_else(long)
}

impl fmt::Display for Word {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let sign = |holds: &bool| if *holds { '+' } else { '-' };
        match self {
            Self::Split(holds) => f.write_char(sign(holds)),
            Self::Forced(holds, multipliers) => write!(f, "{}{multipliers}", sign(holds)),
            Self::Pair(first, second) => write!(f, "{}<{}", first + 1, second + 1),
            Self::Leaf(multipliers) => multipliers.fmt(f),
        }
    }
}

impl fmt::Display for Multipliers {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn list<W: fmt::Display + PartialEq + From<i32>>(
            f: &mut fmt::Formatter<'_>,
            weights: &[(usize, W)],
        ) -> fmt::Result {
            for (place, (index, weight)) in weights.iter().enumerate() {
                f.write_char(if place == 0 { '(' } else { ',' })?;
                fmt::Display::fmt(index, f)?;
                if *weight != 1.into() {
                    f.write_char(':')?;
                    weight.fmt(f)?;
                }
            }
            f.write_char(')')
        }
        match self {
            Self::Short(weights) => list(f, weights),
            Self::Long(weights) => list(f, weights),
        }
    }
}
