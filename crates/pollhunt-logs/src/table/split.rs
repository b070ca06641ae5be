//! Splits text into rows of trimmed cells.
//!
//! Unlike the `csv` crate's reader, this allows spaces before a quote, and refuses a stray quote
//! instead of swallowing the rows after it.

use std::borrow::Cow;
use std::rc::Rc;

use super::ruler::Ruler;
use crate::Error;
use crate::error::quoted;

/// The most cells in a row.
const COLUMNS: usize = 16_384;

/// A row, and the line that it starts on.
#[derive(Default)]
pub(super) struct Row<'a> {
    pub line: usize,
    pub cells: Vec<Cow<'a, str>>,
}

impl Row<'_> {
    /// The cell, or nothing if the row is short.
    pub fn cell(&self, column: usize) -> &str {
        self.cells.get(column).map_or("", |cell| cell)
    }

    /// The number of cells, without the empty ones at the end.
    pub fn width(&self) -> usize {
        self.cells.iter().rposition(|cell| !cell.is_empty()).map_or(0, |at| at + 1)
    }

    /// The first cell that is not empty.
    pub fn first(&self) -> &str {
        self.filled().next().unwrap_or_default()
    }

    pub fn filled(&self) -> impl Iterator<Item = &str> {
        self.cells.iter().map(|cell| &**cell).filter(|cell| !cell.is_empty())
    }
}

#[derive(Clone)]
pub(super) struct Splitter<'a> {
    rest: &'a str,
    line: usize,
    /// A space stands for any run of spaces.
    pub separator: u8,
    ruler: Option<Rc<Ruler>>,
    /// Whether the header has names that only `sacct` writes.
    has_sacct_names: bool,
}

impl<'a> Splitter<'a> {
    pub fn new(text: &'a str, line: usize, separator: u8) -> Self {
        Self { rest: text, line, separator, ruler: None, has_sacct_names: false }
    }

    /// Reads the first row as a header. Between spaces, a line of dashes below it fixes the widths.
    pub fn header(&mut self, row: &mut Row<'a>) -> Result<(), Error> {
        if self.separator == b' ' {
            let mut lines = self.rest.lines();
            let ruler = lines.next().zip(lines.next());
            self.ruler = ruler.and_then(|(names, dashes)| Ruler::below(names, dashes)).map(Rc::new);
        }
        let is_quoted = self.rest.starts_with('"');
        self.next_even_if_blank(row)?;
        self.has_sacct_names =
            !is_quoted && row.filled().any(|name| ["JobID", "JobIDRaw", "JobName"].contains(&name));
        if self.has_fixed_widths() {
            self.next_even_if_blank(&mut Row::default())?;
        }
        Ok(())
    }

    /// Whether it is the output of `sacct -P`, which never quotes a cell.
    pub fn is_from_sacct(&self) -> bool {
        self.has_sacct_names && self.separator == b'|'
    }

    pub fn has_fixed_widths(&self) -> bool {
        self.ruler.is_some()
    }

    /// The rows that are left, as far as they can be read.
    pub fn rows(&self) -> impl Iterator<Item = Row<'a>> + use<'a> {
        let mut rest = self.clone();
        std::iter::from_fn(move || {
            let mut row = Row::default();
            rest.next(&mut row).ok()?.then_some(row)
        })
    }

    /// Fills `row` with the next one that is not blank. `false` at the end.
    pub fn next(&mut self, row: &mut Row<'a>) -> Result<bool, Error> {
        while !self.rest.is_empty() {
            self.next_even_if_blank(row)?;
            if row.filled().next().is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn next_even_if_blank(&mut self, row: &mut Row<'a>) -> Result<(), Error> {
        row.line = self.line;
        row.cells.clear();
        if let Some(ruler) = &self.ruler {
            let (line, rest) = self.rest.split_once('\n').unwrap_or((self.rest, ""));
            if let Some(cells) = ruler.cells(line).filter(|cells| cells.len() <= COLUMNS) {
                row.cells.extend(cells.into_iter().map(|cell| trimmed(cell).into()));
                (self.rest, self.line) = (rest, self.line + 1);
                return Ok(());
            }
        }
        while row.cells.len() < COLUMNS {
            row.cells.push(self.cell()?);
            let end = self.rest.bytes().next();
            self.rest = self.rest.get(1..).unwrap_or_default();
            if end != Some(self.separator) {
                self.line += 1;
                return Ok(());
            }
        }
        Err(Error::on_line(row.line, format!("past the limit of {COLUMNS} columns")))
    }

    /// Reads up to the next separator or line end outside quotes.
    fn cell(&mut self) -> Result<Cow<'a, str>, Error> {
        let is_padding = |byte| byte == b' ' || (byte == b'\t' && self.separator != b'\t');
        self.rest = &self.rest[self.rest.bytes().take_while(|byte| is_padding(*byte)).count()..];
        match self.rest.strip_prefix('"').filter(|_| !self.is_from_sacct()) {
            None => Ok(self.bare().into()),
            Some(inside) => self.in_quotes(inside),
        }
    }

    fn bare(&mut self) -> &'a str {
        let end = self.rest.bytes().position(|byte| byte == self.separator || byte == b'\n');
        let (cell, rest) = self.rest.split_at(end.unwrap_or(self.rest.len()));
        self.rest = rest;
        trimmed(cell)
    }

    fn in_quotes(&mut self, inside: &'a str) -> Result<Cow<'a, str>, Error> {
        let (line, opening) = (self.line, self.rest);
        let stray = || {
            let cause = format!(
                "the quote that opens {} does not close at the end of a cell; \
                 close it, and write a quote inside a cell twice",
                quoted(opening.lines().next().unwrap_or_default())
            );
            Error::on_line(line, cause)
        };
        let mut end = inside.find('"').ok_or_else(stray)?;
        while inside[end + 1..].starts_with('"') {
            end += 2 + inside[end + 2..].find('"').ok_or_else(stray)?;
        }
        self.line += inside[..end].bytes().filter(|byte| *byte == b'\n').count();
        self.rest = &inside[end + 1..];
        // With any separator, a job of `sacct` is one line.
        if !self.bare().is_empty() || (self.has_sacct_names && self.line > line) {
            return Err(stray());
        }
        let cell = trimmed(&inside[..end]);
        Ok(if cell.contains('"') { cell.replace("\"\"", "\"").into() } else { cell.into() })
    }
}

/// Also drops the invisible characters that come with pasted text and joined files.
fn trimmed(cell: &str) -> &str {
    cell.trim_matches(|c: char| c.is_whitespace() || matches!(c, '\u{200B}' | '\u{FEFF}'))
}
