//! Small pieces of a proposition's sentences.

use pollhunt_sim::Rational;

use crate::draw::tex;

/// A longer fraction is stated as a decimal.
const LONGEST_FRACTION: usize = 9;

/// `A`, `A and B`, `A, B and C`.
pub(super) fn listed(items: &[String]) -> String {
    match items {
        [first @ .., last] if !first.is_empty() => format!("{} and {last}", first.join(", ")),
        _ => items.concat(),
    }
}

/// For math mode. A large n that is near a round one is written as in `2·10⁹ + 1`.
pub(super) fn whole(n: u64) -> String {
    let power = n.ilog10();
    let (lead, rest) = (n / 10u64.pow(power), n % 10u64.pow(power));
    if power < 6 || rest >= 1_000 {
        return n.to_string();
    }
    let lead = if lead > 1 { format!("{lead} \\cdot ") } else { String::new() };
    let rest = if rest > 0 { format!(" + {rest}") } else { String::new() };
    format!("{lead}10^{{{power}}}{rest}")
}

/// A user's text, which may be broken after each key.
pub(super) fn code(text: &str) -> String {
    let parts: Vec<String> =
        tex::printable(text).split_inclusive([':', ',', '-']).map(tex::escape).collect();
    format!("\\texttt{{{}}}", parts.join("\\allowbreak{}"))
}

pub(super) fn is_long(number: &Rational) -> bool {
    number.to_string().len() > LONGEST_FRACTION
}

/// For math mode: a number in full, which may be broken across lines.
pub(super) fn exactly(number: &Rational) -> String {
    let text = number.to_string();
    let pieces: Vec<_> = text.as_bytes().chunks(30).map(String::from_utf8_lossy).collect();
    pieces.join("\\allowbreak ")
}
