//! Finds the header, its separator, and the columns that matter.

use super::shape::starts_with_digit;
use super::split::{Row, Splitter};
use crate::error::{listed, quoted, readable};
use crate::options::name_key;
use crate::unit::Heading;
use crate::{Error, Options, check_readable};

/// How many lines that are not blank may hold the header.
const SEARCHED_LINES: usize = 100;

/// A longer cell is none of the usual names, even with a unit or a remark.
const LONGEST_NAME: usize = 100;

const NO_HEADER: &str = "There is no header that names the releases and sizes: a job log is read \
    as SWF, or as CSV under a line such as `queue,release,processing`. For other names, pass \
    --release-column NAME and --processing-column NAME";

/// What a column is for. Its usual names come in ranks, and a higher rank wins.
struct Role {
    what: &'static str,
    flag: &'static str,
    ranks: &'static [&'static str],
}

const RELEASE: Role = Role {
    what: "releases",
    flag: "--release-column",
    ranks: &[
        "release",
        "releasetime releasedate released arrival arrivaltime arrivaldate arrived arrivedat \
         submissiontime submission submit submittime submitted submittedat subtime",
        "r rj",
    ],
};
const PROCESSING: Role = Role {
    what: "sizes",
    flag: "--processing-column",
    ranks: &[
        "processing",
        "processingtime size jobsize duration executiontime exectime runtime servicetime elapsed \
         elapsedtime",
        "p pj",
        "elapsedraw",
    ],
};
const QUEUE: Role = Role {
    what: "queues",
    flag: "--queue-by",
    ranks: &["queue", "queueid queuenumber", "queuename", "q qj"],
};
const COUNT: Role = Role { what: "counts", flag: "--count-column", ranks: &["count"] };
const WEIGHT: Role = Role {
    what: "weights",
    flag: "--weight-column",
    ranks: &["weight", "weights jobweight", "w wj"],
};

/// The header row, and the position of each column that is read.
pub(super) struct Header<'a> {
    pub row: Row<'a>,
    pub release: usize,
    pub processing: usize,
    pub queue: Option<usize>,
    pub count: Option<usize>,
    pub weight: Option<usize>,
}

impl<'a> Header<'a> {
    /// The first line that names a release and a size, and the rows below it.
    pub fn find(text: &'a str, options: &Options) -> Result<(Self, Splitter<'a>), Error> {
        // For the message: the line that is most like a header, and how many roles and cells it has.
        let mut nearest = ((false, 0), Err(Error("the file is empty".into())));
        // Spaces come last, since a title may well have the words "arrival" and "size".
        for separators in [&b",;\t|"[..], b" "] {
            for (rest, line) in line_starts(text).take(SEARCHED_LINES) {
                for separator in separators {
                    let (mut below, mut row) =
                        (Splitter::new(rest, line, *separator), Row::default());
                    let split = below.header(&mut row);
                    let release = !RELEASE.candidates(&row, &options.release_column).is_empty();
                    let size = !PROCESSING.candidates(&row, &options.processing_column).is_empty();
                    if release && size && split.is_ok() {
                        return Ok((Self::new(row, options)?, below));
                    }
                    let width = if split.is_ok() { row.filled().count() } else { 2 };
                    let likeness = (release || size, width);
                    if likeness > nearest.0 && (*separator != b' ' || nearest.0.1 < 2) {
                        nearest = (likeness, split.map(|()| row));
                    }
                }
            }
        }
        // A workbook has no columns worth listing.
        text.find('\0').map_or(Ok(()), |at| check_readable(text, at..at + 1))?;
        let cause = match nearest {
            ((_, 0), Err(empty)) => return Err(empty),
            (_, Err(fault)) => fault,
            ((false, _), Ok(row)) => {
                Error::on_line(row.line, format!("found {}", listed(row.filled().map(quoted), 30)))
            }
            ((true, _), Ok(row))
                if RELEASE.candidates(&row, &options.release_column).is_empty() =>
            {
                return Err(RELEASE.missing(&row, &options.release_column));
            }
            (_, Ok(row)) => return Err(PROCESSING.missing(&row, &options.processing_column)),
        };
        Err(Error(format!("{}. {NO_HEADER}", cause.0)))
    }

    fn new(row: Row<'a>, options: &Options) -> Result<Self, Error> {
        let mut header = Self {
            release: RELEASE.required(&row, &options.release_column)?,
            processing: PROCESSING.required(&row, &options.processing_column)?,
            queue: QUEUE.column(&row, &options.queue_by)?,
            count: COUNT.column(&row, &options.count_column)?,
            weight: None,
            row,
        };
        if !options.has_no_weights() {
            // A flag may have given a column of such a name another role.
            let is_free = |column: &usize| {
                options.weight_column.is_some() || header.roles().all(|taken| taken != *column)
            };
            header.weight = WEIGHT.column(&header.row, &options.weight_column)?.filter(is_free);
        }
        Ok(header)
    }

    /// The columns that are read of each job.
    fn roles(&self) -> impl Iterator<Item = usize> {
        [Some(self.release), Some(self.processing), self.queue, self.count, self.weight]
            .into_iter()
            .flatten()
    }

