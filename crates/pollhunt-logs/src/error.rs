//! What can go wrong, and the wording shared by all messages.

use std::fmt::Display;

const UNREADABLE: char = char::REPLACEMENT_CHARACTER;
/// Ends every message that shows such a byte.
const NOT_TEXT: &str = ". \u{FFFD} marks a control byte or one that is not UTF-8; save the file \
                        as UTF-8 (a workbook as \"CSV UTF-8\"), or unpack it if it is an archive";

/// Why a file was refused. The text names the place, the cause and, where there is one, the fix.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
#[error("{0}{cause}", cause = if .0.contains(UNREADABLE) { NOT_TEXT } else { "" })]
pub struct Error(pub(crate) String);

impl Error {
    pub(crate) fn on_line(line: usize, cause: impl Display) -> Self {
        Self(format!("line {line}: {cause}"))
    }
}

/// What the decoder could not read, a NUL, or the Ctrl-Z that DOS ends a file with.
pub(crate) fn is_unreadable(character: char) -> bool {
    matches!(character, UNREADABLE | '\0' | '\x1A')
}

/// Refuses a name that has lost a byte, since it could then pass for another.
pub(crate) fn readable(name: &str) -> Result<&str, String> {
    match name.contains(is_unreadable) {
        true => Err(format!("the name {} cannot be read", quoted(name))),
        false => Ok(name),
    }
}

/// The start of a user's text in backquotes, safe to print on a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let mut shown = String::from("`");
    for (index, character) in text.chars().enumerate().take(SHOWN + 1) {
        match character {
            _ if index == SHOWN => shown.push('…'),
            _ if is_unreadable(character) => shown.push(UNREADABLE),
            _ if character.is_control() => shown.extend(character.escape_default()),
            _ => shown.push(character),
        }
    }
    if text.contains(is_unreadable) && !shown.contains(UNREADABLE) {
        shown.push(UNREADABLE);
    }
    shown + "`"
}

/// The first `most` items, with commas between them.
pub(crate) fn listed(items: impl IntoIterator<Item = String>, most: usize) -> String {
    let mut items = items.into_iter();
    let shown: Vec<String> = items.by_ref().take(most).collect();
    shown.join(", ") + if items.next().is_some() { ", …" } else { "" }
}

/// `1 row` or `2 rows`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
