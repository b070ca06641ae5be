//! Tells rows of totals, averages and the like from jobs that happen to have such a name.

use std::cell::OnceCell;
use std::collections::HashSet;

use pollhunt_sim::{Batch, Rational};

use super::header::Header;
use super::shape::starts_with_digit;
use super::split::{Row, Splitter};
use crate::error::quoted;

/// Few jobs or queues are called this.
const SURE: [&str; 12] = [
    "total",
    "totals",
    "subtotal",
    "grandtotal",
    "sum",
    "summe",
    "gesamt",
    "average",
    "averages",
    "avg",
    "mean",
    "mittelwert",
];
/// Many are, such as those of a user called Max.
const DOUBTFUL: [&str; 17] = [
    "min",
    "minimum",
    "max",
    "maximum",
    "median",
    "count",
    "all",
    "overall",
    "std",
    "sd",
    "stdev",
    "stddev",
    "standarddeviation",
    "variance",
    "25%",
    "50%",
    "75%",
];
const LONGEST_LABEL: usize = 60;
/// The most rows below the last job.
const MOST_CLOSING_ROWS: usize = 30;

/// The first filled cell of a row, where it reads like a summary.
struct Label<'r> {
    column: usize,
    text: &'r str,
    is_sure: bool,
}

impl<'r> Label<'r> {
    fn of(row: &'r Row) -> Option<Self> {
        let column = row.cells.iter().position(|cell| !cell.is_empty())?;
        let text = row.cell(column);
        if text.len() > LONGEST_LABEL || (starts_with_digit(text) && !text.contains(['%', ' '])) {
            return None;
        }
        let is_one_of = |words: &[&str], text: &str| {
            let letters = text.bytes().filter(|byte| !b" .:-_*()".contains(byte));
            let letters = letters.map(|byte| byte.to_ascii_lowercase());
            words.iter().any(|word| word.len() <= text.len() && letters.clone().eq(word.bytes()))
        };
        // As in `Total (3 jobs)`, and in a spreadsheet's subtotal `web Total`.
        let ends = text.split_once(' ').zip(text.rsplit_once(' '));
        let is_sure = is_one_of(&SURE, text)
            || ends.is_some_and(|((first, _), (_, last))| {
                is_one_of(&SURE, first) || is_one_of(&SURE, last)
            });
        (is_sure || is_one_of(&DOUBTFUL, text)).then_some(Self { column, text, is_sure })
    }
}

fn doubt(line: usize, label: &str) -> String {
    format!("line {line}: {} is read as a job; remove it if it sums up other rows", quoted(label))
}

pub(super) struct Summaries<'a> {
    header: &'a Header<'a>,
    body: Splitter<'a>,
    /// The cells of the first plain row.
    sample: OnceCell<Vec<String>>,
    /// The labels that were read as jobs.
    names_of_jobs: HashSet<String>,
    is_closed: bool,
    follows_summary: bool,
    /// The jobs whose sizes are in the sums, and those before the last summary.
    summed: usize,
    before_group: usize,
    sum: Rational,
    group_sum: Rational,
    /// The first job with the name of a summary, and the job right under the last summary.
    doubts: [Option<String>; 2],
}

impl<'a> Summaries<'a> {
    pub fn new(header: &'a Header<'a>, body: Splitter<'a>) -> Self {
        Self {
            header,
            body,
            sample: OnceCell::new(),
            names_of_jobs: HashSet::new(),
            is_closed: false,
            follows_summary: false,
            summed: 0,
            before_group: 0,
            sum: Rational::ZERO,
            group_sum: Rational::ZERO,
            doubts: [None, None],
        }
    }

    /// Whether `row` sums up others. `jobs` stand above it and `below` under it.
    pub fn is_summary(
        &mut self,
        row: &Row,
        size: impl FnOnce() -> Option<Rational>,
        jobs: &[Batch],
        below: &Splitter<'a>,
    ) -> bool {
        let is_summary = match Label::of(row) {
            Some(label) => self.label_holds(&label, row.line, size, jobs, below),
            None => self.is_unnumbered_summary(row, size, jobs, below),
        };
        if is_summary {
            self.doubts[1] = None;
        } else if self.follows_summary && !jobs.is_empty() && self.has_times(row) {
            let first = row.cell(0);
            self.doubts[1] = (!starts_with_digit(first)).then(|| doubt(row.line, first));
        }
        self.follows_summary = is_summary;
        is_summary
    }

