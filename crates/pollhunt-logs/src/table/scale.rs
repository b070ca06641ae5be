//! Puts releases, sizes and the setup on one time scale.

use pollhunt_sim::{Batch, Rational};

use super::cells::Cells;
use super::header::Header;
use super::split::Row;
use crate::Error;
use crate::clock::Notation;
use crate::error::quoted;
use crate::log::{FINER_TIMES_FROM, UNIX_TIMES_FROM, count_from};
use crate::unit::Unit;

/// How a column of times is written.
pub(super) struct Scale {
    pub column: usize,
    /// What the header, or the row below it, gives as the unit.
    stated: String,
    /// The unit of bare numbers if none is stated.
    otherwise: Option<Unit>,
    /// The notation, and the line that first had it.
    first: Option<(Notation, usize)>,
}

impl Scale {
    pub fn new(column: usize, stated: &str, otherwise: Option<Unit>) -> Self {
        Self { column, stated: stated.to_owned(), otherwise, first: None }
    }

    /// Takes the unit from a row of units.
    pub fn read_unit(&mut self, row: &Row) {
        let cell = row.cell(self.column);
        if Unit::named(cell).is_some()
            || (self.stated.is_empty() && cell.contains(char::is_alphabetic))
        {
            self.stated = cell.to_owned();
        }
    }

    /// Passes on a time that is written like those above it.
    pub fn admit(
        &mut self,
        (time, notation): (Rational, Notation),
        row: &Row,
        cells: &Cells,
    ) -> Result<Rational, Error> {
        let (first, line) = *self.first.get_or_insert((notation, row.line));
        if notation == first {
            return Ok(time);
        }
        let (this, first) = (notation.describe(), first.describe());
        let cause = format!("is {this}, but line {line} has {first}; write them all one way");
        Err(cells.refuse(row, self.column, cause))
    }

    fn notation(&self) -> Notation {
        self.first.map_or(Notation::Number, |(notation, _)| notation)
    }

    pub fn unit(&self) -> Option<Unit> {
        if self.notation() == Notation::Number {
            Unit::named(&self.stated).or(self.otherwise)
        } else {
            Some(Unit::SECONDS)
        }
    }

    /// A warning if the column seems to name a unit, and it is none that we know.
    pub fn doubt(&self, header: &Header, log_unit: Option<Unit>) -> Option<String> {
        let is_unknown = self.first.is_some() && self.unit().is_none() && !self.stated.is_empty();
        is_unknown.then(|| {
            let taken = log_unit.map_or("all times are taken to have one unit".into(), |unit| {
                format!("its numbers are taken as {}", unit.name())
            });
            let (name, stated) = (header.name(self.column), quoted(&self.stated));
            format!("column {name}: {stated} is no known unit of time, so {taken}")
        })
    }

    /// The refusal of its bare numbers, beside the `other` column, which has a unit.
    pub fn lacks_unit(&self, other: &Self, header: &Header) -> Error {
        let (bare, other) = (header.name(self.column), header.name(other.column));
        Error(format!(
            "column {bare} has numbers in no known unit, so they are ambiguous beside the times in \
             column {other}; name their unit, as in --unit minutes"
        ))
    }
}

/// Turns differing units into seconds, and returns the unit.
pub(super) fn align(
    jobs: &mut [Batch],
    (releases, sizes): (&Scale, &Scale),
    header: &Header,
    notes: &mut Vec<String>,
) -> Result<Option<Unit>, Error> {
    match (releases.unit(), sizes.unit()) {
        (Some(_), None) => Err(sizes.lacks_unit(releases, header)),
        (None, Some(_)) => Err(releases.lacks_unit(sizes, header)),
        (Some(release_unit), Some(size_unit)) if release_unit != size_unit => {
            let (release_unit, size_unit) = (release_unit.seconds(), size_unit.seconds());
            for job in jobs {
                job.release = &job.release * &release_unit;
                job.processing = &job.processing * &size_unit;
            }
            notes.push(
                "releases and sizes have different units, so both are turned into seconds, \
                 and a setup time with no unit is taken as seconds"
                    .into(),
            );
            Ok(Some(Unit::SECONDS))
        }
        (unit, _) => Ok(unit),
    }
}

/// Counts timestamps and Unix times from the earliest, and returns a note if it does. The jobs are
/// in `unit`.
pub(super) fn count_from_earliest(
    jobs: &mut [Batch],
    (releases, sizes): (&Scale, &Scale),
    unit: Option<Unit>,
    header: &Header,
) -> Result<Option<String>, Error> {
    let earliest = jobs.iter().map(|job| &job.release).min().cloned().unwrap_or_default();
    if matches!(releases.notation(), Notation::LocalTime | Notation::ZonedTime) {
        count_from(&earliest, jobs);
        return Ok(Some(
            "the releases are timestamps, and count in seconds from the earliest".into(),
        ));
    }
    if unit.is_none() && earliest >= FINER_TIMES_FROM.into() {
        return Err(sizes.lacks_unit(releases, header));
    }
    let is_unix_time =
        &earliest * unit.unwrap_or(Unit::SECONDS).seconds() >= UNIX_TIMES_FROM.into();
    Ok(is_unix_time.then(|| count_from(&earliest, jobs)))
}
