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

/// The leading term of the polynomial that has `values` at points `step` apart, if there is a value
/// more than it needs. This is far quicker than [`interpolate`].
pub(crate) fn leading_term(values: &[Rational], step: u64) -> Option<Term> {
    let (mut differences, mut divisor) = (values.to_vec(), Rational::ONE);
    for degree in 0.. {
        let [first, _, ..] = &differences[..] else { break };
        if differences.iter().all(|difference| difference == first) {
            return Some(Term::new(first / divisor, degree));
        }
        differences = differences.windows(2).map(|pair| &pair[1] - &pair[0]).collect();
        divisor = divisor * Rational::from(step) * Rational::from(degree + 1);
    }
    None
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
    fn the_leading_term_needs_one_spare_value() {
        let values = values("5*n^3/2 - n", (1..=5).map(|j| 12 * j));
        let values: Vec<_> = values.into_iter().map(|(_, value)| value).collect();
        assert_eq!(leading_term(&values, 12), Some(Term::new(Rational::new(5, 2), 3)));
        assert_eq!(leading_term(&values[..4], 12), None);
    }
}
