//! Polynomials as formulas.

use std::collections::BTreeMap;

use pollhunt_sim::Rational;

use super::polynomial::{Polynomial, Powers, SYMBOLS};

const NAMES: [&str; SYMBOLS] = ["n", "i", "j", "l", "m", "s", "t", "u", "v", "w", "x", "y"];

/// Numbers, each times a name that may be empty.
pub(super) type Summands = Vec<(Rational, String)>;

/// The sum of some polynomials, each times a name that may be empty. Like terms are collected, as
/// in `n^2 + (2*theta + 2)*i + 1/n`.
pub(crate) fn sum_text(parts: &[(&Polynomial, &str)]) -> String {
    let mut by_powers = BTreeMap::<Powers, Summands>::new();
    for (polynomial, name) in parts {
        for (powers, factor) in &polynomial.0 {
            let named = factor.summands().into_iter().map(|(number, own)| (number, own + name));
            by_powers.entry(*powers).or_default().extend(named);
        }
    }
    joined(by_powers.into_iter().rev().flat_map(|(powers, summands)| {
        let is_simple = matches!(&summands[..], [(_, name)] if !name.contains('/'));
        let summands = match is_simple || powers == Powers::default() {
            true => summands,
            false => vec![(Rational::ONE, format!("({})", coefficient_text(&summands)))],
        };
        summands.into_iter().map(move |(number, name)| product(&number, &name, powers))
    }))
}

pub(super) fn coefficient_text(summands: &Summands) -> String {
    joined(summands.iter().map(|(number, name)| product(number, name, Powers::default())))
}

/// Each term comes with whether it is negative.
fn joined(terms: impl Iterator<Item = (bool, String)>) -> String {
    let signed = terms.enumerate().map(|(place, (is_negative, term))| match (place, is_negative) {
        (0, false) => term,
        (0, true) => format!("-{term}"),
        (_, false) => format!(" + {term}"),
        (_, true) => format!(" - {term}"),
    });
    Some(signed.collect::<String>()).filter(|text| !text.is_empty()).unwrap_or("0".to_owned())
}

fn product(number: &Rational, name: &str, powers: Powers) -> (bool, String) {
    let denominator = number.denominator();
    let side = |whole: Rational, name: &str, sign: i16| {
        let symbols = NAMES.iter().zip(powers).filter_map(|(symbol, power)| match sign * power {
            ..=0 => None,
            1 => Some((*symbol).to_owned()),
            power => Some(format!("{symbol}^{power}")),
        });
        let whole = (whole != Rational::ONE).then(|| whole.to_string());
        let name = (!name.is_empty()).then(|| name.to_owned());
        whole.into_iter().chain(name).chain(symbols).collect::<Vec<_>>()
    };
    let (above, below) = (side(number.abs() * &denominator, name, 1), side(denominator, "", -1));
    let above = if above.is_empty() { "1".to_owned() } else { above.join("*") };
    let text = match &below[..] {
        [] => above,
        [single] => format!("{above}/{single}"),
        _ => format!("{above}/({})", below.join("*")),
    };
    (number.is_negative(), text)
}
