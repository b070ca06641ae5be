//! A family in a form that is easy to change.
//!
//! Each count, size and setup is one term in n. A release is a sum of multiples of those, so it
//! stays at the policy's decision when they change.

use std::collections::BTreeMap;

use pollhunt_sim::Rational;

use crate::algebra::{Polynomial, Term};
use crate::order::Order;

/// A time that a release or a period is measured in. Indices are those of [`Sketch::lines`].
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Unit {
    One,
    /// The ε that breaks a tie.
    Gap,
    Setup,
    /// One job of a line.
    Size(usize),
    /// One batch of a line.
    Batch(usize),
    /// All jobs of a line.
    Work(usize),
    /// A setup for each job of a line.
    Setups(usize),
    /// The first release of an earlier line.
    Release(usize),
    /// All periods of the block of an earlier line.
    Span(usize),
}

/// A sum of multiples of units.
#[derive(Debug, Clone, Default, PartialEq)]
pub(super) struct Moment(pub BTreeMap<Unit, Rational>);

/// The length of a job or of the setup.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Size {
    pub term: Term,
    /// A multiple of ε that is added.
    pub gaps: Rational,
}

/// An entry. One that is dropped keeps its place and its release, as others may be measured by it.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Line {
    pub queue: usize,
    /// Zero once it is dropped.
    pub count: Term,
    pub size: Size,
    /// In a block, the size that it changes towards by equal steps.
    pub last_size: Option<Size>,
    pub release: Moment,
    /// Its place in [`Sketch::blocks`]. The lines of a block are neighbours.
    pub block: Option<usize>,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Block {
    pub repeat: Term,
    /// It uses no release and no span.
    pub period: Moment,
}

#[derive(Debug, Clone, PartialEq)]
pub(super) struct Sketch {
    pub setup: Size,
    pub gap: Term,
    pub p_min: Option<Term>,
    pub p_max: Option<Term>,
    pub lines: Vec<Line>,
    pub blocks: Vec<Block>,
    /// Of the indices of `lines`.
    pub order: Order,
}

/// What a term of a sketch stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Count,
    Repeat,
    Size,
    Setup,
}

impl Role {
    pub fn is_whole(self) -> bool {
        matches!(self, Self::Count | Self::Repeat)
    }
}

impl Moment {
    pub fn of(unit: Unit) -> Self {
        Self::default().plus(unit, Rational::ONE)
    }

    pub fn times(&self, factor: &Rational) -> Self {
        self.0.iter().fold(Self::default(), |sum, (unit, own)| sum.plus(*unit, own * factor))
    }

    pub fn plus(mut self, unit: Unit, multiple: impl Into<Rational>) -> Self {
        let sum = self.0.remove(&unit).unwrap_or_default() + multiple.into();
        if !sum.is_zero() {
            self.0.insert(unit, sum);
        }
        self
    }
}

impl Size {
    pub fn constant(value: &Rational) -> Self {
        Self { term: Term::new(value.clone(), 0), gaps: Rational::ZERO }
    }

    pub fn polynomial(&self, gap: &Term) -> Polynomial {
        &Polynomial::from(self.term.clone())
            + &Polynomial::from(gap.clone()).times(&Term::new(self.gaps.clone(), 0))
    }
}

impl Line {
    pub fn is_kept(&self) -> bool {
        !self.count.factor.is_zero()
    }
}

