//! Guesses a cost from a few members. It only ranks sketches, and nothing is stated from it.

use pollhunt_sim::Rational;

use crate::algebra::Term;

/// A polynomial through evenly spaced values, in Newton's form.
#[derive(Debug, Clone, PartialEq)]
pub(super) struct Differences(Vec<Rational>);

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

    #[test]
    fn differences_need_one_spare_value() {
        let cost = |n: i128| Rational::new(5 * n.pow(3), 2) - Rational::from(n);
        let values: Vec<_> = (1..=40).map(|place| cost(12 * place)).collect();
        let found = Differences::of(&values[..5]).unwrap();
        assert_eq!(found.leading(12), Term::new(Rational::new(5, 2), 3));
        assert_eq!(found.at(39), values[39]);
        assert_eq!(Differences::of(&values[..4]), None);
    }
}
