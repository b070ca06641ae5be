//! Inequalities, and the exact check that some of them contradict each other. Every region that a
//! proof discards has passed this check.

use pollhunt_sim::Rational;

use crate::MOST_JOBS;
use crate::symbolic::{Answer, Form, UNKNOWNS};

/// The unknowns of a form, and each job's wait in the offline schedule.
const COLUMNS: usize = UNKNOWNS + MOST_JOBS;
/// Thousands of products of a term and such a multiplier still sum within 128 bits.
const SHORT_MULTIPLIER: i64 = 1 << 50;

/// The sum of each whole term times its unknown is at least zero, or above zero if it is strict.
#[derive(Debug, Clone)]
pub struct Inequality {
    short: [i64; COLUMNS],
    /// The terms, if they do not fit in `short`.
    long: Option<Vec<Rational>>,
    pub is_strict: bool,
}

impl Inequality {
    /// `form >= 0`.
    pub fn of(form: &Form) -> Self {
        let mut short = [0; COLUMNS];
        short[..UNKNOWNS].copy_from_slice(&form.terms);
        Self { short, long: None, is_strict: false }
    }

    /// What it means to give this answer to the question of `answer`.
    pub fn answering(answer: &Answer, holds: bool) -> Self {
        let mut inequality = Self::of(&answer.form);
        if !holds {
            inequality.short.iter_mut().for_each(|term| *term = -*term);
            inequality.is_strict = true;
        }
        inequality
    }

    pub fn strict(self, is_strict: bool) -> Self {
        Self { is_strict, ..self }
    }

    /// For an inequality made by [`Self::of`].
    pub fn with_term(mut self, column: usize, term: i64) -> Self {
        self.short[column] = term;
        self
    }

    /// `first - factor * second >= 0`.
    pub fn difference(first: &Self, factor: &Rational, second: &Self) -> Self {
        let is_short = first.long.is_none() && second.long.is_none();
        let short = factor.to_small_parts().filter(|_| is_short).and_then(|(above, below)| {
            let mut short = [0; COLUMNS];
            for (column, term) in short.iter_mut().enumerate() {
                let taken = second.short[column].checked_mul(above)?;
                *term = first.short[column].checked_mul(below)?.checked_sub(taken)?;
            }
            Some(short)
        });
        let term =
            |column| (first.term(column) - factor * second.term(column)) * factor.denominator();
        let long = short.is_none().then(|| (0..COLUMNS).map(term).collect());
        Self { short: short.unwrap_or([0; COLUMNS]), long, is_strict: false }
    }

    pub fn term(&self, column: usize) -> Rational {
        self.long.as_ref().map_or_else(|| self.short[column].into(), |long| long[column].clone())
    }

    pub(super) fn rough_term(&self, column: usize) -> f64 {
        self.long.as_ref().map_or(self.short[column] as f64, |long| long[column].to_f64())
    }

    pub fn at(&self, point: &[Rational]) -> Rational {
        let is_used = |column: &usize| self.long.is_some() || self.short[*column] != 0;
        (0..point.len()).filter(is_used).map(|column| self.term(column) * &point[column]).sum()
    }

    pub fn holds_at(&self, point: &[Rational]) -> bool {
        let value = self.at(point);
        !(value.is_negative() || self.is_strict && value.is_zero())
    }
}

/// Positive whole weights for some of a list of inequalities, by rising index.
#[derive(Debug, Clone, PartialEq)]
pub enum Multipliers {
    Short(Vec<(usize, i64)>),
    Long(Vec<(usize, Rational)>),
}

impl Multipliers {
    /// Whether they show that no point meets all of `inequalities`. That is so if the weighted sum
    /// has no positive term, and so is at most zero, while a strict inequality makes it positive.
    pub fn refute(&self, inequalities: &[Inequality]) -> bool {
        match self {
            Self::Long(weights) => refute_in_fractions(weights, inequalities),
            Self::Short(weights) => {
                if !is_well_formed(weights, &0, inequalities) {
                    return false;
                }
                let mut sum = [0i128; COLUMNS];
                for &(index, weight) in weights {
                    let inequality = &inequalities[index];
                    if weight > SHORT_MULTIPLIER || inequality.long.is_some() {
                        let long = weights.iter().map(|(index, weight)| (*index, (*weight).into()));
                        return refute_in_fractions(&long.collect::<Vec<_>>(), inequalities);
                    }
                    for (total, term) in sum.iter_mut().zip(inequality.short) {
                        *total += i128::from(weight) * i128::from(term);
                    }
                }
                sum.iter().all(|total| *total <= 0)
            }
        }
    }
}

fn is_well_formed<W: PartialOrd>(weights: &[(usize, W)], zero: &W, all: &[Inequality]) -> bool {
    weights.is_sorted_by(|a, b| a.0 < b.0)
        && weights.iter().all(|(index, weight)| *index < all.len() && weight > zero)
        && weights.iter().any(|(index, _)| all[*index].is_strict)
}

fn refute_in_fractions(weights: &[(usize, Rational)], all: &[Inequality]) -> bool {
    let total = |column| -> Rational {
        let terms = weights.iter().map(|(index, weight)| (weight, all[*index].term(column)));
        terms.filter(|(_, term)| !term.is_zero()).map(|(weight, term)| weight * term).sum()
    };
    is_well_formed(weights, &Rational::ZERO, all)
        && (0..COLUMNS).all(|column| total(column) <= Rational::ZERO)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn inequality(terms: [i64; 2], is_strict: bool) -> Inequality {
        Inequality::of(&Form::ZERO).with_term(0, terms[0]).with_term(1, terms[1]).strict(is_strict)
    }

    fn refute(weights: &[(usize, i64)], all: &[Inequality]) -> bool {
        let long = weights.iter().map(|(index, weight)| (*index, (*weight).into())).collect();
        let verdict = Multipliers::Short(weights.to_vec()).refute(all);
        assert_eq!(Multipliers::Long(long).refute(all), verdict);
        verdict
    }

    #[test]
    fn only_a_true_contradiction_passes() {
        let all =
            [inequality([2, -2], true), inequality([-1, 1], false), inequality([1, -1], false)];
        assert!(refute(&[(0, 1), (1, 2)], &all));
        assert!(refute(&[(0, 1 << 60), (1, 1 << 61)], &all));
        assert!(!refute(&[(0, 1), (1, 1)], &all), "a term stays positive");
        assert!(!refute(&[(0, 1), (1, 3)], &all), "the other term does");
        assert!(!refute(&[(1, 1), (2, 1)], &all), "none is strict");
        assert!(!refute(&[(0, 0), (1, 1), (2, 1)], &all), "the strict one has no weight");
        assert!(!refute(&[(0, 1), (2, -2)], &all), "a weight is negative");
        assert!(!refute(&[(0, 1), (3, 2)], &all), "there is no such inequality");
        assert!(!refute(&[], &all));
    }
}
