//! Tells whether a family's times have taken on their final order at some n.
//!
//! A stream that has not yet reached a late release, or work that is still shorter than a setup,
//! gives costs whose formulas fail for larger n, however many members fit them.

use pollhunt_sim::{Error, Rational};

use crate::family::{Entry, Family, Group};
use crate::formula::Formula;

/// A time of a member, and what it is.
struct Span {
    length: Rational,
    name: &'static str,
    entry: Option<usize>,
}

impl Family {
    /// Says which time is below another at `n`, and above it at the far larger `later`.
    pub(crate) fn overtaking(&self, n: &Rational, later: &Rational) -> Option<String> {
        let (now, then) = (self.spans(n).ok()?, self.spans(later).ok()?);
        let mut both: Vec<_> = now.iter().zip(&then).collect();
        both.sort_by_key(|(now, then)| (&now.length, &then.length));
        let pair = both.windows(2).find(|pair| pair[0].1.length > pair[1].1.length)?;
        let [rising, passed] = [pair[0].0, pair[1].0].map(|span| match span.entry {
            Some(entry) => format!("{} of {}", span.name, self.construction.place_of(entry)),
            None => span.name.to_owned(),
        });
        Some(format!("{rising} is still below {passed}, which it passes later"))
    }

    fn spans(&self, n: &Rational) -> Result<Vec<Span>, Error> {
        let setup = self.construction.setup.at(n, &Rational::ZERO)?;
        let (mut spans, mut work, mut jobs) = (Vec::new(), Rational::ZERO, Rational::ZERO);
        for (number, (group, entry)) in self.construction.entries().enumerate() {
            let (own_jobs, own) = spans_of(group, entry, n)?;
            (work, jobs) = (work + &own[0].0, jobs + own_jobs);
            spans.extend(own.map(|(length, name)| Span { length, name, entry: Some(number) }));
        }
        let totals = [
            (&work + &setup * jobs, "the time for all jobs with a setup each"),
            (work, "the time for all jobs"),
            (setup, "the setup"),
        ];
        spans.extend(totals.map(|(length, name)| Span { length, name, entry: None }));
        Ok(spans)
    }
}

type Named = (Rational, &'static str);

/// About how many jobs an entry has, and its times, with its work first.
fn spans_of(group: &Group, entry: &Entry, n: &Rational) -> Result<(Rational, [Named; 5]), Error> {
    let first = &Rational::ZERO;
    let or_one = |formula: &Option<Formula>, i: &Rational| {
        formula.as_ref().map_or(Ok(Rational::ONE), |formula| formula.at(n, i))
    };
    let repeat = or_one(&group.repeat, first)?;
    let last = &(&repeat - Rational::ONE).max(Rational::ZERO);
    let jobs = repeat * or_one(&entry.count, first)?.max(or_one(&entry.count, last)?);
    let sizes = [entry.processing.at(n, first)?, entry.processing.at(n, last)?];
    let work = &jobs * (&sizes[0]).max(&sizes[1]);
    let [first_size, last_size] = sizes;
    let times = [
        (work, "the work"),
        (first_size, "the size"),
        (last_size, "the last size"),
        (entry.release.at(n, first)?, "the release"),
        (entry.release.at(n, last)?, "the last release"),
    ];
    Ok((jobs, times))
}
