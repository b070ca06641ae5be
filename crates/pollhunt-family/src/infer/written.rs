//! A sketch with its numbers worked out as polynomials: its members, and its file.

use pollhunt_sim::{Batch, Bound, Error, Instance, Rational, limits};

use super::Subject;
use super::sketch::Sketch;
use crate::algebra::{Polynomial, Term};
use crate::family::{Claims, Construction, Domain, Entry, Family, Group};
use crate::formula::Formula;
use crate::member::Member;
use crate::order::{Order, Sorting, Step};

/// `first + step·i`.
#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Progression {
    first: Polynomial,
    step: Polynomial,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
struct Row {
    /// Its index in the sketch.
    line: usize,
    queue: usize,
    count: Term,
    release: Progression,
    size: Progression,
}

#[derive(Debug, Clone, PartialEq, Eq, Hash)]
pub(super) struct Written {
    /// The setup and the declared bounds.
    constants: [Option<Polynomial>; 3],
    /// Each with its repeat.
    groups: Vec<(Term, Vec<Row>)>,
}

/// An n at which every number has long taken on its final proportions.
const FAR: u64 = 1_000_000_000_000;
const ONCE: Term = Term { factor: Rational::ONE, power: 0 };

/// What a long number adds to a length. It is mostly left over from a limit of the search.
pub(super) fn clutter(number: &Rational) -> usize {
    let digits = number.to_string().bytes().filter(u8::is_ascii_digit).count();
    6 * digits.saturating_sub(2) + usize::from(*number != Rational::ONE)
}

impl Progression {
    fn text(&self) -> String {
        let Self { first, step } = self;
        let Some(leading) = step.leading() else { return first.to_string() };
        let (is_falling, steps) = match step.terms().count() {
            1 => (leading.factor.is_negative(), leading.text("i")),
            _ => (false, format!("({step})*i")),
        };
        match (first.is_zero(), is_falling) {
            (true, false) => steps,
            (_, true) => format!("{first} - {steps}"),
            (false, false) => format!("{first} + {steps}"),
        }
    }
}

impl Written {
    pub fn of(sketch: &Sketch) -> Self {
        let (releases, mut groups) = (sketch.releases(), Vec::<(Term, Vec<Row>)>::new());
        for index in sketch.kept() {
            let (line, block) =
                (&sketch.lines[index], sketch.block_of(index).filter(|block| block.repeat != ONCE));
            let period = block.map(|block| sketch.resolve(&block.period, &[]));
            let row = Row {
                line: index,
                queue: line.queue,
                count: line.count.clone(),
                release: Progression {
                    first: releases[index].clone(),
                    step: period.unwrap_or_default(),
                },
                size: Progression {
                    first: line.size.polynomial(&sketch.gap),
                    step: block.map(|_| sketch.size_step(index)).unwrap_or_default(),
                },
            };
            match (block, groups.last_mut()) {
                (Some(_), Some((_, rows))) if sketch.lines[rows[0].line].block == line.block => {
                    rows.push(row)
                }
                _ => groups.push((block.map_or(ONCE, |block| block.repeat.clone()), vec![row])),
            }
        }
        let [p_min, p_max] =
            [&sketch.p_min, &sketch.p_max].map(|bound| bound.clone().map(Into::into));
        Self { constants: [Some(sketch.setup.polynomial(&sketch.gap)), p_min, p_max], groups }
    }

    fn rows(&self) -> impl Iterator<Item = &Row> {
        self.groups.iter().flat_map(|(_, rows)| rows)
    }

    fn repeated_rows(&self) -> impl Iterator<Item = (&Term, &Row)> {
        self.groups.iter().flat_map(|(repeat, rows)| rows.iter().map(move |row| (repeat, row)))
    }

    /// Every number, as a polynomial.
    fn numbers(&self) -> Vec<Polynomial> {
        let terms = self.groups.iter().map(|(repeat, _)| repeat);
        let terms = terms.chain(self.rows().map(|row| &row.count)).cloned().map(Polynomial::from);
        let times = self
            .rows()
            .flat_map(|row| [&row.release, &row.size])
            .flat_map(|time| [&time.first, &time.step]);
        terms.chain(times.chain(self.constants.iter().flatten()).cloned()).collect()
    }

