//! Cleaning, measuring and fitting text without knowing the font.

use crate::number::lowered;

/// How much wider bold text is.
pub(crate) const BOLD: f64 = 1.13;

/// Whether `c` is invisible, reorders its neighbours or is not allowed in XML.
pub(crate) fn is_unprintable(c: char) -> bool {
    c.is_control()
        || matches!(c, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

pub(crate) fn code_point(c: char) -> String {
    format!("[U+{:04X}]", u32::from(c))
}

/// `text` on one line, with each character that fails `can_print` spelt as its code point.
pub(crate) fn spell(text: &str, can_print: impl Fn(char) -> bool) -> String {
    let spelt = |c| match c {
        '\t' | '\n' | '\r' => " ".to_owned(),
        _ if is_unprintable(c) || !can_print(c) => code_point(c),
        _ => c.to_string(),
    };
    text.chars().map(spelt).collect()
}

pub(crate) fn printable(text: &str) -> String {
    spell(text, |_| true)
}

/// A width in ems that is about the largest of Helvetica's, DejaVu's and Computer Modern's.
fn em_width(c: char) -> f64 {
    match c {
        'i' | 'j' | 'l' | '.' | ',' | ':' | ';' | '\'' | '!' => 0.33,
        ' ' | '\u{a0}' | 'f' | '-' => 0.38,
        't' | 'r' | 'I' | '(' | ')' | '[' | ']' => 0.44,
        'c' | 's' | 'z' => 0.54,
        'w' => 0.8,
        'm' | '+' | '=' | '<' | '>' | '%' | '&' | '#' | '×' | '−' | '≈' | '≥' | '≤' => {
            0.92
        }
        'M' | 'W' | '@' => 1.18,
        '…' | '⋯' => 1.5,
        'A'..='Z' => 0.87,
        'τ' | 'γ' | 'θ' | 'ε' | '–' => 0.62,
        _ if c.is_ascii() => 0.63,
        _ if lowered(c).is_some() => 0.55,
        '\u{df}'..='\u{17f}' | '\u{3b1}'..='\u{45f}' => 0.8,
        _ => 1.2,
    }
}

pub(crate) fn width(text: &str, size: f64) -> f64 {
    text.chars().map(em_width).sum::<f64>() * size
}

/// `text`, cut and ended with an ellipsis if it is wider than `room`.
pub(crate) fn fit(text: &str, size: f64, room: f64) -> String {
    if width(text, size) <= room {
        return text.to_owned();
    }
    let mut used = em_width('…');
    let fits = |c: &char| {
        used += em_width(*c);
        used * size <= room
    };
    text.chars().take_while(fits).chain(['…']).collect()
}

/// `text` with spaces at which [`wrap`] does not break, unless it is too long to keep whole.
pub(crate) fn glued(text: &str) -> String {
    if text.chars().count() <= 32 { text.replace(' ', "\u{a0}") } else { text.to_owned() }
}

/// `text` broken at spaces into lines no wider than `room`. In them all spaces are plain.
pub(crate) fn wrap(text: &str, size: f64, room: f64) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split(' ') {
        match lines.last_mut() {
            Some(line) if width(line, size) + width(" ", size) + width(word, size) <= room => {
                line.push(' ');
                line.push_str(word);
            }
            _ => lines.push(fit(word, size, room)),
        }
    }
    lines.iter().map(|line| line.replace('\u{a0}', " ")).collect()
}

/// `text` in stretches, each either plain (`false`) or an exponent written with plain digits.
pub(crate) fn split_exponents(text: &str) -> Vec<(bool, String)> {
    let mut stretches: Vec<(bool, String)> = Vec::new();
    for c in text.chars() {
        let (is_raised, c) = lowered(c).map_or((false, c), |digit| (true, digit));
        match stretches.last_mut() {
            Some((raised, stretch)) if *raised == is_raised => stretch.push(c),
            _ => stretches.push((is_raised, c.to_string())),
        }
    }
    stretches
}
