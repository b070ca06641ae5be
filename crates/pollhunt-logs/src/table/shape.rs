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
    if starts_with_digit(release) && starts_with_digit(size) {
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

/// Finds rows whose cells are out of line with the header.
pub(super) struct Widths<'a> {
    header: &'a Header<'a>,
    body: Splitter<'a>,
    /// The header's width without the unnamed columns at its end.
    pub named: usize,
    /// Found only once a row is longer than the header, since that takes a pass over the table.
    usual: OnceCell<Usual>,
}

/// What the narrowest full rows are like.
struct Usual {
    width: usize,
    columns: Vec<Column>,
}

#[derive(Clone, Default)]
struct Column {
    has_blanks: bool,
    has_words: bool,
}

impl<'a> Widths<'a> {
    pub fn new(header: &'a Header<'a>, body: Splitter<'a>) -> Self {
        let named =
            header.row.cells.iter().rposition(|name| !name.is_empty()).map_or(0, |at| at + 1);
        Self { header, body, named, usual: OnceCell::new() }
    }

    pub fn check(&self, row: &Row) -> Result<(), Error> {
        let header = self.header;
        let (width, expected) = (row.cells.len(), header.row.cells.len());
        let needed = header.release.max(header.processing).max(header.queue.unwrap_or(0));
        let cause = if width <= needed {
            format!("so column {} is missing; complete the row or remove it", header.name(needed))
        } else if width > expected && self.body.is_from_sacct() {
            "so a name holds `|`; leave its column, such as JobName, out of `sacct -o`".into()
        } else if width > expected && self.is_shifted(row) {
            "so a cell may hold the separator, as 1,234 or 0,5 does; put that cell in quotes".into()
        } else {
            return Ok(());
        };
        let (shown, width) = (quoted(&row.cells.join(" | ")), counted(width, "cell"));
        Err(Error::on_line(
            row.line,
            format!("{shown} has {width} and the header {expected}, {cause}"),
        ))
    }

    /// Empty cells past the header are harmless, unless a separator within a cell pushed them there.
    fn is_shifted(&self, row: &Row) -> bool {
        let filled = row.cells.iter().rposition(|cell| !cell.is_empty()).unwrap_or(0);
        if filled >= self.named {
            return true;
        }
        let Usual { width, columns } = self.usual.get_or_init(|| self.survey());
        let is_misplaced = |(cell, column): (&str, &Column)| is_word(cell) && !column.has_words;
        row.cells.len() > *width
            && (columns[filled].has_blanks
                || row.cells.iter().map(|cell| &**cell).zip(columns).any(is_misplaced))
    }

    fn survey(&self) -> Usual {
        let mut usual = Usual { width: usize::MAX, columns: Vec::new() };
        self.body.for_each_row(|row| {
            let width = row.cells.len().max(self.header.row.cells.len());
            if width > usual.width || !starts_with_digit(row.cell(self.header.release)) {
                return;
            }
            if width < usual.width {
                usual = Usual { width, columns: vec![Column::default(); self.named] };
            }
            for (at, column) in usual.columns.iter_mut().enumerate() {
                column.has_blanks |= row.cell(at).is_empty();
                column.has_words |= is_word(row.cell(at));
            }
        });
        usual
    }
}

fn is_word(cell: &str) -> bool {
    cell.starts_with(char::is_alphabetic) && !is_unknown(cell)
}
