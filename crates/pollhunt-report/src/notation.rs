//! How one figure writes its numbers: `17/3 + ε`, `2τ + 3`, and decimals or fractions but not both.

use std::collections::BTreeSet;

use pollhunt_sim::{Instance, Rational};

use crate::number::{short, terminating};

/// A fraction with a larger denominator is hard to read.
const SIMPLE: i32 = 100;
/// The most characters in one term of a number that stands on an axis.
const MOST_DIGITS: usize = 9;
/// The most times that ε is added in a number of the instance, and in a sum of those.
const MOST_NUDGES: i32 = 1_000;
const MOST_SUMMED_NUDGES: i32 = 9_999;
/// An instance with more distinct fractional parts is not made of simple numbers.
const MOST_PARTS: usize = 500;
/// From this length on, times are counted in setups.
const DOMINANT_SETUP: i32 = 1_000;

pub(crate) struct Notation {
    nudge: Option<Nudge>,
    dominant_setup: Option<Rational>,
    is_decimal: bool,
}

/// Each number of the instance is a multiple of 1/`grid`, give or take a few ε.
struct Nudge {
    epsilon: Rational,
    grid: Rational,
}

impl Notation {
    pub fn of(instance: &Instance) -> Self {
        let numbers = instance.jobs.iter().flat_map(|batch| [&batch.release, &batch.processing]);
        let mut parts = BTreeSet::new();
        for number in instance.setup.times().iter().chain(numbers) {
            parts.insert(number - number.floor());
            if parts.len() > MOST_PARTS {
                break;
            }
        }
        let sizes = instance.jobs.iter().map(|batch| &batch.processing);
        let longest = sizes.fold(instance.setup.longest(), Ord::max);
        let nudge =
            Nudge::find(&parts).filter(|nudge| &nudge.epsilon * Rational::from(100) <= *longest);
        let is_decimal = match &nudge {
            Some(nudge) => terminating(&(Rational::ONE / &nudge.grid), 3).is_some(),
            None => parts.iter().all(|part| terminating(part, 12).is_some()),
        };
        let dominant_setup =
            instance.setup.equal().cloned().filter(|time| *time >= DOMINANT_SETUP.into());
        Self { nudge, dominant_setup, is_decimal }
    }

    pub fn epsilon(&self) -> Option<&Rational> {
        self.nudge.as_ref().map(|nudge| &nudge.epsilon)
    }

    /// The setup time, if times are counted in it.
    pub fn dominant_setup(&self) -> Option<&Rational> {
        self.dominant_setup.as_ref()
    }

    /// A size or a cost: exact if that can be read, else marked `≈`.
    pub fn number(&self, value: &Rational) -> String {
        if value.floor() == *value {
            return short(value, 16);
        }
        self.regular(value).unwrap_or_else(|| without_epsilon(value))
    }

    /// Two numbers that are to be compared, with ε only if both can do with it.
    pub fn pair(&self, values: [&Rational; 2]) -> [String; 2] {
        let is_regular = values.iter().all(|value| self.regular(value).is_some());
        values.map(|value| if is_regular { self.number(value) } else { without_epsilon(value) })
    }

    /// As [`Self::number`], but counted in setups where those dominate.
    pub fn time(&self, value: &Rational) -> String {
        self.in_setups(value).unwrap_or_else(|| self.number(value))
    }

    /// A time exactly, if it can be written in the one style of this figure's axis.
    pub fn tick(&self, value: &Rational) -> Option<String> {
        match &self.dominant_setup {
            Some(setup) if value * Rational::from(10) > *setup => self.in_setups(value),
            _ => self.regular(value),
        }
    }

    fn in_setups(&self, value: &Rational) -> Option<String> {
        let setup = self.dominant_setup.as_ref()?;
        let setups = (value / setup).nearest();
        let rest = value - &setups * setup;
        let is_near = rest.abs() * Rational::from(10) <= *setup;
        if setups.is_zero() || setups > 999_999.into() || !is_near {
            return None;
        }
        Some(sum(&multiple(&setups, "τ"), &self.regular(&rest)?))
    }

    fn regular(&self, value: &Rational) -> Option<String> {
        let split = self.nudge.as_ref().map(|nudge| nudge.split(value, MOST_SUMMED_NUDGES));
        let (base, nudges) = split.unwrap_or_else(|| Some((value.clone(), Rational::ZERO)))?;
        let digits = match self.is_decimal {
            true => terminating(&base.abs(), 6)?,
            false => (base.denominator() <= SIMPLE.into()).then(|| base.abs().to_string())?,
        };
        (digits.len() <= MOST_DIGITS).then(|| sum(&signed(&base, digits), &multiple(&nudges, "ε")))
    }
}

impl Nudge {
    /// `parts` are the fractional parts of the instance's numbers.
    fn find(parts: &BTreeSet<Rational>) -> Option<Self> {
        if parts.len() > MOST_PARTS {
            return None;
        }
        let (mut epsilon, mut step) = (Rational::ZERO, Rational::ONE);
        for part in parts {
            if part.denominator() <= SIMPLE.into() {
                step = common_measure(step, part.clone());
            } else if let Some((base, rest)) = near_simple(part) {
                (step, epsilon) = (common_measure(step, base), common_measure(epsilon, rest.abs()));
            }
        }
        let nudge = Self { epsilon, grid: Rational::ONE / step };
        let explains = |part| nudge.split(part, MOST_NUDGES).is_some();
        (!nudge.epsilon.is_zero() && parts.iter().all(explains)).then_some(nudge)
    }