impl Sketch {
    /// The indices of the lines that are not dropped.
    pub fn kept(&self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..self.lines.len()).filter(|index| self.lines[*index].is_kept())
    }

    pub fn block_of(&self, line: usize) -> Option<&Block> {
        self.lines[line].block.map(|block| &self.blocks[block])
    }

    /// All jobs of a line.
    pub fn jobs(&self, line: usize) -> Term {
        let count = &self.lines[line].count;
        self.block_of(line).map_or(count.clone(), |block| count.times(&block.repeat))
    }

    /// Every term in use but the gap.
    pub fn terms(&mut self) -> Vec<(Role, &mut Term)> {
        let is_used: Vec<bool> = (0..self.blocks.len())
            .map(|block| self.kept().any(|line| self.lines[line].block == Some(block)))
            .collect();
        let blocks = self.blocks.iter_mut().zip(is_used).filter(|(_, is_used)| *is_used);
        let mut terms: Vec<_> =
            blocks.map(|(block, _)| (Role::Repeat, &mut block.repeat)).collect();
        for line in self.lines.iter_mut().filter(|line| line.is_kept()) {
            terms.extend([(Role::Count, &mut line.count), (Role::Size, &mut line.size.term)]);
            terms.extend(line.last_size.as_mut().map(|size| (Role::Size, &mut size.term)));
        }
        terms.extend(
            [&mut self.p_min, &mut self.p_max].into_iter().flatten().map(|term| (Role::Size, term)),
        );
        terms.push((Role::Setup, &mut self.setup.term));
        terms
    }

    /// The change of a line's size from one repetition to the next.
    pub fn size_step(&self, line: usize) -> Polynomial {
        let Line { size, last_size, .. } = &self.lines[line];
        last_size.as_ref().zip(self.block_of(line)).map_or_else(
            Polynomial::default,
            |(last, block)| {
                (&last.polynomial(&self.gap) - &size.polynomial(&self.gap))
                    .times(&Term::new(1, 0).over(&block.repeat))
            },
        )
    }

    /// The value of `moment`, given the `releases` of the earlier lines.
    pub fn resolve(&self, moment: &Moment, releases: &[Polynomial]) -> Polynomial {
        let size = |line: usize| self.lines[line].size.polynomial(&self.gap);
        let unit = |unit: Unit| match unit {
            Unit::One => Polynomial::constant(1),
            Unit::Gap => self.gap.clone().into(),
            Unit::Setup => self.setup.polynomial(&self.gap),
            Unit::Size(line) if self.lines[line].is_kept() => size(line),
            Unit::Size(_) => Polynomial::default(),
            Unit::Batch(line) => size(line).times(&self.lines[line].count),
            Unit::Work(line) => {
                let steps = self.block_of(line).map_or_else(Polynomial::default, |block| {
                    &Polynomial::from(block.repeat.clone()) - &Polynomial::constant(1)
                });
                let rise =
                    (&steps * &self.size_step(line)).times(&Term::new(Rational::new(1, 2), 0));
                (&size(line) + &rise).times(&self.jobs(line))
            }
            Unit::Setups(line) => self.setup.polynomial(&self.gap).times(&self.jobs(line)),
            Unit::Release(line) => releases[line].clone(),
            Unit::Span(line) => self.block_of(line).map_or_else(Polynomial::default, |block| {
                self.resolve(&block.period, &[]).times(&block.repeat)
            }),
        };
        let parts = moment
            .0
            .iter()
            .map(|(part, multiple)| unit(*part).times(&Term::new(multiple.clone(), 0)));
        parts.fold(Polynomial::default(), |sum, part| &sum + &part)
    }

    /// The first release of every line.
    pub fn releases(&self) -> Vec<Polynomial> {
        let mut releases = Vec::with_capacity(self.lines.len());
        for line in &self.lines {
            releases.push(self.resolve(&line.release, &releases));
        }
        releases
    }

    /// Scales the terms of each positive power so that its counts are whole and have no common
    /// divisor, and rounds the constant counts.
    pub fn normalised(mut self) -> Self {
        let mut terms = self.terms();
        for power in 1..=terms.iter().map(|(_, term)| term.power).max().unwrap_or(0) {
            let counts = terms.iter().filter(|(role, term)| role.is_whole() && term.power == power);
            let mut factors = counts.map(|(_, term)| &term.factor);
            let Some(first) = factors.next() else { continue };
            let scale = factors.fold(Rational::ONE / first, |scale, factor| {
                (factor * &scale).denominator() * scale
            });
            for (_, term) in terms.iter_mut().filter(|(_, term)| term.power == power) {
                term.factor = &term.factor * &scale;
            }
        }
        for (_, term) in terms.iter_mut().filter(|(role, term)| role.is_whole() && term.power <= 0)
        {
            **term = Term::new((term.factor.clone()).nearest().max(Rational::ONE), 0);
        }
        self
    }
}