    /// About the rows that were taken for jobs, but may be summaries.
    pub fn warnings(self) -> impl Iterator<Item = String> {
        let [named, last] = self.doubts;
        let last = last.filter(|last| named.as_ref() != Some(last));
        named.into_iter().chain(last)
    }

    fn label_holds(
        &mut self,
        label: &Label,
        line: usize,
        size: impl FnOnce() -> Option<Rational>,
        jobs: &[Batch],
        below: &Splitter<'a>,
    ) -> bool {
        let is_among_names = self
            .sample(label.column)
            .is_none_or(|cell| !cell.is_empty() && !starts_with_digit(cell));
        if self.is_closed || !is_among_names {
            return true;
        }
        if self.names_of_jobs.contains(label.text) {
            return false;
        }
        let closing = self.closing_labels(label, below.clone()).filter(|_| !jobs.is_empty());
        self.is_closed = closing.is_some_and(|labels| label.is_sure || labels > 1);
        if self.is_closed
            || self.follows_summary
            || (label.is_sure && size().is_some_and(|size| self.adds_up(&size, jobs)))
        {
            return true;
        }
        self.names_of_jobs.insert(label.text.to_owned());
        if label.is_sure || closing.is_some() {
            self.doubts[0].get_or_insert_with(|| doubt(line, label.text));
        }
        false
    }

    /// Where the jobs are numbered, a summary needs no label that we know. It lacks a number, and
    /// follows another summary or is the sum that closes the table.
    fn is_unnumbered_summary(
        &self,
        row: &Row,
        size: impl FnOnce() -> Option<Rational>,
        jobs: &[Batch],
        below: &Splitter<'a>,
    ) -> bool {
        if starts_with_digit(row.cell(0))
            || !self.sample(0).is_some_and(starts_with_digit)
            || !starts_with_digit(row.cell(self.header.processing))
        {
            return false;
        }
        let is_last = || {
            let (mut below, mut row) = (below.clone(), Row::default());
            let mut rest = std::iter::from_fn(|| {
                (below.next(&mut row) == Ok(true)).then(|| starts_with_digit(row.cell(0)))
            });
            rest.by_ref().take(MOST_CLOSING_ROWS).all(|is_job| !is_job) && rest.next().is_none()
        };
        let sum = || jobs.iter().map(|job| job.processing.clone()).sum();
        self.follows_summary || (jobs.len() > 1 && is_last() && size() == Some(sum()))
    }

    fn sample(&self, column: usize) -> Option<&str> {
        let survey = || {
            let (mut body, mut row) = (self.body.clone(), Row::default());
            while body.next(&mut row) == Ok(true) {
                if self.has_times(&row) && Label::of(&row).is_none() {
                    return row.cells.iter().map(|cell| cell.to_string()).collect();
                }
            }
            Vec::new()
        };
        self.sample.get_or_init(survey).get(column).map(String::as_str)
    }

    fn has_times(&self, row: &Row) -> bool {
        [self.header.release, self.header.processing]
            .iter()
            .all(|at| starts_with_digit(row.cell(*at)))
    }

    /// The number of labels from `first` to the end, if no job follows and no label repeats.
    fn closing_labels(&self, first: &Label, mut below: Splitter<'a>) -> Option<usize> {
        let (mut labels, mut row) = (vec![first.text.to_owned()], Row::default());
        for _ in 0..MOST_CLOSING_ROWS {
            if !below.next(&mut row).ok()? {
                return Some(labels.len());
            }
            match Label::of(&row).map(|label| label.text.to_owned()) {
                Some(text) if labels.contains(&text) || self.names_of_jobs.contains(&text) => {
                    return None;
                }
                Some(text) => labels.push(text),
                None if self.has_times(&row) => return None,
                None => {}
            }
        }
        None
    }

    /// Whether `size` is the sum or the mean of all jobs so far, or of those since the last summary.
    fn adds_up(&mut self, size: &Rational, jobs: &[Batch]) -> bool {
        if jobs.len() > self.summed {
            let added: Rational =
                jobs[self.summed..].iter().map(|job| job.processing.clone()).sum();
            (self.sum, self.group_sum) = (&self.sum + &added, added);
            (self.before_group, self.summed) = (self.summed, jobs.len());
        }
        let groups = [(&self.sum, self.summed), (&self.group_sum, self.summed - self.before_group)];
        groups
            .iter()
            .any(|(sum, jobs)| *jobs > 0 && (*sum == size || **sum == size * Rational::from(*jobs)))
    }
}
