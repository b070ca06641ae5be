//! The rows of an SWF log, and their fields.

use std::collections::{HashMap, HashSet};

use pollhunt_sim::Rational;

use crate::error::{counted, quoted};
use crate::options::name_key;
use crate::{Decimal, Error, number};

/// The fields in order: our name for each, then the archive's and other usual ones.
pub(crate) const FIELDS: [&[&str]; 18] = [
    &["job", "job number", "job id"],
    &["submit-time", "submit", "release"],
    &["wait-time", "wait"],
    &["run-time", "run", "processing"],
    &["processors", "number of allocated processors", "allocated processors", "procs"],
    &["cpu-time", "average cpu time used", "average cpu time"],
    &["memory", "used memory"],
    &["requested-processors", "requested number of processors"],
    &["requested-time"],
    &["requested-memory"],
    &["status"],
    &["user", "user id", "uid"],
    &["group", "group id", "gid"],
    &["executable", "executable number", "application", "application number", "app"],
    &["queue", "queue number", "queue id"],
    &["partition", "partition number", "partition id"],
    &["preceding-job", "preceding job number"],
    &["think-time", "think time from preceding job"],
];
pub(super) const JOB: usize = 0;
pub(super) const SUBMIT_TIME: usize = 1;
pub(super) const RUN_TIME: usize = 3;
pub(super) const CPU_TIME: usize = 5;
const STATUS: usize = 10;
pub(super) const USER: usize = 11;
pub(super) const QUEUE: usize = 14;
pub(super) const PARTITION: usize = 15;

pub(super) struct Record<'a> {
    pub line: usize,
    pub fields: [&'a str; FIELDS.len()],
}

/// Each line that has more than a comment, without that comment, and its number.
fn rows(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let rows = text.lines().map(|row| row.split([';', '#']).next().unwrap_or_default().trim());
    rows.zip(1..).filter(|(row, _)| !row.is_empty())
}

pub(super) fn records(text: &str) -> impl Iterator<Item = Result<Record<'_>, Error>> {
    let mut rows = rows(text).peekable();
    rows.next_if(|(row, _)| is_names(row));
    rows.map(|(row, line)| {
        let mut fields = [""; FIELDS.len()];
        let filled = fields.iter_mut().zip(row.split_ascii_whitespace());
        match filled.map(|(slot, field)| *slot = field).count() {
            found if found == FIELDS.len() => Ok(Record { line, fields }),
            found => Err(Error::on_line(
                line,
                format!(
                    "{} has {}, but the Standard Workload Format has {} with spaces between; \
                     complete the row, or start it with `;` to make it a comment",
                    quoted(row),
                    counted(found, "field"),
                    FIELDS.len()
                ),
            )),
        }
    })
}

impl Record<'_> {
    pub(super) fn knows(&self, field: usize) -> bool {
        !self.fields[field].starts_with(['-', '−'])
    }

    /// A job that was swapped out has one row for each part, beside a row for the whole.
    pub(super) fn is_partial(&self) -> bool {
        matches!(self.fields[STATUS], "2" | "3" | "4")
    }

    pub(super) fn time(&self, field: usize, decimal: Decimal) -> Result<Option<Rational>, Error> {
        let (line, name, cell) = (self.line, FIELDS[field][0], self.fields[field]);
        let place = |cause| Error(format!("line {line}, field {} ({name}): {cause}", field + 1));
        if cell.eq_ignore_ascii_case("nan") {
            return Ok(None);
        }
        if decimal == Decimal::Point && cell.contains(',') {
            let fix = "if it is the decimal mark, pass --decimal comma";
            return Err(place(format!("{} has a comma; {fix}", quoted(cell))));
        }
        Ok(Some(number::parse(cell, decimal).map_err(place)?).filter(|time| !time.is_negative()))
    }
}

/// The partial runs, in order, of each job that has no row for the whole.
pub(super) fn parts_without_summary(text: &str) -> HashMap<&str, Vec<Record<'_>>> {
    let (mut parts, mut summarised) = (HashMap::<_, Vec<_>>::new(), HashSet::new());
    for record in records(text).flatten() {
        match record.is_partial() {
            true => parts.entry(record.fields[JOB]).or_default().push(record),
            false => drop(summarised.insert(record.fields[JOB])),
        }
    }
    parts.retain(|job, _| !summarised.contains(job));
    parts
}

/// A note on the line of field names, if there is one. It must not put the times elsewhere.
pub(super) fn check_names(text: &str) -> Result<Option<String>, Error> {
    let Some((row, line)) = rows(text).next().filter(|(row, _)| is_names(row)) else {
        return Ok(None);
    };
    let names: Vec<String> = row.split_whitespace().map(name_key).collect();
    for field in [SUBMIT_TIME, RUN_TIME].into_iter().filter(|_| names.len() == FIELDS.len()) {
        let is_it = |name: &String| FIELDS[field].iter().any(|known| name_key(known) == *name);
        if let Some(at) = names.iter().position(is_it).filter(|_| !is_it(&names[field])) {
            let (name, at, field) = (FIELDS[field][0], at + 1, field + 1);
            let cause = format!(
                "{name} is field {at} here, but field {field} in the Standard Workload Format; \
                 end the file's name in .csv to go by these names"
            );
            return Err(Error::on_line(line, cause));
        }
    }
    Ok(Some(format!("line {line} names the fields, and is passed over")))
}

fn is_names(row: &str) -> bool {
    row.split_whitespace()
        .all(|word| !word.trim_start_matches('-').starts_with(|c: char| c.is_ascii_digit()))
}