    /// The lowest and the highest power of n in any number.
    pub fn powers(&self) -> (i32, i32) {
        let widen = |(low, high): (i32, i32), number: &Polynomial| {
            (low.min(number.lowest()), high.max(number.degree()))
        };
        self.numbers().iter().fold((0, 0), widen)
    }

    /// Its entries, and then a measure of how much there is to read.
    pub fn length(&self) -> (usize, usize) {
        let term = |term: Term| {
            2 * (term.text("").len() + 2)
                + term.power.unsigned_abs() as usize
                + clutter(&term.factor)
        };
        let numbers: usize = self.numbers().iter().flat_map(Polynomial::terms).map(term).sum();
        let blocks = self.groups.iter().filter(|(repeat, _)| *repeat != ONCE).count();
        // Of two numberings of the queues, the one that rises from 1 is the plainer.
        let queues = self
            .rows()
            .map(|row| row.queue)
            .enumerate()
            .filter(|(place, queue)| *queue != place + 1);
        (self.rows().count(), numbers + 10 * blocks + usize::from(queues.count() > 0))
    }

    /// The n from which each time or count that grows faster than another is also the larger one.
    /// Before that, the policy may decide as it never will again.
    pub fn settled_from(&self) -> u64 {
        let mut times: Vec<Term> =
            self.constants.iter().flatten().flat_map(Polynomial::terms).collect();
        let mut counts = Vec::new();
        for (repeat, row) in self.repeated_rows() {
            let jobs = row.count.times(repeat);
            let (size, period) = (row.size.first.leading(), row.release.step.leading());
            times.extend(size.iter().map(|size| size.times(&jobs)));
            times.extend(period.iter().map(|period| period.times(repeat)));
            times.extend([size, period].into_iter().flatten().chain(row.release.first.terms()));
            counts.push(jobs);
        }
        let last_crossing = |terms: &[Term]| {
            let sizes = terms.iter().map(|term| (term.factor.to_f64().abs(), term.power));
            let sizes: Vec<_> = sizes.filter(|(factor, _)| *factor > 0.0).collect();
            let pairs = sizes.iter().flat_map(|fast| sizes.iter().map(move |slow| (fast, slow)));
            pairs.filter(|(fast, slow)| fast.1 > slow.1).fold(1, |mut n: u64, (fast, slow)| {
                let at_n = |n: u64| (slow.1..fast.1).fold(fast.0, |value, _| value * n as f64);
                while n < FAR && at_n(n) < slow.0 {
                    n *= 2;
                }
                n
            })
        };
        last_crossing(&times).max(last_crossing(&counts))
    }

    /// Whether its sizes and setup lie in the class for large n too. Sizes that are all zero meet a
    /// finite γ only in the letter, so they do not count unless the worst case had them.
    pub fn stays_in_class(&self, subject: &Subject) -> bool {
        let far = Rational::from(FAR);
        let ends = self.repeated_rows().flat_map(|(repeat, row)| {
            [Rational::ZERO, repeat.at(&far) - Rational::ONE].map(|i| {
                let [release, processing] = [&row.release, &row.size]
                    .map(|time| time.first.at(&far) + time.step.at(&far) * &i);
                Batch { queue: row.queue, release, processing, count: 1 }
            })
        });
        self.instance(subject, &far, ends.collect()).is_some_and(|instance| {
            subject.class.gamma == Bound::Infinite
                || subject.is_sizeless
                || !instance.p_max.is_zero()
        })
    }

    /// `None` if it is no instance of the class.
    fn instance(&self, subject: &Subject, n: &Rational, jobs: Vec<Batch>) -> Option<Instance> {
        let [setup, p_min, p_max] =
            self.constants.each_ref().map(|time| time.as_ref().map(|time| time.at(n)));
        let tight = Instance::new(subject.class.queues, setup?, jobs);
        let (p_min, p_max) = (
            p_min.unwrap_or_else(|| tight.p_min.clone()),
            p_max.unwrap_or_else(|| tight.p_max.clone()),
        );
        let instance = Instance { p_min, p_max, ..tight };
        instance.validate().and_then(|()| subject.class.admits(&instance)).ok()?;
        Some(instance)
    }

