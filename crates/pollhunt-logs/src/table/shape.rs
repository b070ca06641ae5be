//! Tells rows of jobs from the other rows of a table.

use std::cell::OnceCell;

use super::header::Header;
use super::missing::{is_no_value, is_unknown};
use super::split::{Row, Splitter};
use crate::Error;
use crate::error::{counted, quoted};
use crate::options::name_key;
use crate::unit::Unit;

pub(super) fn starts_with_digit(cell: &str) -> bool {
    cell.starts_with(|c: char| c.is_ascii_digit())
}

pub(super) fn is_prose(row: &Row) -> bool {
    let first = row.cell(0);
    first.starts_with("# ") || (row.cells.len() == 1 && !starts_with_digit(first))
}

/// Why `row` is no job, in words that follow "rows".
pub(super) fn reason_to_skip(row: &Row, header: &Header) -> Option<&'static str> {
    let (release, size) = (row.cell(header.release), row.cell(header.processing));
    let no_queue = header.queue.filter(|queue| is_no_value(row.cell(*queue)));
    // An empty count is the default of 1.
    let count = header.count.map(|column| row.cell(column));
    let no_count = count.filter(|count| !count.is_empty() && is_unknown(count));
    let other_lack = no_queue.map(|_| "with no queue").or(no_count.map(|_| "with no count"));
    if header.has_times(row) {
        other_lack
    } else if row.filled().map(name_key).eq(header.row.filled().map(name_key)) {
        Some("repeating the header")
    } else if row.filled().all(|cell| cell.len() > 1 && cell.bytes().all(|b| b"-=:".contains(&b))) {
        Some("with a ruled line")
    } else if is_unknown(release) {
        Some("with no release")
    } else if is_unknown(size) {
        Some("with no size")
    } else {
        other_lack
    }
}

/// Whether `row`, the first below the header, holds units such as `s` or `[kg]`.
pub(super) fn is_units(row: &Row, header: &Header) -> bool {
    let is_unit = |column: usize| {
        let cell = row.cell(column);
        cell.starts_with(['(', '[']) || Unit::named(cell).is_some()
    };
    let is_word = |cell: &str| !cell.contains(|c: char| c.is_ascii_digit());
    row.filled().all(is_word)
        && (0..row.cells.len()).filter(|at| Some(*at) != header.queue).any(is_unit)
}

/// Refuses a row whose cells are out of line with the header.
///
/// Empty cells past the header are harmless if every job has them. In a single row, a separator
/// within a cell may have pushed them there. `narrowest` takes a pass over the table, so it is kept.
pub(super) fn check_width(
    row: &Row,
    (header, body): (&Header, &Splitter),
    narrowest: &OnceCell<Option<usize>>,
) -> Result<(), Error> {
    let (width, expected) = (row.cells.len(), header.row.cells.len());
    let needed = header.release.max(header.processing).max(header.queue.unwrap_or(0));
    let survey = || {
        let jobs = body.rows().filter(|row| starts_with_digit(row.cell(header.release)));
        jobs.map(|row| row.cells.len()).min()
    };
    let is_padded = || {
        row.width() <= header.row.width()
            && (body.separator == b' '
                || narrowest.get_or_init(survey).is_none_or(|least| width <= least))
    };
    let cause = if width <= needed {
        format!("so column {} is missing; complete the row or remove it", header.name(needed))
    } else if width > expected && body.is_from_sacct() {
        "so a name holds `|`; leave its column, such as JobName, out of `sacct -o`".into()
    } else if width > expected && !is_padded() {
        "so a cell may hold the separator, as 1,234 or 0,5 does; put that cell in quotes, or \
         remove the extra separators"
            .into()
    } else {
        return Ok(());
    };
    let (shown, width) = (quoted(&row.cells.join(" | ")), counted(width, "cell"));
    Err(Error::on_line(row.line, format!("{shown} has {width} and the header {expected}, {cause}")))
}
