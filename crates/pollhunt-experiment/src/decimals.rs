//! Bounds in a few decimals, rounded so that they stay true.

use pollhunt_sim::Rational;

/// Up to four decimals, rounded down, without trailing zeros.
pub fn brief_down(value: &Rational) -> String {
    trimmed(value.decimal_down(4))
}

/// Up to four decimals, rounded up, without trailing zeros.
pub fn brief_up(value: &Rational) -> String {
    trimmed(value.decimal_up(4))
}

fn trimmed(decimal: String) -> String {
    decimal.trim_end_matches('0').trim_end_matches('.').to_owned()
}