    /// `value` as a point of the grid and a whole number of ε, at most `most`.
    fn split(&self, value: &Rational, most: i32) -> Option<(Rational, Rational)> {
        let base = (value * &self.grid).nearest() / &self.grid;
        let rest = value - &base;
        let nudges = &rest / &self.epsilon;
        let is_slight = rest.abs() * &self.grid <= Rational::new(1, 20);
        (is_slight && nudges.floor() == nudges && nudges.abs() <= most.into())
            .then_some((base, nudges))
    }
}

fn without_epsilon(value: &Rational) -> String {
    if value.denominator() <= SIMPLE.into() || terminating(value, 12).is_some() {
        return short(value, 16);
    }
    let sum = near_simple(value).and_then(|(base, rest)| {
        let rest = signed(&rest, terminating(&rest.abs(), 12)?);
        Some(sum(&base.to_string(), &rest)).filter(|sum| sum.len() <= 32)
    });
    sum.unwrap_or_else(|| short(value, MOST_DIGITS))
}

/// A simple fraction so near to `value` that chance is unlikely, and what is left over.
fn near_simple(value: &Rational) -> Option<(Rational, Rational)> {
    let is_decimal = |value: &Rational| terminating(value, 30).is_some();
    (1..=SIMPLE).map(Rational::from).find_map(|denominator| {
        let base = (value * &denominator).nearest() / &denominator;
        let rest = value - &base;
        let miss = rest.abs() * &denominator;
        let is_near = miss <= Rational::new(1, 200) && miss * denominator <= Rational::new(1, 16);
        // 0.333 is not a third less a little.
        (is_near && (is_decimal(&base) || !is_decimal(value))).then_some((base, rest))
    })
}

/// The largest number of which both are whole multiples.
fn common_measure(mut a: Rational, mut b: Rational) -> Rational {
    while !b.is_zero() {
        let rest = &a - (&a / &b).floor() * &b;
        (a, b) = (b, rest);
    }
    a
}

fn signed(value: &Rational, digits: String) -> String {
    if value.is_negative() { format!("−{digits}") } else { digits }
}

/// `0`, `τ`, `−3τ`.
pub(crate) fn multiple(factor: &Rational, symbol: &str) -> String {
    match factor.abs() {
        size if size.is_zero() => "0".to_owned(),
        size if size == Rational::ONE => signed(factor, symbol.to_owned()),
        size => signed(factor, format!("{size}{symbol}")),
    }
}

fn sum(first: &str, second: &str) -> String {
    match (first, second.strip_prefix('−')) {
        ("0", _) => second.to_owned(),
        _ if second == "0" => first.to_owned(),
        (_, Some(size)) => format!("{first} − {size}"),
        (_, None) => format!("{first} + {second}"),
    }
}

#[cfg(test)]
mod tests {
    use pollhunt_sim::Batch;

    use super::*;

    fn number(text: &str) -> Rational {
        text.parse().unwrap()
    }

    /// Of unit jobs at these times.
    fn notation(setup: &str, releases: &[&str]) -> Notation {
        let batch = |release: &&str| Batch::new(1, number(release), Rational::ONE, 1);
        Notation::of(&Instance::new(1, number(setup), releases.iter().map(batch).collect()))
    }

    fn times(setup: &str, releases: &[&str]) -> Vec<String> {
        let notation = notation(setup, releases);
        releases.iter().map(|release| notation.time(&number(release))).collect()
    }

    #[test]
    fn a_slight_offset_is_a_multiple_of_epsilon() {
        let releases = ["170003/30000", "0.0001", "3.9998", "5/2"];
        assert_eq!(times("1", &releases), ["17/3 + ε", "ε", "4 − 2ε", "5/2"]);
        assert_eq!(notation("1", &releases).epsilon(), Some(&number("1e-4")));
        assert_eq!(times("1", &["1.00002", "2.50003"]), ["1 + 2ε", "2.5 + 3ε"]);
    }

    #[test]
    fn measured_times_have_no_epsilon() {
        assert_eq!(times("1", &["17.001", "3.437"]), ["17.001", "3.437"]);
        assert_eq!(times("1", &["0.333"]), ["0.333"]);
        assert_eq!(times("1", &["651194/630739"]), ["≈1.032"]);
    }

    #[test]
    fn offsets_of_unlike_sizes_are_spelt_out() {
        assert_eq!(times("1", &["170003/30000", "1e-9"]), ["17/3 + 0.0001", "10⁻⁹"]);
    }

    #[test]
    fn times_count_dominant_setups() {
        let releases = ["9000002.001", "17999999", "8999999.999", "5", "1e15"];
        assert_eq!(times("9e6", &releases), ["τ + 2 + ε", "2τ − 1", "τ − ε", "5", "10¹⁵"]);
        assert_eq!(times("7", &["14"]), ["14"]);
    }

    #[test]
    fn a_tick_is_in_the_style_of_its_axis_or_absent() {
        let fractions = notation("7/3", &["13/4"]);
        assert_eq!(fractions.tick(&number("13/4")).unwrap(), "13/4");
        assert_eq!(fractions.tick(&number("11.668")), None);
        assert_eq!(notation("1000", &["0"]).tick(&number("1500")), None);
    }
}
