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

pub(super) struct Summaries<'a> {
    header: &'a Header<'a>,
    body: Splitter<'a>,
    /// Which columns of the first plain row hold words.
    has_words: OnceCell<Vec<bool>>,
    /// The labels that were read as jobs.
    names_of_jobs: HashSet<String>,
    is_closed: bool,
    /// The jobs whose sizes are in the sums, and those before the last summary.
    summed: usize,
    before_group: usize,
    sum: Rational,
    group_sum: Rational,
    /// Says that a row which reads like a summary was taken for a job.
    pub warning: Option<String>,
}

impl<'a> Summaries<'a> {
    pub fn new(header: &'a Header<'a>, body: Splitter<'a>) -> Self {
        Self {
            header,
            body,
            has_words: OnceCell::new(),
            names_of_jobs: HashSet::new(),
            is_closed: false,
            summed: 0,
            before_group: 0,
            sum: Rational::ZERO,
            group_sum: Rational::ZERO,
            warning: None,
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
        let Some(label) = Label::of(row) else { return false };
        if self.is_closed || !self.has_words(label.column) {
            return true;
        }
        if self.names_of_jobs.contains(label.text) {
            return false;
        }
        let closing = self.closing_labels(&label, below.clone()).filter(|_| !jobs.is_empty());
        self.is_closed = closing.is_some_and(|labels| label.is_sure || labels > 1);
        if self.is_closed || (label.is_sure && size().is_some_and(|size| self.adds_up(&size, jobs)))
        {
            return true;
        }
        self.names_of_jobs.insert(label.text.to_owned());
        if self.warning.is_none() && (label.is_sure || closing.is_some()) {
            let (line, text) = (row.line, quoted(label.text));
            self.warning = Some(format!(
                "line {line}: {text} is read as a job; remove it if it sums up other rows"
            ));
        }
        false
    }

    fn has_words(&self, column: usize) -> bool {
        let survey = || {
            let (mut body, mut row) = (self.body.clone(), Row::default());
            while body.next(&mut row) == Ok(true) {
                if self.has_times(&row) && Label::of(&row).is_none() {
                    return row
                        .cells
                        .iter()
                        .map(|c| !c.is_empty() && !starts_with_digit(c))
                        .collect();
                }
            }
            Vec::new()
        };
        self.has_words.get_or_init(survey).get(column).is_none_or(|has_words| *has_words)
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