    /// `None` if it has more than `most_batches`, or is no instance of the class.
    pub fn member(&self, subject: &Subject, n: u64, most_batches: u64) -> Option<Member> {
        let at = Rational::from(n);
        let whole = |term: &Term, most: u64| {
            term.at(&at)
                .to_integer()
                .filter(|value| *value <= most.into())
                .map(|value| value as u64)
        };
        let (mut jobs, mut entry_of) = (Vec::new(), Vec::new());
        for (repeat, rows) in &self.groups {
            let repeat =
                whole(repeat, most_batches.checked_sub(jobs.len() as u64)? / rows.len() as u64)?;
            let mut next = Vec::new();
            for Row { queue, count, release, size, .. } in rows {
                let (queue, count) = (*queue, whole(count, limits::COUNT)?);
                let batch = Batch {
                    queue,
                    release: release.first.at(&at),
                    processing: size.first.at(&at),
                    count,
                };
                next.push((batch, release.step.at(&at), size.step.at(&at)));
            }
            for _ in 0..repeat {
                for ((batch, period, size_step), row) in next.iter_mut().zip(rows) {
                    jobs.push(batch.clone());
                    entry_of.push(row.line);
                    for (time, step) in
                        [(&mut batch.release, period), (&mut batch.processing, size_step)]
                    {
                        if !step.is_zero() {
                            *time = &*time + &*step;
                        }
                    }
                }
            }
        }
        Some(Member { n, instance: self.instance(subject, &at, jobs)?, entry_of })
    }

    /// `order` is of the sketch's lines.
    pub fn family(&self, subject: &Subject, order: &Order) -> Result<Family, Error> {
        let formula = |number: &Polynomial| Formula::new(&number.to_string(), false);
        let unless_once =
            |term: &Term| (*term != ONCE).then(|| formula(&term.clone().into())).transpose();
        let entry = |row: &Row| -> Result<Entry, Error> {
            Ok(Entry {
                queue: row.queue,
                release: Formula::new(&row.release.text(), true)?,
                processing: Formula::new(&row.size.text(), true)?,
                count: unless_once(&row.count)?,
            })
        };
        let group = |(repeat, rows): &(Term, Vec<Row>)| -> Result<Group, Error> {
            Ok(Group {
                repeat: unless_once(repeat)?,
                entries: rows.iter().map(entry).collect::<Result<_, _>>()?,
            })
        };
        let [setup, p_min, p_max] =
            self.constants.each_ref().map(|time| time.as_ref().map(formula).transpose());
        let renumbered = |step: &Step| {
            let entries = step
                .entries
                .iter()
                .filter_map(|line| self.rows().position(|row| row.line == *line));
            let mut rows = self.rows().filter(|row| step.entries.contains(&row.line));
            let size = rows.next().map(|row| &row.size).filter(|size| size.step.is_zero());
            let has_one_size = size.is_some_and(|size| rows.all(|row| row.size == *size));
            let by = if has_one_size { Sorting::Release } else { step.by };
            Step { entries: entries.collect(), by, ..step.clone() }
        };
        Ok(Family {
            policy: subject.policy.clone(),
            benchmark: subject.baseline.benchmark().unwrap_or_default(),
            rival: subject.baseline.rival().cloned(),
            class: subject.class.clone(),
            construction: Construction {
                setup: setup?.expect("a sketch has a setup"),
                p_min: p_min?,
                p_max: p_max?,
                groups: self.groups.iter().map(group).collect::<Result<_, _>>()?,
            },
            order: order.steps().map(renumbered).filter(|step| !step.entries.is_empty()).collect(),
            domain: Domain::ALL,
            claims: Claims::default(),
        })
    }
}
