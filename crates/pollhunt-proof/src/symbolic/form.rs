//! Linear forms in the unknown times, with exact coefficients.

use num_integer::gcd;
use pollhunt_sim::Rational;

use crate::MOST_JOBS;

/// The most unknowns: four for the setting, and two for each job. Setups by queue take the
/// places that the jobs leave.
pub const UNKNOWNS: usize = 4 + 2 * MOST_JOBS;
/// The unknown that stands for the number 1. Constants are multiples of it, so every form scales
/// with the unknowns even if a formula mixes units.
pub const UNIT: usize = 0;
/// Terms stay below this, so that the sum of two cannot wrap.
const TERM_LIMIT: i64 = 1 << 61;

/// The sum of each term times its unknown, over a positive denominator. An operation gives `None`
/// where a number would be too long.
#[derive(Debug, Clone, Copy)]
pub struct Form {
    pub terms: [i64; UNKNOWNS],
    pub denominator: i64,
}

impl Form {
    pub const ZERO: Self = Self { terms: [0; UNKNOWNS], denominator: 1 };

    pub fn unknown(index: usize) -> Self {
        let mut form = Self::ZERO;
        form.terms[index] = 1;
        form
    }

    pub fn is_zero(&self) -> bool {
        self.terms == Self::ZERO.terms
    }

    /// Its value, if that depends on no time.
    pub fn as_constant(&self) -> Option<(i64, i64)> {
        let is_constant = self.terms[UNIT + 1..].iter().all(|term| *term == 0);
        is_constant.then_some((self.terms[UNIT], self.denominator))
    }

    /// The number that `other`, which is not zero, must be multiplied by to give this.
    pub fn multiple_of(&self, other: &Self) -> Option<Rational> {
        let pairs = || self.terms.iter().zip(&other.terms).map(|(a, b)| (*a as i128, *b as i128));
        let (above, below) = pairs().find(|(_, theirs)| *theirs != 0)?;
        let is_multiple = pairs().all(|(ours, theirs)| ours * below == theirs * above);
        let denominators = Rational::new(other.denominator.into(), self.denominator.into());
        is_multiple.then(|| Rational::new(above, below) * denominators)
    }

    /// `self + sign * other`, where `sign` is 1 or -1.
    #[inline(always)]
    pub fn combined(&self, sign: i64, other: &Self) -> Option<Self> {
        if self.denominator != other.denominator {
            return self.combined_slowly(sign, other);
        }
        let (mut sum, mut high_bits) = (*self, 0);
        for (term, added) in sum.terms.iter_mut().zip(&other.terms) {
            *term = term.wrapping_add(added.wrapping_mul(sign));
            high_bits |= term.wrapping_add(TERM_LIMIT) as u64 >> 62;
        }
        (high_bits == 0).then_some(sum)
    }

    fn combined_slowly(&self, sign: i64, other: &Self) -> Option<Self> {
        let common = gcd(self.denominator as u64, other.denominator as u64) as i64;
        let (ours, theirs) = (other.denominator / common, self.denominator / common);
        let mut sum = Self { denominator: self.denominator.checked_mul(ours)?, ..Self::ZERO };
        for (index, term) in sum.terms.iter_mut().enumerate() {
            let added = product(other.terms[index], sign * theirs)?;
            *term = within_limit(product(self.terms[index], ours)? + added)?;
        }
        Some(sum)
    }

    /// `self * above / below`, where `below` is positive.
    pub fn times_fraction(&self, (above, below): (i64, i64)) -> Option<Self> {
        let mut scaled = Self { denominator: self.denominator.checked_mul(below)?, ..*self };
        for term in &mut scaled.terms {
            *term = product(*term, above)?;
        }
        let common = scaled.common_factor(scaled.denominator as u64);
        scaled.denominator /= common;
        Some(scaled.with_terms_over(common))
    }

    /// The positive multiple of it whose terms are coprime whole numbers.
    #[inline]
    pub fn primitive(&self) -> Self {
        Self { denominator: 1, ..self.with_terms_over(self.common_factor(0).max(1)) }
    }

    #[inline]
    fn common_factor(&self, mut common: u64) -> i64 {
        for term in self.terms.iter().filter(|term| **term != 0) {
            common = gcd(common, term.unsigned_abs());
            if common == 1 {
                break;
            }
        }
        common as i64
    }

    #[inline]
    fn with_terms_over(mut self, common: i64) -> Self {
        if common > 1 {
            self.terms.iter_mut().for_each(|term| *term /= common);
        }
        self
    }

    pub fn at(&self, point: &[Rational]) -> Rational {
        let terms = self.terms.iter().zip(point).filter(|(term, _)| **term != 0);
        let sum: Rational = terms.map(|(term, value)| Rational::from(*term) * value).sum();
        sum / Rational::from(self.denominator)
    }
}

fn within_limit(term: i64) -> Option<i64> {
    (-TERM_LIMIT..TERM_LIMIT).contains(&term).then_some(term)
}

fn product(term: i64, factor: i64) -> Option<i64> {
    within_limit(term.checked_mul(factor)?)
}
