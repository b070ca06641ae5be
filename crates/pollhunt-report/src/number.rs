//! Exact numbers written for a reader. Whatever is rounded says so, or rounds a stated way.

use pollhunt_sim::{Bound, Rational};

/// The digits 0 to 9 and the minus sign of an exponent, then what else a formula may raise.
const SUPERSCRIPTS: [char; 14] =
    ['⁰', '¹', '²', '³', '⁴', '⁵', '⁶', '⁷', '⁸', '⁹', '⁻', '⁺', 'ⁿ', 'ⁱ'];

/// The character that `c` is the superscript of.
pub(crate) fn lowered(c: char) -> Option<char> {
    "0123456789−+ni".chars().nth(SUPERSCRIPTS.iter().position(|raised| *raised == c)?)
}

/// `text` as a superscript, if each of its characters has one.
pub(crate) fn raised(text: &str) -> Option<String> {
    text.chars()
        .map(|c| SUPERSCRIPTS.into_iter().find(|raised| lowered(*raised) == Some(c)))
        .collect()
}

/// `mantissa` times ten to the `exponent`, as in `2.5×10⁷` or `1×10⁷`.
pub(crate) fn times_ten_to(mantissa: &str, exponent: i64) -> String {
    let raise = |c: char| SUPERSCRIPTS[c.to_digit(10).unwrap_or(10) as usize];
    format!("{mantissa}×10{}", exponent.to_string().chars().map(raise).collect::<String>())
}

/// The same, but `10⁷` for `1×10⁷`.
pub(crate) fn scientific(mantissa: &str, exponent: i64) -> String {
    let text = times_ten_to(mantissa, exponent);
    text.strip_prefix("1×").unwrap_or(&text).to_owned()
}

pub(crate) fn power_of_ten(exponent: i64) -> Rational {
    let (mut power, mut square) = (Rational::ONE, Rational::from(10));
    let mut left = exponent.unsigned_abs();
    while left > 0 {
        if left % 2 == 1 {
            power = power * &square;
        }
        square = &square * &square;
        left /= 2;
    }
    if exponent < 0 { Rational::ONE / power } else { power }
}

/// The exponent of the leading digit; 0 for zero.
pub(crate) fn magnitude(value: &Rational) -> i64 {
    let value = value.abs();
    let digits = |whole: Rational| whole.to_string().len() as i64;
    if value >= Rational::ONE || value.is_zero() {
        return digits(value.floor()) - 1;
    }
    -digits((Rational::ONE / value).ceil() - Rational::ONE)
}

pub(crate) fn trim_zeros(decimal: &str) -> String {
    if decimal.contains('.') {
        decimal.trim_end_matches('0').trim_end_matches('.')
    } else {
        decimal
    }
    .to_owned()
}

/// `value` as a decimal, if `places` are enough.
pub(crate) fn terminating(value: &Rational, places: usize) -> Option<String> {
    let scaled = value * power_of_ten(places as i64);
    (scaled.floor() == scaled).then(|| trim_zeros(&value.decimal_down(places)))
}

/// `value` exactly if `most` characters can hold it, else rounded and marked with `≈`.
pub(crate) fn short(value: &Rational, most: usize) -> String {
    let fraction = value.to_string();
    let plain = terminating(value, 12).filter(|decimal| decimal.len() <= fraction.len() + 2);
    let plain = plain.unwrap_or(fraction);
    if plain.len() <= most.min(6) {
        return plain;
    }
    let exponent = magnitude(value);
    let mantissa = value / power_of_ten(exponent);
    let length = |text: &String| text.chars().count();
    let exact_power = terminating(&mantissa, 12).map(|mantissa| scientific(&mantissa, exponent));
    let exact = [Some(plain), exact_power].into_iter().flatten().min_by_key(length);
    exact.filter(|text| length(text) <= most).unwrap_or_else(|| {
        let nearest = |value: &Rational, places: i64| {
            let half = power_of_ten(-places) * Rational::new(1, 2);
            trim_zeros(&(value + half).decimal_down(places as usize))
        };
        match exponent {
            -3..=5 => format!("≈{}", nearest(value, (3 - exponent).max(0))),
            _ => match nearest(&mantissa, 3).as_str() {
                "10" => format!("≈{}", scientific("1", exponent + 1)),
                mantissa => format!("≈{}", scientific(mantissa, exponent)),
            },
        }
    })
}

pub(crate) fn short_bound(bound: &Bound, most: usize) -> String {
    bound.finite().map_or_else(|| "∞".to_owned(), |value| short(value, most))
}

/// A ratio or lower bound to four decimals, never above `value`.
pub(crate) fn rounded_down(value: &Rational) -> String {
    rounded(value, Rational::decimal_down)
}

/// An upper bound to four decimals, never below `value`.
pub(crate) fn rounded_up(value: &Rational) -> String {
    rounded(value, Rational::decimal_up)
}

fn rounded(value: &Rational, decimal: fn(&Rational, usize) -> String) -> String {
    match magnitude(value) {
        ..9 => trim_zeros(&decimal(value, 4)),
        exponent => {
            scientific(&trim_zeros(&decimal(&(value / power_of_ten(exponent)), 4)), exponent)
        }
    }
}

/// `1 job`, `2 jobs`.
pub(crate) fn counted(count: impl Into<Rational>, one: &str, many: &str) -> String {
    let count = count.into();
    format!("{} {}", short(&count, 13), if count == Rational::ONE { one } else { many })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn number(text: &str) -> Rational {
        text.parse().unwrap()
    }

    #[test]
    fn short_numbers_are_exact_or_marked() {
        for (value, shown) in [
            ("0", "0"),
            ("7001/1000", "7.001"),
            ("7/3", "7/3"),
            ("1/64", "1/64"),
            ("9e6", "9×10⁶"),
            ("1e-300", "10⁻³⁰⁰"),
            ("1234567", "1234567"),
            ("123456789012", "≈1.235×10¹¹"),
            ("99999999999", "≈10¹¹"),
            ("1000001/3000000", "≈0.3333"),
        ] {
            assert_eq!(short(&number(value), 9), shown);
        }
    }

    #[test]
    fn bounds_round_outwards() {
        assert_eq!(rounded_down(&number("2/3")), "0.6666");
        assert_eq!(rounded_up(&number("1/3")), "0.3334");
        assert_eq!(rounded_down(&number("2e30/3")), "6.6666×10²⁹");
        assert_eq!(rounded_up(&number("1e30/3")), "3.3334×10²⁹");
    }
}