    /// The first column with one of these keys.
    pub fn column(&self, keys: &[&str]) -> Option<usize> {
        self.row.cells.iter().position(|name| keys.contains(&&*name_key(name)))
    }

    /// The column with one of these keys and no role yet, and what follows the key in its name.
    pub fn extra(&self, keys: &[&str]) -> Option<(usize, &str)> {
        let free =
            (0..self.row.cells.len()).filter(|column| self.roles().all(|taken| taken != *column));
        let bare = free.clone().find(|column| keys.iter().any(|key| self.has_key(*column, key)));
        bare.map(|column| (column, "")).or_else(|| {
            let mut headings = free.map(|column| (column, Heading::of(self.row.cell(column))));
            let (column, heading) = headings.find(|(_, heading)| keys.contains(&&*heading.stem))?;
            Some((column, heading.suffix))
        })
    }

    pub fn name(&self, column: usize) -> String {
        quoted(self.row.cell(column))
    }

    /// The unit or remark that the column's name ends with.
    pub fn suffix(&self, column: usize) -> &str {
        Heading::of(self.row.cell(column)).suffix
    }

    /// Refuses a used column whose name or unit has lost a byte, as `µs` would then read as `s`.
    pub fn check_names(&self, row: &Row, others: impl Iterator<Item = usize>) -> Result<(), Error> {
        let checked =
            self.roles().chain(others).try_for_each(|at| readable(row.cell(at)).map(drop));
        checked.map_err(|cause| Error::on_line(row.line, cause))
    }

    pub fn has_times(&self, row: &Row) -> bool {
        starts_with_digit(row.cell(self.release)) && starts_with_digit(row.cell(self.processing))
    }

    pub fn has_key(&self, column: usize, key: &str) -> bool {
        name_key(self.row.cell(column)) == key
    }
}

impl Role {
    /// The columns that the flag names, or else those of the highest rank.
    fn candidates(&self, row: &Row, asked: &Option<String>) -> Vec<usize> {
        let matching = |test: &dyn Fn(&str) -> bool| {
            let columns = (0..row.cells.len()).filter(|column| test(row.cell(*column)));
            Some(columns.collect::<Vec<_>>()).filter(|columns| !columns.is_empty())
        };
        let found = match asked {
            Some(asked) => {
                let key = name_key(asked);
                let has_key = |name: &str| name_key(name) == key || Heading::of(name).stem == key;
                matching(&|name| name == asked.trim())
                    .or_else(|| matching(&has_key).filter(|_| !key.is_empty()))
            }
            None => self.ranks.iter().find_map(|rank| {
                matching(&|name| {
                    if name.len() > LONGEST_NAME || !name.contains(char::is_alphabetic) {
                        return false;
                    }
                    let stem = Heading::of(name).stem;
                    rank.split(' ').any(|usual| usual == stem)
                })
            }),
        };
        let mut found = found.unwrap_or_default();
        // Beside `p`, this is the declared bound and not `p` in minutes.
        if found.len() > 1 {
            found.retain(|column| row.cell(*column) != "p_min" || asked.is_some());
        }
        found
    }

    fn column(&self, row: &Row, asked: &Option<String>) -> Result<Option<usize>, Error> {
        match self.candidates(row, asked)[..] {
            [] if asked.is_some() => Err(self.missing(row, asked)),
            [] => Ok(None),
            [column] => Ok(Some(column)),
            [first, second, ..] => {
                let show = |at: usize| format!("{} ({})", at + 1, quoted(row.cell(at)));
                let fix = match row.cell(first) == row.cell(second) {
                    true => "rename one".into(),
                    false => format!("choose one with {} NAME", self.flag),
                };
                let (first, second, what) = (show(first), show(second), self.what);
                let cause = format!("columns {first} and {second} may both be the {what}; {fix}");
                Err(Error::on_line(row.line, cause))
            }
        }
    }

    fn required(&self, row: &Row, asked: &Option<String>) -> Result<usize, Error> {
        self.column(row, asked)?.ok_or_else(|| self.missing(row, asked))
    }

    fn missing(&self, row: &Row, asked: &Option<String>) -> Error {
        let (Self { what, flag, ranks }, columns) = (self, listed(row.filled().map(quoted), 30));
        let cause = match asked {
            Some(asked) => format!("no column is called {}, as {flag} asks", quoted(asked)),
            None if *what == RELEASE.what && row.cell(0) == "JobID" => {
                format!(
                    "no column holds the {what}; add `Submit` to `sacct -o`, or pass {flag} NAME"
                )
            }
            None => {
                format!("no column holds the {what}; call it `{}` or pass {flag} NAME", ranks[0])
            }
        };
        Error::on_line(row.line, format!("{cause}. The columns are {columns}"))
    }
}

/// The text from each line that is not blank, with that line's number.
fn line_starts(text: &str) -> impl Iterator<Item = (&str, usize)> {
    let mut offset = 0;
    text.split_inclusive('\n').zip(1..).filter_map(move |(row, line)| {
        offset += row.len();
        (!row.trim().is_empty()).then(|| (&text[offset - row.len()..], line))
    })
}
