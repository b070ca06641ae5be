//! Reading and writing exact numbers. No number passes through a float.

use std::borrow::Cow;
use std::fmt;
use std::str::FromStr;

use dashu_int::{IBig, UBig};
use dashu_ratio::RBig;
use serde::de::Error as _;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_json::value::RawValue;

use super::Rational;
use crate::error::{Error, excerpt};
use crate::limits;

impl FromStr for Rational {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        parse(text, limits::DIGITS)
    }
}

fn parse(text: &str, most_digits: usize) -> Result<Rational, Error> {
    let text = text.trim();
    if let Ok(integer) = text.parse::<i64>() {
        return Ok(integer.into());
    }
    let part = |part: &str| {
        parse_decimal(part.trim(), most_digits).map_err(|fault| match fault {
            Fault::Syntax => Error::Invalid(format!(
                "`{}` is not a number; write an integer, a decimal or a fraction, as in 3, 0.25 or 7/3",
                excerpt(text)
            )),
            Fault::TooLong => Error::Limit(format!(
                "`{}` is past the limit of {most_digits} for a number's digits or exponent",
                excerpt(text)
            )),
        })
    };
    let Some((numerator, denominator)) = text.split_once('/') else {
        return part(text);
    };
    let (numerator, denominator) = (part(numerator)?, part(denominator)?);
    if denominator.is_zero() {
        return Err(Error::Invalid(format!("`{}` divides by zero", excerpt(text))));
    }
    Ok(numerator / denominator)
}

enum Fault {
    Syntax,
    TooLong,
}

fn split_sign(text: &str) -> (bool, &str) {
    match text.strip_prefix('-') {
        Some(rest) => (true, rest),
        None => (false, text.strip_prefix('+').unwrap_or(text)),
    }
}

fn parse_decimal(text: &str, most_digits: usize) -> Result<Rational, Fault> {
    let all_digits = |text: &str| !text.is_empty() && text.bytes().all(|b| b.is_ascii_digit());
    let (negative, text) = split_sign(text);
    let (mantissa, exponent) = text.split_once(['e', 'E']).unwrap_or((text, "0"));
    let (whole, decimals) = mantissa.split_once('.').unwrap_or((mantissa, ""));
    let (shrinks, exponent) = split_sign(exponent);
    let digits = [whole, decimals].concat();
    if !all_digits(&digits) || !all_digits(exponent) {
        return Err(Fault::Syntax);
    }
    let exponent: usize = exponent.parse().map_err(|_| Fault::TooLong)?;
    if digits.len() > most_digits || exponent > most_digits {
        return Err(Fault::TooLong);
    }
    let (up, down) = if shrinks { (0, exponent) } else { (exponent, 0) };
    let ten = UBig::from(10u8);
    let size = IBig::from(digits.parse::<UBig>().map_err(|_| Fault::Syntax)? * ten.pow(up));
    let numerator = if negative { -size } else { size };
    Ok(Rational(RBig::from_parts(numerator, ten.pow(down + decimals.len()))))
}

impl fmt::Display for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if f.width().is_some() { f.pad(&self.0.to_string()) } else { write!(f, "{}", self.0) }
    }
}

impl fmt::Debug for Rational {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Rational {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

/// The text of a JSON number, or the contents of a JSON string.
pub fn json_text<'de, D: Deserializer<'de>>(deserializer: D) -> Result<String, D::Error> {
    let raw = Box::<RawValue>::deserialize(deserializer)?;
    if raw.get().starts_with('"') {
        serde_json::from_str(raw.get()).map_err(D::Error::custom)
    } else {
        Ok(Box::<str>::from(raw).into())
    }
}

impl<'de> Deserialize<'de> for Rational {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        json_text(deserializer)?.parse().map_err(D::Error::custom)
    }
}

/// Reads a computed number, which may be far longer than any input.
pub fn deserialize_result<'de, D: Deserializer<'de>>(
    deserializer: D,
) -> Result<Rational, D::Error> {
    parse(&json_text(deserializer)?, limits::RESULT_DIGITS).map_err(D::Error::custom)
}

/// Reads a whole number in any spelling: `1000`, `1e3` or `"1000"`.
pub fn deserialize_count<'de, D: Deserializer<'de>, N: TryFrom<i128>>(
    deserializer: D,
) -> Result<N, D::Error> {
    let value = Rational::deserialize(deserializer)?;
    value.to_integer().and_then(|integer| integer.try_into().ok()).ok_or_else(|| {
        let shown = excerpt(&value.to_string());
        D::Error::custom(if value.is_negative() || value.floor() != value {
            format!("`{shown}` is not a whole number of at least 0, as a count or a queue must be")
        } else {
            format!(
                "`{shown}` is past the limit of {} jobs in a batch or {} queues",
                limits::COUNT,
                limits::QUEUES
            )
        })
    })
}

impl schemars::JsonSchema for Rational {
    fn schema_name() -> Cow<'static, str> {
        "Number".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "An exact number: a JSON number, or a string with an integer, a decimal or a fraction.",
            "type": ["number", "string"],
            "pattern": pattern(),
        })
    }
}

fn pattern() -> String {
    let decimal = r"\s*[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?\s*";
    format!("^{decimal}(/{decimal})?$")
}

/// Describes what [`deserialize_count`] reads.
pub struct Count;

impl schemars::JsonSchema for Count {
    fn schema_name() -> Cow<'static, str> {
        "Count".into()
    }

    fn json_schema(_: &mut schemars::SchemaGenerator) -> schemars::Schema {
        schemars::json_schema!({
            "description": "A whole number, as a JSON number or a string.",
            "type": ["integer", "string"],
            "minimum": 0,
            "pattern": pattern(),
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_every_spelling_exactly() {
        for (text, value) in [
            ("0.1", "1/10"),
            ("1e-3", "1/1000"),
            ("-2.50E+1", "-25"),
            (" 14/6 ", "7/3"),
            (".5", "1/2"),
            ("9007199254740993", "9007199254740993"),
            ("18446744073709551617", "18446744073709551617"),
        ] {
            assert_eq!(text.parse::<Rational>().unwrap().to_string(), value);
            let quoted: Rational = serde_json::from_str(&format!("\"{text}\"")).unwrap();
            assert_eq!(quoted.to_string(), value);
        }
        let bare: Rational = serde_json::from_str("0.30000000000000000001").unwrap();
        assert_eq!(bare.to_string(), "30000000000000000001/100000000000000000000");
    }

    #[test]
    fn refuses_what_is_no_number_or_too_long() {
        for text in ["", ".", "1/0", "1/2/3", "nan", "inf", "1e", "0x10", "1_000", "1,5", "--1"] {
            assert!(matches!(text.parse::<Rational>(), Err(Error::Invalid(_))), "{text}");
        }
        for text in ["1e1001", "1e-99999999999999999999999", &"9".repeat(1001)] {
            assert!(matches!(text.parse::<Rational>(), Err(Error::Limit(_))), "{text}");
        }
    }

    #[test]
    fn decimals_round_the_way_they_say() {
        let third = Rational::new(2, 3);
        assert_eq!(third.decimal_down(4), "0.6666");
        assert_eq!(third.decimal_up(4), "0.6667");
        assert!(third.to_f64_down().to_string().parse::<Rational>().unwrap() < third);
        assert!(third.to_f64_up().to_string().parse::<Rational>().unwrap() > third);
        assert_eq!(Rational::new(12, 5).to_f64_down(), 2.4);
        assert_eq!("1e900".parse::<Rational>().unwrap().to_f64_down(), f64::MAX);
    }
}
