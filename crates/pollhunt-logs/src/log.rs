//! A log that has been read, and the rows gathered on the way to it.

use std::ops::Range;

use pollhunt_sim::{Batch, Instance, Rational, Setups, limits};

use crate::error::{counted, listed, quoted};
use crate::{Error, Options, Unit};

/// How many line numbers a warning shows.
const LINES_SHOWN: usize = 5;

/// A spreadsheet's numbers for the days of the years 2000 to 2099.
pub(crate) const DAY_NUMBERS: Range<i32> = 36_526..73_051;
/// A time in 1985, before the first logs. As a time since a log began, it would be 16 years.
pub(crate) const UNIX_TIMES_FROM: i32 = 500_000_000;
/// As a Unix time in seconds, this is in the year 5138.
pub(crate) const FINER_TIMES_FROM: u64 = 100_000_000_000;

/// A job log as an instance.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Log {
    /// The validated instance, with its jobs in the order of the rows.
    pub instance: Instance,
    /// The name of each queue, from queue 1. Empty if the queues are plain numbers.
    pub queue_names: Vec<String>,
    /// The unit of its times, if the file shows it.
    pub unit: Option<Unit>,
    /// How the file was understood.
    pub notes: Vec<String>,
    /// What was skipped or looks wrong.
    pub warnings: Vec<String>,
}

impl Log {
    pub(crate) fn validated(self) -> Result<Self, Error> {
        self.instance.validate().map_err(|error| Error(error.to_string()))?;
        Ok(self)
    }
}

/// The setups that `--setup` gives so many `queues`. A list gets a note if they have `names`.
pub(crate) fn given_setups(
    options: &Options,
    queues: usize,
    names: &[String],
    notes: &mut Vec<String>,
) -> Result<Setups, Error> {
    if let Some(setup) = options.setup.iter().find(|setup| setup.is_negative()) {
        return Err(Error(format!("--setup {setup} is negative")));
    }
    match &options.setup[..] {
        [] => Err(Error(
            "the log gives no setup time; pass --setup T, the time it takes to change queue".into(),
        )),
        [setup] => Ok(setup.clone().into()),
        list if list.len() != queues => Err(Error(format!(
            "--setup lists {}, but the log has {}; give one time, or one for each queue, with a \
             point before any decimals",
            counted(list.len(), "time"),
            counted(queues, "queue")
        ))),
        list => {
            let each =
                names.iter().zip(list).map(|(name, time)| format!("{time} for {}", quoted(name)));
            notes.extend((!names.is_empty()).then(|| format!("the setup is {}", listed(each, 10))));
            Ok(Setups::ByQueue(list.to_vec()))
        }
    }
}

/// Costs count from time 0, so Unix times would push every ratio to 1. Returns the note.
pub(crate) fn count_from(start: &Rational, jobs: &mut [Batch]) -> String {
    jobs.iter_mut().for_each(|job| job.release = &job.release - start);
    format!("the releases are Unix times, and count from the first submission, at {start}")
}

/// A warning if the releases lie close together, and far from time 0.
pub(crate) fn late_start(jobs: &[Batch], advice: &str) -> Option<String> {
    let releases = || jobs.iter().map(|job| &job.release);
    let earliest = releases().min().filter(|earliest| **earliest >= DAY_NUMBERS.start.into())?;
    ((releases().max()? - earliest) * Rational::from(10) < *earliest).then(|| {
        let start = earliest.floor();
        format!(
            "the releases start at {start}, and costs count from time 0, so ratios may be near 1; \
             {advice}"
        )
    })
}

/// A number of rows, and where the first few are.
#[derive(Default)]
pub(crate) struct Tally {
    count: usize,
    lines: Vec<usize>,
}

impl Tally {
    pub fn add(&mut self, line: usize) {
        self.count += 1;
        if self.lines.len() <= LINES_SHOWN {
            self.lines.push(line);
        }
    }

    /// As in `2 rows with no size (lines 4, 9)`. `None` if there are none.
    pub fn describe(&self, reason: &str) -> Option<String> {
        let lines = listed(self.lines.iter().map(usize::to_string), LINES_SHOWN);
        let noun = if self.count == 1 { "line" } else { "lines" };
        (self.count > 0)
            .then(|| format!("{} {reason} ({noun} {lines})", counted(self.count, "row")))
    }
}

/// The usable rows so far, and the count of the others by reason.
pub(crate) struct Rows {
    pub jobs: Vec<Batch>,
    skipped: Vec<(&'static str, Tally)>,
    wanted: Option<usize>,
}

impl Rows {
    pub fn new(options: &Options) -> Result<Self, Error> {
        if options.first == Some(0) {
            return Err(Error("--first must be at least 1".into()));
        }
        Ok(Self { jobs: Vec::new(), skipped: Vec::new(), wanted: options.first })
    }

    pub fn is_full(&self) -> bool {
        Some(self.jobs.len()) == self.wanted
    }

    pub fn push(&mut self, line: usize, job: Batch) -> Result<(), Error> {
        if self.jobs.len() == limits::BATCHES {
            let limit = limits::BATCHES;
            let cause = format!("past the limit of {limit} rows; take a part with --first N");
            return Err(Error::on_line(line, cause));
        }
        self.jobs.push(job);
        Ok(())
    }

    /// `reason` follows the word "rows".
    pub fn skip(&mut self, line: usize, reason: &'static str) {
        let at = self.skipped.iter().position(|(known, _)| *known == reason).unwrap_or_else(|| {
            self.skipped.push((reason, Tally::default()));
            self.skipped.len() - 1
        });
        self.skipped[at].1.add(line);
    }

    /// The jobs, and a warning for each reason to skip.
    pub fn finish(self) -> Result<(Vec<Batch>, Vec<String>), Error> {
        let skipped = self.skipped.iter().filter_map(|(reason, tally)| tally.describe(reason));
        let warnings: Vec<String> = skipped.map(|rows| format!("skipped {rows}")).collect();
        match (self.jobs.is_empty(), warnings.is_empty()) {
            (false, _) => Ok((self.jobs, warnings)),
            (true, true) => Err(Error("the log has no rows of jobs".into())),
            (true, false) => Err(Error(format!("no row is usable: {}", warnings.join("; ")))),
        }
    }
}
