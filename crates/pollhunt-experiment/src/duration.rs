//! Lengths of time as people write them: `90`, `30s`, `10m`, `1h 30m`, `12:00:00`.

use std::time::Duration;

use anyhow::{Result, anyhow, ensure};
use jiff::{SignedDuration, Span, SpanRelativeTo};
use pollhunt_sim::Rational;

const LONGEST_DAYS: u64 = 36_500;

fn microseconds(text: &str) -> Option<Rational> {
    let length = text.parse::<Span>().ok()?.to_duration(SpanRelativeTo::days_are_24_hours());
    Some(Rational::new(length.ok()?.as_nanos(), 1_000))
}

/// Reads a length of time. A number alone is in seconds.
pub fn parse(text: &str) -> Result<Duration> {
    let text = text.trim();
    // jiff knows the units, but reads no `1/2m`, `1e3s` or `1.5d`, which configs may hold.
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = if number == text { "s" } else { &text[number.len()..] };
    let length = match number.parse::<Rational>() {
        Ok(number) => microseconds(&format!("1{unit}")).map(|unit| number * unit),
        Err(_) => microseconds(text),
    };
    let length = length
        .ok_or_else(|| anyhow!("`{text}` is not a length of time such as 90, 30s, 10m or 12h"))?;
    ensure!(!length.is_negative(), "the time `{text}` is negative");
    let whole = length.ceil().to_integer().and_then(|count| count.try_into().ok());
    (whole.map(Duration::from_micros))
        .filter(|duration| duration.as_secs() <= LONGEST_DAYS * 86_400)
        .ok_or_else(|| anyhow!("the time `{text}` is past the limit of {LONGEST_DAYS} days"))
}

/// Text that [`parse`] reads back.
pub fn format(duration: Duration) -> String {
    format!("{:#}", SignedDuration::try_from(duration).unwrap_or(SignedDuration::MAX))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn reads_each_unit_and_its_own_output() {
        for (text, milliseconds) in [
            ("90", 90_000),
            ("0.5s", 500),
            ("10m", 600_000),
            ("12h", 43_200_000),
            ("20ms", 20),
            ("2min", 120_000),
            ("1/2m", 30_000),
            ("1e3", 1_000_000),
            ("1e3s", 1_000_000),
            ("1.5d", 129_600_000),
            (" 10 m ", 600_000),
            ("0", 0),
            ("36500d", 3_153_600_000_000),
            ("1h 30m", 5_400_000),
            ("2 days", 172_800_000),
            ("12:00:00", 43_200_000),
        ] {
            let duration = parse(text).unwrap();
            assert_eq!(duration, Duration::from_millis(milliseconds));
            assert_eq!(parse(&format(duration)).unwrap(), duration);
        }
        assert_eq!(parse("1e-9").unwrap(), Duration::from_micros(1));
        for text in
            ["", "s", "-1s", "10x", "1e300", "inf", "36501d", "1 month", "10M", "1h ago", "12:30"]
        {
            assert!(parse(text).is_err(), "{text}");
        }
    }
}
