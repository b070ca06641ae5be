//! Sums of products of whole powers: of n, negative ones too, and of a few other symbols.

use std::cmp::Ordering;
use std::fmt;
use std::ops::{Add, Mul, Sub};

use pollhunt_sim::Rational;

use super::{Scalar, Term, sum_text};

/// 0 is n. Each later one is a counter, whose range may depend on those before it.
pub(crate) type Symbol = usize;
pub(crate) const SYMBOLS: usize = 12;

/// The exponent of each symbol.
pub(super) type Powers = [i16; SYMBOLS];

/// Its terms, from the highest power of n down. No factor is zero.
#[derive(Debug, Clone, Default, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial(pub(super) Vec<(Powers, Scalar)>);

fn powers_of(symbol: Symbol, power: i32) -> Powers {
    let mut powers = [0; SYMBOLS];
    powers[symbol] = power as i16;
    powers
}

impl From<Term> for Polynomial {
    fn from(Term { factor, power }: Term) -> Self {
        Self(if factor.is_zero() { Vec::new() } else { vec![(powers_of(0, power), factor)] })
    }
}

impl Polynomial {
    pub fn constant(value: impl Into<Scalar>) -> Self {
        Term::new(value, 0).into()
    }

    pub fn symbol(symbol: Symbol) -> Self {
        Self(vec![(powers_of(symbol, 1), 1.into())])
    }

    pub fn is_zero(&self) -> bool {
        self.0.is_empty()
    }

    /// From the highest power of n down, with any other symbol left out.
    pub fn terms(&self) -> impl DoubleEndedIterator<Item = Term> + ExactSizeIterator {
        self.0.iter().map(|(powers, factor)| Term::new(factor.clone(), powers[0].into()))
    }

    pub fn leading(&self) -> Option<Term> {
        self.terms().next()
    }

    /// The highest power of n, or 0 if it is zero.
    pub fn degree(&self) -> i32 {
        self.0.first().map_or(0, |(powers, _)| powers[0].into())
    }

    /// The lowest power of n, or 0 if it is zero.
    pub fn lowest(&self) -> i32 {
        self.0.last().map_or(0, |(powers, _)| powers[0].into())
    }

    /// The largest size of an exponent, and about the digits of all factors together.
    pub fn size(&self) -> (usize, usize) {
        let powers = self.0.iter().flat_map(|(powers, _)| powers);
        let most = powers.map(|power| power.unsigned_abs()).max().unwrap_or(0);
        (most.into(), self.0.iter().map(|(_, factor)| factor.digits() + 1).sum())
    }

    /// Whether no factor depends on a bound of the class.
    pub fn is_fixed(&self) -> bool {
        self.0.iter().all(|(_, factor)| factor.fixed().is_some())
    }

    /// The same with each factor as `change` gives it, which also sees the powers of n and of i.
    pub fn with_factors(&self, mut change: impl FnMut([i16; 2], &Scalar) -> Scalar) -> Self {
        let changed =
            self.0.iter().map(|(powers, factor)| (*powers, change([powers[0], powers[1]], factor)));
        Self(changed.filter(|(_, factor)| !factor.is_zero()).collect())
    }

    /// The last symbol that it has, and n if it has none.
    pub fn last_symbol(&self) -> Symbol {
        let last = |powers: &Powers| powers.iter().rposition(|power| *power != 0);
        self.0.iter().filter_map(|(powers, _)| last(powers)).max().unwrap_or(0)
    }

    /// What multiplies each power of a counter, from the power 0 on. There is at least one.
    pub fn by_powers_of(&self, counter: Symbol) -> Vec<Self> {
        let mut parts = vec![Self::default()];
        for (mut powers, factor) in self.0.iter().cloned() {
            let power = std::mem::take(&mut powers[counter]) as usize;
            parts.resize(parts.len().max(power + 1), Self::default());
            parts[power].0.push((powers, factor));
        }
        parts
    }

    pub fn times(&self, term: &Term) -> Self {
        self * &term.clone().into()
    }

    /// Its value at a positive `n`, if it has no other symbol.
    pub fn at(&self, n: &Rational) -> Rational {
        self.terms().map(|term| term.at(n)).sum()
    }

    /// The quotient and the remainder, of lower degree, by a `divisor` in n alone that is not zero.
    pub fn divided_by(&self, divisor: &Self) -> (Self, Self) {
        let (mut quotient, mut rest) = (Vec::new(), self.clone());
        let (highest, leading) = &divisor.0[0];
        while let Some((mut powers, factor)) = rest.0.first().cloned()
            && powers[0] >= highest[0]
        {
            powers[0] -= highest[0];
            let term = Self(vec![(powers, &factor / leading)]);
            rest = &rest - &(divisor * &term);
            quotient.extend(term.0);
        }
        (Self(quotient), rest)
    }

    /// The greatest polynomial in n alone that divides both. `divisor` is one, with a constant term.
    pub(super) fn common_factor(&self, divisor: &Self) -> Self {
        if let counter @ 1.. = self.last_symbol() {
            let parts = self.by_powers_of(counter);
            return parts.iter().fold(divisor.clone(), |common, part| part.common_factor(&common));
        }
        let (mut common, mut rest) = (divisor.clone(), self.times(&Term::new(1, -self.lowest())));
        while let Some(leading) = rest.leading() {
            // Monic remainders keep the numbers short.
            let monic = rest.times(&Term::new(&Scalar::from(1) / &leading.factor, 0));
            (rest, common) = (common.divided_by(&monic).1, monic);
        }
        common
    }

    fn merged(&self, other: &Self, subtracts: bool) -> Self {
        let mut sum = Vec::with_capacity(self.0.len() + other.0.len());
        let (mut left, mut right) = (&self.0[..], &other.0[..]);
        while let [(powers, factor), later @ ..] = right {
            match left.first().map_or(Ordering::Less, |(own, _)| own.cmp(powers)) {
                Ordering::Greater => {
                    sum.push(left[0].clone());
                    left = &left[1..];
                    continue;
                }
                Ordering::Less => {
                    sum.push((*powers, if subtracts { -factor } else { factor.clone() }));
                }
                Ordering::Equal => {
                    let both = if subtracts { &left[0].1 - factor } else { &left[0].1 + factor };
                    sum.extend((!both.is_zero()).then_some((*powers, both)));
                    left = &left[1..];
                }
            }
            right = later;
        }
        sum.extend_from_slice(left);
        Self(sum)
    }
}

impl Add for &Polynomial {
    type Output = Polynomial;

    fn add(self, other: Self) -> Polynomial {
        self.merged(other, false)
    }
}

impl Sub for &Polynomial {
    type Output = Polynomial;

    fn sub(self, other: Self) -> Polynomial {
        self.merged(other, true)
    }
}

impl Mul for &Polynomial {
    type Output = Polynomial;

    fn mul(self, other: Self) -> Polynomial {
        if self.0.len() < other.0.len() {
            return other * self;
        }
        let times = |(by, times): &(Powers, Scalar)| {
            let term = |(powers, factor): &(Powers, Scalar)| {
                (std::array::from_fn(|symbol| powers[symbol] + by[symbol]), factor * times)
            };
            Polynomial(self.0.iter().map(term).collect())
        };
        other.0.iter().map(times).reduce(|sum, part| &sum + &part).unwrap_or_default()
    }
}

/// As a formula, such as `n^2 + 2*i + 1/n`.
impl fmt::Display for Polynomial {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&sum_text(&[(self, "")]))
    }
}
