//! Tells rows of totals, averages and the like from jobs that happen to have such a name.

use std::collections::HashSet;

use pollhunt_sim::{Batch, Rational};

use super::header::Header;
use super::shape::starts_with_digit;
use super::split::{Row, Splitter};
use crate::error::quoted;
use crate::options::name_key;

const LONGEST_LABEL: usize = 60;
/// The most rows below the last job.
const MOST_CLOSING_ROWS: usize = 30;

#[derive(Clone, Copy, PartialEq)]
enum Label {
    /// Few jobs or queues are called this.
    Sure,
    /// Many are, such as those of a user called Max.
    Doubtful,
}

fn label(text: &str) -> Option<Label> {
    if text.len() > LONGEST_LABEL || (starts_with_digit(text) && !text.contains(' ')) {
        return matches!(text, "25%" | "50%" | "75%").then_some(Label::Doubtful);
    }
    let word = |text: &str| match &*name_key(text) {
        "total" | "totals" | "subtotal" | "grandtotal" | "sum" | "summe" | "gesamt" | "average"
        | "averages" | "avg" | "mean" | "mittelwert" => Some(Label::Sure),
        "min" | "minimum" | "max" | "maximum" | "median" | "count" | "all" | "overall" | "std"
        | "sd" | "stdev" | "stddev" | "standarddeviation" | "variance" => Some(Label::Doubtful),
        _ => None,
    };
    // As in `Total (3 jobs)`, and in a spreadsheet's subtotal `web Total`.
    let ends = [text.split_once(' ').map(|it| it.0), text.rsplit_once(' ').map(|it| it.1)];
    word(text).or_else(|| ends.into_iter().flatten().filter_map(word).find(|it| *it == Label::Sure))
}

#[derive(Default)]
pub(super) struct Summaries<'a> {
    /// The first row that is plainly a job.
    sample: Option<Row<'a>>,
    names_of_jobs: HashSet<String>,
    is_closed: bool,
    follows_summary: bool,
    /// The number of jobs and the sum of their sizes: of all, and of the last group.
    sums: [(usize, Rational); 2],
    /// About the first job with the name of a summary, and the job right under the last summary.
    pub doubts: [Option<String>; 2],
}

impl<'a> Summaries<'a> {
    pub fn new(header: &Header, body: &Splitter<'a>) -> Self {
        let sample = body.rows().find(|row| header.has_times(row) && label(row.first()).is_none());
        Self { sample, ..Self::default() }
    }

    /// Whether `row` sums up others. `jobs` stand above it and `below` under it.
    pub fn is_summary(
        &mut self,
        (row, header): (&Row, &Header),
        size: impl FnOnce() -> Option<Rational>,
        jobs: &[Batch],
        below: &Splitter,
    ) -> bool {
        let (text, follows) = (row.first(), self.follows_summary);
        let column = row.cells.iter().position(|cell| !cell.is_empty()).unwrap_or(0);
        let sample = |column| self.sample.as_ref().map_or("name", |sample| sample.cell(column));
        let is_among_names = !sample(column).is_empty() && !starts_with_digit(sample(column));
        let lacks_number = starts_with_digit(sample(0))
            && !starts_with_digit(row.cell(0))
            && starts_with_digit(row.cell(header.processing));
        let doubt = || {
            let (line, text) = (row.line, quoted(text));
            format!("line {line}: {text} is read as a job; remove it if it sums up other rows")
        };
        // The labels from here to the end, unless one repeats or a row `is_job`.
        let closing = |is_job: &dyn Fn(&Row) -> bool| {
            let (mut labels, mut rest) = (HashSet::from([text.to_owned()]), below.rows());
            let is_summary = |row: Row| {
                !is_job(&row) && (label(row.first()).is_none() || labels.insert(row.first().into()))
            };
            let closes = rest.by_ref().take(MOST_CLOSING_ROWS).all(is_summary);
            (closes && rest.next().is_none() && !jobs.is_empty()).then_some(labels.len())
        };
        self.follows_summary = match label(text) {
            None if !lacks_number => false,
            None => {
                let is_last = || closing(&|row| starts_with_digit(row.cell(0))).is_some();
                let sum = || jobs.iter().map(|job| job.processing.clone()).sum();
                follows || (jobs.len() > 1 && is_last() && size() == Some(sum()))
            }
            Some(_) if self.is_closed || !is_among_names => true,
            Some(_) if self.names_of_jobs.contains(text) => false,
            Some(kind) => {
                let closing = closing(&|row| match label(row.first()) {
                    Some(_) => self.names_of_jobs.contains(row.first()),
                    None => header.has_times(row),
                });
                let is_sure = kind == Label::Sure;
                self.is_closed = closing.is_some_and(|labels| is_sure || labels > 1);
                let is_summary = follows
                    || self.is_closed
                    || (is_sure && size().is_some_and(|size| self.adds_up(&size, jobs)));
                if !is_summary {
                    self.names_of_jobs.insert(text.to_owned());
                }
                if !is_summary && (is_sure || closing.is_some()) {
                    self.doubts[0].get_or_insert_with(doubt);
                }
                is_summary
            }
        };
        if self.follows_summary {
            self.doubts[1] = None;
        } else if follows && !jobs.is_empty() && header.has_times(row) {
            self.doubts[1] = (!starts_with_digit(row.cell(0))).then(doubt);
        }
        self.follows_summary
    }

    /// Whether `size` is the sum or the mean of all jobs so far, or of the last group.
    fn adds_up(&mut self, size: &Rational, jobs: &[Batch]) -> bool {
        let (summed, sum) = &self.sums[0];
        if jobs.len() > *summed {
            let added: Rational = jobs[*summed..].iter().map(|job| job.processing.clone()).sum();
            self.sums = [(jobs.len(), sum + &added), (jobs.len() - summed, added)];
        }
        let mut sums = self.sums.iter().filter(|(jobs, _)| *jobs > 0);
        sums.any(|(jobs, sum)| sum == size || *sum == size * Rational::from(*jobs))
    }
}
