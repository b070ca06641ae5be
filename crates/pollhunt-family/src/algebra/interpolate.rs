//! Finds the function behind a list of exact values.

use pollhunt_sim::Rational;

use super::{Polynomial, Quotient, Term};

/// A function is believed only if it has this many fewer unknowns than there are values.
const SPARE: usize = 2;

/// The rational function through `points`, if one has clearly fewer unknowns than they are many.
///
/// This is Cauchy's interpolation. Each remainder of Euclid's algorithm, on the polynomial through
/// the points and the one that vanishes at them, is the numerator of a function through them.
pub(crate) fn interpolate(points: &[(u64, Rational)]) -> Option<Quotient> {
    let (mut through, mut vanishing) = (Polynomial::default(), Polynomial::constant(1));
    for (n, value) in points {
        let n = Rational::from(*n);
        let correction = (value - through.at(&n)) / vanishing.at(&n);
        through = &through + &vanishing.times(&Term::new(correction, 0));
        vanishing = &vanishing * &(&Polynomial::from(Term::new(1, 1)) - &Polynomial::constant(n));
    }
    let (mut earlier, mut later) =
        ((vanishing, Polynomial::default()), (through, Polynomial::constant(1)));
    loop {
        let (top, bottom) = &later;
        if (top.degree() + bottom.degree()) as usize + 1 + SPARE <= points.len() {
            let function = Quotient::new(later.0, later.1)?;
            let fits = |(n, value): &(u64, Rational)| function.at(*n).as_ref() == Some(value);
            return points.iter().all(fits).then_some(function);
        }
        let (quotient, rest) = earlier.0.divided_by(top);
        // Monic remainders keep the numbers short.
        let scale = Term::new(Rational::ONE / rest.leading()?.factor, 0);
        let next = (rest.times(&scale), (&earlier.1 - &(&quotient * bottom)).times(&scale));
        earlier = std::mem::replace(&mut later, next);
    }
}

/// A polynomial through evenly spaced values, in Newton's form. It is far quicker to find than by
/// [`interpolate`].
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Differences(Vec<Rational>);

impl Differences {
    /// `None` unless there is a value more than the polynomial needs.
    pub fn of(values: &[Rational]) -> Option<Self> {
        let (mut differences, mut firsts) = (values.to_vec(), Vec::new());
        while let [first, _, ..] = &differences[..] {
            firsts.push(first.clone());
            if differences.iter().all(|difference| difference == first) {
                return Some(Self(firsts));
            }
            differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        }
        None
    }

    /// Its value so many `places` after the first.
    pub fn at(&self, places: u64) -> Rational {
        self.0.iter().enumerate().rev().fold(Rational::ZERO, |higher, (order, difference)| {
            let order = order as i128;
            difference + higher * Rational::new(i128::from(places) - order, order + 1)
        })
    }

    /// Its leading term, if the values are `step` apart.
    pub fn leading(&self, step: u64) -> Term {
        let degree = self.0.len() as u64 - 1;
        let divide = |factor: Rational, order: u64| factor / Rational::from(step * order);
        Term::new((1..=degree).fold(self.0[degree as usize].clone(), divide), degree as i32)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::formula::Formula;

    fn values(text: &str, points: impl Iterator<Item = u64>) -> Vec<(u64, Rational)> {
        let formula = Formula::new(text, false).unwrap();
        points.map(|n| (n, formula.at(&n.into(), &Rational::ZERO).unwrap())).collect()
    }

    #[test]
    fn recovers_polynomials_and_quotients_as_they_are_written() {
        for text in [
            "0",
            "7/3",
            "10*n^2 + 5*n",
            "n^3/2 - 3*n + 2 + 1/n - 5/(2*n^2)",
            "(3*n^3 + 1)/(2*n + 2)",
            "n/(n^2 + 1)",
        ] {
            let found = interpolate(&values(text, (1..=14).map(|j| 30 * j))).unwrap();
            assert_eq!(found.to_string(), text);
        }
    }

    #[test]
    fn finds_nothing_where_there_is_no_rational_function() {
        for text in ["2^n", "min(n, 9)", "(-1)^n * n"] {
            assert_eq!(interpolate(&values(text, 1..=12)), None, "{text}");
        }
    }

    #[test]
    fn differences_need_one_spare_value() {
        let values = values("5*n^3/2 - n", (1..=40).map(|j| 12 * j));
        let values: Vec<_> = values.into_iter().map(|(_, value)| value).collect();
        let found = Differences::of(&values[..5]).unwrap();
        assert_eq!(found.leading(12), Term::new(Rational::new(5, 2), 3));
        assert_eq!(found.at(39), values[39]);
        assert_eq!(Differences::of(&values[..4]), None);
    }
}
