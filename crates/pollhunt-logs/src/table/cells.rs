//! Reads single cells, and settles what a point or a comma means from the rest of the table.

use std::cell::OnceCell;
use std::collections::HashSet;

use pollhunt_sim::Rational;

use super::header::Header;
use super::split::{Row, Splitter};
use crate::clock::{self, Notation};
use crate::error::quoted;
use crate::number::{self, Hint};
use crate::{Decimal, Error};

const NEGATIVE: &str = "is negative; correct it, or empty the cell if the value is unknown";

pub(super) struct Cells<'a> {
    header: &'a Header<'a>,
    body: Splitter<'a>,
    asked: Option<Decimal>,
    /// Found only once a cell needs it, since that takes a pass over the table.
    hints: OnceCell<HashSet<Hint>>,
}

impl<'a> Cells<'a> {
    pub fn new(header: &'a Header<'a>, body: Splitter<'a>, asked: Option<Decimal>) -> Self {
        Self { header, body, asked, hints: OnceCell::new() }
    }

    pub fn fault(&self, row: &Row, column: usize, cause: impl std::fmt::Display) -> Error {
        Error(format!("line {}, column {}: {cause}", row.line, self.header.name(column)))
    }

    /// As [`Self::fault`], for a cause that follows the cell's value.
    pub fn refuse(&self, row: &Row, column: usize, cause: impl std::fmt::Display) -> Error {
        self.fault(row, column, format!("{} {cause}", quoted(row.cell(column))))
    }

    pub fn release(&self, row: &Row) -> Result<(Rational, Notation), Error> {
        let column = self.header.release;
        match clock::timestamp(row.cell(column)) {
            Some(moment) => moment.map_err(|cause| self.fault(row, column, cause)),
            None => self.span(row, column),
        }
    }

    /// A number or a duration.
    pub fn span(&self, row: &Row, column: usize) -> Result<(Rational, Notation), Error> {
        match self.number(row, column) {
            Ok(number) => Ok((number, Notation::Number)),
            Err(error) => match clock::duration(row.cell(column)).ok_or(error)? {
                seconds if seconds.is_negative() => Err(self.refuse(row, column, NEGATIVE)),
                seconds => Ok((seconds, Notation::Clock)),
            },
        }
    }

    /// A number that is not negative.
    pub fn number(&self, row: &Row, column: usize) -> Result<Rational, Error> {
        match self.signed(row, column)? {
            number if number.is_negative() => Err(self.refuse(row, column, NEGATIVE)),
            number => Ok(number),
        }
    }

    /// A positive number. Leaving a job out, or guessing its weight, would change every cost.
    pub fn weight(&self, row: &Row, column: usize) -> Result<Rational, Error> {
        const FIX: &str = "; if these are not the jobs' weights, pass --weight-column none";
        if row.cell(column).is_empty() {
            return Err(self.fault(row, column, format!("the weight is missing{FIX}")));
        }
        match self.signed(row, column).map_err(|Error(cause)| Error(cause + FIX))? {
            weight if weight > Rational::ZERO => Ok(weight),
            _ => {
                Err(self.refuse(row, column, format!("is not positive, as a weight must be{FIX}")))
            }
        }
    }

    fn signed(&self, row: &Row, column: usize) -> Result<Rational, Error> {
        let cell = row.cell(column);
        let mark = match (self.asked, number::hint(cell)) {
            (Some(asked), Hint::Only(mark)) if mark != asked => {
                return Err(self.refuse(row, column, "does not have the mark given by --decimal"));
            }
            (Some(mark), _) | (None, Hint::Only(mark)) => mark,
            (None, Hint::Nothing) => Decimal::Point,
            (None, Hint::Either(written)) => self.settle(row, column, written)?,
        };
        number::parse(cell, mark)
            .map_err(|cause| self.fault(row, column, clock::fault(cell).unwrap_or(cause)))
    }

    /// A whole number in `1..=most`.
    pub fn whole(&self, row: &Row, column: usize, most: u64) -> Result<u64, Error> {
        let number = self.number(row, column)?;
        match number.to_integer().and_then(|whole| u64::try_from(whole).ok()) {
            Some(whole) if (1..=most).contains(&whole) => Ok(whole),
            _ if number > most.into() => {
                Err(self.refuse(row, column, format!("is past the limit of {most}")))
            }
            _ => Err(self.refuse(row, column, "is not a whole number of at least 1")),
        }
    }

    /// The mark `written` in a cell such as `1,234`, if the table shows that it begins decimals.
    fn settle(&self, row: &Row, column: usize, written: Decimal) -> Result<Decimal, Error> {
        let Header { release, processing, weight, .. } = *self.header;
        let columns = [release, processing, weight.unwrap_or(processing)];
        let hints = |row: Row| columns.map(|column| number::hint(row.cell(column)));
        let hints = self.hints.get_or_init(|| self.body.rows().flat_map(hints).collect());
        let (other, as_decimal, as_thousands) = match written {
            Decimal::Point => (Decimal::Comma, "point", "comma"),
            Decimal::Comma => (Decimal::Point, "comma", "point"),
        };
        // Semicolons are what spreadsheets write where a point groups thousands.
        let is_usual = written == Decimal::Point
            && !hints.contains(&Hint::Either(other))
            && self.body.separator != b';';
        if !hints.contains(&Hint::Only(other)) && (is_usual || hints.contains(&Hint::Only(written)))
        {
            return Ok(written);
        }
        let cause = format!(
            "is ambiguous, as its mark may begin the decimals or group thousands; \
             pass --decimal {as_decimal} for decimals or --decimal {as_thousands} for thousands"
        );
        Err(self.refuse(row, column, cause))
    }
}
