//! Reads single cells, and settles what a point or a comma means from the rest of the table.

use std::cell::OnceCell;

use pollhunt_sim::Rational;

use super::header::Header;
use super::split::{Row, Splitter};
use crate::clock::{self, Notation};
use crate::error::quoted;
use crate::number::{self, Hint};
use crate::{Decimal, Error};

const NEGATIVE: &str = "is negative; correct it, or empty the cell if the value is unknown";

/// The decimal marks of the releases and sizes that read only one way.
#[derive(Default)]
struct Evidence {
    points: bool,
    commas: bool,
    /// Some cell is like `1,234`.
    doubtful_commas: bool,
}

pub(super) struct Cells<'a> {
    header: &'a Header<'a>,
    body: Splitter<'a>,
    asked: Option<Decimal>,
    /// Found only once a cell needs it, since that takes a pass over the table.
    evidence: OnceCell<Evidence>,
    /// Says that a cell that reads both ways was taken to have thousands.
    pub warning: OnceCell<String>,
}

impl<'a> Cells<'a> {
    pub fn new(header: &'a Header<'a>, body: Splitter<'a>, asked: Option<Decimal>) -> Self {
        Self { header, body, asked, evidence: OnceCell::new(), warning: OnceCell::new() }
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
        let cell = row.cell(column);
        let mark = match (self.asked, number::hint(cell)) {
            (Some(asked), Hint::Only(mark)) if mark != asked => {
                return Err(self.refuse(row, column, "does not have the mark given by --decimal"));
            }
            (Some(mark), _) | (None, Hint::Only(mark)) => mark,
            (None, Hint::Nothing) => Decimal::Point,
            (None, Hint::Either(written)) => self.settle(row, column, written)?,
        };
        match number::parse(cell, mark) {
            Ok(number) if number.is_negative() => Err(self.refuse(row, column, NEGATIVE)),
            Ok(number) => Ok(number),
            Err(cause) => Err(self.fault(row, column, clock::fault(cell).unwrap_or(cause))),
        }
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

    /// The decimal mark for a cell such as `1,234`, which has the mark `written`.
    fn settle(&self, row: &Row, column: usize, written: Decimal) -> Result<Decimal, Error> {
        let Evidence { points, commas, doubtful_commas } =
            self.evidence.get_or_init(|| self.survey());
        // Semicolons are what spreadsheets write where a point groups thousands.
        let usual = written == Decimal::Point && !doubtful_commas && self.body.separator != b';';
        let mark = match (points, commas) {
            (true, false) => Some(Decimal::Point),
            (false, true) => Some(Decimal::Comma),
            (false, false) if usual => Some(Decimal::Point),
            _ => None,
        };
        let (point, comma) = ("--decimal point", "--decimal comma");
        let (as_decimal, as_thousands) =
            if written == Decimal::Point { (point, comma) } else { (comma, point) };
        let Some(mark) = mark else {
            let cause = format!(
                "is ambiguous, as its mark may begin the decimals or group thousands; \
                 pass {as_decimal} for decimals or {as_thousands} for thousands"
            );
            return Err(self.refuse(row, column, cause));
        };
        if mark != written {
            self.warning.get_or_init(|| {
                let cause =
                    "is read as thousands, since other cells use the other mark for decimals; \
                     if that is wrong, write all of them with one mark";
                self.refuse(row, column, cause).0
            });
        }
        Ok(mark)
    }

    fn survey(&self) -> Evidence {
        let mut seen = Evidence::default();
        self.body.for_each_row(|row| {
            for column in [self.header.release, self.header.processing] {
                match number::hint(row.cell(column)) {
                    Hint::Only(Decimal::Point) => seen.points = true,
                    Hint::Only(Decimal::Comma) => seen.commas = true,
                    Hint::Either(Decimal::Comma) => seen.doubtful_commas = true,
                    _ => {}
                }
            }
        });
        seen
    }
}
