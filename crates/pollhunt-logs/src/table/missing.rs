//! What people and programs write for a value that they do not have.

/// These name nothing, in any column.
const NO_VALUE: [&str; 12] =
    ["", "NaN", "nan", "NaT", "<NA>", "#N/A", "N/A", "n/a", "NULL", "null", "\\N", "(null)"];
/// These are no times, in any letter case, but some may be the name of a queue.
const NO_TIME: &str = "- -- – — . ? na n.a. -nan nil none unknown missing undefined invalid";

pub(super) fn is_no_value(cell: &str) -> bool {
    NO_VALUE.contains(&cell)
}

/// Of a cell that should hold a number or a time.
pub(super) fn is_unknown(cell: &str) -> bool {
    !cell.starts_with(|c: char| c.is_ascii_digit())
        && NO_VALUE
            .into_iter()
            .chain(NO_TIME.split(' '))
            .any(|word| cell.eq_ignore_ascii_case(word))
}
