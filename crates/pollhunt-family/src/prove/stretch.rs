//! A schedule for all n, as runs of jobs and repetitions of those.

use crate::algebra::{Quotient, Symbol};

/// Jobs of one entry that are completed one size apart.
#[derive(Debug, Clone, PartialEq)]
pub struct Run {
    /// The number of the entry.
    pub entry: usize,
    /// Its queue.
    pub queue: usize,
    /// The value of i for their batch, unless they may come from several.
    pub repetition: Option<Quotient>,
    /// How many there are.
    pub jobs: Quotient,
    /// The size of each.
    pub size: Quotient,
    /// The weight of each.
    pub weight: Quotient,
    /// When the first is completed.
    pub first_end: Quotient,
}

/// A part of a schedule.
#[derive(Debug, Clone, PartialEq)]
pub enum Stretch {
    /// Some like jobs.
    Run(Run),
    /// The body for a counter from 0 to the count less 1. The counter is i, or within that j.
    Repeat(Quotient, Vec<Stretch>),
}

impl Run {
    /// When the last is completed.
    pub fn last_end(&self) -> Quotient {
        &self.first_end + (&self.jobs - Quotient::number(1)) * &self.size
    }

    fn is_continued_by(&self, next: &Self) -> bool {
        (self.entry, &self.repetition, &self.size) == (next.entry, &next.repetition, &next.size)
            && self.weight == next.weight
            && self.last_end() + &self.size == next.first_end
    }
}

impl Stretch {
    /// The weighted sum of the completion times in a stretch that lies in no other.
    pub fn cost(&self) -> Quotient {
        self.sum(1, &|run| {
            (&run.jobs * &run.weight * (&run.first_end + run.last_end())).over(&Quotient::number(2))
        })
    }

    pub(super) fn jobs(&self) -> Quotient {
        self.sum(1, &|run| run.jobs.clone())
    }

    fn sum(&self, counter: Symbol, of_run: &impl Fn(&Run) -> Quotient) -> Quotient {
        match self {
            Self::Run(run) => of_run(run),
            Self::Repeat(count, body) => {
                let once: Quotient = body.iter().map(|part| part.sum(counter + 1, of_run)).sum();
                once.summed(counter, count)
            }
        }
    }

    /// Its runs as they are written, each once.
    pub fn runs(&self) -> Vec<&Run> {
        match self {
            Self::Run(run) => vec![run],
            Self::Repeat(_, body) => body.iter().flat_map(Self::runs).collect(),
        }
    }

    /// The last completion in a stretch that lies in no other.
    pub fn end(&self) -> Quotient {
        match self {
            Self::Run(run) => run.last_end(),
            Self::Repeat(count, body) => {
                let last = |part: &Self| part.taken_out(1, &(count - Quotient::number(1))).end();
                body.last().map(last).unwrap_or_default()
            }
        }
    }

    fn changed(&self, change: &impl Fn(&Quotient) -> Quotient) -> Self {
        match self {
            Self::Run(run) => Self::Run(Run {
                repetition: run.repetition.as_ref().map(change),
                jobs: change(&run.jobs),
                size: change(&run.size),
                weight: run.weight.clone(),
                first_end: change(&run.first_end),
                ..*run
            }),
            Self::Repeat(count, body) => {
                Self::Repeat(change(count), body.iter().map(|part| part.changed(change)).collect())
            }
        }
    }

    /// A part of a body for one `value` of its `counter`, as it would stand outside the repetition.
    pub(super) fn taken_out(&self, counter: Symbol, value: &Quotient) -> Self {
        self.changed(&|number| {
            let inner = counter + 1..=number.last_symbol();
            let renamed =
                |number: Quotient, inner| number.with(inner, &Quotient::symbol(inner - 1));
            inner.fold(number.with(counter, value), renamed)
        })
    }
}

/// The same schedule in as few stretches as are easily found. Repetitions that serve
/// nothing are left out. `counter` is that of the outermost.
pub(super) fn tidied(stretches: Vec<Stretch>, counter: Symbol) -> Vec<Stretch> {
    let within = stretches.into_iter().filter_map(|stretch| match stretch {
        Stretch::Repeat(count, body) => as_run(count, tidied(body, counter + 1), counter),
        run => Some(run),
    });
    let (mut done, mut coming) = (Vec::new(), joined(within));
    coming.reverse();
    while let Some(stretch) = coming.pop() {
        let Stretch::Repeat(mut count, mut body) = stretch else {
            done.push(stretch);
            continue;
        };
        let (one, before) = (Quotient::number(1), Quotient::number(-1));
        let earlier = Quotient::symbol(counter) - &one;
        // A period is found late, so it is turned back over what came before.
        while let Some(last) =
            body.pop_if(|last| done.last() == Some(&last.taken_out(counter, &before)))
        {
            done.pop();
            coming.push(last.taken_out(counter, &(&count - &one)));
            body.insert(0, last.changed(&|number| number.with(counter, &earlier)));
            body = joined(body);
        }
        coming = joined(coming.into_iter().rev());
        coming.reverse();
        while let Some(start) = coming.len().checked_sub(body.len())
            && (body.iter().zip(coming[start..].iter().rev()))
                .all(|(part, next)| part.taken_out(counter, &count) == *next)
        {
            coming.truncate(start);
            count = count + &one;
        }
        done.extend(as_run(count, body, counter));
    }
    joined(done)
}

/// A repetition, as one run if it is that.
fn as_run(count: Quotient, body: Vec<Stretch>, counter: Symbol) -> Option<Stretch> {
    if let [only @ Stretch::Run(_)] = &body[..]
        && let [Stretch::Run(first), Stretch::Run(second)] =
            [0, 1].map(|value| only.taken_out(counter, &Quotient::number(value)))
        && first.is_continued_by(&second)
    {
        let first_end = &first.first_end + &first.jobs * &first.size * Quotient::symbol(counter);
        if *only == Stretch::Run(Run { first_end, ..first.clone() }) {
            return Some(Stretch::Run(Run { jobs: &first.jobs * count, ..first }));
        }
    }
    (!body.is_empty()).then_some(Stretch::Repeat(count, body))
}

fn joined(stretches: impl IntoIterator<Item = Stretch>) -> Vec<Stretch> {
    let mut all: Vec<Stretch> = Vec::new();
    for stretch in stretches {
        match (all.last_mut(), stretch) {
            (Some(Stretch::Run(last)), Stretch::Run(next)) if last.is_continued_by(&next) => {
                last.jobs = &last.jobs + next.jobs;
            }
            (_, stretch) => all.push(stretch),
        }
    }
    all
}
