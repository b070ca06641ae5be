//! Numbers as people write them, with either decimal mark and with grouped thousands.
//!
//! An error here is a cause that begins with the value. The caller adds the place.

use pollhunt_sim::{Error, Rational};

use crate::Decimal;
use crate::error::quoted;

/// Marks that group thousands whichever the decimal mark is.
const SPACERS: [char; 6] = [' ', '\u{A0}', '\u{202F}', '\u{2009}', '\'', '’'];

/// What a cell reveals of the file's decimal mark.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Hint {
    /// It has no point or comma, or is no number.
    Nothing,
    /// It reads with this mark only.
    Only(Decimal),
    /// It has this mark before exactly three digits, so it reads both ways.
    Either(Decimal),
}

pub(crate) fn hint(cell: &str) -> Hint {
    let mut marks = cell.bytes().enumerate().filter(|(_, byte)| matches!(byte, b'.' | b','));
    let Some((at, first)) = marks.next() else { return Hint::Nothing };
    let mark = if first == b'.' { Decimal::Point } else { Decimal::Comma };
    let (before, after) = (&cell[..at], &cell[at + 1..]);
    if marks.next().is_none() && all_digits(before) && all_digits(after) {
        let groups = before.len() <= 3 && !before.starts_with('0') && after.len() == 3;
        return if groups { Hint::Either(mark) } else { Hint::Only(mark) };
    }
    match (parse(cell, Decimal::Point).is_ok(), parse(cell, Decimal::Comma).is_ok()) {
        (true, true) => Hint::Either(mark),
        (true, false) => Hint::Only(Decimal::Point),
        (false, true) => Hint::Only(Decimal::Comma),
        (false, false) => Hint::Nothing,
    }
}

pub(crate) fn all_digits(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Reads `cell` exactly, given the decimal mark.
pub(crate) fn parse(cell: &str, decimal: Decimal) -> Result<Rational, String> {
    let (mark, grouper) = if decimal == Decimal::Point { ('.', ',') } else { (',', '.') };
    if let Some(number) = short_decimal(cell, mark as u8) {
        return Ok(number);
    }
    match ungrouped(cell, mark, grouper).map(|plain| plain.parse()) {
        Some(Ok(number)) => Ok(number),
        Some(Err(limit @ Error::Limit(_))) => Err(limit.to_string()),
        _ => Err(format!(
            "{} is not a number; write an integer, a decimal or a fraction, as in 3, 0{mark}25 or 7/3",
            quoted(cell)
        )),
    }
}

/// Nearly every cell of a large log takes this path, which allocates nothing.
fn short_decimal(cell: &str, mark: u8) -> Option<Rational> {
    if cell.len() > 18 || !cell.starts_with(|c: char| c.is_ascii_digit()) {
        return None;
    }
    let (mut digits, mut places) = (0u64, None);
    for (at, byte) in cell.bytes().enumerate() {
        match byte {
            b'0'..=b'9' => digits = digits * 10 + u64::from(byte - b'0'),
            _ if byte == mark && places.is_none() => places = Some(cell.len() - at - 1),
            _ => return None,
        }
    }
    Some(match places {
        None => digits.into(),
        Some(places) => Rational::new(digits.into(), 10i128.pow(places as u32)),
    })
}

/// `cell` with a decimal point and no grouping, unless its groups are not thousands.
fn ungrouped(cell: &str, mark: char, grouper: char) -> Option<String> {
    let unsigned = cell.strip_prefix(['-', '−', '+']).unwrap_or(cell);
    let sign = if cell.starts_with(['-', '−']) { "-" } else { "" };
    let is_grouper = |c: char| c == grouper || SPACERS.contains(&c);
    if unsigned.contains('/') {
        return (!unsigned.contains(grouper)).then(|| cell.replace(mark, "."));
    }
    let end = unsigned.find(|c: char| !c.is_ascii_digit() && !is_grouper(c));
    let (whole, rest) = unsigned.split_at(end.unwrap_or(unsigned.len()));
    if let Some((first, others)) = whole.split_once(is_grouper) {
        let leads = (1..=3).contains(&first.len()) && !first.starts_with('0');
        if !leads || others.split(is_grouper).any(|group| group.len() != 3) {
            return None;
        }
    }
    (!rest.contains(grouper) && !rest.starts_with(['-', '+']))
        .then(|| [sign, &whole.replace(is_grouper, ""), &rest.replace(mark, ".")].concat())
}
