//! Timestamps and durations, all as exact seconds.

use jiff::civil::{DateTime, Time};
use jiff::fmt::temporal::Pieces;
use jiff::{Span, SpanRelativeTo};
use pollhunt_sim::Rational;

use crate::error::quoted;
use crate::number::all_digits;

const NANOSECONDS: i128 = 1_000_000_000;
const ISO_EXAMPLE: &str = "ISO 8601, as in 2024-03-01T09:30:00";

/// How a release is written. The releases of one file must agree.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Notation {
    Number,
    Clock,
    LocalTime,
    ZonedTime,
}

impl Notation {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Clock => "a duration with its own units",
            Self::LocalTime => "a timestamp with no UTC offset",
            Self::ZonedTime => "a timestamp with a UTC offset",
        }
    }
}

/// The seconds since 1970, if `cell` begins like a date with the year first.
pub(crate) fn timestamp(cell: &str) -> Option<Result<(Rational, Notation), String>> {
    let dated = match cell.as_bytes() {
        [_, _, _, _, mark @ (b'-' | b'/'), _, _, again, ..] if mark == again => true,
        [_, _, _, _, _, _, _, _, b'T', ..] => true,
        _ => false,
    };
    (dated && cell.get(..4).is_some_and(all_digits)).then(|| {
        let pieces = |text: &str| Pieces::parse(text).ok().and_then(|pieces| seconds(&pieces));
        pieces(cell).or_else(|| pieces(&respelled(cell))).ok_or_else(|| {
            format!("{} is not a valid date and time; write {ISO_EXAMPLE}", quoted(cell))
        })
    })
}

/// Databases and spreadsheets stray from ISO 8601 in a few harmless ways.
fn respelled(cell: &str) -> String {
    let strays = [("/", "-"), (" UTC", "Z"), (" GMT", "Z"), (" Z", "Z"), (" +", "+"), (" -", "-")];
    let mut text = strays.iter().fold(cell.to_owned(), |text, (from, to)| text.replace(from, to));
    if matches!(text.as_bytes().get(10..13), Some([b' ', _, b':'])) {
        text.insert(11, '0');
    }
    text
}

fn seconds(pieces: &Pieces) -> Option<(Rational, Notation)> {
    let (offset, notation) = match pieces.to_numeric_offset() {
        Some(offset) => (offset.seconds(), Notation::ZonedTime),
        // A zone's name alone would need the time zone database.
        None if pieces.time_zone_annotation().is_some() => return None,
        None => (0, Notation::LocalTime),
    };
    let moment = pieces.date().to_datetime(pieces.time().unwrap_or(Time::midnight()));
    let since = moment.duration_since(DateTime::constant(1970, 1, 1, 0, 0, 0, 0)).as_nanos();
    Some((Rational::new(since - i128::from(offset) * NANOSECONDS, NANOSECONDS), notation))
}

/// The seconds in a duration, which may be negative: `1 days 02:00:00` (pandas), `1 day, 2:00:00`
/// (Python), `1-02:00:00` (Slurm), `90 min` or `PT1H30M` (ISO 8601).
pub(crate) fn duration(cell: &str) -> Option<Rational> {
    let digits = |rest: &str| rest.bytes().take_while(u8::is_ascii_digit).count();
    let text = match cell.split_once('-') {
        // The comma of `1,500 s` may group thousands.
        _ if !cell.contains(':') && cell.split(',').skip(1).any(|rest| digits(rest) == 3) => {
            return None;
        }
        _ if cell.contains(char::is_alphabetic) => cell.to_lowercase().replace(" +", " "),
        Some((days, rest)) if all_digits(days) => format!("{days}d {rest}"),
        // Slurm leaves out the hours of a short CPU time, whose decimals show that it ends in seconds.
        _ if cell.matches(':').count() == 1 && cell.contains('.') => format!("0:{cell}"),
        _ => cell.to_owned(),
    };
    let span: Span = text.parse().ok()?;
    let duration = span.to_duration(SpanRelativeTo::days_are_24_hours()).ok()?;
    Some(Rational::new(duration.as_nanos(), NANOSECONDS))
}

/// Why a cell that looks like a date or a time cannot be read as one.
pub(crate) fn fault(cell: &str) -> Option<String> {
    let parts = |mark| cell.split(mark).filter(|part: &&str| !part.is_empty()).count();
    let shown = quoted(cell);
    if !cell.contains(|c: char| c.is_ascii_digit()) {
        None
    } else if cell.contains("day") || cell.contains("month") || cell.contains("year") {
        Some(format!("{shown} is no duration that is read; write a number, or as in 1 day 2:30:00"))
    } else if ['/', '.', '-', ' '].into_iter().any(|mark| parts(mark) >= 3) {
        Some(format!(
            "{shown} is not a number, and a date is read only as a release with the year first, \
             since day and month can be confused; write {ISO_EXAMPLE}"
        ))
    } else {
        (parts(':') == 2).then(|| {
            format!("{shown} may be hours and minutes or minutes and seconds; write h:mm:ss")
        })
    }
}
