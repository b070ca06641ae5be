//! Ranges of a bound of the class, and limits as functions of it.

use std::fmt;

use pollhunt_sim::internal::{parse_formula, unknown};
use pollhunt_sim::{Bound, Error, Rational};

use crate::algebra::{Parameter, Quotient, Scalar, Term, Unknown};
use crate::family::Family;
use crate::formula::Names;

/// The values of a parameter above `from`, and up to `to`. There are some.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Range {
    /// θ, γ or ω.
    pub parameter: Parameter,
    /// It is left out.
    pub from: Rational,
    /// If it is finite, it is included.
    pub to: Bound,
}

/// Values of which nothing is proved.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct Gap {
    /// The values.
    pub range: Range,
    /// The cause.
    pub why: String,
}

impl Range {
    /// It fails if there is no such value, or if no class has `from`.
    pub fn new(parameter: Parameter, from: Bound, to: Bound) -> Result<Self, Error> {
        let least = parameter.least();
        Err(Error::Invalid(match from {
            _ if from == to => format!("the range {from}..{to} is empty"),
            _ if from > to => format!("the range {from}..{to} is reversed; write {to}..{from}"),
            Bound::Finite(from) if from >= least => return Ok(Self { parameter, from, to }),
            _ => format!("the range starts at {from}, but {parameter} is at least {least}"),
        }))
    }

    /// Reads `FROM..TO`, as in `1..8` or `1/2..inf`.
    pub fn parse(parameter: Parameter, text: &str) -> Result<Self, Error> {
        let ends = text.split_once("..").map(|(from, to)| (from.trim(), to.trim()));
        // In 1...5, a dot could belong to either end.
        match ends.filter(|(from, to)| !(from.is_empty() || to.is_empty() || to.starts_with('.'))) {
            Some((from, to)) => Self::new(parameter, from.parse()?, to.parse()?),
            None => Err(Error::Invalid("write a range as FROM..TO, such as 1..8 or 1..inf".into())),
        }
    }

    /// Whether it has `value`.
    pub fn contains(&self, value: &Rational) -> bool {
        *value > self.from && self.to.finite().is_none_or(|to| value <= to)
    }

    pub(super) fn part(&self, from: Rational, to: Bound) -> Self {
        Self { parameter: self.parameter, from, to }
    }

    /// The ranges between the `cuts` that lie inside it.
    pub(super) fn cut_at(&self, cuts: impl IntoIterator<Item = Rational>) -> Vec<Self> {
        let inside = cuts.into_iter().filter(|cut| self.contains(cut)).map(Bound::Finite);
        let ends: std::collections::BTreeSet<Bound> = inside.chain([self.to.clone()]).collect();
        let starts = [&self.from].into_iter().chain(ends.iter().filter_map(Bound::finite));
        starts.zip(&ends).map(|(from, to)| self.part(from.clone(), to.clone())).collect()
    }

    /// Its own value and then so many others, at which `family` can be stated.
    pub(super) fn values_for(&self, family: &Family, count: usize) -> Vec<Rational> {
        let open = family.unknown(self.parameter);
        let to = self.to.finite().map_or(Bound::Infinite, |to| Bound::Finite(open.at(to)));
        let inner = self.part(open.at(&self.from), to);
        let own = self.parameter.of(&family.class).finite().cloned();
        let others = inner.samples(count).map(|value| open.parameter_at(&value));
        own.into_iter().chain(others).filter(|value| self.contains(value)).collect()
    }

    /// So many simple values that lie strictly inside it, rising. With no end, they double.
    #[doc(hidden)]
    pub fn samples(&self, count: usize) -> impl Iterator<Item = Rational> {
        (0..count).map(move |place| {
            let Bound::Finite(to) = &self.to else {
                return (self.from.floor() + Rational::ONE) * Rational::from(2).pow(place as i32);
            };
            let tenths = |more: usize| {
                &self.from
                    + (to - &self.from) * Rational::from(10 * place + more)
                        / Rational::from(10 * count)
            };
            Rational::simplest_between(&tenths(2), &tenths(8))
        })
    }
}

/// As in `1 < theta <= 8`.
impl fmt::Display for Range {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { parameter, from, to } = self;
        f.pad(&match to {
            Bound::Finite(to) => format!("{from} < {parameter} <= {to}"),
            Bound::Infinite => format!("{parameter} > {from}"),
        })
    }
}

/// A quotient of polynomials in a parameter, or infinity. It is shown as a formula, or as `inf`.
#[derive(Debug, Clone, PartialEq)]
pub struct Limit(Option<Scalar>);

impl Limit {
    /// What `term` tends to as n grows.
    pub(super) fn of(term: &Term) -> Self {
        Self(match term.power {
            1.. => None,
            0 => Some(term.factor.rebased()),
            _ => Some(0.into()),
        })
    }

    pub(super) fn parse(text: &str, open: Unknown) -> Result<Self, Error> {
        if text.trim() == "inf" {
            return Ok(Self(None));
        }
        let (parameter, names) = (open.parameter, Names::open(Some((open, Rational::ZERO))));
        let formula = parse_formula(text, &|name| match name {
            _ if name == parameter.name() => Ok(parameter.into()),
            _ if name == parameter.root_name() && open.is_root => Ok(open),
            _ => Err(unknown("variable", name, [parameter.name()])),
        })?;
        let function = Quotient::of(&formula, &|name| names.moving(*name).unwrap_or_default())
            .map_err(Error::Invalid)?;
        Ok(Self::of(&function.leading().unwrap_or(Term::new(0, 0))))
    }

    /// Its value where the parameter has `value`. An irrational root of that is first rounded down.
    pub fn at(&self, value: &Rational) -> Bound {
        self.0.as_ref().and_then(|limit| limit.at(value)).map_or(Bound::Infinite, Bound::Finite)
    }

    /// The same as a float, to choose or to draw by.
    #[doc(hidden)]
    pub fn near(&self, value: &Rational) -> f64 {
        self.at(value).finite().map_or(f64::INFINITY, Rational::to_f64)
    }

    /// Whether the ratio is unbounded.
    pub fn is_infinite(&self) -> bool {
        self.0.is_none()
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.0 {
            Some(limit) => limit.fmt(f),
            None => f.pad("inf"),
        }
    }
}
