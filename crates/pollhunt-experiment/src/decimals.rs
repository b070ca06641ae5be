//! Bounds in a few decimals, rounded so that they stay true.

use pollhunt_sim::{Bound, Rational};

/// Up to four decimals, rounded down, without trailing zeros.
pub fn brief_down(value: &Rational) -> String {
    trimmed(value.decimal_down(4))
}

/// Up to four decimals, rounded up, without trailing zeros.
pub fn brief_up(value: &Rational) -> String {
    trimmed(value.decimal_up(4))
}

/// A finite bound as `round` writes it, and an infinite one as `inf`.
pub fn brief_bound(bound: &Bound, round: fn(&Rational) -> String) -> String {
    match bound {
        Bound::Finite(value) => round(value),
        Bound::Infinite => "inf".into(),
    }
}

fn trimmed(decimal: String) -> String {
    decimal.trim_end_matches('0').trim_end_matches('.').to_owned()
}
